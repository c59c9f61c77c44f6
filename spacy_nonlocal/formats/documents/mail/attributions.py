"""What mail programs write above an earlier message, in many languages."""

import re
from collections.abc import Sequence

from spacy_nonlocal.formats.documents.mail.headers import ADDRESS

Headers = dict[str, str]

_WROTE = re.compile(
    r"(?i)\b(wrote|writes|said|schrieb|schreibt|a\sécrit|escribió|escreveu|ha\sscritto|schreef"
    r"|geschreven|skrev|skriver|kirjoitti|napisał|pisze|napsal|napísal|írta|a\sscris|yazdı|έγραψε"
    r"|va\sescriure|написал|написав|пишет|пише|כתב|كتب)(\(-?\w{1,2}\)|/\w|[aа]|\b)(?!\w)"
    r"|写道|寫道|のメッセージ|は書きました|님이 작성|작성"
)
_OPENER = re.compile(
    r"(?i)(on|at|am|le|el|il|op|em|den|på|w dniu|dne|dňa|pe|in (article|message|a message))\s|\d"
    r"|\w{2,4}\.?, \d|在"
)
_TIME = re.compile(r"(?<!\d)\d\d?[:h]\d\d(:\d\d)?(\s?[AaPp]\.?[Mm]\b\.?)?(\s[-+]\d{4})?")
_DATED = re.compile(
    r"(?<!\d)(\d\d?\b.{1,20}\b\d{4}|\d{4}\D{1,3}\d\d?|\d\d?[./]\d\d?[./]\d\d)(?!\d)"
)
_BEFORE_NAME = re.compile(
    r"^([\s,.:)-]|\(?(Uhr|GMT|UTC|[A-Z]{1,2}[SD]T|CET)\b|heeft\b|użytkownik\b|пользователь\b|г\."
    r"|Quoting\b|Zitat von\b|от\b)+"
)
_QUOTING = re.compile(r"(Quoting|Zitat von|Selon|Citando|Citeren) \S|Excerpts from .*'s message of")
_NAME = re.compile(
    r"(?!(As|And|But|Then|So|Wie|Comme|Como) )"
    r"\S+( ([^\W\da-z]\S*|[a-z]{1,3}(?= [A-Z]))){0,4}"
)
_LONGEST = 300

_EARLIER = (
    "original (message|appointment|e?-?mail)|forwarded (message|by .{1,150})|reply message"
    "|(ursprüngliche|weitergeleitete) nachricht|original-?nachricht|message (d.origine|original"
    "|transféré)|mail (original|transféré)|mensaje (original|reenviado)|mensagem (original"
    "|encaminhada)|messaggio (originale|inoltrato)|(oorspronkelijk|doorgestuurd) bericht"
    "|(ursprungligt|vidarebefordrat) meddelande|originalmeddelande|oprindelig meddelelse"
    "|opprinnelig melding|alkuperäinen viesti|wiadomość oryginalna|oryginalna wiadomość"
    "|původní (zpráva|e-mail)|eredeti üzenet|(исходное|пересылаемое|пересланное) сообщение"
    "|原始邮件|邮件原件|元のメッセージ|forwarded message from .{1,150}"
)
_BANNER = re.compile(
    rf"(?i)[-_=]{{2,}}\s*({_EARLIER})\s*[-_=]{{2,}}|((begin )?forwarded message|anfang der "
    r"weitergeleiteten nachricht|début du message (réexpédié|transféré)|inicio del mensaje "
    r"reenviado|inizio messaggio inoltrato|begin doorgestuurd bericht)\s?:"
)
_RULE = re.compile(r"[-_=]{2,}.{0,60}[-_=]{2,}")
_LABELS = {
    "from": "from,von,de,da,van,från,fra,od,lähettäjä,feladó,kimden,от,від,από,发件人,寄件者,"
    "差出人,보낸 사람,expéditeur,de la",
    "to": "to,an,à,a,para,pour,aan,till,til,do,komu,vastaanottaja,címzett,kime,кому,προς,收件人,"
    "收件者,宛先,받는 사람,destinataire,către",
    "cc": "cc,kopie,kopia,kopi,kopio,copie,copie à,dw,копия,抄送,참조",
    "date": "date,sent,datum,gesendet,envoyé,envoyé le,enviado,enviado el,enviada em,enviada,fecha,"
    "data,inviato,verzonden,skickat,sendt,dato,wysłano,odesláno,lähetetty,elküldve,gönderildi,"
    "отправлено,дата,надіслано,στάλθηκε,发送时间,日期,送信日時,보낸 날짜,trimis",
    "subject": "subject,betreff,objet,sujet,asunto,assunto,oggetto,onderwerp,ämne,emne,temat,"
    "předmět,aihe,tárgy,konu,тема,θέμα,主题,主旨,件名,제목,subiect",
    "other": "bcc,reply-to,antwort an,répondre à,importance,wichtigkeit,priority,attachments,"
    "organization,newsgroups,message-id,sent by",
}
_KEYS = {label: key for key, labels in _LABELS.items() for label in labels.split(",")}
_LABELLED = re.compile(r"\s*\*?([^\W\d][\w -]{0,14}?)\s?\*?[:：]\*?\s*(.*)")
_BLOCK_LINES = 60


