"""A sheet of an Excel workbook. Only the cells that change are written anew in its XML."""

import io
import re
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from xml.parsers.expat import ExpatError
from xml.sax.saxutils import escape

from openpyxl.utils import absolute_coordinate, get_column_letter

from spacy_nonlocal.entities.decisions.formulas import outdate_formulas
from spacy_nonlocal.entities.decisions.sheets import IsHeader, Sheet
from spacy_nonlocal.entities.decisions.workbook import (
    LAST_COLUMN,
    LAST_ROW,
    CellRange,
    SheetXml,
    WorkbookParts,
    column_of,
)
from spacy_nonlocal.entities.decisions.xml_tags import (
    attribute_of,
    element_pattern,
    must_find,
    tag_pattern,
    with_attribute,
)
from spacy_nonlocal.errors import InputError

_DAMAGE = (ExpatError, ValueError, LookupError, zipfile.BadZipFile, zlib.error, RuntimeError)
# What XML cannot hold, and text that would be taken for the escape of it.
_UNWRITABLE = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_USE_A_COPY = "Save a copy from your spreadsheet, as .xlsx or CSV, and give that as --decisions."


class WorkbookSheet(Sheet):
    """The first sheet of a workbook that has the header."""

    def __init__(self, path: Path, data: bytes, is_header: IsHeader) -> None:
        super().__init__(path)
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                f"{path}: this workbook has a password, or is in the old .xls format. "
                "Save it as .xlsx without a password."
            )
        with self._telling_of_damage():
            self._book = book = WorkbookParts(path, data or _new_workbook())
            sheets = (SheetXml(book, part) for part in book.sheets)
            headed = (s for s in sheets if any(is_header(c.values()) for c in s.rows.values()))
            self._sheet = next(headed, None) or SheetXml(book, book.sheets[0])
        self.rows = self._sheet.rows
        if any(name.startswith("_xmlsignatures/") for name in book.archive.names):
            self.caution = f"{path} is signed, and a change would void that. {_USE_A_COPY}"
        elif not _is_utf8(self._sheet.xml) or self._sheet.data_start < 0:
            self.caution = f"{path} is stored in an unusual way, so is only read. {_USE_A_COPY}"

    @contextmanager
    def _telling_of_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(
                f"{self.path}: this workbook is damaged ({type(error).__name__}). "
                "Open it in a spreadsheet program and save it again."
            ) from None

    def place(self, row: int) -> str:
        return f"{self.path}, row {row + 1}"

    def put(self, row: int, column: int, text: str) -> None:
        if text != self.get(row, column):
            if row > LAST_ROW or column > LAST_COLUMN:
                raise InputError(f"{self.path}: the sheet is full. Save it as CSV, and use that.")
            if self._is_bound(row, column):
                raise InputError(
                    f"{self.place(row)}: cell {_reference(row, column)} is merged or has a "
                    "formula, which would be lost, so nothing was changed. Change it in your "
                    "spreadsheet, or make it a plain cell there and try again."
                )
        super().put(row, column, text)

    def _is_bound(self, row: int, column: int) -> bool:
        in_block = any(block.has(row, column) for block in self._sheet.blocks)
        return in_block or (row, column) in self._sheet.formulas

    def is_free(self, row: int, columns: Collection[int]) -> bool:
        is_bound = any(self._is_bound(row, column) for column in columns)
        return row not in self.rows and row not in self._commented and not is_bound

    def has_notes(self, row: int, columns: Collection[int]) -> bool:
        return super().has_notes(row, columns) or row in self._commented

    def _used_columns(self) -> set[int]:
        return super()._used_columns() | {column for _, column in self._sheet.formulas}

    @cached_property
    def _commented(self) -> set[int]:
        with self._telling_of_damage():
            parts = self._book.related(self._sheet.part, "comments").values()
            elements = (element for part in parts for element in self._book.elements(part))
            return {CellRange.of(a["ref"]).top for tag, a in elements if tag == "comment"}

    def content(self, header: int, columns: Collection[int]) -> bytes:
        if self.caution:
            raise InputError(self.caution)
        book, part = self._book, self._sheet.part
        with self._telling_of_damage():
            parts = {part: self._edited_xml(header), book.main: book.read(book.main).decode()}
            self._extend_ranges(parts, header)
            edited = [(row, column) for row, cells in self._edits.items() for column in cells]
            for row, column in outdate_formulas(book, parts, part, edited, columns):
                super().put(row, column, "")
            return book.with_parts({name: xml.encode() for name, xml in parts.items()})

    def _edited_xml(self, header: int) -> str:
        """An emptied row stays where it is, since the user's formulas may refer to those below."""
        sheet, xml = self._sheet, self._sheet.xml
        opening = must_find(
            tag_pattern("sheetData"), xml[sheet.data_start : sheet.data_end].decode()
        )
        prefix, numbers = opening["prefix"], sorted(sheet.row_starts)
        bounds = [*(sheet.row_starts[number] for number in numbers), sheet.data_end]
        if bounds != sorted(bounds):
            raise InputError(f"{self.path} has its rows out of order. {_USE_A_COPY}")
        pieces, done = [], 0
        if opening["empty"]:
            pieces, done = [xml[: sheet.data_start].decode(), f"<{prefix}sheetData>"], bounds[-1]
        for row in sorted(self._edits):
            end = bounds[bisect_right(numbers, row)]
            start = sheet.row_starts.get(row, end)
            old = xml[start:end].decode() or f'<{prefix}row r="{row + 1}"/>'
            pieces += [xml[done:start].decode(), self._edited_row(old, row, row == header)]
            done = end
        closing = f"</{prefix}sheetData>" if opening["empty"] else ""
        return "".join([*pieces, closing, xml[done:].decode()])

    def _edited_row(self, xml: str, row: int, is_header: bool) -> str:
        whole = must_find(element_pattern("row"), xml)
        prefix, opening, inside = whole["prefix"], whole["opening"], whole["inside"] or ""
        cells, styles, column, end = {}, {}, -1, 0
        for cell in element_pattern("c").finditer(inside):
            reference = attribute_of(cell["opening"], "r")
            column, end = column_of(reference) if reference else column + 1, cell.end()
            cells[column], styles[column] = cell[0], attribute_of(cell["opening"], "s")
        has_style = attribute_of(opening, "customFormat") in ("1", "true")
        for column, text in sorted(self._edits[row].items()):
            if is_header and styles.get(column - 1) and not styles.get(column):
                styles[column] = styles[column - 1]
            usual = attribute_of(opening, "s") if has_style else self._column_style(column)
            style = styles.get(column, usual)
            cells[column] = _cell(prefix, _reference(row, column), style, text)
        opening = re.sub(r"""\sspans\s*=\s*("[^"]*"|'[^']*')""", "", opening)
        inside = "".join(cells[column] for column in sorted(cells)) + inside[end:]
        return f"{opening}>{inside}</{prefix}row>{xml[whole.end() :]}"

    def _column_style(self, column: int) -> str:
        return next((s for low, high, s in self._sheet.column_styles if low <= column <= high), "")

    def _extend_ranges(self, parts: dict[str, str], header: int) -> None:
        """A column or row left outside a table or filter would stay behind when that is sorted."""
        book, part = self._book, self._sheet.part
        if size := tag_pattern("dimension").search(parts[part]):
            bottom = max(self.rows)
            right = max(max(cells) for cells in self.rows.values())
            old = CellRange.of(attribute_of(size[0], "ref") or "A1")
            new = CellRange(0, 0, max(old.right, right), max(old.bottom, bottom))
            parts[part] = parts[part].replace(
                size[0], with_attribute(size[0], "ref", _range(new)), 1
            )
        if found := tag_pattern("autoFilter").search(parts[part], parts[part].rindex("sheetData")):
            before = attribute_of(found[0], "ref") or "A1"
            if after := self._grown(before, header):
                parts[part] = _with_range(parts[part], before, _range(after))
                name = re.escape(absolute_coordinate(before))
                parts[book.main] = re.sub(
                    f'(_FilterDatabase" localSheetId="{book.sheets.index(part)}"[^<]*!){name}<',
                    rf"\g<1>{absolute_coordinate(_range(after))}<",
                    parts[book.main],
                )
        for table in book.related(part, "table").values():
            xml = book.read(table).decode()
            opening = must_find(tag_pattern("table"), xml)[0]
            before = attribute_of(opening, "ref")
            has_totals = attribute_of(opening, "totalsRowCount") not in ("", "0")
            if not has_totals and (after := self._grown(before, header)):
                added = range(CellRange.of(before).right + 1, after.right + 1)
                xml = _with_columns(xml, [self.get(header, column) for column in added])
                parts[table] = _with_range(xml, before, _range(after))

    def _grown(self, reference: str, header: int) -> CellRange | None:
        """A range under the header, with the new rows and columns that adjoin it."""
        old = CellRange.of(reference)
        right, bottom = old.right, old.bottom
        while self._edits.get(header, {}).get(right + 1):
            right += 1
        while bottom + 1 in self._edits and bottom + 1 in self.rows:
            bottom += 1
        new = old._replace(right=right, bottom=bottom)
        return new if old.top == header and new != old else None


