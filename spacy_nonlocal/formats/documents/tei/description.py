"""Who wrote a document to whom, when and where: from its header, or its opening and closing."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from spacy_nonlocal.formats.dates import date_range
from spacy_nonlocal.formats.documents.tei.dating import (
    DATES,
    first_date,
    frame_of,
    framed_date,
    stated_date,
    typed_date,
    within,
)
from spacy_nonlocal.formats.documents.tei.days import as_day
from spacy_nonlocal.formats.documents.tei.elements import ref_of
from spacy_nonlocal.formats.documents.tei.headings import LETTERS, typed_parties, typed_place
from spacy_nonlocal.formats.documents.tei.text import words_of
from spacy_nonlocal.formats.documents.xml_tree import Element, Text
from spacy_nonlocal.formats.metadata import Metadata, Named
from spacy_nonlocal.mentions import kind_of

_PLACES = ("placeName", "origPlace", "settlement", "geogName", "district", "region", "country")
_PARTIES = ("persName", "orgName")
_TO = re.compile(r"(?i)(^|\s)(to|an|à|a|aan|para|till|til|do|ad)\s+(the\s+|[^\W\d]+\.\s*)?$")
_FROM = re.compile(r"(?i)(^|\s)(from|von|de|da|van|från|fra|od)\s+$")


class Header:
    def __init__(self, document: Element) -> None:
        self._document = document
        headers = document.elements("teiHeader")
        self._titles = sorted(_at(headers, "fileDesc", "titleStmt", "title"), key=_title_rank)
        self._title = words_of(self._titles[0]) if self._titles else ""
        self._authors = _at(headers, "fileDesc", "titleStmt", "author")
        self._sources = _at(headers, "fileDesc", "sourceDesc")
        self._origins = [
            *_at(headers, "profileDesc", "creation"),
            *within(self._sources, "origin"),
        ]
        self.letters = within(headers, "correspDesc")
        self._described = {letter: self._correspondence(letter) for letter in self.letters}

    def describe(self, texts: list[Element], is_single: Callable[[], bool]) -> Metadata:
        """The whole document. Unless it `is_single`, its first dateline does not speak for all."""
        stated = [self._all_letters, self._origin, Metadata(self._title)]
        frame = frame_of(texts)
        kinds = (each.get("type") for text in texts for each in (text, *text.find("div", "div1")))
        may_be_letter = (
            self.letters
            or LETTERS.fullmatch(self._title.partition(" ")[0])
            or any(map(LETTERS.fullmatch, kinds))
            or any(each.name == "opener" for each in frame)
        )
        stated += [Metadata(date=as_day(words_of(each))) for each in self._titles]
        if (may_be_letter or within(frame, "dateline", *DATES)) and is_single():
            framed = self._framed(frame)
            if may_be_letter:
                stated += [*map(self._heading, self._titles[:1]), self._writers, framed]
                if is_letter(texts) or LETTERS.match(self._title):
                    stated += [typed_parties(self._title), *_typed(frame)]
            else:
                stated.append(Metadata(date=framed.date, places=framed.places))
        printed = [*within(self._sources, *DATES), *within(texts, "docDate")]
        if self.letters or LETTERS.fullmatch(self._title.partition(" ")[0]) or is_letter(texts):
            printed = [date for date in printed if _may_be_of_writing(date)]
        return _first_of(*stated, Metadata(date=first_date(printed)))

    def describe_part(self, elements: list[Element], date: str) -> Metadata:
        """A letter or entry, which has this date by its own account."""
        frame = frame_of(elements)
        heads = [each for each in frame if each.name == "head"]
        own = [self._heading(head)._replace(title=words_of(head), date="") for head in heads[:1]]
        return _first_of(
            self._letter_of(elements[0], date),
            Metadata(date=date),
            *own,
            self._framed(frame)._replace(date=""),
            *(_typed(frame) if is_letter(elements) else ()),
            self._all_letters._replace(places=()) if len(self.letters) == 1 else Metadata(),
            self._origin._replace(places=()),
            self._writers._replace(title=self._title),
        )

    def linked_letter(self, part: Element) -> Element | None:
        """The `correspDesc` that a division points to, or that points to it."""
        keys = [*_pointers(part), f"#{part.get('id')}"]
        return next((self._links[key] for key in keys if key in self._links), None)

    @cached_property
    def _links(self) -> dict[str, Element]:
        links = {f"#{key}": letter for letter in self.letters for key in _pointers(letter)}
        return links | {letter.get("id"): letter for letter in self.letters if letter.get("id")}

    def _letter_of(self, part: Element, date: str) -> Metadata:
        if linked := self.linked_letter(part):
            return self._described[linked]
        same_day = self._by_date.get(date, []) if date else []
        return same_day[0] if len(same_day) == 1 else Metadata()

    @cached_property
    def _by_date(self) -> dict[str, list[Metadata]]:
        letters: dict[str, list[Metadata]] = {}
        for letter in self._described.values():
            letters.setdefault(letter.date, []).append(letter)
        return letters

    def _correspondence(self, letter: Element) -> Metadata:
        # Whoever sends a letter on to a new address is not its writer.
        actions = [
            each
            for each in letter.elements("correspAction")
            if "redirect" not in each.get("subtype")
        ]
        sent, received = (
            [each for each in actions if each.get("type") in kinds]
            for kinds in (("sent", "written", "sending"), ("received", "receiving"))
        )
        return Metadata(
            "",
            first_date(within(sent, *DATES)),
            self._named(sent, places=False),
            self._named(received, places=False),
            self._named(sent, places=True),
        )

    @cached_property
    def _all_letters(self) -> Metadata:
        letters = list(self._described.values())
        if len(letters) == 1:
            return letters[0]
        dates = [each.when for each in letters if each.when]
        ends = sorted(end for each in dates for end in each.text.split("/") if end != "..")
        span = date_range(ends[0], ends[-1]) if ends else None
        named = (
            tuple(dict.fromkeys(each for letter in letters for each in getattr(letter, role)))
            for role in ("senders", "recipients", "places")
        )
        return Metadata("", span.text if span else "", *named)

    @cached_property
    def _origin(self) -> Metadata:
        origins = [*self._origins, *within(self._sources, "origDate", "origPlace")]
        dates = [*within(origins, *DATES), *(each for each in origins if stated_date(each))]
        return Metadata(date=first_date(dates), places=self._named(origins, places=True)[:1])

    @cached_property
    def _writers(self) -> Metadata:
        writers = (self._named([each], places=False) or [self._one(each)] for each in self._authors)
        senders = tuple(
            each._replace(ref=each.ref or ref_of(author))
            for author, named in zip(self._authors, writers)
            for each in named
            if any(each)
        )
        return Metadata(senders=senders)

    def _heading(self, heading: Element) -> Metadata:
        """From "Orla Venn to Edwin Marlock, 3 May 1852", if the names in it are marked."""
        senders: list[Named] = []
        recipients: list[Named] = []
        unplaced: list[Named] = []
        side, before = unplaced, ""
        for child in _unstyled(heading):
            if isinstance(child, Text) or not _is_party(child):
                before += child.value if isinstance(child, Text) else child.text()
                continue
            if _TO.search(before[-80:]):
                side = recipients
            elif _FROM.search(before[-80:]):
                side = senders
            elif not re.fullmatch(r"[\s,&]*((and|und|et|y|e|en)\s*)?", before):
                side = [] if senders or recipients or unplaced else unplaced
            side.append(self._one(child))
            before = ""
        date = first_date(within([heading], *DATES)) or typed_date([heading])
        return Metadata("", date, tuple(senders or unplaced * bool(recipients)), tuple(recipients))

    def _framed(self, frame: list[Element]) -> Metadata:
        signatures = within(frame, "signed")
        typed = (Named(words_of(each).strip(" .,")) for each in signatures)
        openers = [each for each in frame if each.name in ("opener", "salute")]
        salutes = within(openers, "salute")
        headed = next((each for each in map(self._heading, salutes) if each.senders), Metadata())
        greeted = headed.recipients or self._named(salutes, places=False)
        return Metadata(
            "",
            framed_date(frame),
            self._named(signatures, places=False)
            or tuple(each for each in typed if _is_only_name(each.name))
            or headed.senders,
            greeted or self._named(within(openers, "address"), places=False)[:1],
            self._named(within(frame, "dateline"), places=True)[:1]
            or self._named(_at(openers, "placeName"), places=True)[:1]
            or next((typed_place(words_of(each)) for each in within(frame, "dateline")), ()),
        )

    def _named(self, elements: list[Element], places: bool) -> tuple[Named, ...]:
        found = within(elements, *_PLACES, *_PARTIES, "name", "rs")
        wanted = [each for each in found if (_is_place(each) if places else _is_party(each))]
        return tuple(dict.fromkeys(each for each in map(self._one, wanted) if any(each)))

    def _one(self, element: Element) -> Named:
        inner = (ref_of(each) for each in element.find(*_PLACES) if element.name in _PLACES)
        name, ref = words_of(element).strip(" ,"), ref_of(element) or next(inner, "")
        if not name and ref in self._entries:
            name = next(map(words_of, self._entries[ref].find(*_PARTIES, *_PLACES, "name")), "")
        return Named(name, ref)

    @cached_property
    def _entries(self) -> dict[str, Element]:
        """The file's own lists, for a name that is nothing but a pointer."""
        entries = self._document.find("person", "place", "org", "personGrp")
        return {each.get("id"): each for each in entries if each.get("id")}


