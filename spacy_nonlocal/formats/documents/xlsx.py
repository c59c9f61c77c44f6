"""Excel workbooks. Each sheet is read as it would be if it were saved as CSV."""

import csv
import datetime
import io
import warnings
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import accumulate
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.row_files import read_rows
from spacy_nonlocal.formats.annotations.columns.text_tables import find_text_header
from spacy_nonlocal.formats.dates import parse_date
from spacy_nonlocal.formats.documents.cell_formats import formatted
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.formats.opening.archives import Archive
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.streams import TextFile, count_lines
from spacy_nonlocal.formats.options import (
    MAX_SHEET_BLANKS,
    MAX_SHEET_CELLS,
    MAX_SHEET_ROWS,
    MAX_XML_NODES,
)
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

Table = list[list[str]]

_SKIPPED = ("sheet with no column of texts", "skipped")


def read_xlsx(file: ByteFile, suffix: str, reading: Reading) -> Iterator[Record]:
    """Sheets with no column of texts, such as notes or lists of codes, are passed over."""
    sheets = {title: rows for title, rows in read_sheets(file, reading) if any(rows)}
    for rows in sheets.values():
        _show_formats(rows, reading)
    unread: list[tuple[str, InputError]] = []
    headed = {title for title, rows in sheets.items() if find_text_header(rows, reading)}
    for title, rows in sheets.items():
        place = f"{file.path}, sheet {shown(title)}"
        if headed and title not in headed:
            reading.repair(*_SKIPPED, place)
            continue
        name = f"{file.name}:{title}" if len(sheets) > 1 else file.name
        sheet = _Sheet(place, name, rows, reading)
        try:
            records = read_rows(sheet, ".csv", reading) or ()
        except InputError as error:
            unread.append((sheet.path, error))
        else:
            yield from records
    if unread and len(unread) == len(sheets):
        raise unread[0][1]
    for place, _ in unread:
        reading.repair(*_SKIPPED, place)


def read_sheets(file: ByteFile, reading: Reading) -> list[tuple[str, Table]]:
    sheets, tables = [], _Tables(file.path)
    _check_size(file.archive)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not used
            with closing(load_workbook(file.seekable, read_only=True, data_only=True)) as book:
                for sheet in book.worksheets:
                    if sheet.sheet_state != "visible":
                        reading.note("a hidden sheet was skipped", f"{file.path}: {sheet.title}")
                        continue
                    sheet.reset_dimensions()  # some programs state the wrong size
                    sheets.append((sheet.title, tables.read(sheet.rows)))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl raises errors of many types for bad data
        raise InputError(
            f"{file.path}: this workbook is damaged ({type(error).__name__}). "
            "Open it in a spreadsheet program and save it again."
        ) from None
    return sheets


def _check_size(archive: Archive) -> None:
    """Real workbooks hold less than one element for each byte that they take."""
    parts = [name for name in archive.names if name.endswith((".xml", ".rels"))]
    parts = [name for name in parts if "pivotCache" not in name]  # which is not read
    archive.check_elements(parts, max(MAX_XML_NODES, 2 * archive.packed_size))
    if archive.packed_size > MAX_SHEET_CELLS // 10:
        values = accumulate(block.count(b"</c>") for block in archive.blocks(parts))
        if any(total > MAX_SHEET_CELLS for total in values):
            raise _over_limit(archive.path, f"{MAX_SHEET_CELLS:,} cells")


class _Tables:
    """A workbook's sheets count together towards the limits, since all are held at once."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._cells = self._rows = self._blanks = 0

    def read(self, rows: Iterable[Sequence[Any]]) -> Table:
        table: Table = []
        width = 1
        for number, row in enumerate(rows):
            filled = [cell for cell in row if cell.value is not None] if row else row
            self._rows += 1
            self._blanks += len(row) - len(filled)
            if self._rows > MAX_SHEET_ROWS or self._blanks > MAX_SHEET_BLANKS:
                limit = f"{MAX_SHEET_ROWS:,} rows or {MAX_SHEET_BLANKS:,} empty cells"
                raise _over_limit(self._path, limit)
            if filled and (cells := _texts(filled)):
                width = max(width, len(cells))
                if self._cells + width * (number + 1) > MAX_SHEET_CELLS:
                    raise _over_limit(self._path, f"{MAX_SHEET_CELLS:,} cells")
                table += [[]] * (number - len(table)) + [cells]
        self._cells += width * len(table)
        return table


def _texts(filled: Sequence[Any]) -> list[str]:
    cells = [""] * filled[-1].column
    for cell, value in zip(filled, _values(filled)):
        cells[cell.column - 1] = cell_text(value)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _over_limit(path: str, limit: str) -> InputError:
    return InputError(f"{path}: the workbook is over the limit of {limit}. Save it as CSV.")


class _Formatted(str):
    """A cell's plain value, and what its format makes of it."""

    shown: str


def _values(row: Iterable[Any]) -> Iterator[object]:
    for cell in row:
        value = cell.value
        if value is not None and not isinstance(value, str):
            text = formatted(value, cell.number_format or "General")
            if text is not None:
                value = _Formatted(cell_text(value))
                value.shown = text
        yield value


def _show_formats(rows: Table, reading: Reading) -> None:
    """Numbered tags stay numbers, and a document's date stays one that cannot be misread."""
    if reading.options.labels is not None:
        return
    header = find_text_header(rows, reading) or []
    dates = {at for at, name in enumerate(header) if Metadata.of({name: "1900"}).date}
    for cells in rows:
        for at, cell in enumerate(cells):
            if isinstance(cell, _Formatted):
                cells[at] = str(cell) if at in dates and _hides_date(cell) else cell.shown


def _hides_date(cell: _Formatted) -> bool:
    value, seen = parse_date(cell), parse_date(cell.shown)
    return value is not None and not (seen and seen.earliest <= value.earliest <= seen.latest)


def cell_text(value: object) -> str:
    if isinstance(value, _Formatted):
        return value
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else unescape(str(value))
    # The escapes can spell a character as two surrogates.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


class _Sheet(TextFile):
    """A sheet as CSV, whose places are given as the rows that the spreadsheet shows."""

    def __init__(self, path: str, name: str, rows: Table, reading: Reading) -> None:
        text = io.StringIO()
        text.write("\ufeffsep=,\r\n")
        writer, width = csv.writer(text), max(map(len, rows))
        self._first_lines = [2]
        for cells in rows:
            writer.writerow(cells and cells + [""] * (width - len(cells)))
            self._first_lines.append(self._first_lines[-1] + 1 + sum(map(count_lines, cells)))
        data = text.getvalue().encode()
        super().__init__(path, name, data[:4096], io.BufferedReader(io.BytesIO(data)), reading)

    def place(self, line: int) -> str:
        return f"{self.path}, row {bisect_right(self._first_lines, line)}"

    def source(self, line: int) -> str:
        return f"{self.name}:{bisect_right(self._first_lines, line)}"
