"""The text of a file that may declare its own encoding."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.encodings import guess_code_page
from spacy_nonlocal.formats.opening.streams import SURROGATE, evident_encoding
from spacy_nonlocal.formats.report import Reading

_DECLARATION = re.compile(
    rb"(?:<\?xml\s[^>]{0,200}encoding|<meta\s[^>]{0,200}charset)\s*=\s*[\"']?([\w.:-]+)", re.I
)
# Files that declare the first of each pair are often in the second, which only adds to it.
_SUPERSETS = {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}


class MarkupFile(NamedTuple):
    path: str
    name: str
    text: str  # with its byte-order mark, so that it encodes to the same bytes again
    encoding: str
    location: Path = Path("-")


def decode_markup(data: bytes, place: str, reading: Reading) -> tuple[str, str]:
    """The text and its encoding."""
    line = 1
    for encoding in _candidates(data, place, reading):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
        except (LookupError, ValueError):
            continue
        else:
            if not SURROGATE.search(text):
                return text, encoding
    raise InputError(
        f"{place}, line {line}: these bytes are not text in the encoding that the file declares, "
        "or in UTF-8. Mend the line, or name the encoding with --encoding (such as cp1252)."
    )


def _candidates(data: bytes, place: str, reading: Reading) -> list[str]:
    if evident := evident_encoding(data[:4096]):
        return [evident]
    declared = _declared(data)
    if declared.startswith("iso2022"):
        return [declared]
    # Editors save as UTF-8 under the old declaration, and little else is valid UTF-8.
    as_utf8 = data.decode("utf-8", "replace")
    faults = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
    if not faults:
        return ["utf-8"]
    if reading.options.encoding:
        return [reading.options.encoding]
    if declared and not declared.startswith("utf"):
        return [_SUPERSETS.get(declared, declared), declared]
    mostly_utf8 = 20 * (len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - faults) > faults
    if not mostly_utf8 and (guess := guess_code_page(data[: 1 << 19])):
        reading.note(f"not UTF-8, so read as {guess}; --encoding names another", place)
        return [guess]
    return ["utf-8"]


def _declared(data: bytes) -> str:
    found = _DECLARATION.search(data, 0, 20_000)
    try:
        return codecs.lookup(found[1].decode()).name if found else ""
    except LookupError:
        return ""