def is_letter(elements: list[Element]) -> bool:
    divisions = (each for one in elements for each in (one, *one.find("div", "div1")))
    declared = any(LETTERS.fullmatch(each.get("type")) for each in divisions)
    return declared or bool(within(frame_of(elements), "salute", "signed"))


def _may_be_of_writing(date: Element) -> bool:
    """A letter may have been printed a century later, when those whom it names were dead."""
    for outer in date.ancestors():
        if outer.name in ("imprint", "publicationStmt", "titlePage"):
            return False
        if outer.name.startswith("bibl"):
            is_book = outer.elements("publisher", "pubPlace", "editor", "edition", "biblScope")
            return not is_book and not re.fullmatch(r"\d{4}", first_date([date]))
    return True


def _typed(frame: list[Element]) -> list[Metadata]:
    """Some editions have a letter's heading as its salute."""
    return [typed_parties(words_of(each)) for each in within(frame, "head", "salute")[:2]]


def _unstyled(element: Element) -> Iterator[Element | Text]:
    for child in element.children:
        if isinstance(child, Element) and child.name in ("hi", "seg", "title", "supplied"):
            yield from _unstyled(child)
        else:
            yield child


def _first_of(*sources: Metadata) -> Metadata:
    """Each field from the first source that has it."""
    return Metadata._make(next(filter(None, values), values[0]) for values in zip(*sources))


