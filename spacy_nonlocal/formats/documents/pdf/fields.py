"""What was typed into a form, which a PDF keeps apart from the text of its pages."""

import ctypes
from collections.abc import Callable, Iterator
from functools import partial

import pypdfium2 as pdfium
from pypdfium2 import raw

from spacy_nonlocal.formats.documents.pdf.words import Axes
from spacy_nonlocal.formats.documents.printed.model import PrintedBlock, PrintedLine, Role

_WITH_TEXT = (raw.FPDF_FORMFIELD_TEXTFIELD, raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
_PASSWORD = 1 << 13


def filled_fields(page: pdfium.PdfPage, axes: Axes) -> Iterator[PrintedLine]:
    """The values of text fields and of choices, and text that was typed on top of the page."""
    for i in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation, rect = raw.FPDFPage_GetAnnot(page, i), raw.FS_RECTF()
        try:
            text = _value(annotation, page).strip()
            raw.FPDFAnnot_GetRect(annotation, rect)
        finally:
            raw.FPDFPage_CloseAnnot(annotation)
        if text:
            yield PrintedLine(text, axes.box(rect.left, rect.bottom, rect.right, rect.top))


def _value(annotation: object, page: pdfium.PdfPage) -> str:
    kind, form = raw.FPDFAnnot_GetSubtype(annotation), page.formenv
    if raw.FPDFAnnot_GetFlags(annotation) & raw.FPDF_ANNOT_FLAG_HIDDEN:
        return ""
    if kind == raw.FPDF_ANNOT_FREETEXT:
        return _string(partial(raw.FPDFAnnot_GetStringValue, annotation, b"Contents"))
    if kind != raw.FPDF_ANNOT_WIDGET:
        return ""
    field = raw.FPDFAnnot_GetFormFieldType(form, annotation) if form else -1
    if field < 0:
        # Joining or splitting files often loses the list of fields, but leaves the fields.
        is_text = _string(partial(raw.FPDFAnnot_GetStringValue, annotation, b"FT")) in ("Tx", "Ch")
        return _string(partial(raw.FPDFAnnot_GetStringValue, annotation, b"V")) if is_text else ""
    if field not in _WITH_TEXT or raw.FPDFAnnot_GetFormFieldFlags(form, annotation) & _PASSWORD:
        return ""
    chosen = [
        _string(partial(raw.FPDFAnnot_GetOptionLabel, form, annotation, i))
        for i in range(raw.FPDFAnnot_GetOptionCount(form, annotation))
        if raw.FPDFAnnot_IsOptionSelected(form, annotation, i)
    ]
    return "\n".join(chosen) or _string(partial(raw.FPDFAnnot_GetFormFieldValue, form, annotation))


def _string(get: Callable[[object, int], int]) -> str:
    size = get(None, 0)
    buffer = ctypes.create_string_buffer(size)
    get(ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
    return buffer.raw[:-2].decode("utf-16-le", "replace")


def insert_field(field: PrintedLine, blocks: list[PrintedBlock]) -> None:
    """Put a form's answer after the line at its left, or else after the nearest line above it."""
    box = field.box
    first_row = box._replace(bottom=min(box.bottom, box.top + 20))
    places = [(i, j, line) for i, block in enumerate(blocks) for j, line in enumerate(block.lines)]
    level = [place for place in places if place[2].box.shares_row(first_row)]
    if any(field.text in line.text and line.box.shares_column(box) for _, _, line in level):
        return  # the page itself draws it too
    at_left = [place for place in level if place[2].box.left < box.left]
    higher = [place for place in places if place[2].box.bottom <= box.top + 2]
    higher = [place for place in higher if place[2].box.shares_column(box)] or higher
    texts = [text.strip() for text in field.text.splitlines() if text.strip()]
    answer = [PrintedBlock([PrintedLine(text, first_row)], Role.CELL) for text in texts]
    if at_left:
        i, j, _ = max(at_left, key=lambda place: place[2].box.left)
    elif higher:
        i, j, _ = max(higher, key=lambda place: (place[2].box.bottom, place[0]))
    else:
        blocks[:0] = answer
        return
    lines, role = blocks[i].lines, blocks[i].role
    parts = [PrintedBlock(lines[: j + 1], role), *answer, PrintedBlock(lines[j + 1 :], role)]
    blocks[i : i + 1] = [part for part in parts if part.lines]
