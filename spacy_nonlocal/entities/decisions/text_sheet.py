"""A CSV or TSV file. Only the cells that change are written anew, in the file's own manner."""

import codecs
import io
import re
from collections.abc import Collection
from pathlib import Path

from spacy_nonlocal.entities.decisions.sheets import Cells, IsHeader, Sheet, over_limit
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.cells import Rows
from spacy_nonlocal.formats.opening.streams import TextFile, count_lines, split_lines
from spacy_nonlocal.formats.options import (
    MAX_DECISIONS_BYTES,
    MAX_DECISIONS_CELLS,
    MAX_DECISIONS_ROWS,
    ReadOptions,
)
from spacy_nonlocal.formats.report import Reading, shown

_MARK = "\ufeff"  # the byte-order mark, which is what makes Excel read UTF-8
# A spreadsheet would run this as a formula, so it is written after an apostrophe.
_FORMULA = re.compile("'*[=+\\-@＝＋－＠]")
_LINE_END = re.compile(r"\r\n?|\n")
_BEYOND_CHANCE = 4  # characters that read as UTF-8
_SAVE_AS_UNICODE = "Save it as CSV in UTF-8 from your spreadsheet"


class TextSheet(Sheet):
    def __init__(self, path: Path, data: bytes, is_header: IsHeader, encoding: str | None) -> None:
        super().__init__(path)
        self._is_header, self._named = is_header, encoding
        self._deleted: set[int] = set()
        named = _applicable(encoding, data)
        file = self._open(data, named)
        text = file.text(MAX_DECISIONS_BYTES)
        if count_lines(text) > MAX_DECISIONS_ROWS:
            raise over_limit(path, MAX_DECISIONS_ROWS, "rows")
        self._encoding = codecs.lookup(file.encoding).name
        self._marked = data.decode(self._encoding).startswith(_MARK)
        # Plain ASCII is in no encoding yet, so the first other letter may settle it.
        self._unsettled = data.isascii() and text.isascii() and b"\0" not in data
        if not (self._unsettled or self._encoding.startswith("utf")):
            self.caution = (
                f"{path} is in {self._encoding}, so an answer with other letters will be refused. "
                f"{_SAVE_AS_UNICODE} to allow them all."
            )
            if not named:
                self.assumption = (
                    f"{path}: not UTF-8, so read as {self._encoding}; --encoding names another."
                )
        self._cut(text)

    def _open(self, data: bytes, encoding: str | None) -> TextFile:
        reading = Reading(ReadOptions(encoding=encoding), annotated=False)
        stream: io.BufferedReader = io.BufferedReader(io.BytesIO(data))
        return TextFile(str(self.path), self.path.name, data[:4096], stream, reading)

    def _cut(self, text: str) -> None:
        file = self._open(text.encode(), "utf-8")
        usual = "\t" if self.path.suffix.lower() == ".tsv" else ","
        tried = (Rows(file, separator) for separator in (usual, *",;\t|"))
        rows = next((r for r in tried if _has_header(r, self._is_header)), None) or Rows(
            file, usual
        )
        self._separator, self._quoted = rows.separator, rows.quoted
        if text.count(self._separator) > MAX_DECISIONS_CELLS:
            raise over_limit(self.path, MAX_DECISIONS_CELLS, "cells")
        self._lines = split_lines(text)
        self._starts: list[int] = []  # the line on which each row starts, counted from 0
        for number, (line, cells) in enumerate(rows):
            self._starts.append(line - 1)
            if filled := {at: _meaning(cell) for at, cell in enumerate(cells) if cell.strip()}:
                self.rows[number] = filled

    def place(self, row: int) -> str:
        return f"{self.path}, line {self._starts[row] + 1}"

    def is_free(self, row: int, columns: Collection[int]) -> bool:
        is_declaration = row == 0 and "sep=" in self._raw(0).lower()
        return row not in self.rows and row not in self._deleted and not is_declaration

    def delete(self, row: int) -> None:
        super().delete(row)
        self._deleted.add(row)

    def content(self, header: int, columns: Collection[int]) -> bytes:
        text = self._text(header, requote=False)
        # Whether quotation marks are special between tabs is told from all of them together.
        if self._separator == "\t" and '"' in text and not self._reads_back(text.encode(), "utf-8"):
            text = self._text(header, requote=True)
        if self._unsettled and not text.isascii():
            return self._first_encoded(text)
        try:
            data = (_MARK * (self._marked or not self._lines) + text).encode(self._encoding)
        except UnicodeEncodeError as error:
            if self._unsettled:
                return (_MARK + text).encode()
            raise InputError(
                f"{self.path} is in {self._encoding}, which has no "
                f"{shown(error.object[error.start])}, so nothing was changed. {_SAVE_AS_UNICODE}, "
                "and try again. If that is not its encoding, name the right one with --encoding."
            ) from None
        if self.caution and not self._reads_back(data, self._named):
            raise InputError(
                f"{self.path} could no longer be told to be in {self._encoding} with these "
                f"letters in it, so nothing was changed. {_SAVE_AS_UNICODE}, and try again"
                + (f", or give --encoding {self._encoding}." if self.assumption else ".")
            )
        return data

    def _first_encoded(self, text: str) -> bytes:
        if self._named and self._lines:
            data = text.encode(_applicable(self._named, b"") or "utf-8", "replace")
            if self._reads_back(data, self._named):
                return data
        return (_MARK + text).encode(errors="replace")  # a lone surrogate will not read back

    def _reads_back(self, data: bytes, encoding: str | None) -> bool:
        try:
            return TextSheet(self.path, data, self._is_header, encoding).has_cells_of(self)
        except InputError:
            return False

    def _raw(self, row: int) -> str:
        if row >= len(self._starts):
            return ""
        end = self._starts[row + 1] if row + 1 < len(self._starts) else None
        return "".join(self._lines[self._starts[row] : end])

    def _text(self, header: int, requote: bool) -> str:
        first = _LINE_END.search("".join(self._lines[:1]))
        line_end = first[0] if first else "\r\n"
        names = self._split(self._raw(header))
        width = max(len(names), max(self.rows[header]) + 1)
        quote_all = all(name.startswith('"') for name in names)
        parts = self._lines[: self._starts[0]] if self._starts else list(self._lines)
        for row in range(max(len(self._starts), max(self._edits, default=0) + 1)):
            if row in self._deleted:
                continue
            raw, edits = self._raw(row), self._edits.get(row, {})
            if requote and '"' in raw:
                edits = self.rows.get(row, {}) | edits
            if edits or (width > len(names) and row > header and row in self.rows):
                ending = raw[len(raw.rstrip("\r\n")) :]
                raw = self._edited(raw, edits, width, quote_all) + (ending if raw else line_end)
            if parts and not parts[-1].endswith(("\r", "\n")):
                parts.append(line_end)
            parts.append(raw or line_end)
        return "".join(parts)

    def _split(self, raw: str) -> list[str]:
        """A row's cells as they are written, with their quotation marks."""
        raw, separator = raw.rstrip("\r\n"), re.escape(self._separator)
        if not (self._quoted and '"' in raw):
            return raw.split(self._separator)
        cell = f'( *"(?:[^"]|"")*"|[^{separator}]*){separator}'
        return re.findall(cell, raw + self._separator)

    def _edited(self, raw: str, edits: Cells, width: int, quote_all: bool) -> str:
        cells = self._split(raw)
        cells += [""] * (max(width, max(edits, default=0) + 1) - len(cells))
        for column, text in edits.items():
            text = "'" + text if _FORMULA.match(text) else text
            if (text and quote_all) or not {'"', "\r", "\n", self._separator}.isdisjoint(text):
                text = '"' + text.replace('"', '""') + '"'
            cells[column] = text
        return self._separator.join(cells)


def _applicable(encoding: str | None, data: bytes) -> str | None:
    """--encoding is given for all of a command's files, and this one may plainly be in another."""
    name = encoding and codecs.lookup(encoding).name
    if not name or name.startswith("utf"):
        is_wide = name is not None and name.endswith(("-le", "-be")) and b"\0" in data
        return name if is_wide else None
    try:
        letters = {letter for letter in data.decode() if not letter.isascii()}
    except UnicodeDecodeError:
        return name
    is_utf8 = len(letters) >= _BEYOND_CHANCE or "".join(letters).encode(name, "ignore")
    return None if is_utf8 else name


def _meaning(cell: str) -> str:
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _has_header(rows: Rows, is_header: IsHeader) -> bool:
    try:
        return any(map(is_header, rows.sample()))
    except InputError:
        return False
