"""One message: the text of its MIME parts, and the fields from its headers."""

import re
from binascii import a2b_qp
from collections.abc import Iterator
from email import errors
from email.message import Message
from email.parser import Parser
from itertools import count
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.mail.bodies import html_text, plain_text, unflow, unmark
from spacy_nonlocal.formats.documents.mail.headers import (
    codec_named,
    decode_text,
    decode_words,
    header_fields,
)
from spacy_nonlocal.formats.documents.mail.quoting import split_quotations
from spacy_nonlocal.formats.documents.mail.threads import MailRecord, Quotation
from spacy_nonlocal.formats.options import (
    MAX_DOCUMENT_CHARACTERS,
    MAX_MAIL_DEPTH,
    MAX_MAIL_HEADER_BYTES,
    MAX_MAIL_PARTS,
)
from spacy_nonlocal.formats.records import Record, too_long
from spacy_nonlocal.formats.report import Reading, shown

_BODIES = ("text/plain", "text/html", "text/enriched", "text/richtext", "text/markdown")
_ENCLOSED = ("message/rfc822", "message/global", "message/news")
_FOR_PROGRAMS = re.compile(r".*-signature|.*(delivery-status|-notification|rfc822-headers)")
_ENCRYPTED = re.compile(r"multipart/encrypted|application/(x-)?pkcs7-mime")
_DAMAGE = (
    errors.InvalidHeaderDefect,
    errors.CloseBoundaryNotFoundDefect,
    errors.StartBoundaryNotFoundDefect,
    errors.NoBoundaryInMultipartDefect,
    errors.InvalidBase64CharactersDefect,
    errors.InvalidBase64LengthDefect,
)
_HEADERS = ("from", "to", "cc", "subject", "date")
_HEAD_LINE = re.compile(r"^(?:([!-9;-~]+)[ \t]*:|[ \t])?", re.M)
_ARMOUR = re.compile(r"-----BEGIN PGP MESSAGE-----|^begin [0-7]{3} \S.*\nM.{60}$", re.M)
_MOST_PARAMETERS = 200
_STUB = 400  # characters; so short a plain part may only point to the HTML
_DELETED = re.compile("[0-9a-f]{3}[89a-f]")


def read_message(raw: str, name: str, place: str, reading: Reading) -> Iterator[Record]:
    """`raw` has a character for each byte."""
    message = _parse(raw, place)
    # Thunderbird only marks a message as deleted or moved, until the folder is compacted.
    if _DELETED.fullmatch(str(message.get("x-mozilla-status", "")).strip().lower()):
        reading.note("a message that is marked as deleted was skipped", place)
        return
    own, *quotations = _Parts(place, reading).read(message, 0)
    yield MailRecord(own.text, name, place, {"id": name, **own.fields}, quotations=quotations)


class _MimePart(Message):
    def get_param(
        self, param: str, failobj: Any = None, header: str = "content-type", unquote: bool = True
    ) -> Any:
        # The library's time grows with the square of their number.
        if str(self.get(header, "")).count(";") > _MOST_PARAMETERS:
            self.defects.append(errors.InvalidHeaderDefect())
            return failobj
        try:
            value = super().get_param(param, failobj, header, unquote)
        except TypeError:  # how the library fails on `name*0=a; name*=b`
            self.defects.append(errors.InvalidHeaderDefect())
            return failobj
        # The library would decode it with whatever is named, be that an encoding or not.
        return (
            (codec_named(value[0] or "") or None, *value[1:]) if isinstance(value, tuple) else value
        )


def _parse(raw: str, place: str) -> Message:
    parts = count(1)

    def new_part() -> Message:
        if next(parts) > MAX_MAIL_PARTS:
            raise _too_intricate(place)
        return _MimePart()

    head, gap, body = raw.partition("\n\n")
    text = (
        (_mend_head(head) + gap + _mend_boundary(head, body))
        .encode("latin-1")
        .decode("ascii", "surrogateescape")
    )
    try:
        return Parser(new_part).parsestr(text)
    except RecursionError:
        raise _too_intricate(place) from None


def _mend_head(head: str) -> str:
    """The parser would take a badly folded header, and all those below it, for the body."""
    head = head.removeprefix(">")
    starts = [line.start() for line in _HEAD_LINE.finditer(head) if line[1]]
    last = starts[-1] if starts else 0
    mended = _HEAD_LINE.sub(
        lambda line: f"{line[1]}:" if line[1] else " ", head[:last].rstrip("\n")
    )
    return f"{mended}\n{head[last:]}" if last else head


def _mend_boundary(head: str, body: str) -> str:
    """Parts that are divided by another line than the one declared would be read undecoded."""
    declared = re.search(r'(?i)\sboundary="?([^"\s;]+)', head)
    used = re.search(r"(?im)^--(\S+)\ncontent-type:", body[:2000])
    if declared and used and f"--{declared[1]}" not in body:
        return body.replace(f"--{used[1]}", f"--{declared[1]}")
    return body


def _too_intricate(place: str) -> InputError:
    return InputError(
        f"{place}: the message is over the limit of {MAX_MAIL_PARTS:,} parts or {MAX_MAIL_DEPTH} "
        "levels. Open it in a mail program and save it as text."
    )


