"""XML as a tree that knows where each part stands in the file. Nothing outside the file is read."""

from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from html.entities import html5
from xml.parsers import expat

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.options import MAX_XML_ATTRIBUTES, MAX_XML_DEPTH, MAX_XML_NODES
from spacy_nonlocal.formats.report import Reading

# Older versions of expat set no limit of their own on what entities may expand to.
_EXPANSION = 10_000_000
_SHORT_ENTITY = 1000


@dataclass(slots=True, eq=False)
class Text:
    """Characters. Positions, here and in Element, count bytes of the file's text as UTF-8."""

    value: str
    parent: "Element"
    start: int
    reference: bool  # written as &name; or &#number;
    in_cdata: bool


@dataclass(slots=True, eq=False)
class Element:
    """Names have no prefixes, so every version and namespace of a format reads alike."""

    name: str
    prefix: str
    attributes: dict[str, str]
    parent: "Element | None"
    start: int
    closing: int = 0  # where the end tag starts
    children: list["Element | Text"] = field(default_factory=list)
    included_at: int = 0  # if it is from another file, where the xi:include stands

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute, "")

    def elements(self, *names: str) -> list["Element"]:
        """The children with one of these names, or all that are elements."""
        return [
            c for c in self.children if isinstance(c, Element) and (not names or c.name in names)
        ]

    def find(self, *names: str) -> Iterator["Element"]:
        """The outermost descendants with one of these names."""
        for child in self.elements():
            if child.name in names:
                yield child
            else:
                yield from child.find(*names)

    def ancestors(self) -> Iterator["Element"]:
        """From its parent outwards."""
        element = self
        while element.parent and element.parent.name:
            element = element.parent
            yield element

    def text(self) -> str:
        return "".join(c.value if isinstance(c, Text) else c.text() for c in self.children)

    def holds_text(self) -> bool:
        """Whether it has words of its own, and not only elements and their indentation."""
        return any(isinstance(child, Text) and child.value.strip() for child in self.children)


def parse_xml(text: str, place: str, reading: Reading, start: int = 0) -> Element:
    """Positions count from `start`."""
    return _Builder(text.encode(), place, reading, start).build()


def stream_xml(
    text: str,
    place: str,
    reading: Reading,
    names: Container[str],
    take: Callable[[Element, str], object],
) -> None:
    """Hand over each element with one of these names, and its place, and then forget it."""
    _Streamer(text.encode(), place, reading, names, take).build(names)


def _measure(data: bytes, place: str, forgotten: Container[str]) -> None:
    """Refuse a file that would pass a limit, without the time and memory that its tree takes."""
    if data.count(b"=") > MAX_XML_ATTRIBUTES:
        raise InputError(
            f"{place}: the XML is over the limit of {MAX_XML_ATTRIBUTES:,} attributes. "
            "Split it into several files."
        )
    if not forgotten and data.count(b"<") - data.count(b"</") - data.count(b"<!") > MAX_XML_NODES:
        raise _too_intricate(place)
    if 2 * sum(map(data.count, b"<&\n")) <= MAX_XML_NODES:
        return
    parser, nodes, begun = expat.ParserCreate("utf-8"), 0, list[int]()

    def count(*_: object) -> None:
        nonlocal nodes
        if (nodes := nodes + 1) > MAX_XML_NODES:
            raise _too_intricate(place)

    def start(name: str, _: object) -> None:
        count()
        begun.append(nodes)
        if len(begun) > MAX_XML_DEPTH:
            raise _too_intricate(place)

    def end(name: str) -> None:
        nonlocal nodes
        before = begun.pop()
        if name.rpartition(":")[2] in forgotten:
            nodes = before

    parser.StartElementHandler, parser.CharacterDataHandler = start, count
    parser.EndElementHandler, parser.buffer_text = end, bool(forgotten)
    with suppress(expat.ExpatError):  # the builder says where
        parser.Parse(data, True)


def _too_intricate(place: str) -> InputError:
    return InputError(
        f"{place}: the XML is over the limit of {MAX_XML_NODES:,} elements and pieces of text, "
        f"or of {MAX_XML_DEPTH} levels. Split it into several files."
    )


