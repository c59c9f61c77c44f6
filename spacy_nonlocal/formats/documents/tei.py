"""TEI, P4 and P5: the text as an editor would have it read, and the names marked in it."""

import re
from collections import deque
from collections.abc import Iterator

from spacy_nonlocal.formats.documents.flow import Flow, Gap, raised
from spacy_nonlocal.formats.documents.markup_text import MarkupFile
from spacy_nonlocal.formats.documents.xml_tree import Element, Text, parse_xml
from spacy_nonlocal.formats.records import Record, TeiSource
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Mention

NAMES = re.compile(
    "(pers|place|org|geog|object|event)Name|name|rs|forename|surname|settlement|country|region"
    "|district|bloc"
)
WORDS = ("w", "pc", "c", "m", "g")
_PARAGRAPHS = re.compile(
    r"p|ab|head|div\d?|text|front|body|back|group|lg|sp|speaker|list|item|table|row|cell|opener"
    "|closer|dateline|salute|signed|postscript|byline|trailer|argument|epigraph|titlePage|imprimatur"
    "|titlePart|doc(Title|Author|Imprint|Edition)|cast(List|Item|Group)|address|listBibl|u|entry"
    "|floatingText|surface|zone|person|place|org"
)
_LINES = {"l": Gap.BREAK, "addrLine": Gap.BREAK, "line": Gap.LINE}
_SPACED = ("s", "stage", "label", "bibl", "space", "gap")
_NAME_PARTS = ("forename", "surname", "roleName", "addName", "genName", "nameLink")
_MILESTONES = ("lb", "pb", "cb", "gb")
_ASIDES = ("note", "figure")
_LEFT_OUT = re.compile(
    "teiHeader|fw|del|surplus|figDesc|desc|index|interp(Grp)?|span(Grp)?|linkGrp|fs|certainty"
    "|metamark|formula|math|svg|egXML|binaryObject|witDetail|wit"
)
_ALTERNATIVES = ("choice", "app", "rdgGrp")
_PREFERRED = ("corr", "reg", "expan", "lem", "rdgGrp")
_NO_SPACE_INSIDE = ("subst", "w")
_NOTE_MARK = re.compile(r"\W*(\d{1,4}|[a-z]|[*†‡]+)\W*")


def read_tei(file: MarkupFile, suffix: str, reading: Reading) -> Iterator[Record]:
    texts = tei_texts(parse_xml(file.text, file.path, reading))
    for part, element in enumerate(texts):
        name, place = file.name, file.path
        if len(texts) > 1:
            name = f"{name}:{element.get('id') or part + 1}"
            place = f"{place}, text {part + 1}"
        text = TeiText(element, place)
        record = text.flow.record(name)
        record.tei = TeiSource(file.name, part, "" if part else file.text, file.encoding)
        if reading.annotated:
            record.spans = text.names() or None
        if not record.text:
            reading.note("a TEI document holds no text outside its header", place)
        yield record


def tei_texts(root: Element) -> list[Element]:
    """The documents of a corpus, or the one document."""
    members = root.elements("TEI", "TEI.2", "teiCorpus")
    own = [root] if not members or root.elements("text") else []
    return own + [text for member in members for text in tei_texts(member)]


def gap_around(element: Element) -> Gap:
    if _PARAGRAPHS.fullmatch(element.name) or element.name in _ASIDES:
        return Gap.PARAGRAPH
    return _LINES.get(element.name, Gap.SPACE if element.name in _SPACED else Gap.NONE)


