"""Who wrote a document to whom, when and where: from its header, or its opening and closing."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from spacy_nonlocal.formats.dates import date_range, date_within, parse_date
from spacy_nonlocal.formats.documents.tei.elements import ASIDES, DIVISIONS, ref_of
from spacy_nonlocal.formats.documents.tei.text import words_of
from spacy_nonlocal.formats.documents.xml_tree import Element, Text
from spacy_nonlocal.formats.metadata import Metadata, Named
from spacy_nonlocal.mentions import kind_of

LETTERS = re.compile(
    "(?i)letter|brief|lettre|lettera|carta|epistola|epistle|(post)?card|(post)?karte|telegramm?e?"
)
_PLACES = ("placeName", "origPlace", "settlement", "geogName", "district", "region", "country")
_PARTIES = ("persName", "orgName")
_DATES = ("date", "origDate", "docDate")
_LEAP_YEAR = 2000
_TO = re.compile(r"(?i)(^|\s)(to|an|à|a|aan|para|till|til|do|ad)\s+(the\s+|[^\W\d]+\.\s*)?$")
_FROM = re.compile(r"(?i)(^|\s)(from|von|de|da|van|från|fra|od)\s+$")
_NOT_DESCRIBING = (*ASIDES, "del", "fw", "quote", "cit", "provenance", "acquisition", "additional")


class Header:
    def __init__(self, document: Element) -> None:
        self._document = document
        headers = document.elements("teiHeader")
        self._titles = _at(headers, "fileDesc", "titleStmt", "title")
        self._authors = _at(headers, "fileDesc", "titleStmt", "author")
        self._sources = _at(headers, "fileDesc", "sourceDesc")
        self._origins = [
            *_at(headers, "profileDesc", "creation"),
            *_within(self._sources, "origin"),
        ]
        self.letters = _within(headers, "correspDesc")
        self._described = {letter: self._correspondence(letter) for letter in self.letters}

    def describe(self, texts: list[Element], is_single: bool) -> Metadata:
        """The whole document. Unless it `is_single`, its first dateline does not speak for all."""
        title = min(self._titles, key=_title_rank, default=None)
        stated = [self._all_letters(), self._origin(), Metadata(words_of(title) if title else "")]
        frame = _frame(texts) if is_single else []
        kinds = (each.get("type") for text in texts for each in (text, *text.find("div", "div1")))
        if (
            self.letters
            or (title and LETTERS.fullmatch(words_of(title).partition(" ")[0]))
            or (is_single and any(map(LETTERS.fullmatch, kinds)))
            or any(each.name == "opener" for each in frame)
        ):
            stated += [self._heading(title)] if title and is_single else []
            stated += [Metadata(senders=self._writers()), self._framed(frame)]
        printed = [*_within(self._sources, *_DATES), *_within(texts, "docDate")]
        return _first_of(*stated, Metadata(date=_first_date(printed)))

    def describe_part(self, elements: list[Element], date: str) -> Metadata:
        """A letter or entry, which has this date by its own account."""
        frame = _frame(elements)
        heads = [each for each in frame if each.name == "head"]
        own = [self._heading(head)._replace(title=words_of(head), date="") for head in heads[:1]]
        title = min(self._titles, key=_title_rank, default=None)
        shared = self._all_letters() if len(self.letters) == 1 else Metadata()
        return _first_of(
            self._letter_of(elements[0], date),
            Metadata(date=date),
            *own,
            self._framed(frame)._replace(date=""),
            shared,
            self._origin()._replace(places=()),
            Metadata(words_of(title) if title else "", senders=self._writers()),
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
        same_day = [each for each in self._described.values() if date and each.date == date]
        return same_day[0] if len(same_day) == 1 else Metadata()

    def _correspondence(self, letter: Element) -> Metadata:
        actions = letter.elements("correspAction")
        sent, received = (
            [each for each in actions if each.get("type") in kinds]
            for kinds in (("sent", "written"), ("received",))
        )
        return Metadata(
            "",
            _first_date(_within(sent, *_DATES)),
            self._named(sent, places=False),
            self._named(received, places=False),
            self._named(sent, places=True),
        )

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

    def _origin(self) -> Metadata:
        origins = [*self._origins, *_within(self._sources, "origDate", "origPlace")]
        dates = [*_within(origins, *_DATES), *(each for each in origins if _stated_date(each))]
        return Metadata(date=_first_date(dates), places=self._named(origins, places=True)[:1])

    def _writers(self) -> tuple[Named, ...]:
        writers = (self._named([each], places=False) or [self._one(each)] for each in self._authors)
        return tuple(
            each._replace(ref=each.ref or ref_of(author))
            for author, named in zip(self._authors, writers)
            for each in named
            if any(each)
        )

    def _heading(self, heading: Element) -> Metadata:
        """From "Orla Venn to Edwin Marlock, 3 May 1852", if the names in it are marked."""
        senders: list[Named] = []
        recipients: list[Named] = []
        unplaced: list[Named] = []
        side, before = unplaced, ""
        for child in heading.children:
            if isinstance(child, Text) or not _is_party(child):
                before += child.value if isinstance(child, Text) else child.text()
                continue
            if _TO.search(before[-80:]):
                side = recipients
            elif _FROM.search(before[-80:]):
                side = senders
            elif not re.fullmatch(r"[\s,&]*(and|und|et|y|e|en)?\s*", before):
                side = [] if senders or recipients or unplaced else unplaced
            side.append(self._one(child))
            before = ""
        date = _first_date(_within([heading], *_DATES)) or _typed_date([heading])
        return Metadata("", date, tuple(senders or unplaced * bool(recipients)), tuple(recipients))

    def _framed(self, frame: list[Element]) -> Metadata:
        signatures = _within(frame, "signed")
        typed = (Named(words_of(each).strip(" .,")) for each in signatures)
        openers = [each for each in frame if each.name in ("opener", "salute")]
        greeted = self._named(_within(openers, "salute"), places=False)
        return Metadata(
            "",
            _framed_date(frame),
            self._named(signatures, places=False)
            or tuple(each for each in typed if _is_only_name(each.name)),
            greeted or self._named(_within(openers, "address"), places=False)[:1],
            self._named(_within(frame, "dateline"), places=True)[:1]
            or self._named(_at(openers, *_PLACES[:1]), places=True)[:1],
        )

    def _named(self, elements: list[Element], places: bool) -> tuple[Named, ...]:
        found = _within(elements, *_PLACES, *_PARTIES, "name", "rs")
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


def own_date(elements: list[Element]) -> str:
    """The date at the head or foot of a division, or the one with which it begins."""
    first = elements[0]
    written = _stated_date(first) or _framed_date(_frame(elements)) or leading_date(first)
    return written if parse_date(written) else _day(first.get("n")) or written


def leading_date(element: Element) -> str:
    """The date that is marked before any other word of an element."""
    for child in element.children:
        if isinstance(child, Text):
            if re.search(r"\w", child.value):
                break
        elif child.name in _DATES:
            return _first_date([child])
        elif DIVISIONS.fullmatch(child.name):
            break
        elif child.name not in ("head", *_NOT_DESCRIBING) and child.text().strip():
            return leading_date(child)
    return ""


def _frame(elements: list[Element]) -> list[Element]:
    """The headings, openers and closers of a division, and of one that is all that it holds."""
    frame = []
    for element in elements:
        if element.name in ("head", "opener", "closer", "dateline", "salute", "signed", "docDate"):
            frame.append(element)
        elif element.name == "body" or DIVISIONS.fullmatch(element.name):
            children = element.elements()
            inner = [each for each in children if DIVISIONS.fullmatch(each.name)]
            frame += _frame([each for each in children if not (inner[1:] and each in inner)])
    return frame


def _framed_date(frame: list[Element]) -> str:
    lines = [*_within(frame, "dateline"), *(each for each in frame if each.name == "opener")]
    heads = [each for each in frame if each.name == "head"]
    return _first_date(_within([*lines, *frame], *_DATES)) or _typed_date([*lines, *heads])


def _typed_date(lines: list[Element]) -> str:
    """A date that is not marked as one, or else a line that is a day without its year."""
    texts = [words_of(each) for each in lines]
    yearless = (text for text in texts if _day(f"{text} {_LEAP_YEAR}"))
    date = next(filter(None, map(date_within, texts)), "") or next(yearless, "")
    return parsed.text if (parsed := parse_date(date)) else date


def _day(text: str) -> str:
    parsed = parse_date(text)
    return parsed.text if parsed and parsed.earliest == parsed.latest else ""


def _first_date(elements: Iterable[Element]) -> str:
    """The first that can be read, or else the first as it is written."""
    dates = [_stated_date(each) or words_of(each) or each.get("when") for each in elements]
    read = (parsed.text for parsed in map(parse_date, dates) if parsed)
    return next(read, "") or next(filter(None, dates), "")


def _stated_date(element: Element) -> str:
    def given(*names: str) -> str:
        values = (element.get(name + form) for name in names for form in ("", "-iso"))
        return next((each.text for each in map(parse_date, values) if each), "")

    first, last = given("from", "notBefore"), given("to", "notAfter")
    span = date_range(first, last) if first or last else None
    return given("when", "value") or (span.text if span else "")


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


def _within(elements: list[Element], *names: str) -> list[Element]:
    """The outermost with these names, among the elements or inside them, but not in notes."""

    def found(among: list[Element]) -> Iterator[Element]:
        for each in among:
            if each.name in names:
                yield each
            elif each.name not in _NOT_DESCRIBING:
                yield from found(each.elements())

    return list(found(elements))
