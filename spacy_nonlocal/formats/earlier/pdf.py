"""PDF, in the order in which the file draws its text."""

import re
from collections import Counter
from contextlib import closing
from statistics import median
from typing import NamedTuple

import pypdfium2 as pdfium

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.flow import Flow, Gap
from spacy_nonlocal.formats.documents.pdf.reader import PDFIUM_LOCK
from spacy_nonlocal.formats.documents.pdf.sizes import check_streams, count_pages
from spacy_nonlocal.formats.earlier.flow import EarlierFlow
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS
from spacy_nonlocal.formats.records import Record, too_long
from spacy_nonlocal.formats.report import Reading

# PDFium writes U+FFFE or U+0002 for a hyphen at the end of a line, and no line break after it.
_LINE = re.compile("[^\r\n\ufffe\x02]+[\ufffe\x02]?")
_SPELLINGS = str.maketrans(
    {"\ufffe": "-", "\x02": "-", "ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"}
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_MARGIN = 0.12  # of the page's height


class _DrawnLine(NamedTuple):
    text: str
    baseline: float
    height: float
    in_margin: bool


def read_pdf(file: ByteFile, suffix: str, reading: Reading) -> list[Record] | None:
    if b"%PDF-" not in file.head[:1024]:
        return None
    pages, flow, size = [], EarlierFlow(file.path), 0
    check_streams(file.seekable, file.path)
    try:
        with PDFIUM_LOCK, closing(pdfium.PdfDocument(file.seekable)) as document:
            for number in range(count_pages(document, file.path)):
                with closing(document[number]) as page:
                    pages.append(_lines(page))
                if (size := size + sum(len(n.text) for n in pages[-1])) > MAX_DOCUMENT_CHARACTERS:
                    raise too_long(file.path)
    except pdfium.PdfiumError:
        raise InputError(f"{file.path}: this PDF is damaged or encrypted.") from None
    for lines in _without_running_text(pages):
        _add_page(lines, flow)
    return [flow.record(file.name)]


def _lines(page: pdfium.PdfPage) -> list[_DrawnLine]:
    _, foot, _, head = page.get_bbox()
    margin = _MARGIN * (head - foot)
    lines = []
    with closing(page.get_textpage()) as layer:
        text = layer.get_text_range(errors="replace")
        for found in _LINE.finditer(text):
            if words := found[0].strip():
                at = found.start() + found[0].index(words)
                index = pdfium.raw.FPDFText_GetCharIndexFromTextIndex(layer, at)
                _, bottom, _, top = layer.get_charbox(max(index, 0), loose=True)
                outer = bottom < foot + margin or top > head - margin
                lines.append(_DrawnLine(words.translate(_SPELLINGS), bottom, top - bottom, outer))
    return lines


def _without_running_text(pages: list[list[_DrawnLine]]) -> list[list[_DrawnLine]]:
    """Drop a page's top or bottom line if it stands apart, and is a number or keeps recurring."""

    def wording(line: _DrawnLine) -> str:
        return re.sub(r"[\d\W]+", "", line.text)

    outer = list(map(_outer_lines, pages))
    counts = Counter(each for lines in outer for each in set(map(wording, lines)))
    running = {"", *(each for each, count in counts.items() if count >= 3)}
    return [
        [line for line in page if line not in lines or wording(line) not in running]
        for page, lines in zip(pages, outer)
    ]


def _outer_lines(page: list[_DrawnLine]) -> list[_DrawnLine]:
    if all(line.in_margin for line in page):
        # With no body, only a line at the foot can be told from the first line of a text.
        return [line for line in page if line.baseline < 4 * line.height]
    return [
        line
        for line in page
        if line.in_margin
        and all(
            abs(line.baseline - o.baseline) > 1.8 * line.height or _level(line, o) for o in page
        )
    ]


def _level(line: _DrawnLine, other: _DrawnLine) -> bool:
    return abs(line.baseline - other.baseline) < 0.5 * line.height


def _add_page(lines: list[_DrawnLine], flow: Flow) -> None:
    steps = [above.baseline - below.baseline for above, below in zip(lines, lines[1:])]
    usual = median([step for step in steps if step > 0] or [0])
    full = sorted(len(line.text) for line in lines)[len(lines) * 3 // 4] if lines else 0
    for above, line, step in zip([None, *lines], lines, [0.0, *steps]):
        # A wider step than usual starts a paragraph, and a step upwards starts a column.
        follows = -line.height < step <= min(1.25 * usual, 3 * line.height)
        flow.gap(Gap.LINE if above and follows and not _is_short(above, full) else Gap.BLOCK)
        flow.add(_CONTROL.sub("\ufffd", line.text))


def _is_short(line: _DrawnLine, full: int) -> bool:
    """Whether it stops well before the margin, as a heading or a paragraph's last line does."""
    return full > 30 and 2 * len(line.text) < full and not line.text.endswith("-")
