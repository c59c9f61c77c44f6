"""Running text from blocks of lines: a sentence goes on over the end of a column or a page."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from spacy_nonlocal.formats.documents.flow import Flow, Gap
from spacy_nonlocal.formats.documents.printed import line_ends
from spacy_nonlocal.formats.documents.printed.initials import join_initials
from spacy_nonlocal.formats.documents.printed.margins import mark_footnotes
from spacy_nonlocal.formats.documents.printed.model import (
    NOWHERE,
    PrintedBlock,
    PrintedLine,
    PrintedPage,
    Role,
)
from spacy_nonlocal.formats.documents.transcribed import TranscribedFlow
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_RUNNING_TEXT = "running headers, footers and page numbers are left out"
_FULL = 0.7  # of the measure
_EXAMPLES = 3


@dataclass(slots=True)
class _Paragraph:
    lines: list[PrintedLine]
    page: PrintedPage
    block: PrintedBlock
    measure: int
    type_size: float
    is_item: bool


def note_running_text(lines: list[str], path: str, reading: Reading) -> None:
    """Say what was left out, so that a line of the body cannot go unseen."""
    if lines:
        worded = list(dict.fromkeys(line for line in lines if any(map(str.isalpha, line))))
        examples = ", ".join(map(shown, worded[:_EXAMPLES])) + ", ..." * (len(worded) > _EXAMPLES)
        reading.note(_RUNNING_TEXT, f"{path}: {examples}" if worded else path)


def record_of(pages: list[PrintedPage], path: str, name: str) -> Record:
    join_initials(pages)
    mark_footnotes(pages)
    writer = _Writer(TranscribedFlow(path))
    # An aside waits for the end of the paragraph that it interrupts.
    asides: list[_Paragraph] = []
    for paragraph in (each for page in pages for each in _paragraphs(page)):
        if paragraph.block.role == Role.ASIDE:
            asides.append(paragraph)
            continue
        if asides and not (writer.last and _runs_on(writer.last, paragraph)):
            while asides:
                writer.add(asides.pop(0))
        writer.add(paragraph)
    for aside in asides:
        writer.add(aside)
    return writer.flow.record(name)


class _Writer:
    def __init__(self, flow: Flow) -> None:
        self.flow = flow
        self.last: _Paragraph | None = None

    def add(self, paragraph: _Paragraph) -> None:
        if self.last is None or self.last.page is not paragraph.page:
            self.flow.page(paragraph.page.label)
        if self.last is not None:
            self.flow.gap(_gap(self.last, paragraph))
        for number, cell in enumerate("\n".join(each.text for each in paragraph.lines).split("\t")):
            self.flow.gap(Gap.PARAGRAPH if number else Gap.NONE)
            self.flow.add(cell)
        self.last = paragraph


def _paragraphs(page: PrintedPage) -> Iterator[_Paragraph]:
    for block in page.blocks:
        texts = [line.text for line in block.lines]
        full, items, size = line_ends.measure(texts), line_ends.list_items(texts), block.type_size
        starts = [i for i in range(1, len(texts)) if _starts_paragraph(block, i, full, items)]
        for start, end in pairwise([0, *starts, len(texts)]):
            yield _Paragraph(block.lines[start:end], page, block, full, size, start in items)


def _starts_paragraph(block: PrintedBlock, i: int, full: int, items: set[int]) -> bool:
    above, line = block.lines[i - 1 : i + 1]
    if line.gap is not None:
        return line.gap > Gap.LINE
    if i in items or i - 1 in items or ("\t" in above.text and "\t" in line.text):
        return True
    # Beside a picture, one short line follows another in the middle of a sentence.
    goes_on = above.text[0].islower() and above.text[-1].isalpha()
    amid_short = i > 1 and all(line_ends.is_short(block.lines[j].text, full) for j in (i - 2, i))
    alike = 4 * abs(len(above.text) - len(line.text)) < len(line.text)
    narrowed = (
        goes_on
        and (amid_short or (alike and above.text.split()[-1].islower()))
        and line_ends.has_plain_word(line.text)
    )
    return line_ends.is_short(above.text, full) and not narrowed


def _gap(before: _Paragraph, after: _Paragraph) -> Gap:
    if (stated := after.lines[0].gap) is not None:
        return stated
    if Role.CELL in (before.block.role, after.block.role) or (before.is_item and after.is_item):
        return Gap.PARAGRAPH
    return Gap.LINE if _runs_on(before, after) else Gap.BLOCK


def _runs_on(before: _Paragraph, after: _Paragraph) -> bool:
    last, first = before.lines[-1], after.lines[0]
    if first.gap is not None:
        return first.gap <= Gap.LINE
    if before.block is after.block or before.is_item or line_ends.ends_sentence(last.text):
        return False
    if {before.block.role, after.block.role} - {Role.BODY, Role.ASIDE}:
        return False
    same_page = before.page is after.page
    placed = same_page and NOWHERE not in (last.box, first.box)
    if placed and last.box.shares_row(first.box) and len(before.lines) == 1:
        return False
    if first.text[0].islower():
        return True
    sizes = sorted([before.type_size, after.type_size])
    alike = sizes[1] <= (1.3 if before.block.role == after.block.role else 1.05) * sizes[0]
    if after.is_item or not first.text[0].isalpha() or not alike:
        return False
    if line_ends.is_broken(last.text):
        return True
    if placed and first.box.top > last.box.top:
        if not first.box.shares_column(last.box):
            return False  # the next row of a table
        if len(before.lines) > 1:  # OCR may cut a paragraph in two
            step = last.box.bottom - before.lines[-2].box.bottom
            close = first.box.bottom - last.box.bottom < 1.3 * step
            return close and _is_prose(before, after)
        # Where each line is a block, only the middle of a sentence is enough.
        midway = len(last.text) > max(45, 0.85 * after.measure) and last.text[0].islower()
        return midway and _is_prose(before, after)
    if same_page and len(before.lines) == 1 and not (after.block.linked or last.text[0].islower()):
        return False  # a heading
    return _is_prose(before, after)


def _is_prose(before: _Paragraph, after: _Paragraph) -> bool:
    """Whether a full line with no stop is followed by what may be the rest of its sentence."""
    last, first = before.lines[-1].text, after.lines[0].text
    full = before.measure if len(before.block.lines) > 1 else max(before.measure, after.measure)
    if len(last) < _FULL * full:
        return False
    if not any(line_ends.has_plain_word(line.text) for line in before.lines[-3:]):
        return False
    if line_ends.ends_sentence(first):
        return not first.isupper() or last.split()[-1].isupper()
    worded = line_ends.has_plain_word(first) or "," in first
    return worded and len(first) >= _FULL * min(full, after.measure) and 3 * len(first) > full
