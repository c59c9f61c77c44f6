"""Names put into a TEI file. Tags are inserted into its text, so all else stays as it was."""

from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Iterator
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from spacy_nonlocal.formats.documents.flow import Gap, Piece
from spacy_nonlocal.formats.documents.tei.elements import NAMES, gap_around
from spacy_nonlocal.formats.documents.tei.inclusions import Assembly
from spacy_nonlocal.formats.documents.tei.parts import documents_of, members
from spacy_nonlocal.formats.documents.tei.text import TeiText
from spacy_nonlocal.formats.documents.xml_tree import Element, Text
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.output.tei_links import Edit, link_attributes, link_elements, written
from spacy_nonlocal.formats.output.tei_schema import HOLD_NAMES, HOLD_NO_NAMES, NOT_IN_NAMES
from spacy_nonlocal.formats.records import IncludedFile, TeiSource
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Kind, Mention, kind_of

_ELEMENTS: dict[Kind | None, str] = {"person": "persName", "place": "placeName", "body": "orgName"}
# These hold a word or part of one, and no name. A name that ends inside one takes all of it.
_WORDS = ("w", "pc", "c", "m", "g", "ex", "am")


class Point(NamedTuple):
    """A place in the file where a tag can go."""

    position: int
    parent: Element
    in_cdata: bool = False


class Stretch(NamedTuple):
    """What one new element encloses. Both points have the same parent."""

    start: Point
    end: Point


class MarkedTei(NamedTuple):
    text: str
    included: list[IncludedFile]
    unmarked: int  # names for which there was no place
    in_included: int  # names that were marked in an included file


def mark_names(
    file: TeiSource, names: dict[int, list[Mention]], is_signed: bool = False
) -> MarkedTei:
    """The file, and those that it includes, with the names of each of its documents marked.

    A name that overlaps one that the file already marks is passed over, but for its ref.
    If `is_signed`, what is added has `resp` and `cert`.
    """
    load = {each.path: each for each in file.included}.get
    assembly = Assembly(file.text, file.name, file.name, load, Reading(ReadOptions(), False))
    sources = [text.encode() for text in (file.text, *(each.text for each in assembly.files))]
    data, is_p4 = b"".join(sources), assembly.root.name.endswith(".2")
    documents = (
        document
        for member in members(assembly.root)
        for document in documents_of(member, file.selection)
    )
    tags: list[Edit] = []
    unmarked = in_included = 0
    for part, (extract, *_) in enumerate(documents):
        read = TeiText(extract, file.name)
        document = _Document(read, data, names.get(part, []))
        if is_signed:
            edits = list(link_elements(read, names.get(part, []), data, is_p4))
            in_included += sum(edit.position >= len(sources[0]) for edit in edits)
            tags += edits
        for name in document.new_names:
            stretches = document.stretches(name)
            unmarked += not stretches
            in_included += any(start.position >= len(sources[0]) for start, _ in stretches)
            signature = link_attributes(name, is_p4) if is_signed else {}
            tags += _tags(stretches, name, data, is_p4, written(signature))
    text, *others = _inserted(sources, tags)
    included = [each._replace(text=marked) for each, marked in zip(assembly.files, others)]
    return MarkedTei(text, included, unmarked, in_included)


def _inserted(sources: list[bytes], tags: list[Edit]) -> Iterator[str]:
    waiting = deque(sorted(tags, key=lambda tag: (tag.position, tag.replaces)))
    start = 0
    for data in sources:
        pieces, done = [], 0
        while waiting and waiting[0][0] < start + len(data):
            position, tag, replaces = waiting.popleft()
            pieces += [data[done : position - start].decode(), tag]
            done = position - start + replaces
        yield "".join(pieces) + data[done:].decode()
        start += len(data)


def _element_for(name: Mention) -> tuple[str, str]:
    """The element that marks a name, and its attributes."""
    element = _ELEMENTS.get(kind_of(name.label, subtypes=False), name.label)
    if NAMES.fullmatch(element) and element in HOLD_NAMES:
        return element, ""
    # A type is one word, so a label of several is also given as it is.
    label = "".join(letter if letter.isprintable() else " " for letter in name.label)
    in_full = f" n={quoteattr(label)}" if " " in label else ""
    return "name", f" type={quoteattr(label.replace(' ', '_'))}{in_full}"


def _tags(
    stretches: list[Stretch], name: Mention, data: bytes, is_p4: bool, link: str
) -> Iterator[Edit]:
    element, attributes = _element_for(name)
    ids = [_new_id(start.position, data) for start, _ in stretches] if stretches[1:] else []
    key, pointer = ("id", "") if is_p4 else ("xml:id", "#")
    for i, (start, end) in enumerate(stretches):
        links = f' {key}="{ids[i]}"' if ids else ""
        links += f' prev="{pointer}{ids[i - 1]}"' if i else ""
        links += f' next="{pointer}{ids[i + 1]}"' if i + 1 < len(ids) else ""
        full = start.parent.prefix + element
        for point, tag in ((start, f"<{full}{attributes}{link}{links}>"), (end, f"</{full}>")):
            yield Edit(point.position, f"]]>{tag}<![CDATA[" if point.in_cdata else tag)


