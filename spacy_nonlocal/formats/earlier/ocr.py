"""ALTO and PAGE, with their lines run on and little heed to zones."""

import re
from collections.abc import Iterable, Iterator

from spacy_nonlocal.formats.documents.flow import HYPHENS, Flow, Gap
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.xml_tree import Element, parse_xml
from spacy_nonlocal.formats.earlier.flow import EarlierFlow
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_RUNNING_REGIONS = ("header", "footer", "page-number", "catch-word", "signature-mark")
_REGIONS = ("TextRegion", "TableCell")
# A margin with more lines than this holds text that the layout analysis misplaced.
_MARGIN_LINES = 3


def read_alto(file: MarkupFile, suffix: str, reading: Reading) -> list[Record]:
    root, flow = parse_xml(file.text, file.path, reading), EarlierFlow(file.path)
    order = [ref for each in root.find("ElementRef") for ref in each.get("REF").split()]
    words = _EarlierWords(flow)
    for page in root.find("Page"):
        blocks: list[Element] = []
        for space in page.elements():
            lines = sum(1 for _ in space.find("TextLine"))
            if space.name not in ("TopMargin", "BottomMargin") or lines > _MARGIN_LINES:
                blocks += [space] if space.name == "TextBlock" else space.find("TextBlock")
        for block in _in_order(blocks, order, "ID"):
            flow.gap(Gap.BLOCK)
            for line in block.find("TextLine"):
                flow.gap(Gap.LINE)
                words.add_line(line)
    return [flow.record(file.name)]


class _EarlierWords:
    def __init__(self, flow: Flow) -> None:
        self._flow = flow
        self._whole = ""  # a broken word that has been added, and whose second part is to come

    def add_line(self, line: Element) -> None:
        content = ""
        for item in line.elements("String", "HYP"):
            if item.name == "String":
                content = item.get("CONTENT")
                self._add_word(content, item.get("SUBS_TYPE"), item.get("SUBS_CONTENT"))
            elif not self._whole and not content.endswith((*HYPHENS, "\xad")):
                self._flow.add("-")

    def _add_word(self, content: str, kind: str, whole: str) -> None:
        # The whole word often lacks the punctuation that its parts have.
        if kind == "HypPart2" and self._whole:
            self._flow.cancel_gap()
            if self._whole[-1].isalnum():
                self._flow.add("".join(re.findall(r"^\W+", content[::-1]))[::-1])
            self._whole = ""
            return
        self._whole = whole if kind == "HypPart1" else ""
        if whole and kind in ("HypPart1", "HypPart2"):
            content = "".join(re.findall(r"^\W+", content) if whole[0].isalnum() else ()) + whole
        self._flow.gap(Gap.SPACE)
        self._flow.add(content)


def read_page_xml(file: MarkupFile, suffix: str, reading: Reading) -> list[Record]:
    root, flow = parse_xml(file.text, file.path, reading), EarlierFlow(file.path)
    for page in root.find("Page"):
        order = [ref for each in page.find("ReadingOrder") for ref in _references(each)]
        for region in _in_order(_regions(page), order, "id"):
            if (region.get("type") or _custom(region, "structure", "type")) in _RUNNING_REGIONS:
                continue
            flow.gap(Gap.PARAGRAPH if _in_table(region) else Gap.BLOCK)
            lines = list(map(_line_text, _by_index(region.elements("TextLine"))))
            # A region repeats the text of its lines, or of the regions within it.
            if not any(lines) and not any(region.find(*_REGIONS)):
                lines = [_transcription(region)]
            flow.add("\n".join(lines))
    return [flow.record(file.name)]


def _in_order(blocks: Iterable[Element], order: list[str], key: str) -> list[Element]:
    """By the reading order, which may name what a block lies in. Those it omits come last."""
    ranks = {name: number for number, name in enumerate(order)}

    def rank(element: Element | None) -> int:
        if element is None:
            return len(order)
        return ranks[element.get(key)] if element.get(key) in ranks else rank(element.parent)

    return sorted(blocks, key=rank)


def _regions(element: Element) -> Iterator[Element]:
    for region in _by_index(list(element.find(*_REGIONS))):
        yield region
        yield from _regions(region)


def _in_table(region: Element) -> bool:
    return region.parent is not None and region.parent.name == "TableRegion"


def _references(group: Element) -> Iterator[str]:
    for item in _by_index(group.elements()):
        yield from filter(None, [item.get("regionRef"), *_references(item)])


def _by_index(elements: list[Element]) -> list[Element]:
    indices = [each.get("index") or _custom(each, "readingOrder", "index") for each in elements]
    if not all(re.fullmatch("[0-9]{1,9}", index) for index in indices):
        return elements
    return [each for _, each in sorted(zip(map(int, indices), elements), key=lambda pair: pair[0])]


def _custom(element: Element, tag: str, key: str) -> str:
    """A value from an attribute such as custom="structure {type:header;}"."""
    found = re.search(rf"{tag}\s*\{{[^{{}}]*?\b{key}:\s*([^;}}]*)", element.get("custom"))
    return found[1] if found else ""


def _line_text(line: Element) -> str:
    return _transcription(line) or " ".join(filter(None, map(_transcription, line.find("Word"))))


def _transcription(element: Element) -> str:
    """The first of the readings that are offered."""
    for reading in _by_index(element.elements("TextEquiv")):
        for each in [*reading.elements("Unicode"), *reading.elements("PlainText")]:
            if text := each.text().strip():
                return text
    return ""
