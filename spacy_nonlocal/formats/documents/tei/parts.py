"""The documents in a TEI file: each TEI element, or each of its letters or diary entries."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from spacy_nonlocal.formats.date_words import folded, month_number
from spacy_nonlocal.formats.dates import DateRange, is_ambiguous, parse_date
from spacy_nonlocal.formats.documents.tei.dating import DATES, first_date, leading_date, own_date
from spacy_nonlocal.formats.documents.tei.days import partial_day
from spacy_nonlocal.formats.documents.tei.description import Header, is_letter
from spacy_nonlocal.formats.documents.tei.elements import ASIDES, DIVISIONS, is_editorial
from spacy_nonlocal.formats.documents.tei.headings import LETTERS
from spacy_nonlocal.formats.documents.tei.text import Pagination, TeiExtract, words_of
from spacy_nonlocal.formats.documents.xml_tree import Element
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.formats.records import TeiSelection

ROOTS = ("TEI", "TEI.2", "teiCorpus", "teiCorpus.2")
_ENTRIES = re.compile(r"(?i)(diary|journal)?[-_]?(entry|day)|(tagebuch)?eintrag|tag|jour|document")
_LONGEST_DAY = 7  # days: a division that is dated to more may hold entries

Part = list[Element]


class TeiDocument(NamedTuple):
    extract: TeiExtract
    metadata: Metadata
    part: str = ""  # its id or number, if it is one of several in that element


def members(root: Element) -> list[Element]:
    """The TEI elements of a corpus, or the one that a file is."""
    inner = root.elements(*ROOTS)
    own = [root] if not inner or root.elements("text") else []
    return own + [member for each in inner for member in members(each)]


def texts_of(member: Element) -> list[Element]:
    texts = member.elements("text")
    has_words = any(text.text().strip() for text in texts)
    return texts if has_words else member.elements("sourceDoc", "body")


def named_elements(member: Element, name: str) -> list[Element]:
    texts = texts_of(member)
    return [each for text in texts for each in ([text] if text.name == name else text.find(name))]


def documents_of(member: Element, selection: TeiSelection) -> Iterator[TeiDocument]:
    """When a file is split, what lies outside its parts comes first, so that nothing is lost."""
    header, texts = Header(member), texts_of(member)
    whole = TeiExtract(texts, Pagination.above(texts), omit_notes=selection.omit_notes)
    chosen = [[each] for each in named_elements(member, selection.element)]
    parts = chosen
    if selection.split:
        inside_chosen = [each for one in chosen for each in _split(one, header) or [one]]
        parts = inside_chosen or _split(texts, header)
    if not parts:
        yield TeiDocument(whole, header.describe(texts, lambda: not _split(texts, header)))
        return
    starts, ends = _paginate(whole, {each for part in parts for each in part})
    if not chosen:
        yield TeiDocument(whole._replace(taken=ends), header.describe(texts, lambda: False))
    dates = _Dates()
    for number, part in enumerate(parts, 1):
        if selection.omit_notes and any(map(is_editorial, (part[0], *part[0].ancestors()))):
            continue
        extract = whole._replace(elements=part, pagination=starts[part[0]])
        if len(parts) == 1:
            yield TeiDocument(extract, header.describe(part, lambda: not _split(parts[0], header)))
        else:
            metadata = header.describe_part(part, dates.of(part))
            yield TeiDocument(extract, metadata, part[0].get("id") or str(number))


def _split(texts: list[Element], header: Header) -> list[Part]:
    """The letters or entries, or none if there are not several."""
    # One letter may have been written at several sittings, each with its dateline.
    by_date = len(header.letters) != 1
    parts = [part for text in texts for part in _parts_in(text, header, by_date)]
    if len(parts) == 1:  # the division around them all may have the same type as they
        outer = parts[0][0]
        parts = _parts_in(outer, header, by_date and not LETTERS.fullmatch(outer.get("type")))
    if len(header.letters) > 1:
        return parts if parts[1:] else []
    certain = (part for part in parts if _is_declared(part[0], header) or own_date(part))
    return parts if len([*islice(certain, 2)]) == 2 else []


def _parts_in(holder: Element, header: Header, by_date: bool) -> list[Part]:
    parts: list[Part] = []
    undated = 0
    for child in holder.elements():
        if child.name in ASIDES or (is_editorial(child) and child.name != "back"):
            continue
        is_division = DIVISIONS.fullmatch(child.name) is not None
        if is_division and _is_declared(child, header):
            parts.append([child])
            continue
        inner = _parts_in(child, header, by_date) if is_division or _may_hold_parts(child) else []
        date = own_date([child]) if is_division and by_date else ""
        if date and (not inner or (_is_a_day(date) and len(inner) == 1)):
            parts.append([child])
        elif inner:
            parts += inner
        elif is_division and holder.name not in ("front", "back"):
            undated += 1
            parts.append([child])
    if len(parts) > undated:  # an undated letter among dated ones is a letter too
        return parts
    is_one_letter = len(holder.elements("closer")) == 1
    holds_paragraphs = holder.name == "body" or DIVISIONS.fullmatch(holder.name)
    return _dated_runs(holder) if by_date and holds_paragraphs and not is_one_letter else []


def _is_declared(division: Element, header: Header) -> bool:
    kind = division.get("type")
    return bool(
        LETTERS.fullmatch(kind) or _ENTRIES.fullmatch(kind) or header.linked_letter(division)
    )


def _may_hold_parts(element: Element) -> bool:
    if element.name in ("front", "back"):
        return any(LETTERS.fullmatch(each.get("type")) for each in element.elements())
    return element.name in ("body", "group") or any(element.find("floatingText"))


def _dated_runs(holder: Element) -> list[Part]:
    """Entries with no element of their own: each runs from a date to the next."""
    runs: list[Part] = []
    heading_only = False
    for child in holder.elements():
        is_heading = child.name in ("head", "dateline", "opener")
        is_heading |= child.name == "milestone" and bool(_ENTRIES.fullmatch(child.get("unit")))
        date = own_date([child]) if is_heading else leading_date(child)
        begins = date and _is_a_day(date) and (is_heading or child.name in ("p", "ab"))
        if begins and not heading_only:
            runs.append([])
        if runs:
            runs[-1].append(child)
            heading_only = is_heading and bool(begins or heading_only)
    return runs if len(runs) > 1 else []


def _is_a_day(date: str) -> bool:
    parsed = parse_date(date)
    return parsed is None or (parsed.latest - parsed.earliest).days < _LONGEST_DAY


class _Dates:
    """An entry's missing month and year are those of the entry above, or the divisions around."""

    def __init__(self) -> None:
        self._around: dict[Element, str] = {}
        self._last: DateRange | None = None
        self._month_known = False

    def of(self, part: Part) -> str:
        date = own_date(part) or _early_date(part[0])
        if not (parse_date(date) or is_ambiguous(date)):
            date = self._completed(date, part)
        if date and _is_a_day(date):
            self._last = parse_date(date) or self._last
            self._month_known = parse_date(date) is not None
        return date

    def _completed(self, date: str, part: Part) -> str:
        day, around = partial_day(date), self._period(part[0])
        if day is None:
            return date or (around.text if around else "")
        # Letters that follow one another may be years apart.
        goes_on = (day.month or self._month_known) and not is_letter(part)
        following = day.after(self._last) if self._last and goes_on else ""
        if around is None:
            return following or date
        first, last = around.earliest, around.latest
        month = first.month if first.month == last.month else None
        stated = day.within(first.year, month) if first.year == last.year else ""
        fitting = (each for each in (stated, following) if str(first) <= each <= str(last))
        # A heading among the entries speaks only for the first of them.
        if not DIVISIONS.fullmatch(part[0].name):
            return following or next(fitting, date)
        return next(fitting, date)

    def _period(self, element: Element) -> DateRange | None:
        month = None
        for division in element.ancestors():
            if division not in self._around:
                self._around[division] = _period_of(division)
            text = self._around[division]
            if parsed := parse_date(text):
                in_year = month and parse_date(f"{text}-{month:02}")
                return in_year if in_year and re.fullmatch("[0-9]{4}", text) else parsed
            month = month or month_number(folded(text.strip(" .")))
        return None


