"""Reading the parts of an Excel workbook, with the place of each row in its sheet's XML.

openpyxl is not asked: it makes an object for each empty cell, and saves only what it understood.
"""

import io
import posixpath
import zipfile
from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from spacy_nonlocal.entities.decisions.sheets import Cells, over_limit
from spacy_nonlocal.formats.documents.xlsx import cell_text
from spacy_nonlocal.formats.opening.archives import Archive, read_limited
from spacy_nonlocal.formats.options import (
    MAX_DECISIONS_BYTES,
    MAX_DECISIONS_CELLS,
    MAX_DECISIONS_ROWS,
)

Attributes = dict[str, str]
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383


class CellRange(NamedTuple):
    """Its corners are in it, and count from 0."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, reference: str) -> "CellRange":
        whole = 1, 1, LAST_COLUMN + 1, LAST_ROW + 1
        return cls(*((given or n) - 1 for given, n in zip(range_boundaries(reference), whole)))

    def has(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def meets(self, other: "CellRange") -> bool:
        return self.has(max(self.top, other.top), max(self.left, other.left)) and (
            self.top <= other.bottom and self.left <= other.right
        )


@lru_cache(maxsize=1 << 10)
def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def column_of(reference: str) -> int:
    return column_index_from_string(reference.rstrip("0123456789")) - 1


class WorkbookParts:
    def __init__(self, path: Path, data: bytes) -> None:
        self.path, self._data = path, data
        self.archive = Archive(io.BytesIO(data), str(path), None, None)
        self._elements_left = MAX_DECISIONS_CELLS
        self._read: dict[str, bytes] = {}
        (self.main,) = self.related("", "officeDocument").values()
        parts, book = self.related(self.main, "worksheet"), self.elements(self.main)
        listed = (a for tag, a in book if tag == "sheet" and a["id"] in parts)
        self.titles = {a["name"]: parts[a["id"]] for a in listed}
        self.sheets = list(self.titles.values())
        is_mac = any(a.get("date1904") in ("1", "true") for _, a in book)
        self._epoch = MAC_EPOCH if is_mac else WINDOWS_EPOCH

    def read(self, part: str) -> bytes:
        if part not in self._read:
            with self.archive.open(part) as stream:
                xml = read_limited(stream, MAX_DECISIONS_BYTES, f"{self.path}/{part}")
            self._read[part] = xml
        return self._read[part]

    def parser(self, part: str) -> tuple[expat.XMLParserType, Callable[[], object]]:
        """A parser to be given handlers, and what sets it going."""
        xml = self.read(part)
        self._elements_left -= xml.count(b"<") - xml.count(b"</")
        if self._elements_left < 0:
            raise over_limit(self.path, MAX_DECISIONS_CELLS, "XML elements")
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        return parser, lambda: parser.Parse(xml, True)

    def elements(self, part: str) -> list[tuple[str, Attributes]]:
        """The names and attributes of all elements, in order and without prefixes."""
        found: list[tuple[str, Attributes]] = []
        parser, run = self.parser(part)
        parser.StartElementHandler = lambda name, attributes: found.append(
            (local_name(name), {local_name(key): value for key, value in attributes.items()})
        )
        run()
        return found

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind to which a part points, by their ids."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            a["Id"]: posixpath.normpath(posixpath.join("/", folder, a["Target"])).lstrip("/")
            for _, a in (self.elements(listing) if listing in self.archive else ())
            if a.get("Type", "").endswith(f"/{kind}")
        }

    @cached_property
    def _strings(self) -> list[str]:
        strings: list[list[str]] = []
        for part in self.related(self.main, "sharedStrings").values():
            parser, run = self.parser(part)
            text = _TextGatherer(parser)

            def start(name: str, _: Attributes, text: _TextGatherer = text) -> None:
                if (name := local_name(name)) == "si":
                    text.pieces = []
                    strings.append(text.pieces)
                text.start(name)

            parser.StartElementHandler, parser.EndElementHandler = start, text.end
            run()
        return list(map("".join, strings))

    @cached_property
    def _date_formats(self) -> dict[str, str]:
        """By the number of a style. A document called 1819-03-05 is a date to a spreadsheet."""
        codes, styles, section = {str(n): code for n, code in BUILTIN_FORMATS.items()}, [], ""
        for part in self.related(self.main, "styles").values():
            for tag, attributes in self.elements(part):
                if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
                    section = tag
                elif (section, tag) == ("numFmts", "numFmt"):
                    codes[attributes["numFmtId"]] = attributes["formatCode"]
                elif (section, tag) == ("cellXfs", "xf"):
                    styles.append(codes.get(attributes.get("numFmtId", "0"), ""))
        return {str(n): code for n, code in enumerate(styles) if is_date_format(code)}

    def text_of(self, cell: Attributes, stored: str) -> str:
        kind = cell.get("t", "n")
        if kind == "n":
            return cell_text(self._number(stored, cell.get("s", "0")))
        if kind in ("b", "d"):
            return cell_text(bool(int(stored)) if kind == "b" else from_ISO8601(stored))
        text = self._strings[int(stored)] if kind == "s" else stored
        return (cell_text(text) if "_x" in text else text).strip()

    def _number(self, stored: str, style: str) -> object:
        number = int(stored) if stored.isdigit() else float(stored)
        if code := self._date_formats.get(style):
            try:
                return from_excel(number, self._epoch, timedelta=is_timedelta_format(code))
            except (OverflowError, ValueError):
                return number
        return number

    def with_parts(self, changed: Mapping[str, bytes]) -> bytes:
        """The workbook's file, in which all other parts are the same to the byte."""
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self._data)) as old, zipfile.ZipFile(packed, "w") as new:
            new.comment = old.comment
            for entry in old.infolist():
                name = entry.filename
                data = changed[name] if name in changed else old.read(entry)
                new.writestr(entry, data, compresslevel=1)
        return packed.getvalue()


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook has no DOCTYPE")