def _title_rank(title: Element) -> tuple[bool, bool, bool]:
    """A series or a volume may be named before the document itself."""
    kind, level = title.get("type"), title.get("level")
    return not title.text().strip(), level in ("s", "j") or kind not in ("", "main"), level != "a"


def _is_place(name: Element) -> bool:
    kind = name.get("type")
    return name.name in _PLACES or (name.name in ("name", "rs") and kind_of(kind) == "place")


def _is_party(name: Element) -> bool:
    if name.name in ("name", "rs"):
        return not name.get("type") or kind_of(name.get("type")) in ("person", "body")
    return name.name in _PARTIES


def _is_only_name(signature: str) -> bool:
    words = signature.split()
    plain = not re.search(r"(?i),|\b(yours?|ihre?|deine?|votre|ton|tuo|suo|uw)\b", signature)
    return 0 < len(words) < 5 and plain and all(word[0].isupper() for word in words)


def _pointers(element: Element) -> list[str]:
    values = " ".join(map(element.get, ("decls", "corresp", "sameAs", "ref")))
    return [pointer.removeprefix("#") for pointer in values.split() if pointer != "#"]


def _at(elements: list[Element], *path: str) -> list[Element]:
    for name in path:
        elements = [child for each in elements for child in each.elements(name)]
    return elements
