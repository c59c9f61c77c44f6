"""Running heads, page numbers and footnotes, told from the body by where they stand."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from spacy_nonlocal.formats.documents.printed.model import (
    PrintedBlock,
    PrintedLine,
    PrintedPage,
    Role,
)

_MARGIN = 0.12  # of the page's height
_WIDE_MARGIN = 0.2  # in which only a row with the page's number is looked at
_MARGIN_ROWS = 4
_APART = 1.8  # line heights, from one baseline to the next
_SMALLER = 0.92  # of the body's type size
_RECURRING = 3  # pages
_PLACES = 50  # into which a page's height is divided, to tell whether a line keeps its place
_NUMBER = re.compile(r"(?<!\d)\d{1,6}(?!\d)")
_PAGE_NUMBER = re.compile(
    r"\W*((?i:page|p|seite|página|pagina) ?\W?)?"
    r"(\d{1,3}( ?(/|of|von|de|sur|di|van) ?\d+)?|(?=[ivx])x{0,3}(ix|iv|v?i{0,3}))?\W*"
)
_NOTE_MARK = re.compile(r"[⁰¹²³⁴-⁹*†‡]|\d{1,3}\)? ?[A-Z]")

Row = list[PrintedLine]


class _OuterRow(NamedTuple):
    page: int
    lines: Row
    place: int
    in_margin: bool
    apart: bool


def body_size(pages: list[PrintedPage]) -> float:
    """The height of the lines that hold most of the text."""
    lines = [line for page in pages for line in page.lines]
    return median([line.box.height for line in lines for _ in line.text[::10]] or [0])


def remove_running_text(pages: list[PrintedPage]) -> list[str]:
    """Take out top and bottom lines that stand apart, and are page numbers or keep recurring.

    Returns what they said. A line that only may be such becomes an aside, so it is not lost.
    """
    size = body_size(pages)
    rows = [row for i, page in enumerate(pages) for row in _outer_rows(page, i, size)]
    margins = _Margins(rows, len(pages), size)
    removed = []
    for row in rows:
        page = pages[row.page]
        running = [line for line in row.lines if margins.is_running(line, row)]
        page.remove(running)
        removed += [line.text for line in running]
        for block in page.blocks:
            if len(block.lines) == 1 and block.lines[0] in row.lines:
                block.role = Role.ASIDE if margins.may_run(block.lines[0], row) else block.role
    return removed


class _Margins:
    """What the outer rows of a document's pages have in common."""

    def __init__(self, rows: list[_OuterRow], pages: int, size: float) -> None:
        self._size, self._needed = size, min(_RECURRING, max(2, pages - 1))
        lines = [(line, row) for row in rows for line in row.lines]
        # A page number keeps its place, and its distance from the page's position in the file.
        self._offsets = _by_place(
            {
                (row.page, int(number) - row.page, row.place)
                for line, row in lines
                for number in _NUMBER.findall(line.text)
            }
        )
        self._counts = _by_place(
            {(row.page, key, row.place) for line, row in lines for key in self._keys(line, row)}
        )
        self._paginated = any(self._is_page_number(line, row) for line, row in lines)

    def is_running(self, line: PrintedLine, row: _OuterRow) -> bool:
        if self._is_page_number(line, row):
            return True
        count = self._count(line, row)
        if any(self._is_page_number(each, row) for each in row.lines):
            return count > 1
        numbered = self._has_page_number(line, row)
        # "Letter 1" and "Letter 2" in large type are headings.
        if numbered and line.box.height * _SMALLER > self._size:
            return False
        smaller = line.box.height < _SMALLER * self._size
        by_number = any(self._has_page_number(each, row) for each in row.lines)
        if not row.in_margin or not (row.apart or by_number or smaller):
            return False
        # Two letters may well begin alike, so two pages are enough only with another sign.
        sign = self._paginated or smaller
        return count >= (self._needed if sign else _RECURRING)

    def may_run(self, line: PrintedLine, row: _OuterRow) -> bool:
        smaller = line.box.height < _SMALLER * self._size
        numbered = any(self._has_page_number(each, row) for each in row.lines)
        return row.apart and (numbered or row.in_margin and (smaller or self._count(line, row) > 1))

    def _is_page_number(self, line: PrintedLine, row: _OuterRow) -> bool:
        if self._has_page_number(line, row):
            return not self._keys(line, row)[1] or _PAGE_NUMBER.fullmatch(line.text) is not None
        return row.in_margin and row.apart and _PAGE_NUMBER.fullmatch(line.text) is not None

    def _has_page_number(self, line: PrintedLine, row: _OuterRow) -> bool:
        return any(self._counts_pages(number, row) for number in _NUMBER.findall(line.text))

    def _counts_pages(self, number: str, row: _OuterRow) -> bool:
        return self._offsets[int(number) - row.page, row.place] >= self._needed

    def _keys(self, line: PrintedLine, row: _OuterRow) -> list[str]:
        """Its wording as it is, and without the page's number, which may stand last or first."""
        found = [n for n in _NUMBER.finditer(line.text) if self._counts_pages(n[0], row)]
        texts = [line.text[: n.start()] + line.text[n.end() :] for n in found[:1] + found[-1:]]
        return [re.sub(r"\W+", "", text) for text in [line.text, *texts]]

    def _count(self, line: PrintedLine, row: _OuterRow) -> int:
        return max(self._counts[key, row.place] for key in self._keys(line, row))


