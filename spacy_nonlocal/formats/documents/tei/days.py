"""The days of a diary, which seldom repeats its month and its year."""

import re
from typing import NamedTuple

from spacy_nonlocal.formats.date_words import NEEDLESS, WEEKDAYS, folded, month_number
from spacy_nonlocal.formats.dates import DateRange, parse_date

_LEAP_YEAR = 2000
_NOVEMBER = 11
_OPENING = re.compile(r"\S+?(?=[.:;]|\s*[-–—](?!\d)|$)")
_LONGEST_DATE = 40  # characters


class PartialDay(NamedTuple):
    month: int | None
    day: int

    def within(self, year: int, month: int | None) -> str:
        parsed = parse_date(f"{year:04}-{self.month or month or 0:02}-{self.day:02}")
        return parsed.text if parsed else ""

    def after(self, earlier: DateRange) -> str:
        """In the month or the year of the entry above, or early in the new year."""
        last = earlier.latest
        if (self.month or last.month, self.day) >= (last.month, last.day):
            return self.within(last.year, last.month)
        new_year = self.month in (1, 2) and last.month >= _NOVEMBER
        return self.within(last.year + 1, None) if new_year else ""


def as_day(text: str) -> str:
    parsed = parse_date(text)
    return parsed.text if parsed and parsed.earliest == parsed.latest else ""


def partial_day(text: str) -> PartialDay | None:
    """From "May 4", "--05-04", "Tuesday 4th" or "4"."""
    if stated := re.fullmatch(r"--([0-9]{2})?-([0-9]{2})", text):
        return PartialDay(int(stated[1] or 0) or None, int(stated[2]))
    words = [word for word in re.findall(r"\w+", folded(text)) if word not in NEEDLESS]
    if number := re.fullmatch(r"([0-9]{1,2}) ?(st|nd|rd|th|d|er|s?ten)?", " ".join(words)):
        return PartialDay(None, int(number[1]))
    parsed = parse_date(as_day(f"{text} {_LEAP_YEAR}"))
    return PartialDay(parsed.latest.month, parsed.latest.day) if parsed else None


def names_a_day(text: str) -> bool:
    """A number by itself may be that of a chapter."""
    day = partial_day(text) if len(text) <= _LONGEST_DATE else None
    words = re.findall(r"[^\W\d_]+", folded(text)) if day else []
    return any(word in WEEKDAYS or month_number(word) for word in words)


def is_weekday(text: str) -> bool:
    return folded(text.strip(" \t\n,.:")) in WEEKDAYS


def opening_day(text: str) -> str:
    """The day with which a paragraph opens, set off by a stop or a dash: "May 4. Rain"."""
    text = " ".join(text[: 10 * _LONGEST_DATE].split())
    if not re.search(r"\d", text[: _LONGEST_DATE // 2 + 5]):
        return ""
    ends = [found.end() for found in _OPENING.finditer(text) if found.end() <= _LONGEST_DATE]
    days = (as_day(text[:end]) or names_a_day(text[:end]) * text[:end] for end in ends[::-1])
    return next(filter(None, days), "")
