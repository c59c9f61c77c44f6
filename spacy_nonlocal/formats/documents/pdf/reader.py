"""A PDF as one document, and what is said of pages that cannot be read."""

import re
import threading
from contextlib import closing
from typing import NamedTuple

import pypdfium2 as pdfium

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.pdf.direction import is_right_to_left
from spacy_nonlocal.formats.documents.pdf.fields import filled_fields, insert_field
from spacy_nonlocal.formats.documents.pdf.line_numbers import LineNumbers
from spacy_nonlocal.formats.documents.pdf.order import blocks_of
from spacy_nonlocal.formats.documents.pdf.rows import lines_of
from spacy_nonlocal.formats.documents.pdf.sizes import (
    check_streams,
    count_pages,
    has_more_characters,
)
from spacy_nonlocal.formats.documents.pdf.words import TextLayer
from spacy_nonlocal.formats.documents.printed.margins import in_margin, remove_running_text
from spacy_nonlocal.formats.documents.printed.model import (
    Box,
    PrintedBlock,
    PrintedLine,
    PrintedPage,
    Role,
)
from spacy_nonlocal.formats.documents.printed.paragraphs import note_running_text, record_of
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.unsupported import Unsupported
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS
from spacy_nonlocal.formats.records import Record, too_long
from spacy_nonlocal.formats.report import Reading

_OCR = "It needs OCR: `ocrmypdf --force-ocr in.pdf out.pdf` makes a copy that can be read."
_UNREADABLE = re.compile("[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_STAMP_LINES = 3
_FOOT = 0.88  # of the page's height
_OUTLINES = 20  # drawn shapes, that may be letters
# PDFium crashes if two threads use it at once, even for different files.
PDFIUM_LOCK = threading.Lock()


class _Content(NamedTuple):
    page: PrintedPage
    pictured: bool  # it has next to no text, but a picture or shapes


def read_pdf(file: ByteFile, suffix: str, reading: Reading) -> list[Record] | None:
    if b"%PDF-" not in file.head[:1024]:
        return None
    line_numbers = LineNumbers()
    contents = _read_pages(file, line_numbers)
    pages = [content.page for content in contents]
    if _is_unreadable([line for page in pages for line in page.lines]):
        raise Unsupported(file.path, "a PDF whose fonts do not say which letters they draw", _OCR)
    running = remove_running_text(pages)
    # A library may stamp a line of text on each scan.
    scans = {
        page
        for page, pictured in contents
        if pictured and all(line.box.top > _FOOT * page.height for line in page.lines)
    }
    if not any(page.blocks for page in pages if page not in scans):
        raise Unsupported(file.path, "a scanned PDF, with no text layer", _OCR)
    for page, pictured in contents:
        place = f"{file.path}, page {page.label}"
        if page in scans:
            reading.repair("scanned page with no text layer, which needs OCR", "left out", place)
        elif not page.blocks:
            reading.note("a page has no text; unless it is blank, it needs OCR", place)
        elif pictured and all(in_margin(line, page) for line in page.lines):
            reading.note("a scanned page has text only in its margin, and may need OCR", place)
        elif _is_unreadable(page.lines):
            reading.note("a page's fonts do not say which letters they draw; it needs OCR", place)
        for line in page.lines:
            line.text = _CONTROL.sub("\ufffd", line.text)
    note_running_text(running, file.path, reading)
    if line_numbers.margins:
        reading.note("line numbers are left out", file.path)
    return [record_of(pages, file.path, file.name)]


def _is_unreadable(lines: list[PrintedLine]) -> bool:
    text = "".join(line.text for line in lines)
    return 2 * len(_UNREADABLE.findall(text)) > len(text)


def _read_pages(file: ByteFile, line_numbers: LineNumbers) -> list[_Content]:
    contents, size, stream = [], 0, file.seekable
    check_streams(stream, file.path)
    try:
        with PDFIUM_LOCK, closing(pdfium.PdfDocument(stream)) as document:
            document.init_forms()
            pages, counted = count_pages(document, file.path), False
            for i in range(pages):
                if not counted and size * pages > i * MAX_DOCUMENT_CHARACTERS:  # at this rate
                    counted = True
                    if has_more_characters(document, i, MAX_DOCUMENT_CHARACTERS - size):
                        raise too_long(file.path)
                with closing(document[i]) as page, closing(page.get_textpage()) as text:
                    if size + text.count_chars() > MAX_DOCUMENT_CHARACTERS:
                        raise too_long(file.path)
                    layer = TextLayer(text, page)
                    printed = PrintedPage(str(i + 1), _blocks(layer, line_numbers), layer.height)
                    size += sum(len(line.text) for line in printed.lines)
                    for field in filled_fields(page, layer.axes):
                        if (size := size + len(field.text)) > MAX_DOCUMENT_CHARACTERS:
                            raise too_long(file.path)
                        insert_field(field, printed.blocks)
                    few = len(printed.lines) <= _STAMP_LINES
                    contents.append(_Content(printed, few and _is_pictured(page, printed)))
    except pdfium.PdfiumError as error:
        if re.search("password|security", str(error), re.IGNORECASE):
            remedy = "Save a copy without it: `qpdf --decrypt --password=... in.pdf out.pdf`."
            raise Unsupported(file.path, "a PDF encrypted with a password", remedy) from None
        raise InputError(f"{file.path}: this PDF is damaged or cut off. Copy it again.") from None
    return contents


def _blocks(layer: TextLayer, line_numbers: LineNumbers) -> list[PrintedBlock]:
    words = line_numbers.remove(layer.words())
    upright = [word for word in words if word.upright]
    right_to_left = is_right_to_left("".join(word.text for word in upright))
    blocks = blocks_of(lines_of(upright, right_to_left), right_to_left)
    # What runs another way is a watermark, a stamp or a label.
    if askew := [word for word in words if not word.upright]:
        line = PrintedLine(" ".join(word.text for word in askew), Box.around(w.box for w in askew))
        blocks.append(PrintedBlock([line], Role.ASIDE))
    return blocks


def _is_pictured(page: pdfium.PdfPage, printed: PrintedPage) -> bool:
    """Whether a picture or shapes may hold its text. Beside some text, a small one does not."""
    shapes = 0
    for each in page.get_objects():
        if each.type == pdfium.raw.FPDF_PAGEOBJ_IMAGE:
            left, bottom, right, top = each.get_bounds()
            large = 4 * (right - left) * (top - bottom) > page.get_width() * page.get_height()
            if large or each.level or not printed.blocks:
                return True
        shapes += each.type == pdfium.raw.FPDF_PAGEOBJ_PATH
    return shapes > _OUTLINES