def _by_place(found: set[tuple[int, object, int]]) -> Counter[tuple[object, int]]:
    """On how many pages each thing stands at about each place."""
    near = {(page, thing, place + step) for page, thing, place in found for step in (-1, 0, 1)}
    return Counter((thing, place) for _, thing, place in near)


def in_margin(line: PrintedLine, page: PrintedPage, share: float = _MARGIN) -> bool:
    return line.box.top < share * page.height or line.box.bottom > (1 - share) * page.height


def _outer_rows(page: PrintedPage, index: int, size: float) -> Iterator[_OuterRow]:
    lines = [line for block in page.blocks if block.role != Role.CELL for line in block.lines]
    if page.height <= 0 or not all(line.box.height > 0 for line in lines):
        return
    rows: list[Row] = []
    for line in sorted(lines, key=lambda line: line.box.bottom):
        if rows and line.box.shares_row(rows[-1][0].box):
            rows[-1].append(line)
        else:
            rows.append([line])
    head = [row for row in rows if row[0].box.top < page.height / 2]
    foot = rows[len(head) :]
    steps = [below[0].box.bottom - above[0].box.bottom for above, below in pairwise(rows)]
    # In double spacing, every line stands apart.
    spacing = median(steps) / size if len(steps) > _MARGIN_ROWS and size else 0
    least = min(3, max(1.5, 1.3 * spacing)) if spacing else _APART
    for ordered, most in ((rows, len(head)), (rows[::-1], len(foot))):
        band = foot[:most] if len(rows) == len(foot) == 1 else _band(ordered, most, page, least)
        # A line with the page's number need not stand apart from a page full of text.
        for row in band or ordered[: bool(most and spacing)]:
            if in_margin(row[0], page, _WIDE_MARGIN):
                place = int(_PLACES * row[0].box.bottom / page.height)
                yield _OuterRow(index, row, place, in_margin(row[0], page), bool(band))


def _band(rows: list[Row], most: int, page: PrintedPage, least: float) -> list[Row]:
    """The rows at one edge of the page that a space or smaller type parts from the body."""
    for count in range(min(_MARGIN_ROWS, most, len(rows) - 1), 0, -1):
        last, body = rows[count - 1][0].box, rows[count][0].box
        step = abs(last.bottom - body.bottom)
        smaller = last.height < 0.8 * body.height and step > 1.3 * last.height
        outer = in_margin(rows[count - 1][0], page, _MARGIN if count > 1 else _WIDE_MARGIN)
        if outer and (step > least * last.height or smaller):
            return rows[:count]
    return []


def mark_footnotes(pages: list[PrintedPage]) -> None:
    """Small type at the foot of a column, or what opens there with a note's mark, is an aside."""
    usual = body_size(pages)
    for page in pages:
        size = usual
        # A page may be all in small type, as an appendix is.
        if 5 * sum(line.box.height > _SMALLER * usual for line in page.lines) < len(page.lines):
            size = body_size([page])
        page.blocks = [part for block in page.blocks for part in _parted_at_notes(block)]
        body = [block for block in page.blocks if block.role == Role.BODY]
        notes = [
            block
            for block in body
            if block.type_size < _SMALLER * size or _NOTE_MARK.match(block.lines[0].text)
        ]
        boxes = [block.box for block in set(body) - set(notes)]
        for note in notes:
            box = note.box
            column = (other.top < box.top for other in boxes if other.shares_column(box))
            if next(column, False) and all(column):
                note.role = Role.ASIDE


def _parted_at_notes(block: PrintedBlock) -> list[PrintedBlock]:
    """OCR may leave a page's notes in the block of the text above them."""
    for i, (above, line) in enumerate(pairwise(block.lines), 1):
        spaced = line.box.top - above.box.bottom > 1.2 * above.box.height
        smaller = line.box.height < _SMALLER * above.box.height
        if spaced and smaller and _NOTE_MARK.match(line.text):
            return [
                replace(block, lines=block.lines[:i]),
                PrintedBlock(block.lines[i:], block.role),
            ]
    return [block]
