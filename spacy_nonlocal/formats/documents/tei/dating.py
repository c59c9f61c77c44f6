"""The date that an element states, and the one that a division gives at its head or foot."""

import re
from collections.abc import Iterable, Iterator

from spacy_nonlocal.formats.dates import date_range, date_within, parse_date
from spacy_nonlocal.formats.documents.tei.days import as_day, is_weekday, names_a_day, opening_day
from spacy_nonlocal.formats.documents.tei.elements import ASIDES, DIVISIONS
from spacy_nonlocal.formats.documents.tei.text import words_of
from spacy_nonlocal.formats.documents.xml_tree import Element, Text

DATES = ("date", "origDate", "docDate")
_DAY_IN_ID = re.compile(r"(?<![0-9])[0-9]{4}-[0-9]{2}-[0-9]{2}(?![0-9])")
_NOT_DESCRIBING = (*ASIDES, "del", "fw", "quote", "cit", "provenance", "acquisition", "additional")


def own_date(elements: list[Element]) -> str:
    """The date at the head or foot of a division, or the one with which it begins."""
    first = elements[0]
    written = stated_date(first) or framed_date(frame_of(elements)) or leading_date(first)
    if parse_date(written):
        return written
    in_id = map(as_day, _DAY_IN_ID.findall(first.get("id")))
    return as_day(first.get("n")) or next(in_id, "") or written


def leading_date(element: Element) -> str:
    """The date that stands before any other word of an element, but for the day of the week."""
    marked = _leading_mark(element)
    if marked or element.name not in ("p", "ab"):
        return marked
    return opening_day(element.text())


def _leading_mark(element: Element) -> str:
    for child in element.children:
        if isinstance(child, Text):
            if re.search(r"\w", child.value) and not is_weekday(child.value):
                break
        elif child.name in DATES:
            return first_date([child])
        elif DIVISIONS.fullmatch(child.name):
            break
        elif child.name not in ("head", *_NOT_DESCRIBING) and child.text().strip():
            return leading_date(child)
    return ""


def frame_of(elements: list[Element]) -> list[Element]:
    """The headings, openers and closers of a division, and of one that is all that it holds."""
    frame = []
    for element in elements:
        if element.name in ("head", "opener", "closer", "dateline", "salute", "signed", "docDate"):
            frame.append(element)
        elif element.name == "body" or DIVISIONS.fullmatch(element.name):
            children = element.elements()
            inner = [each for each in children if DIVISIONS.fullmatch(each.name)]
            frame += frame_of([each for each in children if not (inner[1:] and each in inner)])
    return frame


def framed_date(frame: list[Element]) -> str:
    lines = [*within(frame, "dateline"), *(each for each in frame if each.name == "opener")]
    heads = [each for each in frame if each.name == "head"]
    return first_date(within([*lines, *frame], *DATES)) or typed_date([*lines, *heads])


def typed_date(lines: list[Element]) -> str:
    """A date that is not marked as one, or else a line that is a day without its year."""
    texts = [words_of(each) for each in lines]
    yearless = (text for text in texts if names_a_day(text))
    date = next(filter(None, map(date_within, texts)), "") or next(yearless, "")
    return parsed.text if (parsed := parse_date(date)) else date


def first_date(elements: Iterable[Element]) -> str:
    """The first that can be read, or else the first as it is written."""
    dates = [
        stated_date(each) or _yearless(each) or words_of(each) or each.get("when")
        for each in elements
    ]
    read = (parsed.text for parsed in map(parse_date, dates) if parsed)
    return next(read, "") or next(filter(None, dates), "")


def _yearless(element: Element) -> str:
    when = element.get("when")
    return when if when.startswith("--") and not parse_date(words_of(element)) else ""


def stated_date(element: Element) -> str:
    def given(*names: str) -> str:
        values = (element.get(name + form) for name in names for form in ("", "-iso", "-custom"))
        return next((each.text for each in map(parse_date, values) if each), "")

    first, last = given("from", "notBefore"), given("to", "notAfter")
    span = date_range(first, last) if first or last else None
    return given("when", "value") or (span.text if span else "")


def within(elements: list[Element], *names: str) -> list[Element]:
    """The outermost with these names, among the elements or inside them, but not in notes."""

    def found(among: list[Element]) -> Iterator[Element]:
        for each in among:
            if each.name in names:
                yield each
            elif each.name not in _NOT_DESCRIBING:
                yield from found(each.elements())

    return list(found(elements))
