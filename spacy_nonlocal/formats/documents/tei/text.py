"""The text as an editor would have it read, and the names marked in it."""

import re
import unicodedata
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from spacy_nonlocal.formats.documents.flow import Gap, raised
from spacy_nonlocal.formats.documents.tei.elements import (
    ASIDES,
    DIVIDERS,
    MILESTONES,
    NAME_PARTS,
    NAMES,
    PAUSES,
    PHRASES,
    gap_around,
    is_editorial,
    is_left_out,
    list_breaks,
    may_be_letters,
    own_link_confidence,
    read_children,
    ref_of,
)
from spacy_nonlocal.formats.documents.transcribed import TranscribedFlow
from spacy_nonlocal.formats.documents.xml_tree import Element, Text
from spacy_nonlocal.mentions import Mention

_IN_WORD = re.compile("(?i)inWord|worddiv|hyphen")


class Pagination(NamedTuple):
    """How far the page breaks have come."""

    page: str = ""
    breaks: int = 0

    @classmethod
    def above(cls, parts: list[Element]) -> "Pagination":
        """The page of any text above the first page break."""
        first = next((each for part in parts for each in part.find("pb")), None)
        number = first.get("n") if first else ""
        return cls(str(int(number) - 1) if _is_number(number) and int(number) > 1 else "")

    def after(self, page_break: Element) -> "Pagination":
        following = int(self.page) + 1 if _is_number(self.page) else self.breaks + 1
        return Pagination(page_break.get("n").strip() or str(following), self.breaks + 1)


class TeiExtract(NamedTuple):
    """The elements that make one document."""

    elements: list[Element]
    pagination: Pagination = Pagination()
    # Those within them that are read as other documents, and the page on which each ends.
    taken: Mapping[Element, Pagination] = {}
    omit_notes: bool = False


def words_of(element: Element) -> str:
    """A name, title or date on one line, with no notes."""
    text = TeiText(TeiExtract([element]), "", asides=False).flow.finish()
    return " ".join(text.split())


