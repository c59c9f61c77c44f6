"""SGML as the MUC conferences, IEER and OntoNotes have it: <DOC>s, with names in <ENAMEX> tags."""

import html
import re
from collections.abc import Iterator

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.options import MAX_MARKUP_BYTES
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Mention

_NAME_TAG = re.compile(r"<(b_)?(enamex|timex|numex)\s", re.IGNORECASE)
_DOCUMENT = re.compile(r"<DOC(\s[^<>]*)?>\s*<(DOCNO|DOCID|TEXT|HEADLINE)>")
_TAG = re.compile(r"<(/|[be]_)?([A-Za-z][\w-]*)(\s[^<>]*)?/?>|<[?!][^<>]*>")
_ATTRIBUTE = re.compile(r"""\b(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""")
_ENTITY = re.compile(r"&#?\w{1,30};")
_NAMES = ("enamex", "timex", "numex")
_IDS = ("docno", "docid")
_HEADERS = (*_IDS, "doctype", "storyid", "slug", "nwords", "date_time", "fileid", "so", "co", "in")
_INLINE = ("s", "b", "i", "em", "coref", "w")


def read_enamex(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record] | None:
    if suffix in (".csv", ".tsv") or not _NAME_TAG.search(file.head):
        return None
    return _SgmlReader(file.text(MAX_MARKUP_BYTES), file.path, file.name, reading).records()


def read_sgml(file: MarkupFile, suffix: str, reading: Reading) -> Iterator[Record] | None:
    if not _NAME_TAG.search(file.text) and not _DOCUMENT.search(file.text):
        return None
    return _SgmlReader(file.text.lstrip("\ufeff"), file.path, file.name, reading).records()


class _SgmlReader:
    def __init__(self, sgml: str, path: str, name: str, reading: Reading) -> None:
        self._sgml, self._path, self._name, self._reading = sgml, path, name, reading
        self._annotated = reading.annotated and _NAME_TAG.search(sgml) is not None
        self._line = 1
        self._begin("")

    def _begin(self, identifier: str) -> None:
        self._id, self._first_line = identifier, self._line
        self._parts: list[str] = []
        self._size = 0
        self._spans: list[Mention] = []
        # Names that have begun: their start, their attributes and their line.
        self._open: list[tuple[int, dict[str, str], int]] = []

    def records(self) -> Iterator[Record]:
        done, opened = 0, ""
        for tag in _TAG.finditer(self._sgml):
            name, closes = (tag[2] or "").lower(), (tag[1] or "").lower() in ("/", "e_")
            text = self._sgml[done : tag.start()]
            if closes and name == opened and name in _HEADERS:
                self._id = self._id or (text.strip() if name in _IDS else "")
            else:
                self._add(text)
            self._line += self._sgml.count("\n", done, tag.end())
            done, opened = tag.end(), "" if closes else name
            pairs = _ATTRIBUTE.findall(tag[3] or "")
            attributes = {key.lower(): "".join(values) for key, *values in pairs}
            if name == "doc":
                yield from self._finish()
                self._begin(attributes.get("docno") or attributes.get("id", ""))
            elif name in _NAMES and closes:
                self._close_name()
            elif name in _NAMES:
                self._open.append((self._size, {"type": name.upper(), **attributes}, self._line))
            elif name not in _INLINE and not self._open and self._parts[-1:] != ["\n\n"]:
                self._add("\n\n")
        self._add(self._sgml[done:])
        yield from self._finish()

    def _add(self, text: str) -> None:
        if self._parts[-1:] in ([], ["\n\n"]):
            text = text.lstrip()
        if text:
            self._parts.append(_ENTITY.sub(lambda entity: html.unescape(entity[0]), text))
            self._size += len(self._parts[-1])

    def _close_name(self) -> None:
        if not self._open:
            raise InputError(
                f"{self._path}, line {self._line}: a name ends that never began. Mend its tags."
            )
        start, attributes, line = self._open.pop()
        if self._open:
            self._reading.note(
                "of nested names, the outermost is taken", f"{self._path}, line {line}"
            )
            return
        # OntoNotes tags whole tokens, and says how many characters are not part of the name.
        offsets = (attributes.get(key, "") for key in ("s_off", "e_off"))
        before, after = (int(n) if re.fullmatch("[0-9]{1,3}", n) else 0 for n in offsets)
        if start + before >= self._size - after:
            before = after = 0
        self._spans.append(
            Mention(start + before, self._size - after, attributes["type"] or "NAME")
        )

    def _finish(self) -> Iterator[Record]:
        if self._open:
            raise InputError(
                f"{self._path}, line {self._open[0][2]}: a name begins and never ends. "
                "Add its end tag, such as </ENAMEX>."
            )
        if text := "".join(self._parts).rstrip():
            name = self._id or f"{self._name}:{self._first_line}"
            record = Record(text, name, f"{self._path}, line {self._first_line}", {"id": name})
            if self._annotated:
                size = len(text)
                record.spans = [
                    Mention(min(a, size), min(b, size), c) for a, b, c, *_ in self._spans
                ]
            yield record
