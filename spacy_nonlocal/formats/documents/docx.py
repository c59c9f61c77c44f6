"""Word documents, read as if every tracked change had been accepted."""

import re

from spacy_nonlocal.formats.documents.docx_styles import RunLook, WordStyles, style_of
from spacy_nonlocal.formats.documents.flow import Flow, Gap, raised
from spacy_nonlocal.formats.documents.markup_text import decode_markup
from spacy_nonlocal.formats.documents.xml_tree import Element, parse_xml
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.unsupported import OCR, Unsupported
from spacy_nonlocal.formats.options import MAX_XML_NODES
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_PARTS = (r"word/document\d*\.xml", r"word/footnotes\.xml", r"word/endnotes\.xml")
_STYLES = re.compile(r"word/styles\d*\.xml")
_PLAIN = RunLook(hidden=False, capitals=False, superscript=False)
# A Fallback repeats a text box for older programs, and rt is the reading printed above a word.
_LEFT_OUT = ("del", "moveFrom", "Fallback", "pPr", "rPr", "rt")
_GAPS = {"tab": Gap.SPACE, "ptab": Gap.SPACE, "br": Gap.BREAK, "cr": Gap.BREAK}


def read_docx(file: ByteFile, suffix: str, reading: Reading) -> list[Record]:
    def tree(name: str) -> Element:
        place = f"{file.path}/{name}"
        return parse_xml(decode_markup(file.archive.read(name), place, reading)[0], place, reading)

    flow, names = Flow(file.path), file.archive.names
    styles = WordStyles(next((tree(name) for name in names if _STYLES.fullmatch(name)), None))
    for name in text_parts(file):
        root = tree(name)
        if any(root.find("altChunk")):
            remedy = "Open it in Word and save it again."
            raise Unsupported(file.path, "a Word file that only wraps another format", remedy)
        # Text boxes are put off until the end, so that they do not cut a sentence in two.
        waiting = [root]
        for element in waiting:
            _add(element, flow, waiting, styles)
            flow.gap(Gap.PARAGRAPH)
    if not flow.pieces and any(name.startswith("word/media/") for name in names):
        raise Unsupported(file.path, "a Word file that holds only pictures", OCR)
    return [flow.record(file.name)]


def text_parts(file: ByteFile) -> list[str]:
    names = [name for part in _PARTS for name in file.archive.names if re.fullmatch(part, name)]
    file.archive.check_elements(names, MAX_XML_NODES)
    return names


def _add(
    element: Element,
    flow: Flow,
    boxes: list[Element],
    styles: WordStyles,
    paragraph: str = "",
    table: str = "",
) -> None:
    look = styles.look_of(element, paragraph, table) if element.name == "r" else _PLAIN
    if look.hidden:
        return
    if element.name == "p":
        paragraph = style_of(element, "p")
    elif element.name == "tbl":
        table = style_of(element, "tbl")
    for child in element.elements():
        if child.name == "t":
            text = _in_capitals(child.text()) if look.capitals else child.text()
            flow.add(raised(text) if look.superscript else text)
        elif child.name == "noBreakHyphen":
            flow.add("-")
        elif child.name in _GAPS:
            flow.gap(_GAPS[child.name])
        elif child.name == "txbxContent":
            boxes.append(child)
        elif child.name not in _LEFT_OUT:
            _add(child, flow, boxes, styles, paragraph, table)
            if child.name == "tc" or (child.name == "p" and not _is_merged(child)):
                flow.gap(Gap.PARAGRAPH)


def _in_capitals(text: str) -> str:
    """Word leaves ß as it is."""
    return "".join(letter.upper() if len(letter.upper()) == 1 else letter for letter in text)


def _is_merged(paragraph: Element) -> bool:
    """Whether the paragraph's end has been deleted, so that it runs into the next."""
    marks = (mark for settings in paragraph.elements("pPr") for mark in settings.elements("rPr"))
    return any(mark.elements("del") for mark in marks)