def _new_id(position: int, data: bytes) -> str:
    name = f"name-{position}"
    while name.encode() in data:
        name += "x"
    return name


def _may_hold_names(element: Element) -> bool:
    if element.name in HOLD_NO_NAMES or element.name == "include":
        return False
    # Words in any other element are beyond this schema, which then says nothing of names there.
    return element.name in HOLD_NAMES or element.holds_text() or bool(element.elements("w"))


def _barriers(parent: Element) -> list[int]:
    """Where the children stand that a name cannot enclose."""
    barred = (each for each in parent.elements() if each.name in NOT_IN_NAMES or each.included_at)
    return [each.included_at or each.start for each in barred]


class _Document:
    def __init__(self, text: TeiText, data: bytes, names: list[Mention]) -> None:
        self._flow, self._data, self._extents, self._pieces = (
            text.flow,
            data,
            text.extents,
            text.flow.pieces,
        )
        self._marked = bytearray(len(text.flow.finish()))
        for start, end, *_ in text.names():
            self._marked[start:end] = b"\1" * (end - start)
        self.new_names = [name for name in names if not any(self._marked[name.start : name.end])]
        for start, end, *_ in self.new_names:
            self._marked[start:end] = b"\1" * (end - start)
        self._rules: dict[Element, list[int] | None] = {}
        self._starts = [piece.start for piece in self._pieces]
        # All that an entity expands to stands at one position, and no tag can go inside it.
        self._nodes_at = Counter(
            child.start for element in self._extents for child in element.children
        )

    def stretches(self, name: Mention) -> list[Stretch]:
        """One stretch if the name nests with the file's elements, or else as few as will do."""
        return self._stretches(name) or self._stretches(self._in_whole_words(name))

    def _in_whole_words(self, name: Mention) -> Mention:
        """The name with the rest of its word elements, unless another name has some of that."""
        start, end = name.start, name.end
        for i in bisect_right(self._starts, start) - 1, bisect_left(self._starts, end) - 1:
            parent = self._pieces[i].origin.parent
            for word in (parent, *parent.ancestors()):
                if word.name in _WORDS and word in self._extents:
                    first, last = self._flow.range_of(*self._extents[word])
                    start, end = min(start, first), max(end, last)
        if any(self._marked[start : name.start]) or any(self._marked[name.end : end]):
            return name
        self._marked[start:end] = b"\1" * (end - start)
        return name._replace(start=start, end=end)

    def _stretches(self, name: Mention) -> list[Stretch]:
        first = bisect_right(self._starts, name.start) - 1
        end = bisect_left(self._starts, name.end)
        held = [i for i in range(first, end) if self._covered(i, name)]
        stretches = []
        while held:
            for count in range(len(held), 0, -1):
                if stretch := self._enclose(held[0], held[count - 1], name):
                    stretches.append(stretch)
                    held = held[count:]
                    break
            else:
                return []
        return stretches

    def _covered(self, i: int, name: Mention) -> bool:
        piece = self._pieces[i]
        return bool(piece.text[max(0, name.start - piece.start) : name.end - piece.start])

    def _enclose(self, first: int, last: int, name: Mention) -> Stretch | None:
        starts = self._points(first, name.start - self._pieces[first].start, opening=True)
        ends = self._points(last, name.end - self._pieces[last].start, opening=False)
        found = (Stretch(a, b) for a in starts for b in ends if a.parent is b.parent)
        return next(filter(self._is_valid, found), None)

    def _is_valid(self, stretch: Stretch) -> bool:
        """Whether TEI allows a name here, with all that it would enclose."""
        parent = stretch.start.parent
        if parent not in self._rules:
            self._rules[parent] = _barriers(parent) if _may_hold_names(parent) else None
        if (barriers := self._rules[parent]) is None:
            return False
        start, end = (bisect_left(barriers, point.position) for point in stretch)
        return start == end

    def _points(self, i: int, offset: int, opening: bool) -> list[Point]:
        """Where a tag can go: at the offset, or outside the elements that start or end there."""
        piece = self._pieces[i]
        offset = min(max(offset, 0), len(piece.text))
        points = self._in_text(piece, offset, opening)
        if offset != (0 if opening else len(piece.text)):
            return points
        element, edge = piece.origin.parent, (0, i) if opening else (1, i + 1)
        while self._extents[element][edge[0]] == edge[1] and gap_around(element) <= Gap.SPACE:
            is_outermost = element.included_at or element.parent not in self._extents
            if is_outermost or element.parent is None or self._data[element.start] != ord("<"):
                break
            position = element.start if opening else self._data.index(b">", element.closing) + 1
            element = element.parent
            points.append(Point(position, element))
        return points

    def _in_text(self, piece: Piece, offset: int, opening: bool) -> list[Point]:
        text: Text = piece.origin
        before, after = text.value[: piece.offset + offset], text.value[piece.offset + offset :]
        if not text.reference:
            return [Point(text.start + len(before.encode()), text.parent, text.in_cdata)]
        alone = self._nodes_at[text.start] == 1
        if not alone or (before if opening else after).strip():
            return []
        return [
            Point(text.start if opening else self._data.index(b";", text.start) + 1, text.parent)
        ]
