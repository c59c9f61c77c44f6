"""ALTO, versions 1 to 4."""

import re
from collections.abc import Iterator
from itertools import groupby

from spacy_nonlocal.formats.documents.flow import HYPHENS, Gap, raised
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.ocr.scans import (
    ends_of_cells,
    numbers,
    page_labels,
    role_of,
    scan_record,
)
from spacy_nonlocal.formats.documents.printed.model import (
    NOWHERE,
    Box,
    PrintedBlock,
    PrintedLine,
    PrintedPage,
    Role,
)
from spacy_nonlocal.formats.documents.xml_tree import Element, parse_xml
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_BLOCKS = ("TextBlock", "ComposedBlock", "Illustration", "GraphicalElement")
_SIDE_MARGINS = ("LeftMargin", "RightMargin", "InnerMargin", "OuterMargin")
# A margin with more lines than this holds text that the layout analysis misplaced.
_MARGIN_LINES = 3
_FOOTER_WORDS = 8  # in a line; more are those of a footnote


def read_alto(file: MarkupFile, suffix: str, reading: Reading) -> list[Record]:
    root = parse_xml(file.text, file.path, reading)
    elements = list(root.find("Page"))
    labels = page_labels([page.get("PHYSICAL_IMG_NR") for page in elements])
    reader = _AltoReader(root)
    pages = [
        PrintedPage(label, list(reader.blocks(page)), sum(numbers(page.get("HEIGHT"))))
        for label, page in zip(labels, elements)
    ]
    return [scan_record(pages, file, reading)]


class _AltoReader:
    def __init__(self, root: Element) -> None:
        order = [ref for each in root.find("ElementRef") for ref in each.get("REF").split()]
        self._ranks = {name: rank for rank, name in enumerate(dict.fromkeys(order))}
        self._tags = {
            tag.get("ID"): [tag.get("LABEL"), tag.get("TYPE")]
            for tags in root.elements("Tags")
            for tag in tags.elements("LayoutTag", "StructureTag", "OtherTag")
        }
        self._sequels = {block.get("IDNEXT") for block in _blocks_within(root)} - {""}
        # The line that holds a broken word whole, while its second part is to come.
        self._broken: tuple[PrintedLine, str] | None = None
        self._last: PrintedLine | None = None
        self._after_hyphen = False  # a first part was read as it stands

    def blocks(self, page: Element) -> Iterator[PrintedBlock]:
        margins = {space: _margin_role(space) for space in page.elements()}
        words = [
            (block, line, word)
            for block in self._chained(page)
            for line in block.find("TextLine")
            for word in _words(line)
        ]
        if self._ranks:
            words.sort(key=lambda each: self._rank(each[2][0]))
        for block, in_block in groupby(words, lambda each: each[0]):
            role = self._role(block, margins)
            lines = [
                (self._line_role(line, role), self._line(line, [each[2] for each in in_line]))
                for line, in_line in groupby(in_block, lambda each: each[1])
            ]
            for kind, group in groupby(lines, lambda each: each[0]):
                linked = block.get("ID") in self._sequels
                yield PrintedBlock([line for _, line in group], kind, linked)

    def _chained(self, page: Element) -> list[Element]:
        """The text blocks, each followed by the one that its IDNEXT names."""
        blocks = list(_blocks_within(page))
        by_id = {block.get("ID"): block for block in blocks if block.get("ID")}
        named = {block.get("IDNEXT") for block in blocks} - {""}
        seen: set[Element] = set()

        def chain(start: Element) -> Iterator[Element]:
            stack = [start]
            while stack:
                if (block := stack.pop()) not in seen:
                    seen.add(block)
                    yield block
                    sequel = [by_id[name]] if (name := block.get("IDNEXT")) in by_id else []
                    stack += [*starts(block.elements(*_BLOCKS)), *sequel][::-1]

        def starts(among: list[Element]) -> list[Element]:
            return [block for block in among if block.get("ID") not in named]

        def place(run: list[Element]) -> int:
            """What goes on from another page comes first, and what goes on to one comes last."""
            if run[0].get("ID") in self._sequels and run[0].get("ID") not in named:
                return -1
            return int(run[-1].get("IDNEXT") not in by_id and run[-1].get("IDNEXT") in named)

        # A ring of blocks has no start.
        outermost = list(page.find(*_BLOCKS))
        runs = [run for block in [*starts(outermost), *blocks] if (run := list(chain(block)))]
        return [b for run in sorted(runs, key=place) for b in run if b.name == "TextBlock"]

    def _rank(self, word: Element) -> int:
        """The reading order may name a word, its line or its block. What it omits comes last."""
        ranks = (self._ranks.get(each.get("ID")) for each in _upwards(word))
        return next((rank for rank in ranks if rank is not None), len(self._ranks))

    def _labels(self, element: Element) -> list[str]:
        tagged = [
            label for ref in element.get("TAGREFS").split() for label in self._tags.get(ref, ())
        ]
        return [*tagged, element.get("TYPE")]

    def _role(self, block: Element, margins: dict[Element, Role]) -> Role:
        around = list(_upwards(block))
        role = role_of(label for each in around for label in self._labels(each))
        if role == Role.BODY:
            return next(margins[each] for each in around if each in margins)
        return role

    def _line_role(self, line: Element, of_block: Role) -> Role:
        role = role_of(self._labels(line))
        # A DropCapitalLine may also be the whole line that begins with one.
        if role == Role.INITIAL and sum(len(w.get("CONTENT")) for w in line.elements()) > 3:
            return of_block
        return role if of_block == Role.BODY else of_block

    def _line(self, element: Element, words: list[tuple[Element, bool]]) -> PrintedLine:
        line, parts = PrintedLine("", _box(element)), list[str]()
        ends = ends_of_cells([_box(word) for word, _ in words])
        for i, (word, hyphenated) in enumerate(words):
            content, kind, whole = _content(word), word.get("SUBS_TYPE"), word.get("SUBS_CONTENT")
            # Some programs mark only one of a broken word's two parts.
            if self._broken and not kind and i == 0 and self._broken[0] is self._last:
                letters = re.sub(r"(?<!\W)\W+$", "", content)
                kind = "HypPart2" if letters and self._broken[1].endswith(letters) else ""
            if kind == "HypPart2" and self._after_hyphen:
                kind = ""
            self._after_hyphen = False
            if kind == "HypPart2" and self._broken and _ends(self._broken[1], content, whole):
                (earlier, first), self._broken = self._broken, None
                marks = _closing_marks(content, first)
                if earlier is line:
                    parts[-1] += marks
                else:
                    earlier.text += marks
                    line.gap = Gap.LINE
                continue
            if whole and kind in ("HypPart1", "HypPart2"):
                opening = re.findall(r"^\W+", content) if whole[0].isalnum() else ()
                # A second part with no first was broken on a page that is another file.
                marks = _closing_marks(content, whole) if kind == "HypPart2" else ""
                content = "".join(opening) + whole + marks
                self._broken = (line, whole) if kind == "HypPart1" else None
            elif (hyphenated or kind == "HypPart1") and not content.endswith((*HYPHENS, "\xad")):
                content, self._broken = content + "-", None
            self._after_hyphen = not whole and (hyphenated or kind == "HypPart1")
            parts += ["\t" if i - 1 in ends else " ", content]
        line.text, self._last = "".join(parts).strip(), line
        return line


