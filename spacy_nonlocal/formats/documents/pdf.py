"""The text layer of a PDF, in the order in which the file draws it."""

import re
from collections import Counter
from contextlib import closing
from statistics import median
from typing import NamedTuple

import pypdfium2 as pdfium

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.flow import Flow, Gap
from spacy_nonlocal.formats.documents.ocr import RUNNING_TEXT
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.unsupported import Unsupported
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS
from spacy_nonlocal.formats.records import Record, too_long
from spacy_nonlocal.formats.report import Reading

_OCR = "It needs OCR: `ocrmypdf --force-ocr in.pdf out.pdf` makes a copy that can be read."
# PDFium writes U+FFFE or U+0002 for a hyphen at the end of a line, and no line break after it.
_LINE = re.compile("[^\r\n\ufffe\x02]+[\ufffe\x02]?")
_SPELLINGS = str.maketrans(
    {"\ufffe": "-", "\x02": "-", "ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"}
)
_UNREADABLE = re.compile("[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_MARGIN = 0.12  # of the page's height


class PrintedLine(NamedTuple):
    text: str
    baseline: float
    height: float
    in_margin: bool


def read_pdf(file: ByteFile, suffix: str, reading: Reading) -> list[Record] | None:
    if b"%PDF-" not in file.head[:1024]:
        return None
    pages, scans = _read_pages(file)
    text = "".join(line.text for page in pages for line in page)
    if 2 * len(_UNREADABLE.findall(text)) > len(text):
        raise Unsupported(file.path, "a PDF whose fonts do not say which letters they draw", _OCR)
    bodies = _without_running_text(pages)
    # A library may stamp a line of text on each scan.
    scans = [i for i in scans if pages[i] == _outer_lines(pages[i]) or not bodies[i]]
    if not text or len(scans) == len(pages):
        raise Unsupported(file.path, "a scanned PDF, with no text layer", _OCR)
    for i in scans:
        place = f"{file.path}, page {i + 1}"
        reading.repair("scanned page with no text layer, which needs OCR", "left out", place)
    if bodies != pages:
        reading.note(RUNNING_TEXT, file.path)
    flow = Flow(file.path)
    for number, lines in enumerate(bodies, 1):
        flow.page(str(number))
        _add_page(lines, flow)
    return [flow.record(file.name)]


def _read_pages(file: ByteFile) -> tuple[list[list[PrintedLine]], list[int]]:
    """The lines of each page, and which pages have a picture and next to no text."""
    pages, scans, size = [], [], 0
    try:
        with closing(pdfium.PdfDocument(file.seekable)) as document:
            for i in range(len(document)):
                with closing(document[i]) as page:
                    pages.append(_lines(page))
                    pictures = page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE])
                    if len(pages[-1]) < 4 and any(True for _ in pictures):
                        scans.append(i)
                size += sum(len(line.text) for line in pages[-1])
                if size > MAX_DOCUMENT_CHARACTERS:
                    raise too_long(file.path)
    except pdfium.PdfiumError as error:
        if re.search("password|security", str(error), re.IGNORECASE):
            remedy = "Save a copy without it: `qpdf --decrypt --password=... in.pdf out.pdf`."
            raise Unsupported(file.path, "a PDF encrypted with a password", remedy) from None
        raise InputError(f"{file.path}: this PDF is damaged or cut off. Copy it again.") from None
    return pages, scans


def _lines(page: pdfium.PdfPage) -> list[PrintedLine]:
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
                lines.append(PrintedLine(words.translate(_SPELLINGS), bottom, top - bottom, outer))
    return lines


def _without_running_text(pages: list[list[PrintedLine]]) -> list[list[PrintedLine]]:
    """Drop a page's top or bottom line if it stands apart, and is a number or keeps recurring."""

    def wording(line: PrintedLine) -> str:
        return re.sub(r"[\d\W]+", "", line.text)

    outer = list(map(_outer_lines, pages))
    counts = Counter(each for lines in outer for each in set(map(wording, lines)))
    running = {"", *(each for each, count in counts.items() if count >= 3)}
    return [
        [line for line in page if line not in lines or wording(line) not in running]
        for page, lines in zip(pages, outer)
    ]


def _outer_lines(page: list[PrintedLine]) -> list[PrintedLine]:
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


def _level(line: PrintedLine, other: PrintedLine) -> bool:
    return abs(line.baseline - other.baseline) < 0.5 * line.height


def _add_page(lines: list[PrintedLine], flow: Flow) -> None:
    steps = [above.baseline - below.baseline for above, below in zip(lines, lines[1:])]
    usual = median([step for step in steps if step > 0] or [0])
    full = sorted(len(line.text) for line in lines)[len(lines) * 3 // 4] if lines else 0
    for above, line, step in zip([None, *lines], lines, [0.0, *steps]):
        # A wider step than usual starts a paragraph, and a step upwards starts a column.
        follows = -line.height < step <= min(1.25 * usual, 3 * line.height)
        flow.gap(Gap.LINE if above and follows and not _is_short(above, full) else Gap.BLOCK)
        flow.add(_CONTROL.sub("\ufffd", line.text))


def _is_short(line: PrintedLine, full: int) -> bool:
    """Whether it stops well before the margin, as a heading or a paragraph's last line does."""
    return full > 30 and 2 * len(line.text) < full and not line.text.endswith("-")