def _new_workbook() -> bytes:
    """Its columns are for text, so that a spreadsheet does not make 7 of a name like 007."""
    from xlsxwriter import Workbook

    packed = io.BytesIO()
    with Workbook(packed, {"in_memory": True}) as book:
        book.add_worksheet("Decisions").set_column(0, 9, 20, book.add_format({"num_format": "@"}))
    return packed.getvalue()


def _is_utf8(xml: bytes) -> bool:
    declared = re.match(rb"""\S{0,3}<\?xml[^>]*encoding\s*=\s*["']([^"']*)""", xml)
    return b"\0" not in xml[:4] and (not declared or declared[1].lower() == b"utf-8")


def _reference(row: int, column: int) -> str:
    return f"{get_column_letter(column + 1)}{row + 1}"


def _range(cells: CellRange) -> str:
    return f"{_reference(cells.top, cells.left)}:{_reference(cells.bottom, cells.right)}"


def _cell(prefix: str, reference: str, style: str, text: str) -> str:
    """The text stands in the cell itself, where it is never taken for a number or a formula."""
    opening = f'<{prefix}c r="{reference}"' + (f' s="{style}"' if style else "")
    if not text:
        return f"{opening}/>"
    text = escape(_UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text))
    inside = f"<{prefix}is><{prefix}t>{text}</{prefix}t></{prefix}is>"
    return f'{opening} t="inlineStr">{inside}</{prefix}c>'


def _with_range(xml: str, before: str, after: str) -> str:
    def changed(tag: re.Match[str]) -> str:
        return (
            with_attribute(tag[0], "ref", after)
            if attribute_of(tag[0], "ref") == before
            else tag[0]
        )

    return tag_pattern("table|autoFilter").sub(changed, xml)


def _with_columns(xml: str, names: list[str]) -> str:
    listing = must_find(element_pattern("tableColumns"), xml)
    prefix, inside = listing["prefix"], listing["inside"]
    ids = [
        int(attribute_of(column[0], "id")) for column in tag_pattern("tableColumn").finditer(inside)
    ]
    for number, name in enumerate(names, max(ids) + 1):
        inside += f'<{prefix}tableColumn id="{number}" name="{name}"/>'
    opening = with_attribute(f"{listing['opening']}>", "count", str(len(ids) + len(names)))
    return xml.replace(listing[0], f"{opening}{inside}</{prefix}tableColumns>", 1)