class _Parts:
    def __init__(self, place: str, reading: Reading) -> None:
        self.place, self.reading = place, reading
        self.enclosed: list[Quotation] = []

    def read(self, message: Message, depth: int) -> list[Quotation]:
        """The message's own words, and then those of the messages that it quotes or encloses."""
        text = self._text(message, depth)
        if len(text) > MAX_DOCUMENT_CHARACTERS:
            raise too_long(self.place)
        if _ARMOUR.search(text):
            self.reading.warn("encrypted or uuencoded text in a message was not read", self.place)
        return split_quotations(plain_text(text), self._fields(message)) + self.enclosed

    def _fields(self, message: Message) -> dict[str, str]:
        charset = next(filter(None, message.get_charsets()), None)
        headers: dict[str, str] = {}
        size = 0
        for name, value in message.raw_items():
            if (key := name.lower()) in _HEADERS:
                if (size := size + len(name) + len(value)) > MAX_MAIL_HEADER_BYTES:
                    raise InputError(
                        f"{self.place}: the headers are over the limit of "
                        f"{MAX_MAIL_HEADER_BYTES:,} bytes. Shorten the list of recipients."
                    )
                data = " ".join(value.split()).encode("ascii", "surrogateescape")
                wide = (charset or "").startswith(("utf-16", "utf-32", "utf-7"))
                text = decode_text(data, None if wide else charset, self.place, self.reading)
                repeated = key in headers and key in ("to", "cc")
                headers[key] = f"{headers[key]}; {text}" if repeated else headers.get(key, text)
        return header_fields(headers, self._decode)

    def _decode(self, header: str) -> str:
        return decode_words(header, self.place, self.reading)

    def _text(self, part: Message, depth: int) -> str:
        if depth > MAX_MAIL_DEPTH:
            raise _too_intricate(self.place)
        kind, text = part.get_content_type(), ""
        if _ENCRYPTED.fullmatch(kind):
            self.reading.warn("an encrypted or sealed message was not read", self.place)
        elif _FOR_PROGRAMS.fullmatch(kind):
            pass
        elif part.is_multipart():
            text = self._text_of_parts(part, kind, depth + 1)
        elif kind.startswith("multipart/") or (kind in _BODIES and not _is_attached(part)):
            text = self._body(part, kind)
        else:
            self._skip(part, kind)
        if any(isinstance(defect, _DAMAGE) for defect in part.defects):
            self.reading.repair("damaged or cut-off message", "read as far as it goes", self.place)
        return text

    def _text_of_parts(self, whole: Message, kind: str, depth: int) -> str:
        parts = [part for part in whole.get_payload() if isinstance(part, Message)]
        if kind in _ENCLOSED:
            for part in parts:
                if str(whole.get("content-transfer-encoding")).strip().lower() == "base64":
                    part["content-transfer-encoding"] = "base64"
                    part = _parse(re.sub("\r\n?", "\n", _bytes(part).decode("latin-1")), self.place)
                self.enclosed += _Parts(self.place, self.reading).read(part, depth)
            return ""
        if kind != "multipart/alternative":
            return "\n\n".join(filter(None, (self._text(part, depth) for part in parts)))
        text = ""
        for part in sorted(parts, key=lambda part: part.get_content_type() != "text/plain"):
            if len(text.strip()) < _STUB:
                other = self._text(part, depth)
                text = other if len(other.split()) > 1.5 * len(text.split()) else text
            elif part.is_multipart():  # Apple Mail puts attachments beside the HTML
                for each in part.walk():
                    if not each.is_multipart() and each.get_filename():
                        self._skip(each, each.get_content_type())
        return text

    def _body(self, part: Message, kind: str) -> str:
        data, charset = _bytes(part), part.get_content_charset()
        if kind == "text/html" and not charset:
            declared = re.search(rb"(?i)<meta[^>]{0,200}charset=\W?([\w.:-]+)", data[:20_000])
            charset = declared[1].decode() if declared else None
        text = re.sub("\r\n?", "\n", decode_text(data, charset, self.place, self.reading))
        if kind == "text/html" or re.match(r"(?i)\s*<(!doctype html|html)[\s>]", text):
            return html_text(text, self.place)
        if kind in ("text/enriched", "text/richtext"):
            return unmark(text)
        if str(part.get_param("format")).lower() == "flowed":
            return unflow(text, str(part.get_param("delsp")).lower() == "yes")
        return text

    def _skip(self, part: Message, kind: str) -> None:
        place = f"{self.place}: {shown(self._decode(part.get_filename() or kind))}"
        if kind.startswith(("image/", "audio/", "video/")):
            self.reading.note("an attached picture or recording was skipped", place)
        else:
            self.reading.warn("an attachment was skipped; save it as a file to have it read", place)


def _is_attached(part: Message) -> bool:
    disposition = part.get_content_disposition()
    return disposition == "attachment" or (disposition is None and bool(part.get_filename()))


def _bytes(part: Message) -> bytes:
    # Spaces may be added to a line's end on the way, and the parser allows for none.
    method = "".join(str(part.get("content-transfer-encoding", "")).split()).strip('";').lower()
    del part["content-transfer-encoding"]
    if method != "quoted-printable":
        part["content-transfer-encoding"] = method
    data = part.get_payload(decode=True)
    if not isinstance(data, bytes):
        return b""
    return a2b_qp(re.sub(rb"=[ \t]+\n", b"=\n", data)) if method == "quoted-printable" else data