def _ends(broken: str, content: str, whole: str) -> bool:
    """Whether a second part is of this word, and not of one that another file began."""
    word, part, own = (re.sub(r"\W", "", each).lower() for each in (broken, content, whole))
    return not own or own[:2] == word[:2] or word.endswith(part)


def _closing_marks(part: str, whole: str) -> str:
    """The whole word often lacks the punctuation that its parts have."""
    return "".join(re.findall(r"^\W+", part[::-1]))[::-1] * whole[-1].isalnum()


def _blocks_within(element: Element) -> Iterator[Element]:
    for block in element.find(*_BLOCKS):
        yield block
        if block.name == "ComposedBlock":
            yield from _blocks_within(block)


def _words(line: Element) -> Iterator[tuple[Element, bool]]:
    """Each word, and whether a hyphen follows it."""
    items = line.elements("String", "HYP")
    for item, following in zip(items, [*items[1:], line]):
        if item.name == "String":
            yield item, following.name == "HYP"


def _content(word: Element) -> str:
    text = word.get("CONTENT") or "".join(each.get("CONTENT") for each in word.elements("Glyph"))
    return raised(text) if "superscript" in word.get("STYLE") else text


def _upwards(element: Element | None) -> Iterator[Element]:
    while element is not None:
        yield element
        element = element.parent


def _margin_role(space: Element) -> Role:
    if space.name in ("TopMargin", "BottomMargin"):
        few = sum(1 for _ in space.find("TextLine")) <= _MARGIN_LINES
        lines = space.find("TextLine") if space.name == "BottomMargin" else ()
        words = (" ".join(map(_content, line.elements("String"))).split() for line in lines)
        is_note = any(len(each) > _FOOTER_WORDS for each in words)
        return Role.BODY if not few else Role.ASIDE if is_note else Role.RUNNING
    return Role.ASIDE if space.name in _SIDE_MARGINS else Role.BODY


def _box(element: Element) -> Box:
    values = numbers(" ".join(map(element.get, ("HPOS", "VPOS", "WIDTH", "HEIGHT"))))
    if len(values) != 4:
        return NOWHERE
    left, top, width, height = values
    return Box(left, top, left + width, top + height)