def is_attribution(line: str) -> bool:
    """As "On 4 March, Orla wrote:" is. The writer's own "Here is what Orla wrote:" is not."""
    line = line.strip("- \t")
    if len(line) > _LONGEST:
        return False
    verb, address = _WROTE.search(line), ADDRESS.search(line)
    if not line.endswith((":", "：")) and not (verb and verb.end() >= len(line.rstrip("."))):
        return bool(line.endswith(">") and address and line[0].isdigit() and _DATED.match(line))
    if _QUOTING.match(line):
        return True
    if not verb:
        ends_well = line.rstrip(": ").endswith("]" if line.startswith("* ") else ">")
        return bool(_DATED.search(line) and address and ends_well)
    rest = _WROTE.sub("", line).strip(" :：")
    dated = _TIME.search(line) or (_DATED.search(line) and _OPENER.match(line))
    return bool(address or dated or _NAME.fullmatch(re.sub("<[^<>]*>", "", rest).strip()))


def attribution_in(lines: Sequence[str]) -> int:
    """How many of these last lines are an attribution, which a long name may have wrapped."""
    for size in (3, 2, 1):
        some = [line.strip() for line in lines[-size:]]
        if len(some) < size or not all(some) or not is_attribution(" ".join(some)):
            continue
        opened = [bool(_OPENER.match(line) and _DATED.search(line)) for line in some]
        ends_early = any(line.endswith((":", "!", "?")) for line in some[:-1])
        cut = size == 2 and not is_attribution(some[1])
        if size == 1 or ((opened[0] or cut) and not any(opened[1:]) and not ends_early):
            return size
    return 0


def is_certain(attribution: str) -> bool:
    """Whether a program wrote it, so that what follows is quoted even with no marks."""
    return bool(_DATED.search(attribution)) and bool(
        _TIME.search(attribution) or ADDRESS.search(attribution)
    )


def attributed(line: str) -> Headers:
    line = re.sub(r"^In (article|message) <[^<>]*>|\s(het volgende|følgende|следующее)", "", line)
    line = re.sub(r"^Excerpts from (.*)'s message of", r"\1 on", line.removeprefix("* "))
    line = _WROTE.sub("", line).strip("-:： ")
    masked = ADDRESS.sub(lambda address: "@" * len(address[0]), line)
    end = max(
        (found.end() for each in (_TIME, _DATED) for found in each.finditer(masked)), default=0
    )
    when, who = line[:end], _BEFORE_NAME.sub("", line[end:])
    if when and (not who.strip("]0123456789") or "@" in when):  # the name came first
        who = re.split(r"\s(?:on|am|op|le|den)\s|(?<=>)|\d", when)[0]
        who = "" if _OPENER.match(when) else who
    return {"from": who, "date": when}


def header_block(lines: Sequence[str], start: int) -> tuple[Headers, int] | None:
    """The headers of an earlier message that begins at this line, and where its text begins."""
    first = lines[start].strip()
    if len(first) > 2 * _LONGEST:
        return None
    banner = _BANNER.fullmatch(first) is not None
    at = start + (banner or _RULE.fullmatch(first) is not None)
    wrapped = " ".join(lines[start : start + 2]).strip() if first.startswith("--") else ""
    if not banner and len(wrapped) < _LONGEST and _BANNER.fullmatch(wrapped):
        banner, at = True, start + 2
    if at == start and not _label(first):
        return None
    headers, end = _headers(lines, at)
    if banner and not headers:
        return _unlabelled_sender(lines, at)
    # An itinerary has From, To and Date too.
    known = headers.keys() - {"other"}
    mailed = ADDRESS.search(headers.get("from", "")) or _TIME.search(headers.get("date", ""))
    enough = len(known) > 3 or (mailed and len(known) > 2 and known != {"from", "to", "date"})
    addressed = ADDRESS.search(headers.get("from", "")) and known & {"date", "subject"}
    return (headers, end) if banner or ("from" in known and (enough or addressed)) else None


def _unlabelled_sender(lines: Sequence[str], start: int) -> tuple[Headers, int]:
    """Lotus Notes gives the sender and the time on lines of their own, above "To:"."""
    for at in range(start, min(start + 8, len(lines))):
        if (found := _label(lines[at])) and found[0] == "to":
            above = " ".join(" ".join(lines[start:at]).split())
            if len(above) < _LONGEST and _TIME.search(above):
                headers, end = _headers(lines, at)
                who = re.split(r"\s(?:on\s)?(?=\d)", above)[0]
                return {"from": who, "date": above[len(who) :], **headers}, end
    return {}, start


def _label(line: str) -> tuple[str, str] | None:
    found = _LABELLED.match(line)
    key = _KEYS.get(found[1].lower()) if found else None
    return (key, found[2].strip()) if found and key else None


def _headers(lines: Sequence[str], start: int) -> tuple[Headers, int]:
    """HTML may part them with blank lines, and put each value below its label."""
    headers: Headers = {}
    key, end = "", start
    stop = min(start + _BLOCK_LINES, len(lines))
    for at in range(start, stop):
        line = lines[at].strip()
        if not line:
            continue
        if found := _label(line):
            if found[0] in headers and found[0] != "other":
                break
            key, headers[found[0]] = found
        elif key and (
            _continues(headers[key], at == end, lines[at + 1 : stop])
            or (
                not headers[key]
                and key != "subject"
                and len(line) < _LONGEST
                and ADDRESS.search(line)
            )
        ):
            headers[key] = f"{headers[key]} {line}".strip()
        else:
            break
        end = at + 1
    return headers, end


def _continues(value: str, adjoins: bool, below: Sequence[str]) -> bool:
    """Whether a line with no label is part of the header above it. A label below must prove it."""
    for line in below if adjoins else filter(str.strip, below):
        if _label(line):
            return adjoins or not value
        if not adjoins or not line.strip():
            break
    return False
