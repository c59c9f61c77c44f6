"""PAGE XML, with what Transkribus and eScriptorium add to it."""

import re
from collections.abc import Iterator
from itertools import groupby, pairwise

from spacy_nonlocal.formats.documents.flow import Gap, raised
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.ocr.scans import box_of, numbers, role_of, scan_record
from spacy_nonlocal.formats.documents.printed.initials import is_word
from spacy_nonlocal.formats.documents.printed.line_ends import ends_sentence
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
    blocks = [(region.get("id"), _blocks_of(region)) for region in _in_order(page)]
    by_id = {name: parts[0] for name, parts in blocks}
    ordered = [block for _, parts in blocks for block in parts]
    sequels = dict(pairwise(each for each in ordered if each.role == Role.BODY and each.lines))
    for relation in page.find("Relation"):
        names = [each.get("regionRef") for each in relation.elements()]
        pair = [by_id[name] for name in names if name and name in by_id and by_id[name].lines]
        if len(pair) == 2 and pair[0] is not pair[1]:
            source, target = sorted(pair, key=lambda block: block.role != Role.INITIAL)
            joined = relation.get("type") == "join"
            _relate(source, target, joined)
            if sequels.get(source) is target:
                _continue(source.lines[-1], target.lines[0], joined)
    return ordered


def _continue(last: PrintedLine, first: PrintedLine, joined: bool) -> None:
    """Two parts of a paragraph are linked, or joined if a word is cut between them."""
    if joined and last.text[-1].isalpha() and first.text[0].islower():
        last.text += "\xad"
    if not ends_sentence(last.text):
        first.gap = Gap.LINE


def _relate(source: PrintedBlock, target: PrintedBlock, joined: bool) -> None:
    """A drop capital is joined to the rest of its word, or linked if it is a whole word."""
    if source.role == Role.INITIAL:
        initial = " ".join(line.text for line in source.lines)
        apart = not joined and is_word(initial)
        target.lines[0].text = initial + " " * apart + target.lines[0].text
        source.lines = []
    elif joined:
        target.linked = True


def _blocks_of(region: Element) -> list[PrintedBlock]:
    """One block, or several if some of its lines are marked as running text."""
    lines = [
        (PrintedLine(text, _box(line)), _custom(line, "structure", "type"))
        for line in _by_index(region.elements("TextLine"))
        if (text := _line_text(line))
    ]
    # A region repeats the text of its lines, or of the regions within it.
    inner = (each for within in region.find(*_REGIONS) for each in within.find("TextEquiv"))
    if not lines and not any(each.text().strip() for each in inner):
        texts = [text.strip() for text in _transcription(region).split("\n")]
        lines = [(PrintedLine(text), "") for text in texts if text]
        if len(lines) == 1:
            lines[0][0].box = _box(region)
    kinds = [region.get("type"), _custom(region, "structure", "type")]
    role = _role(kinds, [line for line, _ in lines])
    if region.parent is not None and region.parent.name == "TableRegion" and role != Role.RUNNING:
        role = Role.CELL
    groups = groupby(lines, lambda each: _role([each[1]], [each[0]]) == Role.RUNNING)
    linked = region.get("continuation") in ("true", "1")
    return [
        PrintedBlock([line for line, _ in group], Role.RUNNING if running else role, linked)
        for running, group in groups
    ] or [PrintedBlock([], role)]


def _role(kinds: list[str], lines: list[PrintedLine]) -> Role:
    """Transcribers of letters take the printer's "signature-mark" for the writer's signature."""
    worded = (re.search(r"[^\W\dIVXivx]{3}", each.text) for each in lines)
    numbered = any(re.search(r"\d", each.text) for each in lines)
    if "signature-mark" in kinds and any(worded) and not numbered:
        return Role.ASIDE
    return role_of(kinds)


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
    text = _transcription(line) or " ".join(filter(None, map(_word_text, line.find("Word"))))
    for style in re.findall(r"textStyle\s*\{([^{}]*superscript:\s*true[^{}]*)", line.get("custom")):
        if place := re.search(r"offset:\s*([0-9]{1,9});\s*length:\s*([0-9]{1,9})", style):
            start, end = int(place[1]), int(place[1]) + int(place[2])
            text = text[:start] + raised(text[start:end]) + text[end:]
    return text


def _word_text(word: Element) -> str:
    return _transcription(word) or "".join(map(_transcription, word.find("Glyph")))


def _transcription(element: Element) -> str:
    """The first of the readings that are offered."""
    for reading in _by_index(element.elements("TextEquiv")):
        for each in [*reading.elements("Unicode"), *reading.elements("PlainText")]:
            if text := each.text().replace("\t", " ").strip():
                return text
    return ""