class TeiText:
    """One document's text. Notes follow it, so that they do not cut its sentences in two."""

    def __init__(self, extract: TeiExtract, place: str, asides: bool = True) -> None:
        self.flow = TranscribedFlow(place)
        # For each element that was read, the range of its pieces in the flow.
        self.extents: dict[Element, tuple[int, int]] = {}
        self._extract, self._at = extract, extract.pagination
        self._names: list[Element] = []
        self._asides: deque[tuple[Element, str]] = deque()
        self._after_word = self._after_letter = False
        # What has begun and ended since the last text, which may or may not part two words.
        self._opened: list[Element] = []
        self._closed: list[Element] = []
        self._deleted_to: Element | None = None
        if self._at.page:
            self.flow.page(self._at.page)
        for element in extract.elements:
            if element.name in MILESTONES:
                self._add_milestone(element)
            elif not self._is_omitted(element):
                self._add(element)
        while asides and self._asides:
            aside, page = self._asides.popleft()
            self._at = self._at._replace(page=page)
            if self._at.breaks:
                self.flow.page(page)
            self._add(aside)

    def names(self) -> list[Mention]:
        """The outermost names, once the flow is finished. Linked parts make one name."""
        names: list[Mention] = []
        previous = None
        for element in self._names:
            start, end = self.flow.range_of(*self.extents[element])
            link, ref = element.get("prev").lstrip("#"), self._ref(element)
            if link and previous and link == previous.get("id"):
                earlier = names.pop()
                start, ref = earlier.start, earlier.ref or ref
            sureness = own_link_confidence(element) if ref else None
            names.append(Mention(start, end, _label(element), ref=ref, ref_confidence=sureness))
            previous = element
        return names

    def name_elements(self) -> list[tuple[Element, int, int]]:
        """The elements of `names` that may take a ref of ours, each with its range."""
        free = (e for e in self._names if not self._ref(e) or own_link_confidence(e) is not None)
        return [(element, *self.flow.range_of(*self.extents[element])) for element in free]

    def _ref(self, name: Element) -> str:
        """Its own, or that of a name around or inside it that has the very same words."""
        if own := ref_of(name):
            return own
        others = (each for each in (name.parent, *name.elements()) if each)
        same = (each for each in others if self.extents.get(each) == self.extents[name])
        return next((ref_of(each) for each in same if NAMES.fullmatch(each.name)), "")

    def _is_omitted(self, element: Element) -> bool:
        return self._extract.omit_notes and is_editorial(element)

    def _add(self, element: Element) -> None:
        first, names, gap = len(self.flow.pieces), len(self._names), gap_around(element)
        self.flow.gap(gap)
        self._opened.append(element)
        follows_part, listed = False, list_breaks(element)
        for child in read_children(element):
            if child in listed:
                self.flow.gap(Gap.PARAGRAPH)
            if isinstance(child, Text):
                self._add_text(child)
            elif not self._add_special(child) and not is_left_out(child):
                if child.name in NAME_PARTS and follows_part and not element.holds_text():
                    self.flow.gap(Gap.SPACE)
                follows_part = child.name in NAME_PARTS
                self._add(child)
        self.flow.gap(gap)
        self._closed.append(element)
        self.extents[element] = first, len(self.flow.pieces)
        # A referring string, such as "the brother of Venn", gives way to a name inside it.
        inner = self._names[names:] if element.name == "rs" else []
        only_parts = not element.holds_text() and all(each.name in NAME_PARTS for each in inner)
        gives_way = inner and not (only_parts and element.get("type"))
        if NAMES.fullmatch(element.name) and len(self.flow.pieces) > first and not gives_way:
            self._names[names:] = [element]

    def _add_special(self, element: Element) -> bool:
        """Deal with an element that is not simply read where it stands."""
        if element is self._deleted_to:
            self._deleted_to = None
        if element in self._extract.taken:
            self.flow.gap(Gap.PARAGRAPH)
            self._turn_to(self._extract.taken[element])
        elif self._is_omitted(element):
            self.flow.gap(Gap.NONE if element.name == "note" else Gap.PARAGRAPH)
        elif element.name in MILESTONES:
            self._add_milestone(element)
        elif element.name in ASIDES:
            self._asides.append((element, self._at.page))
        elif element.name in ("w", "pc"):
            self._add_word(element)
        elif element.name == "g" and re.search("EOL(un)?hyphen", element.get("ref")):
            self.flow.join()
        elif element.name == "gap" and may_be_letters(element):
            self._closed.append(element)
        elif element.name == "delSpan":
            self._deleted_to = self._deleted_to or self._end_of(element)
        else:
            return False
        return True

    def _end_of(self, span: Element) -> Element | None:
        """Where a deletion ends. One whose end would never be reached deletes nothing."""
        target = span.get("spanTo").removeprefix("#")
        for around in span.ancestors():
            anchors = around.find("anchor", "milestone", *MILESTONES)
            later = (each for each in anchors if each.start > span.start)
            if end := next((each for each in later if target and each.get("id") == target), None):
                return end if self._is_reached(end, around) else None
            if around in self._extract.elements or around.name in ASIDES:
                break
        return None

    def _is_reached(self, element: Element, within: Element) -> bool:
        while element is not within and (parent := element.parent):
            passed_over = element in self._extract.taken or self._is_omitted(element)
            if passed_over or element.name in ASIDES or is_left_out(element):
                return False
            if element not in read_children(parent):
                return False
            element = parent
        return True

    def _add_text(self, text: Text) -> None:
        if self._deleted_to:
            return
        self._after_word = False
        if (self._closed or self._opened) and self.flow.pieces and self._parts_words(text.value[0]):
            self.flow.gap(Gap.SPACE)
        self._opened, self._closed = [], []
        parent = text.parent
        while parent.parent and NAMES.fullmatch(parent.name):
            parent = parent.parent
        # A number that links to a note is no part of the word that it touches.
        is_mark = parent.name == "ref" and self._after_letter and text.value.isdecimal()
        self.flow.add(raised(text.value) if is_mark or _is_raised(parent) else text.value, text)
        self._after_letter = text.value[-1].isalpha()

    def _parts_words(self, following: str) -> bool:
        """Whether the tags since the last text stand for a space that nobody typed."""
        last = self.flow.pieces[-1].text[-1]
        closed = {each.name for each in self._closed}
        if "gap" in closed:
            in_word = following.islower() or (following.isupper() and last.isupper())
            return not (last.isalpha() and in_word)
        if not following.isalnum() or not (last.isalnum() or last in ".,;:!?)»”"):
            return False
        if unicodedata.east_asian_width(following) == "W":
            return False
        if any(each.get("prev") or each.get("part") in ("M", "F") for each in self._opened):
            return False
        opened = {each.name for each in self._opened}
        if closed.intersection(PAUSES) or all(
            any(map(PHRASES.fullmatch, each)) for each in (closed, opened)
        ):
            return True
        # Any other tag may stand inside a word, so the letters must show that a new one begins.
        if last.islower() and following.isdigit():
            return bool(opened & {"date", "time"}) or any(map(_is_raised, self._closed))
        if not following.isupper() or last.isupper():
            return False
        edges = {name for name in closed | opened if name not in NAME_PARTS}
        if not last.isalnum():
            edges = {name for name in edges if not NAMES.fullmatch(name)}
        return any(PHRASES.fullmatch(name) or name in DIVIDERS for name in edges)

    def _add_word(self, word: Element) -> None:
        """Tokenised texts may have a word on each line, or no whitespace at all."""
        if word.get("join") in ("left", "both"):
            self.flow.cancel_gap()
            self._opened, self._closed = [], []
        elif word.name == "w" and self._after_word:
            self.flow.gap(Gap.SPACE)
        self._add(word)
        self._after_word = word.get("join") not in ("right", "both")
        if not self._after_word:
            self.flow.join()

    def _add_milestone(self, element: Element) -> None:
        self.flow.gap(Gap.LINE)
        said = element.get("break")
        if said == "no" or (
            said != "yes" and _IN_WORD.match(element.get("type") or element.get("rend"))
        ):
            self.flow.join()
        if element.name == "pb":
            self._turn_to(self._at.after(element))

    def _turn_to(self, pagination: Pagination) -> None:
        if pagination != self._at:
            self._at = pagination
            self.flow.page(pagination.page)


def _is_raised(element: Element) -> bool:
    return element.name == "hi" and "sup" in element.get("rend") + element.get("rendition")


def _label(name: Element) -> str:
    kind = name.get("type") if name.name in ("name", "rs") else ""
    # A type can hold no space, so a label that has one is written out in `n`.
    return name.get("n") if kind and name.get("n").replace(" ", "_") == kind else kind or name.name


def _is_number(page: str) -> bool:
    return re.fullmatch("[0-9]{1,9}", page) is not None
