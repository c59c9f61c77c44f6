"""A table of cells in a CSV, TSV or Excel file, to be changed and saved with the rest intact."""

import csv
import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.cells import Rows
from spacy_nonlocal.formats.opening.streams import open_text
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.report import Reading

Cells = list[str]
IsHeader = Callable[[Cells], bool]

# A spreadsheet would run this as a formula, so it is written after an apostrophe.
_FORMULA = re.compile("'*[=+\\-@＝＋－＠]")


class TextSheet:
    """`rows` holds the cells as they are in the file, and `get` gives the text that one means."""

    def __init__(self, path: Path, is_header: IsHeader) -> None:
        self.rows: list[Cells] = []
        self._path, self._lines = path, list[int]()
        self._separator = "\t" if path.suffix.lower() == ".tsv" else ","
        if not path.exists():
            return
        with open_text(path, path.name, Reading(ReadOptions(), annotated=False)) as file:
            tried = [Rows(file, separator) for separator in (self._separator, *",;\t|")]
            rows = next((rows for rows in tried if _has_header(rows, is_header)), tried[0])
            self._separator = rows.separator
            for line, cells in rows:
                self._lines.append(line)
                self.rows.append(cells)

    def place(self, row: int) -> str:
        return f"{self._path}, line {self._lines[row]}"

    def get(self, row: int, column: int) -> str:
        cell = "".join(self.rows[row][column : column + 1]).strip()
        return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell

    def put(self, row: int, column: int, text: str) -> None:
        self._store(row, column, "'" + text if _FORMULA.match(text) else text)

    def _store(self, row: int, column: int, cell: str) -> None:
        self.rows += [[] for _ in range(row + 1 - len(self.rows))]
        self.rows[row] += [""] * (column + 1 - len(self.rows[row]))
        self.rows[row][column] = cell

    def delete(self, row: int) -> None:
        del self.rows[row]

    def save(self, path: Path) -> None:
        width = max(map(len, self.rows))
        # The byte-order mark is what makes Excel read UTF-8.
        with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream:
            writer = csv.writer(stream, delimiter=self._separator)
            writer.writerows(cells and cells + [""] * (width - len(cells)) for cells in self.rows)


def _has_header(rows: Rows, is_header: IsHeader) -> bool:
    try:
        return any(map(is_header, rows.sample()))
    except InputError:
        return False


class WorkbookSheet(TextSheet):
    """The first sheet of a workbook that has the header."""

    def __init__(self, path: Path, is_header: IsHeader) -> None:
        from openpyxl import Workbook

        from spacy_nonlocal.formats.documents.xlsx import sheet_cells

        self._path = path
        data = path.read_bytes() if path.exists() else b""
        self._book = self._load(data, values=False) if data else Workbook()
        values = self._load(data, values=True) if data else self._book
        tables = [sheet_cells(sheet.values, str(path)) for sheet in values.worksheets]
        at = next((n for n, rows in enumerate(tables) if any(map(is_header, rows))), 0)
        self.rows, self._sheet = tables[at], self._book.worksheets[at]

    def _load(self, data: bytes, values: bool) -> Any:
        from openpyxl import load_workbook

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions
                return load_workbook(io.BytesIO(data), data_only=values)
        except Exception as error:  # openpyxl raises errors of many types for bad data
            raise InputError(
                f"{self._path}: this workbook is damaged ({type(error).__name__}). "
                "Open it in a spreadsheet program and save it again."
            ) from None

    def place(self, row: int) -> str:
        return f"{self._path}, row {row + 1}"

    def get(self, row: int, column: int) -> str:
        return "".join(self.rows[row][column : column + 1]).strip()

    def is_formula(self, row: int, column: int) -> bool:
        return self._sheet.cell(row + 1, column + 1).data_type == "f"

    def put(self, row: int, column: int, text: str) -> None:
        self._store(row, column, text)
        cell = self._sheet.cell(row + 1, column + 1)
        cell.value = re.sub("[\x00-\x1f]", lambda c: f"_x{ord(c[0]):04X}_", text) or None
        if text:
            cell.data_type, cell.number_format = "s", "@"

    def delete(self, row: int) -> None:
        if any(self.rows[row + 1 :]):
            # Rows are emptied, not moved up, since the user's formulas may refer to those below.
            self.rows[row] = []
            for cell in self._sheet[row + 1]:
                cell.value = None
        else:
            del self.rows[row]
            self._sheet.delete_rows(row + 1)

    def save(self, path: Path) -> None:
        self._book.save(path)


def open_sheet(path: Path, is_header: IsHeader) -> TextSheet:
    """An empty sheet if there is no such file."""
    return (WorkbookSheet if path.suffix.lower() == ".xlsx" else TextSheet)(path, is_header)