class _Builder:
    def __init__(self, data: bytes, place: str, reading: Reading, start: int) -> None:
        self._data, self._place, self._reading, self._base = data, place, reading, start
        self._open = [Element("", "", {}, None, 0)]
        self._in_cdata = False
        self._nodes = self._characters = 0
        # Some programs write blank lines above the declaration, which XML does not allow.
        self._skipped = len(data) - len(data.removeprefix("\ufeff".encode()).lstrip())
        self._lines_skipped = data.count(b"\n", 0, self._skipped)
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.StartCdataSectionHandler = parser.EndCdataSectionHandler = self._toggle_cdata
        parser.SkippedEntityHandler = self._undefined_entity
        parser.ExternalEntityRefHandler = self._outside_entity

    def build(self, forgotten: Container[str] = ()) -> Element:
        data = self._data[self._skipped :]
        if len(data) > MAX_XML_NODES:
            _measure(data, self._place, forgotten)
        try:
            self._parser.Parse(data, True)
        except expat.ExpatError as error:
            raise InputError(
                f"{self._line()}: the XML is not well formed ({expat.ErrorString(error.code)}). "
                "Mend it there, or copy the file again if it was cut off."
            ) from None
        return self._open[0].elements()[0]

    def _line(self) -> str:
        return f"{self._place}, line {self._lines_skipped + self._parser.CurrentLineNumber}"

    def _position(self, characters: int) -> int:
        self._nodes += 1
        self._characters += characters
        if self._characters > len(self._data) + _EXPANSION:
            raise InputError(
                f"{self._line()}: entities add over the limit of {_EXPANSION:,} characters. "
                "Take them out of the DOCTYPE."
            )
        if self._nodes > MAX_XML_NODES or len(self._open) > MAX_XML_DEPTH:
            raise _too_intricate(self._line())
        return self._base + self._skipped + self._parser.CurrentByteIndex

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        prefix, colon, name = name.rpartition(":")
        parent, characters = self._open[-1], 0
        if attributes:
            attributes = {key.rpartition(":")[2]: value for key, value in attributes.items()}
            characters = len("".join(attributes.values()))
        start = self._position(characters)
        element = Element(name, prefix + colon, attributes, parent, start, 0, [])
        parent.children.append(element)
        self._open.append(element)

    def _end(self, name: str) -> None:
        self._open.pop().closing = self._base + self._skipped + self._parser.CurrentByteIndex

    def _text(self, value: str) -> None:
        start, parent = self._position(len(value)), self._open[-1]
        reference = not self._in_cdata and self._data.startswith(b"&", start - self._base)
        last = parent.children[-1] if reference and parent.children else None
        if isinstance(last, Text) and last.start == start and len(last.value) < _SHORT_ENTITY:
            last.value += value  # an entity that holds others comes in pieces
        else:
            parent.children.append(Text(value, parent, start, reference, self._in_cdata))

    def _toggle_cdata(self) -> None:
        self._in_cdata = not self._in_cdata

    def _undefined_entity(self, name: str, is_parameter: bool) -> None:
        if is_parameter:
            return
        # The entity sets that older DTDs load are the ones that HTML took over.
        if (value := html5.get(f"{name};")) is None:
            place = f"{self._line()}: &{name[:40]};"
            self._reading.repair("entity that is defined in another file", "read as U+FFFD", place)
        self._text(value or "\ufffd")

    def _outside_entity(self, context: str | None, *identifiers: str | None) -> int:
        if context is None:
            # Taken to be empty, since expat ignores all declarations after an unread part of a DTD.
            self._parser.ExternalEntityParserCreate(None).Parse(b"", True)
        else:
            self._reading.repair("entity that stands for another file", "left out", self._line())
        return 1


class _Streamer(_Builder):
    def __init__(
        self,
        data: bytes,
        place: str,
        reading: Reading,
        names: Container[str],
        take: Callable[[Element, str], object],
    ) -> None:
        super().__init__(data, place, reading, 0)
        self._parser.buffer_text = True
        self._names, self._take = names, take
        self._begun: list[tuple[str, int, int]] = []
        self._held: list[Element] = []  # all that is in the elements which have begun

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        super()._start(name, attributes)
        if (element := self._open[-1]).name in self._names:
            self._begun.append((self._line(), self._nodes, len(self._held)))
        if self._begun:
            self._held.append(element)

    def _end(self, name: str) -> None:
        element = self._open.pop()
        if element.name in self._names:
            place, self._nodes, first = self._begun.pop()
            self._take(element, place)
            # Children point back to their parents, so only the garbage collector would free them.
            for each in self._held[first:]:
                each.children.clear()
            del self._held[first:]
            if len(self._open) > 1:
                self._open[-1].children.pop()
