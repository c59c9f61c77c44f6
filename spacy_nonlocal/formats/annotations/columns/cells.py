"""Cutting lines into cells, for column files and for tables as spreadsheets save them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.streams import TextFile, split_lines
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS, MAX_ROW_CELLS
from spacy_nonlocal.formats.records import too_long

Row = tuple[int, list[str]]

SAMPLE_ROWS = 5000
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
# Only these: a no-break space belongs to its token.
_SPACES = re.compile(r"[ \t]+")
_QUOTED_CELL = re.compile(r'(?:^|\t)"(?:[^"\t]|"")+"(?:\t|\r|$)')
_LONE_QUOTE = re.compile(r'(?:^|\t)"(?:\t|\r|$)')


class Rows:
    """A file's rows, each with its line number. A row of blank cells is given as no cells."""

    def __init__(self, file: TextFile, separators: str) -> None:
        self._file = file
        self._head = split_lines(file.head)[:SAMPLE_ROWS]
        self._separators = separators.replace(" ", "")
        for number, line in enumerate(self._head, 1):
            self._check_width(number, line)
        declared = _SEPARATOR_LINE.fullmatch(self._head[0]) if self._head else None
        self._skip = 1 if declared else 0
        lines = [line for line in self._head[self._skip :] if line.strip()]
        self.separator = declared[1] if declared else _find_separator(lines, separators)
        self.quoted = self.separator != " " and (self.separator != "\t" or _uses_quotes(lines))

    def sample(self) -> list[list[str]]:
        rows = []
        try:
            for _, cells in self._cut(enumerate(self._head, 1)):
                rows.append(cells)
        except InputError:
            # The sample may end inside a quoted cell. A real fault is met again in the full pass.
            if not any(rows):
                raise
        return rows

    def __iter__(self) -> Iterator[Row]:
        return self._cut(self._checked_lines())

    def _checked_lines(self) -> Iterator[tuple[int, str]]:
        for numbered in self._file.lines():
            if len(numbered[1]) > MAX_ROW_CELLS:
                self._check_width(*numbered)
            yield numbered

    def _check_width(self, number: int, line: str) -> None:
        if len(line) > MAX_ROW_CELLS and any(
            line.count(s) > MAX_ROW_CELLS for s in self._separators
        ):
            raise InputError(
                f"{self._file.place(number)}: the row is over the limit of {MAX_ROW_CELLS:,} "
                "cells. Give each row a line of its own."
            )

    def _cut(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        if self.quoted:
            yield from self._cut_quoted(line for number, line in lines if number > self._skip)
            return
        tabs = self.separator == "\t"
        for number, line in lines:
            # Files joined end to end keep their byte-order marks.
            line = line.rstrip("\r\n").removeprefix("\ufeff")
            if not line.strip() or number <= self._skip:
                yield number, []
            elif tabs and "\t" in line:
                yield number, line.split("\t")
            elif tabs:
                yield number, [line]
            else:
                yield number, split_at_spaces(line)

    def _cut_quoted(self, lines: Iterable[str]) -> Iterator[Row]:
        csv.field_size_limit(max(csv.field_size_limit(), MAX_DOCUMENT_CHARACTERS))
        # A space after a separator is padding only if it comes after the first one too.
        padded = f"{self.separator} " in "".join(self._head[self._skip : self._skip + 1])
        reader = csv.reader(lines, delimiter=self.separator, strict=True, skipinitialspace=padded)
        number = 1 + self._skip
        try:
            for cells in reader:
                yield number, cells if any(map(str.strip, cells)) else []
                number = reader.line_num + 1 + self._skip
        except csv.Error as error:
            if "field limit" in str(error):
                raise too_long(self._file.place(number)) from None
            raise InputError(
                f"{self._file.place(number)}: the row cannot be read ({error}). A cell that holds "
                'a quotation mark must be in quotation marks, with its own doubled ("").'
            ) from None


def split_at_spaces(line: str) -> list[str]:
    cells = line.split(" ")
    if "" in cells or "\t" in line:
        cells = _SPACES.split(line.strip(" \t"))
        if len(cells) == 1 and line[0] in " \t":
            return [" ", *cells]
    return cells


def _find_separator(lines: list[str], separators: str) -> str:
    """The separator that most rows agree on. A space is the last resort, where it is allowed."""
    lines = [line for line in lines[:200] if not line.startswith(("# ", "-DOCSTART-"))] or lines
    best, best_score = " " if " " in separators else separators[0], (0.0, 0)
    for separator in separators.replace(" ", ""):
        if separator == "\t" and " " in separators:
            if 2 * sum("\t" in line.rstrip("\r\n ") for line in lines) > len(lines):
                return separator
            continue
        try:
            widths = [len(cells) for cells in csv.reader(lines, delimiter=separator)]
        except csv.Error:
            widths = [line.count(separator) + 1 for line in lines]
        for width, count in Counter(w for w in widths if w > 1).most_common(1):
            # A header agrees with the rows; the commas of a single column of prose do not.
            score = (count / len(widths) + (0.5 if width in widths[:1] else 0), width)
            if score > best_score and (count > 0.6 * len(widths) or " " not in separators):
                best, best_score = separator, score
    return best


def _uses_quotes(lines: list[str]) -> bool:
    """Whether a spreadsheet wrote this. In other tab-separated files a quote is just a quote."""
    if any(map(_LONE_QUOTE.match, lines)) or any('\t"\t' in line for line in lines):
        return False
    if not any('\t"' in line or line.startswith('"') for line in lines):
        return False
    if any(line.startswith("-DOCSTART-") for line in lines):
        return any('""""' in line.split("\t") for line in lines)
    try:
        for _ in csv.reader(lines, delimiter="\t", strict=True):
            pass
    except csv.Error as error:
        return "end of data" in str(error) and any(map(_QUOTED_CELL.search, lines))
    return True