def _period_of(division: Element) -> str:
    """Its year or month, or else its heading, which may be the name of a month."""
    date = own_date([division])
    if parse_date(date):
        return "" if _is_a_day(date) else date
    return next(map(words_of, division.elements("head")), "")


def _early_date(entry: Element) -> str:
    """The date that follows a few words, such as a place, at the start of an entry."""
    for paragraph in entry.elements("p", "ab")[:1] if _ENTRIES.fullmatch(entry.get("type")) else ():
        for date in paragraph.elements(*DATES)[:1]:
            before = words_of(paragraph).partition(words_of(date) or " ")[0]
            if before.count(" ") <= 3 and before.rstrip().endswith((",", ".")):
                return first_date([date])
    return ""


def _paginate(
    whole: TeiExtract, wanted: set[Element]
) -> tuple[dict[Element, Pagination], dict[Element, Pagination]]:
    """The page on which each of these elements starts, and that on which it ends."""
    starts, ends = {}, {}

    def walk(element: Element, at: Pagination) -> Pagination:
        if element in wanted:
            starts[element] = at
        if element.name == "pb":
            at = at.after(element)
        for child in element.elements():
            at = walk(child, at)
        if element in wanted:
            ends[element] = at
        return at

    at = whole.pagination
    for text in whole.elements:
        at = walk(text, at)
    return starts, ends
