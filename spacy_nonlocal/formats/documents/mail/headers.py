"""Who wrote to whom and when, from a message's headers or from those that a reply repeats."""

import binascii
import codecs
import datetime
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from email.utils import parsedate_tz
from typing import NamedTuple

import webencodings

from spacy_nonlocal.formats.dates import date_within
from spacy_nonlocal.formats.metadata import Metadata, Named
from spacy_nonlocal.formats.opening.encodings import guess_code_page
from spacy_nonlocal.formats.opening.streams import SURROGATE
from spacy_nonlocal.formats.report import Reading

ADDRESS = re.compile(r"(?<![\w.+%=-])[\w.+%=-][\w.+%='-]{0,80}@[\w-]+(?:\.[\w-]+)*")
# These are valid UTF-8 as they stand, and so must be tried before it.
_SEVEN_BIT = ("iso2022", "utf-7", "hz", "utf-16", "utf-32")
_ENCODED_WORD = re.compile(r"=\?([\w.:-]+)(?:\*[\w-]+)?\?([BbQq])\?([^?]*)\?=")
_ENCODED_RUN = re.compile(rf"{_ENCODED_WORD.pattern}(?:\s*{_ENCODED_WORD.pattern})*")
_ADDRESS_PIECE = re.compile(
    rf'{_ENCODED_WORD.pattern}|"(?:[^"\\]|\\.){{0,300}}"|<[^<>]*>|\([^()]*\)|[^,;"<(=]+|.'
)
_BRACKETED = re.compile(r"<[^<>]*>|\[mailto:[^\[\]]*\]")
# The archives of mailing lists hide addresses from robots.
_DISGUISED = re.compile(r"^(\S+) at (\S+\.\S+)(?= \(|$)|(?<=<)([^\s<>]+) at ([^\s<>]+)(?=>)")
_TIME_OF_DAY = re.compile(r"(\b(um|om) )?\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm]\b)?( [-+]\d{4})?")
_GROUP = re.compile(r'^[^"<(\[@:]*:')


class Correspondent(NamedTuple):
    name: str
    address: str


def decode_text(data: bytes, charset: str | None, place: str, reading: Reading) -> str:
    declared = codec_named(charset or "")
    if declared.startswith(_SEVEN_BIT):
        encodings = [declared, "utf-8"]
    else:
        # Programs often mislabel UTF-8, and little else is valid as it.
        encodings = ["utf-8", reading.options.encoding or "", declared]
    for encoding in filter(None, encodings):
        with suppress(UnicodeError):
            return SURROGATE.sub("\ufffd", data.decode(encoding)).removeprefix("\ufeff")
    as_utf8 = data.decode("utf-8", "replace")
    mostly_utf8 = len(re.findall("[^\0-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd")
    if declared in ("", "utf-8") and not mostly_utf8 and (guess := guess_code_page(data[:500_000])):
        reading.note(f"not UTF-8, so read as {guess}; --encoding names another", place)
        return data.decode(guess, "replace")
    fault = "text that is not in its declared encoding (--encoding names another)"
    reading.repair(fault, "read with U+FFFD for the bad bytes", place)
    return SURROGATE.sub("\ufffd", data.decode(declared or "utf-8", "replace"))


def codec_named(charset: str) -> str:
    """Empty for a label that says nothing, as the default of US-ASCII does."""
    if charset.lower() in ("us-ascii", "ascii"):
        return ""
    known = webencodings.lookup(charset)
    if known and known.name not in ("replacement", "x-user-defined", "utf-16le"):
        name = known.codec_info.name
        return {"gbk": "gb18030", "iso2022_jp": "iso2022_jp_ext"}.get(name, name)
    try:
        b" ".decode(charset, "replace")  # not every codec is one of text
        return codecs.lookup(charset).name
    except (LookupError, ValueError):
        return ""


def decode_words(value: str, place: str, reading: Reading) -> str:
    """A header without its =?charset?Q?words?=. One letter may be split between two of them."""

    def decode(run: re.Match[str]) -> str:
        pieces: list[tuple[str, bytes]] = []
        for charset, method, encoded in _ENCODED_WORD.findall(run[0]):
            try:
                if method in "Qq":
                    data = binascii.a2b_qp(encoded.encode(), header=True)
                else:
                    data = binascii.a2b_base64(encoded.encode() + b"==")
            except binascii.Error:
                reading.repair("damaged header", "kept as it is", place)
                return run[0]
            if pieces and pieces[-1][0] == charset.lower():
                data = pieces.pop()[1] + data
            pieces.append((charset.lower(), data))
        return "".join(decode_text(data, charset, place, reading) for charset, data in pieces)

    return " ".join(_ENCODED_RUN.sub(decode, value).split())


def header_fields(headers: Mapping[str, str], decode: Callable[[str], str] = str) -> dict[str, str]:
    """A document's fields, from headers with English names in lower case."""
    people = {key: correspondents(headers.get(key, ""), decode) for key in ("from", "to", "cc")}
    names = {key: tuple(Named(p.name or p.address) for p in some) for key, some in people.items()}
    title, date = decode(headers.get("subject", "")).strip(), _day(headers.get("date", ""))
    fields = Metadata(title, date, names["from"], names["to"]).fields()
    fields["cc"] = "; ".join(each.name for each in names["cc"])
    for role, key in (("sender", "from"), ("recipient", "to")):
        fields[f"{role}_address"] = "; ".join(each.address for each in people[key])
    return {key: value for key, value in fields.items() if value.strip("; ")}


def correspondents(header: str, decode: Callable[[str], str] = str) -> list[Correspondent]:
    """email.utils refuses, or cuts at the comma, what Outlook and quoted headers hold."""
    items = [""]
    for piece in _ADDRESS_PIECE.finditer(header):
        # The comma in `Venn, Orla <orla@example.org>` ends nothing.
        if piece[0] == ";" or (piece[0] == "," and re.search(r"[@>]|\bat ", items[-1][-300:])):
            items.append("")
        else:
            items[-1] += piece[0]
    found = (_correspondent(_GROUP.sub("", item).strip(), decode) for item in items)
    return [each for each in found if any(each)]


def _correspondent(item: str, decode: Callable[[str], str]) -> Correspondent:
    item = _DISGUISED.sub(lambda found: "@".join(filter(None, found.groups())), item)
    addresses = ADDRESS.findall(" ".join(_BRACKETED.findall(item))) or ADDRESS.findall(item)
    name = ADDRESS.sub("", _BRACKETED.sub("", _BRACKETED.sub("", item))).replace("()", "").strip()
    if name.startswith("(") and name.endswith(")"):
        name = name[1:-1]
    name = " ".join(decode(re.sub(r'\\(.)|"', r"\1", name)).split()).strip("'*, ")
    return Correspondent(name, addresses[0] if addresses else "")


def _day(date: str) -> str:
    """The day where the writer was. What cannot be read stays as it was written."""
    date = " ".join(date.split())
    with suppress(ValueError, OverflowError, IndexError):
        if re.match(r"(\w+,? )?\d\d? [A-Za-z]{3} \d+ \d+:\d", date) and (
            parts := parsedate_tz(date)
        ):
            return datetime.date(*parts[:3]).isoformat()
    found = date_within(_TIME_OF_DAY.sub("", date))
    return Metadata.of({"date": found}).date or date