class TeiText:
    """One document's text. Notes follow it, so that they do not cut its sentences in two."""

    def __init__(self, document: Element, place: str) -> None:
        self.flow = Flow(place)
        # For each element that was read, the range of its pieces in the flow.
        self.extents: dict[Element, tuple[int, int]] = {}
        self._names: list[Element] = []
        self._asides: deque[tuple[Element, str]] = deque()
        self._breaks = 0
        self._after_word = False
        parts = document.elements("text")
        if not any(part.text().strip() for part in parts):
            parts = document.elements("sourceDoc", "body")
        self._page = _page_before(parts)
        if self._page:
            self.flow.page(self._page)
        for part in parts:
            self._add(part)
        while self._asides:
            aside, self._page = self._asides.popleft()
            if self._breaks:
                self.flow.page(self._page)
            self._add(aside)

    def names(self) -> list[Mention]:
        """The outermost names, once the flow is finished. Linked parts make one name."""
        names: list[Mention] = []
        previous = None
        for element in self._names:
            start, end = self.flow.range_of(*self.extents[element])
            link = element.get("prev").lstrip("#")
            if link and previous and link == previous.get("id"):
                start = names.pop().start
            generic = element.name in ("name", "rs")
            names.append(Mention(start, end, generic and element.get("type") or element.name))
            previous = element
        return names

    def _add(self, element: Element) -> None:
        first, names, gap = len(self.flow.pieces), len(self._names), gap_around(element)
        self.flow.gap(gap)
        follows_part = False
        for child in _read_children(element):
            if isinstance(child, Text):
                self._add_text(child)
            elif child.name in _MILESTONES:
                self._add_milestone(child)
            elif child.name in _ASIDES:
                self._asides.append((child, self._page))
            elif child.name in ("w", "pc"):
                self._add_word(child)
            elif child.name == "g" and re.search("EOL(un)?hyphen", child.get("ref")):
                self.flow.join()
            elif not _is_left_out(child):
                if child.name in _NAME_PARTS and follows_part and not element.holds_text():
                    self.flow.gap(Gap.SPACE)
                follows_part = child.name in _NAME_PARTS
                self._add(child)
        self.flow.gap(gap)
        self.extents[element] = first, len(self.flow.pieces)
        # A referring string, such as "the brother of Venn", gives way to a name inside it.
        gives_way = element.name == "rs" and len(self._names) > names
        if NAMES.fullmatch(element.name) and len(self.flow.pieces) > first and not gives_way:
            self._names[names:] = [element]

    def _add_text(self, text: Text) -> None:
        self._after_word = False
        parent = text.parent
        while parent.parent and NAMES.fullmatch(parent.name):
            parent = parent.parent
        superscript = parent.name == "hi" and "sup" in parent.get("rend") + parent.get("rendition")
        self.flow.add(raised(text.value) if superscript else text.value, text)

    def _add_word(self, word: Element) -> None:
        """Tokenised texts may have a word on each line, or no whitespace at all."""
        if word.get("join") in ("left", "both"):
            self.flow.cancel_gap()
        elif word.name == "w" and self._after_word:
            self.flow.gap(Gap.SPACE)
        self._add(word)
        self._after_word = word.get("join") not in ("right", "both")
        if not self._after_word:
            self.flow.join()

    def _add_milestone(self, element: Element) -> None:
        self.flow.gap(Gap.LINE)
        if element.get("break") == "no" or element.get("type") in ("inWord", "worddiv"):
            self.flow.join()
        if element.name == "pb":
            self._breaks += 1
            self._page = element.get("n").strip() or _page_after(self._page, self._breaks)
            self.flow.page(self._page)


def _read_children(element: Element) -> list[Element | Text]:
    if element.name in _ALTERNATIVES:
        options = [each for each in element.elements() if each.name not in _ASIDES]
        preferred = [each for each in options if each.name in _PREFERRED]
        return [*(preferred or options)[:1], *element.elements(*_ASIDES)]
    if element.name in _NO_SPACE_INSIDE and not element.holds_text():
        return [*element.elements()]
    return element.children


def _is_left_out(element: Element) -> bool:
    if element.name == "am":  # the sign of an abbreviation, beside the letters that it stands for
        return element.parent is not None and element.parent.name == "expan"
    if element.name == "ref" and re.search("(?i)note|fn|ftn", str(element.attributes)):
        return _NOTE_MARK.fullmatch(element.text()) is not None
    return _LEFT_OUT.fullmatch(element.name) is not None


def _page_before(parts: list[Element]) -> str:
    """The page of any text above the first page break."""
    first = next((each for part in parts for each in part.find("pb")), None)
    number = first.get("n") if first else ""
    return str(int(number) - 1) if re.fullmatch("[0-9]{1,9}", number) and int(number) > 1 else ""


def _page_after(page: str, breaks: int) -> str:
    return str(int(page) + 1 if re.fullmatch("[0-9]{1,9}", page) else breaks)
