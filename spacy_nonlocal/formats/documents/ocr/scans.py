"""What the three formats have in common: kinds of zone, positions and page numbers."""

import re
from collections.abc import Iterable
from itertools import pairwise

from spacy_nonlocal.formats.documents.flow import Gap
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.printed.line_ends import is_broken
from spacy_nonlocal.formats.documents.printed.margins import remove_running_text
from spacy_nonlocal.formats.documents.printed.model import (
    NOWHERE,
    Box,
    PrintedBlock,
    PrintedPage,
    Role,
)
from spacy_nonlocal.formats.documents.printed.paragraphs import note_running_text, record_of
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

# PAGE's types of region, SegmOnto's zones and lines, and the usual labels of ALTO's tags.
_ROLES = {
    Role.RUNNING: "(page)?(header|footer)|running(title|head(er)?)|page(number|no)|numbering"
    "|catchword|signaturemark|quiremarks?|digiti[sz]ationartefact",
    Role.ASIDE: "margin(alia|text|note)?|footnote(continued)?|caption|floating|stamp|seal",
    Role.INITIAL: "dropcap(ital)?",
    Role.HEADING: "heading|headline|title",
    Role.CELL: "table",
}
_CELL_SPACE = 1.5  # line heights


def role_of(labels: Iterable[str]) -> Role:
    """By the first label that is known, such as "page-number" or "NumberingZone:page#1"."""
    for label in labels:
        kind = re.sub(r"(?<=.)(Zone|Line(?![a-z])).*|[:#].*|[\W_]", "", label).lower()
        for role, kinds in _ROLES.items():
            if re.fullmatch(kinds, kind):
                return role
    return Role.BODY


def numbers(text: str) -> list[float]:
    return [float(each) for each in re.findall(r"-?[0-9]{1,9}(?:\.[0-9]+)?", text)]


def box_of(points: str) -> Box:
    """The box around points that are given as x and y in turn."""
    values = numbers(points)
    xs, ys = values[::2], values[1::2]
    return Box(min(xs), min(ys), max(xs), max(ys)) if len(ys) > 1 else NOWHERE


def ends_of_cells(words: list[Box]) -> set[int]:
    """Which words of a line have a space after them that is far wider than its others."""
    if len(words) < 3 or NOWHERE in words:
        return set()
    spaces = [max(b.left - a.right, a.left - b.right) for a, b in pairwise(words)]
    least = max(_CELL_SPACE * Box.around(words).height, 3 * sorted(spaces)[(len(spaces) - 1) // 3])
    return {i for i, space in enumerate(spaces) if space > least}


def _part_cells(block: PrintedBlock) -> None:
    """A register is often transcribed as one region, in which each cell is a line."""
    beside = [
        (a, b)
        for a, b in pairwise(block.lines)
        if a.box.shares_row(b.box) and not a.box.shares_column(b.box)
    ]
    apart = sum(
        max(b.box.left - a.box.right, a.box.left - b.box.right) > _CELL_SPACE * a.box.height
        for a, b in beside
    )
    if apart > 1 and 3 * len(beside) >= len(block.lines):
        cells = {line for pair in beside for line in pair}
        for above, line in pairwise(block.lines):
            if line.gap is None and cells & {above, line} and not is_broken(above.text):
                line.gap = Gap.PARAGRAPH


def page_labels(stated: list[str]) -> list[str]:
    """The numbers that a file gives its pages, counted from 1, or else their positions."""
    given = [int(each) for each in stated if re.fullmatch("[0-9]{1,9}", each)]
    if len(set(given)) < len(stated):
        given = list(range(len(stated)))
    from_zero = 0 in given
    return [str(number + from_zero) for number in given]


def scan_record(pages: list[PrintedPage], file: MarkupFile, reading: Reading) -> Record:
    left_out: list[str] = []
    for page in pages:
        page.remove([line for line in page.lines if not line.text.replace("\xad", "").strip()])
        if not page.blocks:
            place = f"{file.path}, page {page.label}"
            reading.note("a page holds no recognised text; unless it is blank, it needs OCR", place)
        running = [
            line for block in page.blocks if block.role == Role.RUNNING for line in block.lines
        ]
        page.remove(running)
        for block in page.blocks:
            _part_cells(block)
        left_out += [line.text for line in running]
    if not pages:
        reading.note("a file holds no page, and so no recognised text", file.path)
    # Where the file marks none, they can be told only by comparing its pages.
    if not left_out and len(pages) > 1:
        left_out = remove_running_text(pages)
    note_running_text(left_out, file.path, reading)
    body = [block for page in pages[-1:] for block in page.blocks if block.role == Role.BODY]
    if body and is_broken(body[-1].lines[-1].text):
        reading.note(
            "a file ends in a broken word, which is not joined to the next file", file.path
        )
    return record_of(pages, file.path, file.name)