class _TextGatherer:
    """Keeps the text of values and of runs, without the readings that are printed above them."""

    def __init__(self, parser: expat.XMLParserType) -> None:
        self.pieces: list[str] = []
        self._parser, self._in_reading = parser, False

    def start(self, name: str) -> None:
        if name == "rPh":
            self._in_reading = True
        elif name in ("t", "v") and not self._in_reading:
            self._parser.CharacterDataHandler = self.pieces.append

    def end(self, name: str) -> None:
        self._parser.CharacterDataHandler = None
        if self._in_reading and local_name(name) == "rPh":
            self._in_reading = False


class SheetXml:
    """What a sheet holds, and where. Positions count the bytes of `xml`."""

    def __init__(self, book: WorkbookParts, part: str) -> None:
        self.part, self.xml = part, book.read(part)
        self.rows: dict[int, Cells] = {}
        self.row_starts: dict[int, int] = {}
        self.formulas: set[tuple[int, int]] = set()
        self.blocks: list[CellRange] = []  # merged cells, and those that one formula fills
        self.column_styles: list[tuple[int, int, str]] = []
        self.data_start = self.data_end = -1  # of <sheetData> and of </sheetData>
        self._book, self._row, self._column = book, -1, -1
        self._cell: Attributes = {}
        self._parser, run = book.parser(part)
        self._text = _TextGatherer(self._parser)
        self._parser.StartElementHandler = self._start_outside
        run()

    def _start_outside(self, name: str, attributes: Attributes) -> None:
        name = local_name(name)
        if name == "sheetData" and self.data_start < 0:
            self.data_start = self._parser.CurrentByteIndex
            self._parser.StartElementHandler = self._start
            self._parser.EndElementHandler = self._end
        elif name == "mergeCell":
            self.blocks.append(CellRange.of(attributes["ref"]))
        elif name == "col" and "style" in attributes:
            first, last = int(attributes["min"]) - 1, int(attributes["max"]) - 1
            self.column_styles.append((first, last, attributes["style"]))

    def _start(self, name: str, attributes: Attributes) -> None:
        name = local_name(name)
        if name == "c":
            self._column = column_of(attributes["r"]) if "r" in attributes else self._column + 1
            self._cell = attributes
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            self.row_starts[self._row] = self._parser.CurrentByteIndex
        elif name == "f":
            self.formulas.add((self._row, self._column))
            if attributes.get("t") in ("array", "dataTable"):
                self.blocks.append(CellRange.of(attributes["ref"]))
        else:
            self._text.start(name)

    def _end(self, name: str) -> None:
        self._text.end(name)
        name, pieces = local_name(name), self._text.pieces
        if name == "c" and pieces:
            stored = "".join(pieces)
            pieces.clear()
            if stored.strip() and (text := self._book.text_of(self._cell, stored)):
                self.rows.setdefault(self._row, {})[self._column] = text
        elif name == "row" and len(self.rows) > MAX_DECISIONS_ROWS:
            raise over_limit(self._book.path, MAX_DECISIONS_ROWS, "rows")
        elif name == "sheetData":
            self.data_end = self._parser.CurrentByteIndex
            self._parser.StartElementHandler = self._start_outside
            self._parser.EndElementHandler = None
