"""Registers that are TEI: `listPerson`, `listPlace` and `listOrg`, wherever they stand."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Literal, TypeVar

from spacy_nonlocal.entities.registers.ids import authority
from spacy_nonlocal.entities.registers.types import RegisterEntry
from spacy_nonlocal.entities.registers.values import point_of, sex_in, year_of
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.markup_text import decode_markup
from spacy_nonlocal.formats.documents.xml_tree import Element, Text, stream_xml
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.options import (
    MAX_MARKUP_BYTES,
    MAX_NAME_CHARACTERS,
    MAX_REGISTER_ENTRIES,
)
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Kind

T = TypeVar("T")

OWN_ID = "register-id"  # the type of an `idno` that holds an id which cannot be an xml:id
_KINDS: dict[str, Kind] = {
    "person": "person",
    "persona": "person",
    "personGrp": "person",
    "place": "place",
    "org": "body",
}
_ENTRY = re.compile(rf"<(?:\w+:)?(?:{'|'.join(_KINDS)})[\s/>]")
_NAMES = ("persName", "placeName", "orgName", "geogName", "name", "addName")
_AREAS = ("settlement", "district", "region", "country", "bloc")  # from the smallest
_NO_PART_OF_NAME = ("note", "idno", "location", "date", "desc")
_POINTERS = dict.fromkeys(("ref", "sameAs", "corresp", "source"))
_PREFERRED = re.compile(r"(?i)main|pref(erred)?|reg(ular\w*)?|standard|primary|index|display")
# The `type` of a name that is only one part of one, as a name before marriage may be.
_ONLY_SURNAME = re.compile(r"(?i)sur_?name|nachname|maiden|married|family")
_ONLY_FORENAME = re.compile(r"(?i)fore_?name|vorname|given")
_RELATIONS = {
    "parent": re.compile(
        r"(?i)(is)?[\W_]?(parent|father|mother|vater|mutter|eltern\w*)[\W_]?(of)?"
    ),
    "child": re.compile(r"(?i)(is)?[\W_]?(child|son|daughter|kind|sohn|tochter)[\W_]?(of)?"),
    "spouse": re.compile(r"(?i).*(spouse|marri|husband|wife|verheiratet|ehepa).*"),
    "sibling": re.compile(r"(?i)(is)?[\W_]?(siblings?|brother|sister|geschwister)[\W_]?(of)?"),
}
_INVERSE = {"parent": "child", "child": "parent"}


def entries_in_tei(file: ByteFile, reading: Reading) -> Iterator[tuple[str, RegisterEntry]]:
    text, _ = decode_markup(file.read(MAX_MARKUP_BYTES), file.path, reading)
    if text.count("<") > MAX_REGISTER_ENTRIES and next(
        islice(_ENTRY.finditer(text), MAX_REGISTER_ENTRIES, None), None
    ):
        raise too_many_entries(file.path)
    found: list[tuple[str, RegisterEntry]] = []
    relatives: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def take(element: Element, place: str) -> None:
        if element.name == "include":
            fault = "register that includes another file"
            reading.repair(fault, "read without it; give that file as a register too", place)
        elif element.name == "relation":
            for own, relation, other in _relations(element):
                relatives[own].append((relation, other))
        elif (entry := _ListItem(element, place, reading).entry()) is not None:
            found.append((place, entry))

    stream_xml(text, file.path, reading, (*_KINDS, "relation", "include"), take)
    for place, entry in found:
        own = relatives.get(entry.id)
        yield place, entry._replace(relatives=tuple(dict.fromkeys(own))) if own else entry


def too_many_entries(place: str) -> InputError:
    return InputError(
        f"{place}: the register is over the limit of {MAX_REGISTER_ENTRIES:,} entries. "
        "Keep those that your documents may name."
    )


def _relations(relation: Element) -> Iterator[tuple[str, str, str]]:
    """Someone, what another is to him or her, and that other."""
    name = next((n for n, words in _RELATIONS.items() if words.fullmatch(relation.get("name"))), "")
    active, passive, mutual = (_ids(relation.get(side)) for side in ("active", "passive", "mutual"))
    for one in active[:20]:
        for other in passive[:20]:
            yield other, name, one
            yield one, _INVERSE.get(name, name), other
    mutual = mutual[:20]
    yield from ((one, name, other) for one in mutual for other in mutual if one != other)


def _ids(pointers: str) -> list[str]:
    return [pointer.rpartition("#")[2] for pointer in pointers.split()]


class _ListItem:
    def __init__(self, element: Element, place: str, reading: Reading) -> None:
        self._element, self._place, self._reading = element, place, reading
        self._children: dict[str, list[Element]] = defaultdict(list)
        for child in element.elements():
            self._children["names" if child.name in _NAMES else child.name].append(child)
        if len(names := self._children["names"]) > 1:
            names.sort(key=lambda name: not _PREFERRED.fullmatch(name.get("type")))
        self._parts: dict[str, list[str]] = {"forename": [], "surname": [], "roleName": []}

    def entry(self) -> RegisterEntry | None:
        element, kind = self._element, _KINDS[self._element.name]
        if kind == "person":
            names = [name for each in self._children["names"] for name in self._of_person(each)]
            names = names or self._of_person(element)  # its parts may stand by themselves
        else:
            names = self._of_place_or_body()
        names = [name for name in names if 0 < len(name) <= MAX_NAME_CHARACTERS]
        if not names and not element.get("id"):
            self._reading.repair("register entry with no name and no id", "left out", self._place)
            return None
        if not names:
            self._reading.note("only a ref can link to a register entry with no name", self._place)
        ids, own_ids = [], []
        for each in (element, *self._children["names"]):
            if not _POINTERS.keys().isdisjoint(each.attributes):
                ids += [*map(authority, " ".join(map(each.get, _POINTERS)).split())]
        for each in self._children.get("idno", ()):
            ids.append(authority(text := each.text(), each.get("subtype") or each.get("type")))
            if each.get("type") == OWN_ID:
                own_ids.append(text)
        latitude, longitude = self._point() if kind == "place" else (None, None)
        return RegisterEntry(
            "".join(own_ids[:1]).strip() or element.get("id").strip(),
            _distinct(names),
            kind,
            self._year("birth"),
            self._year("death"),
            self._sex(),
            latitude,
            longitude,
            authorities=_distinct(ids),
            forenames=_distinct(self._parts["forename"]),
            surnames=_distinct(self._parts["surname"]),
            titles=_distinct(self._parts["roleName"]),
            within=_distinct(self._within()) if kind == "place" else (),
            related=_distinct(_pointed_to(element)),
        )

    def _of_person(self, name: Element) -> list[str]:
        if not name.attributes and name is not self._element and (only := _only_text(name)):
            return [only]
        parts: dict[str, list[str]] = defaultdict(list)
        for part in name.elements():
            parts[part.name].append(_words(part))
        kind = name.get("type")
        if kind and not parts and " " not in (word := _words(name)):
            parts["surname"] = [word] if _ONLY_SURNAME.search(kind) else []
            parts["forename"] = [word] if _ONLY_FORENAME.search(kind) else []
            if parts["surname"] or parts["forename"]:
                self._keep(parts)
                return [] if len(self._children["names"]) > 1 else [word]
        self._keep(parts)
        if name.holds_text() or not (parts["forename"] or parts["surname"] or parts["addName"]):
            return [_words(name)] if name is not self._element else []
        surnames = parts["surname"]
        # Two surnames are one after the other, unless each is said to be of another type.
        if not any(part.get("type") for part in name.elements("surname")):
            surnames = [" ".join(surnames)]
        if not parts["forename"] and not parts["surname"]:
            return parts["addName"]
        opening = (parts["forename"] or parts["roleName"][:1]) + parts["nameLink"]
        whole = [" ".join([*opening, last, *parts["genName"]]) for last in surnames]
        return [" ".join(each.split()) for each in whole] + parts["addName"]

    def _keep(self, parts: dict[str, list[str]]) -> None:
        for part, words in self._parts.items():
            words += parts.get(part, ())

    def _of_place_or_body(self) -> list[str]:
        names, addresses = [], []
        for name in self._children["names"]:
            if name.holds_text():
                names.append(_words(name))
            else:
                names += [
                    _words(p) for p in name.elements() if p.name not in _NO_PART_OF_NAME + _AREAS
                ]
                addresses += name.elements(*_AREAS)
        addresses += self._element.elements(*_AREAS)
        addresses.sort(key=lambda area: _AREAS.index(area.name))
        others = addresses or self._element.elements("label", "head")
        return names if any(names) else [_words(each) for each in others[:1]]

    def _within(self) -> Iterator[str]:
        for holder in (self._element, *self._children["names"]):
            yield from map(_words, holder.elements(*_AREAS))
        for location in self._children["location"]:
            yield from map(_words, location.find("placeName", *_AREAS))
        outer = self._element.parent
        while outer:
            if outer.name == "place":
                yield from map(_words, outer.elements(*_NAMES)[:1])
            outer = outer.parent

    def _sex(self) -> Literal["m", "f", ""]:
        for value in (self._element.get("sex"), self._element.get("gender")):
            if value and (sex := sex_in(value)):
                return sex
        for each in (*self._children.get("sex", ()), *self._children.get("gender", ())):
            if sex := sex_in(each.get("value")) or sex_in(each.text()):
                return sex
        return ""

    def _year(self, event: str) -> int | None:
        """Of a range, the end that makes the life longest."""
        ends = ("notBefore", "from") if event == "birth" else ("notAfter", "to")
        for holder in self._children.get(event, ()):
            if value := holder.get("when"):
                return self._read(year_of, value)
            for each in (holder, *holder.elements("date")):
                stated = (each.get(a) for a in ("when", "when-iso", *ends, f"{ends[0]}-iso"))
                if value := next(filter(None, stated), ""):
                    return self._read(year_of, value)
            own = (each.value for each in holder.children if isinstance(each, Text))
            written = " ".join([*own, *map(_words, holder.elements("date"))]).strip()
            if re.search(r"\d{3}", written):
                return self._read(year_of, written)
        return None

    def _point(self) -> tuple[float, float] | tuple[None, None]:
        # A location that names another place gives the point of that place.
        holders = [self._element, *self._children["location"], *self._children["names"]]
        holders.sort(key=lambda each: each.name == "location" and bool(each.elements("placeName")))
        points = (self._read(point_of, geo.text()) for h in holders for geo in h.elements("geo"))
        return next(filter(None, points), None) or (None, None)

    def _read(self, parse: Callable[[str], T], text: str) -> T | None:
        try:
            return parse(text.strip())
        except ValueError as error:
            place = f"{self._place}: {error}"
            self._reading.repair("value in a register that cannot be read", "left empty", place)
            return None


def _only_text(element: Element) -> str:
    """Its words if it holds one text and nothing else, as most do."""
    children = element.children
    if len(children) == 1 and isinstance(only := children[0], Text):
        return " ".join(only.value.split())
    return ""


def _words(element: Element) -> str:
    if only := _only_text(element):
        return only
    pieces = []
    after_element = False
    for child in element.children:
        if isinstance(child, Text):
            pieces.append(child.value)
        elif child.name not in _NO_PART_OF_NAME:
            pieces.append(" " * (after_element or child.name == "lb") + _words(child))
        after_element = not isinstance(child, Text)
    return " ".join("".join(pieces).split())


def _pointed_to(element: Element) -> list[str]:
    found, waiting = [], element.children[::-1]
    while waiting:
        if isinstance(child := waiting.pop(), Element):
            said = child.attributes
            if said and (pointers := said.get("ref") or said.get("key")):
                found += [each for each in _ids(pointers) if "/" not in each]
            waiting += child.children[::-1]
    return found


def _distinct(values: Iterable[T | None]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(filter(None, values))) if values else ()
