"""Word documents, without their styles."""

from spacy_nonlocal.formats.documents.docx import text_parts
from spacy_nonlocal.formats.documents.flow import Flow, Gap, raised
from spacy_nonlocal.formats.documents.markup_text import decode_markup
from spacy_nonlocal.formats.documents.xml_tree import Element, parse_xml
from spacy_nonlocal.formats.earlier.flow import EarlierFlow
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

# A Fallback repeats a text box for older programs, and rt is the reading printed above a word.
_LEFT_OUT = ("del", "moveFrom", "Fallback", "pPr", "rPr", "rt")
_GAPS = {"tab": Gap.SPACE, "ptab": Gap.SPACE, "br": Gap.BREAK, "cr": Gap.BREAK}


def read_docx(file: ByteFile, suffix: str, reading: Reading) -> list[Record]:
    flow = EarlierFlow(file.path)
    for name in text_parts(file):
        place = f"{file.path}/{name}"
        root = parse_xml(decode_markup(file.archive.read(name), place, reading)[0], place, reading)
        # Text boxes are put off until the end, so that they do not cut a sentence in two.
        waiting = [root]
        for element in waiting:
            _add(element, flow, waiting)
            flow.gap(Gap.PARAGRAPH)
    return [flow.record(file.name)]


def _add(element: Element, flow: Flow, boxes: list[Element]) -> None:
    for child in element.elements():
        if child.name == "t":
            superscript = _setting(element, "vertAlign") == "superscript"
            flow.add(raised(child.text()) if superscript else child.text())
        elif child.name == "noBreakHyphen":
            flow.add("-")
        elif child.name in _GAPS:
            flow.gap(_GAPS[child.name])
        elif child.name == "txbxContent":
            boxes.append(child)
        elif child.name not in _LEFT_OUT and _setting(child, "vanish") not in ("", "1", "true"):
            _add(child, flow, boxes)
            if child.name == "tc" or (child.name == "p" and not _is_merged(child)):
                flow.gap(Gap.PARAGRAPH)


def _setting(run: Element, name: str) -> str | None:
    found = (each for settings in run.elements("rPr") for each in settings.elements(name))
    return next((each.get("val") for each in found), None)


def _is_merged(paragraph: Element) -> bool:
    """Whether the paragraph's end has been deleted, so that it runs into the next."""
    return any(_setting(settings, "del") is not None for settings in paragraph.elements("pPr"))
