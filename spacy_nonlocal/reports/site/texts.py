"""A document as it is published: its description, and its text in paragraphs and parts."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import NamedTuple

from spacy_nonlocal.formats import Record
from spacy_nonlocal.formats.pagination import Pages
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.reports.site.addresses import page_address, public_name

PART = 40_000  # characters: twenty pages of a book
_PARAGRAPH_BREAK = re.compile(r"\n\s*\n")
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SURROGATES = re.compile(r"[\ud800-\udfff]")
# A line of this length was broken by the margin. Shorter ones may be verse, or an address.
_WRAPPED = re.compile(r"(?m)^.{50,100}\n(?=[^\S\n]*\S)")
_ISO = re.compile(r"(\d{4})(?:-(\d\d))?(?:-(\d\d))?([~?]*)")
_MONTHS = "January February March April May June July August September October November December"


class TextPart(NamedTuple):
    address: str
    paragraphs: list[tuple[int, int]]


class PublishedText:
    def __init__(self, record: Record, path: str, mentions: list[Mention]) -> None:
        # Each character stands for one, so that the offsets hold.
        self.text = _SURROGATES.sub("\ufffd", _CONTROLS.sub(" ", record.text))
        self.metadata = record.metadata
        self.pages = Pages(record.fields)
        self.mentions = sorted(mentions, key=lambda mention: mention.labelled_range)
        self.title = self.metadata.title or self._letter_title() or public_name(record.source)
        self.title = self.title.strip() or "Untitled"
        self.when = self.metadata.when
        self.date = spelt_date(self.when.text) if self.when else self.metadata.date
        self.anchor = path.rpartition("/")[2]
        self.parts = [TextPart(page_address(path, n), p) for n, p in enumerate(self._parts())]
        self.address = self.parts[0].address
        self._part_starts = [part.paragraphs[0][0] for part in self.parts[1:]]

    @property
    def order(self) -> tuple[bool, date]:
        """By date, with the undated last."""
        if self.when is None:
            return True, date.max
        return False, self.when.latest if self.when.earliest == date.min else self.when.earliest

    @cached_property
    def date_beside_title(self) -> str:
        """Empty if the title gives it."""
        return "" if set(self.date.split()) <= set(re.split(r"\W+", self.title)) else self.date

    @cached_property
    def day(self) -> str:
        """Where it stands on a timeline, if its date is known to within a year."""
        is_close = self.when and (self.when.latest - self.when.earliest).days <= 366
        return self.when.earliest.isoformat() if self.when and is_close else ""

    def part_at(self, offset: int) -> int:
        return bisect_right(self._part_starts, offset)

    def address_of(self, mention: Mention) -> str:
        return f"{self.parts[self.part_at(mention.start)].address}#m{mention.start}"

    def flowing(self, start: int, end: int) -> str:
        """A paragraph with only the line breaks that mean something, and of the same length."""
        return _WRAPPED.sub(lambda line: line[0][:-1] + " ", self.text[start:end])

    def _letter_title(self) -> str:
        sides = (self.metadata.senders, self.metadata.recipients)
        names = [" and ".join(each.name for each in side if each.name) for side in sides]
        return " to ".join(names) if all(names) else ""

    def _parts(self) -> Iterator[list[tuple[int, int]]]:
        part: list[tuple[int, int]] = []
        for start, end in self._paragraphs():
            if part and end - part[0][0] > PART and len(self.text) - start > PART // 4:
                yield part
                part = []
            part.append((start, end))
        yield part

    def _paragraphs(self) -> Iterator[tuple[int, int]]:
        """They cover the text, and none ends inside a name."""
        starts = [mention.start for mention in self.mentions]

        def outside_names(offset: int) -> int:
            before = bisect_right(starts, offset - 1)
            return max(offset, self.mentions[before - 1].end) if before else offset

        start = 0
        breaks = (found.end() for found in _PARAGRAPH_BREAK.finditer(self.text))
        for end in [*(at for at in breaks if outside_names(at) == at), len(self.text)]:
            while end - start > PART:
                cut = outside_names(self._cut_after(start + PART // 2))
                yield start, cut
                start = cut
            if end > start:
                yield start, end
            start = end

    def _cut_after(self, offset: int) -> int:
        """In text with no paragraphs: at the next line, sentence or word, if one is near."""
        near = (self.text.find(mark, offset, offset + 2000) for mark in ("\n", ". ", "。", " "))
        return next((found + 1 for found in near if found >= 0), offset)


def spelt_date(stored: str) -> str:
    """1850-03~ is "about March 1850"."""
    first, is_range, last = stored.partition("/")
    if is_range:
        if ".." in (first, last):
            return f"by {spelt_date(last)}" if first == ".." else f"from {spelt_date(first)}"
        return f"{spelt_date(first)} to {spelt_date(last)}"
    if not (found := _ISO.fullmatch(stored)):
        return stored
    year, month, day, doubt = found.groups("")
    words = [doubt and "about", day.lstrip("0"), month and _MONTHS.split()[int(month) - 1]]
    return " ".join(filter(None, [*words, year.lstrip("0")]))
