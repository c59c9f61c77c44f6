"""PAGE XML, with what Transkribus and eScriptorium add to it."""

import re
from collections.abc import Iterator

from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.ocr.scans import box_of, numbers, role_of, scan_record
from spacy_nonlocal.formats.documents.printed.initials import is_word
from spacy_nonlocal.formats.documents.printed.model import (
    Box,
    PrintedBlock,
    PrintedLine,
    PrintedPage,
    Role,
)
from spacy_nonlocal.formats.documents.xml_tree import Element, parse_xml
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_REGIONS = ("TextRegion", "TableCell")


def read_page_xml(file: MarkupFile, suffix: str, reading: Reading) -> list[Record]:
    root = parse_xml(file.text, file.path, reading)
    stated = "".join(each.get("pageNr") for each in root.find("TranskribusMetadata"))
    pages = [
        PrintedPage(stated or str(number), _blocks(page), sum(numbers(page.get("imageHeight"))))
        for number, page in enumerate(root.find("Page"), 1)
    ]
    return [scan_record(pages, file, reading)]


def _blocks(page: Element) -> list[PrintedBlock]:
    blocks = [(region.get("id"), _block(region)) for region in _in_order(page)]
    by_id = dict(blocks)
    for relation in page.find("Relation"):
        names = [each.get("regionRef") for each in relation.elements()]
        pair = [by_id[name] for name in names if name and name in by_id and by_id[name].lines]
        if len(pair) == 2 and pair[0] is not pair[1]:
            source, target = sorted(pair, key=lambda block: block.role != Role.INITIAL)
            _relate(source, target, relation.get("type") == "join")
    return [block for _, block in blocks]


def _relate(source: PrintedBlock, target: PrintedBlock, joined: bool) -> None:
    """A drop capital is joined to the rest of its word, or linked if it is a whole word."""
    if source.role == Role.INITIAL:
        initial = " ".join(line.text for line in source.lines)
        apart = not joined and is_word(initial)
        target.lines[0].text = initial + " " * apart + target.lines[0].text
        source.lines = []
    elif joined:
        target.linked = True


def _block(region: Element) -> PrintedBlock:
    lines = [
        PrintedLine(text, _box(line))
        for line in _by_index(region.elements("TextLine"))
        if (text := _line_text(line))
    ]
    # A region repeats the text of its lines, or of the regions within it.
    if not lines and not any(region.find(*_REGIONS)):
        texts = [text.strip() for text in _transcription(region).split("\n")]
        lines = [PrintedLine(text) for text in texts if text]
        if len(lines) == 1:
            lines[0].box = _box(region)
    role = role_of([region.get("type"), _custom(region, "structure", "type")])
    if region.parent is not None and region.parent.name == "TableRegion" and role != Role.RUNNING:
        role = Role.CELL
    return PrintedBlock(lines, role, linked=region.get("continuation") in ("true", "1"))


def _in_order(page: Element) -> list[Element]:
    """By the reading order, which may name what a region lies in. Those it omits come last."""
    order = [ref for each in page.find("ReadingOrder") for ref in _references(each)]
    ranks = {name: number for number, name in enumerate(order)}

    def rank(element: Element | None) -> int:
        if element is None:
            return len(order)
        return ranks[element.get("id")] if element.get("id") in ranks else rank(element.parent)

    return sorted(_regions(page), key=rank)


def _regions(element: Element) -> Iterator[Element]:
    children = [child for child in element.elements() if child.name.endswith(("Region", "Cell"))]
    for region in sorted(_by_index(children), key=_row_and_column):
        if region.name in _REGIONS:
            yield region
        yield from _regions(region)


def _row_and_column(region: Element) -> list[float]:
    roles = [role for each in region.elements("Roles") for role in each.elements("TableCellRole")]
    stated = [role.get(key) for role in roles for key in ("rowIndex", "columnIndex")]
    return numbers(" ".join(stated or [region.get("row"), region.get("col")]))


def _references(group: Element) -> Iterator[str]:
    members = [each for each in group.elements() if re.search("Group|RegionRef", each.name)]
    for item in _by_index(members):
        yield from filter(None, [item.get("regionRef"), *_references(item)])


def _by_index(elements: list[Element]) -> list[Element]:
    """Those that have an index change places among themselves, and the others stay."""
    indices = [each.get("index") or _custom(each, "readingOrder", "index") for each in elements]
    places = [i for i, index in enumerate(indices) if re.fullmatch("-?[0-9]{1,9}", index)]
    moves = dict(zip(places, sorted(places, key=lambda i: int(indices[i]))))
    return [elements[moves.get(i, i)] for i in range(len(elements))]


def _custom(element: Element, tag: str, key: str) -> str:
    """A value from an attribute such as custom="structure {type:header;}"."""
    found = re.search(rf"{tag}\s*\{{[^{{}}]*?\b{key}:\s*([^;}}]*)", element.get("custom"))
    return found[1] if found else ""


def _box(element: Element) -> Box:
    return box_of(" ".join(each.get("points") for each in element.elements("Coords")))


def _line_text(line: Element) -> str:
    return _transcription(line) or " ".join(filter(None, map(_word_text, line.find("Word"))))


def _word_text(word: Element) -> str:
    return _transcription(word) or "".join(map(_transcription, word.find("Glyph")))


def _transcription(element: Element) -> str:
    """The first of the readings that are offered."""
    for reading in _by_index(element.elements("TextEquiv")):
        for each in [*reading.elements("Unicode"), *reading.elements("PlainText")]:
            if text := each.text().replace("\t", " ").strip():
                return text
    return ""
