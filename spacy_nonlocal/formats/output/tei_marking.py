"""Names put into a TEI file. Tags are inserted into its text, so all else stays as it was."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

from spacy_nonlocal.formats.documents.flow import Gap, Piece
from spacy_nonlocal.formats.documents.tei import NAMES, WORDS, TeiText, gap_around, tei_texts
from spacy_nonlocal.formats.documents.xml_tree import Element, Text, parse_xml
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Kind, Mention, kind_of

_ELEMENTS: dict[Kind | None, str] = {"person": "persName", "place": "placeName", "body": "orgName"}


class Point(NamedTuple):
    """A place in the file where a tag can go."""

    position: int
    parent: Element
    in_cdata: bool = False


class Stretch(NamedTuple):
    """What one new element encloses. Both points have the same parent."""

    start: Point
    end: Point


def mark_names(text: str, names: dict[int, list[Mention]], place: str) -> tuple[str, int]:
    """The file with the names of each of its documents marked, and how many could not be.

    A name that overlaps one that the file already marks is passed over.
    """
    root, data = parse_xml(text, place, Reading(ReadOptions(), False)), text.encode()
    tags: list[tuple[int, str]] = []
    unmarked = 0
    for part, element in enumerate(tei_texts(root)):
        document = _Document(TeiText(element, place), data)
        for name in names.get(part, ()):
            if not document.is_marked(name):
                stretches = document.stretches(name)
                unmarked += not stretches
                tags += _tags(stretches, name.label, data, root.name.endswith(".2"))
    pieces, done = [], 0
    for position, tag in sorted(tags, key=lambda tag: tag[0]):
        pieces += [data[done:position].decode(), tag]
        done = position
    return "".join(pieces) + data[done:].decode(), unmarked


def _tags(stretches: list[Stretch], label: str, data: bytes, p4: bool) -> Iterator[tuple[int, str]]:
    element, kind = _ELEMENTS.get(kind_of(label, subtypes=False), label), ""
    if not NAMES.fullmatch(element):
        element, kind = "name", f" type={quoteattr(label)}"
    ids = [_new_id(start.position, data) for start, _ in stretches] if stretches[1:] else []
    key, pointer = ("id", "") if p4 else ("xml:id", "#")
    for i, (start, end) in enumerate(stretches):
        links = f' {key}="{ids[i]}"' if ids else ""
        links += f' prev="{pointer}{ids[i - 1]}"' if i else ""
        links += f' next="{pointer}{ids[i + 1]}"' if i + 1 < len(ids) else ""
        name = start.parent.prefix + element
        for point, tag in ((start, f"<{name}{kind}{links}>"), (end, f"</{name}>")):
            yield point.position, f"]]>{tag}<![CDATA[" if point.in_cdata else tag


def _new_id(position: int, data: bytes) -> str:
    name = f"name-{position}"
    while name.encode() in data:
        name += "x"
    return name


class _Document:
    def __init__(self, text: TeiText, data: bytes) -> None:
        self._data, self._extents, self._pieces = data, text.extents, text.flow.pieces
        self._marked = bytearray(len(text.flow.finish()))
        for start, end, *_ in text.names():
            self._marked[start:end] = b"\1" * (end - start)
        self._starts = [piece.start for piece in self._pieces]
        # All that an entity expands to stands at one position, and no tag can go inside it.
        self._nodes_at = Counter(
            child.start for element in self._extents for child in element.children
        )

    def is_marked(self, name: Mention) -> bool:
        return any(self._marked[name.start : name.end])

    def stretches(self, name: Mention) -> list[Stretch]:
        """One stretch if the name nests with the file's elements, or else as few as will do."""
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
        found = [Stretch(a, b) for a in starts for b in ends if a.parent is b.parent]
        # The schema allows a name around a word element, but not inside one.
        outside_words = [each for each in found if each.start.parent.name not in WORDS]
        return next(iter(outside_words or found), None)

    def _points(self, i: int, offset: int, opening: bool) -> list[Point]:
        """Where a tag can go: at the offset, or outside the elements that start or end there."""
        piece = self._pieces[i]
        offset = min(max(offset, 0), len(piece.text))
        points = self._in_text(piece, offset, opening)
        if offset != (0 if opening else len(piece.text)):
            return points
        element, edge = piece.origin.parent, (0, i) if opening else (1, i + 1)
        while self._extents[element][edge[0]] == edge[1] and gap_around(element) <= Gap.SPACE:
            if element.parent not in self._extents or self._data[element.start] != ord("<"):
                break
            position = element.start if opening else self._data.index(b">", element.closing) + 1
            element = element.parent
            if element.name not in ("choice", "app", "rdgGrp", "subst"):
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
