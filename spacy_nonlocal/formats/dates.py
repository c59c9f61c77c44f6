"""Dates as archives give them: partial, approximate or a range. None is guessed."""

import calendar
import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from spacy_nonlocal.formats import date_words
from spacy_nonlocal.formats.date_words import folded, month_number

_LONGEST = 120
_TIME = re.compile(
    r"(?:(?<=\d)t|\b(?:at |um )?)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\b\.?|uhr)?"
    r" ?(z\b|utc|gmt|[a-z]{1,3}[sd]?t\b(?<!oct)(?<!sept)(?<!okt))? ?([+-]\d\d:?\d\d)?( ?\(\w+\))?"
)
_ISO_DAY = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
# Catalogues fill the place of a month or a day that they do not know.
_UNKNOWN_END = re.compile(r"([0-9]{4}(?:-[0-9]{2})??)(?:-(?:00|XX|xx|\?\?)){1,2}")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|d|er|e|s?ten?|de|o|-?го)\b")
_WORD = re.compile(r"\d+|[^\W\d_]+")
_RANGE_SIGN = re.compile(rf"\.\.|-+|/|\b(?:{'|'.join(sorted(date_words.UNTIL))})\b")
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")

Parts = tuple[int, ...]  # a year, with or without a month and a day


class DateRange(NamedTuple):
    """`text` is the stored form, from ISO 8601-2: 1850, 1850-03~, 1850-03-04/1851 or ../1850.

    An open end is `date.min` or `date.max`. The mark of an approximate date widens nothing.
    """

    text: str
    earliest: date
    latest: date


def parse_date(text: str) -> DateRange | None:
    """None if the text is anything but a date with a year, or can be read in two ways."""
    readings = _readings(text)
    return readings[0] if len(readings) == 1 else None


def is_ambiguous(text: str) -> bool:
    """As 03/04/1850 is, and 25/12/50, which has no century."""
    short_year = re.fullmatch(r"\s*\d\d?[-./ ]+(\d\d?|[^\W\d_]{3,})[-./ ]+\d\d\b[\d: ]*", text)
    return len(_readings(text)) > 1 or short_year is not None


def date_within(text: str) -> str:
    """The longest stretch of a heading or dateline that is a date, ambiguous or not; or ""."""
    words = list(re.finditer(r"[^\s,;()]+", text[:_LONGEST]))
    for size in range(min(len(words), 10), 0, -1):
        for first, last in zip(words, words[size - 1 :]):
            stretch = text[first.start() : last.end()]
            if re.fullmatch(r"\W*\d+\W*", stretch) and not _ends_in_year(text[: last.end()], text):
                continue
            if _readings(stretch) or is_ambiguous(stretch):
                return stretch
    return ""


def _ends_in_year(opening: str, text: str) -> bool:
    """A number by itself may be that of a house, a letter or a page."""
    numbered = re.search(r"(?i)\b(letter|brief|lettre|n[or°]?|ms|p|page|fol)\W*\d+\W*$", opening)
    return (
        not numbered
        and opening == text.rstrip()
        and bool(re.search(r"\b(1[3-9]|20)\d\d\W*$", text))
    )


def date_range(first: str, last: str) -> DateRange | None:
    """From one date to another. Either may be empty."""
    return parse_date(f"{first or '..'}/{last or '..'}")


@lru_cache(maxsize=1024)
def _readings(text: str) -> list[DateRange]:
    if unknown := _UNKNOWN_END.fullmatch(text):
        return _readings(unknown[1])
    if _ISO_DAY.fullmatch(text):  # by far the commonest, and so worth a short cut
        day = _bounds(tuple(map(int, text.split("-"))))
        return [DateRange(text, *day)] if day else []
    if len(text) > _LONGEST or not re.search(r"\d{3}", text) or re.match(r"-\d{4}", text):
        return []
    text = re.sub(r"[\[\]()]", "", _TIME.sub("", re.sub("[‐-―−]", "-", folded(text))))
    text = re.sub(r"(?<=\d)(?=[年月日])\w", "-", " ".join(text.split())).strip(" ,-")
    words = _WORD.findall(text)
    mark = "~" if "~" in text or date_words.ABOUT & {*words} else "?" if "?" in text else ""
    unused = date_words.ABOUT | date_words.BETWEEN | date_words.NEEDLESS
    text = _WORD.sub(lambda word: "" if word[0] in unused else word[0], _ORDINAL.sub("", text))
    found = (_range(first, last, mark) for first, last in _ends(re.sub("[~?]", "", text).strip()))
    return sorted({each for each in found if each})


def _ends(text: str) -> Iterator[tuple[Parts, Parts]]:
    """The first and last date of each reading. An open end is empty."""
    word, _, rest = text.partition(" ")
    if word in date_words.BEFORE or text.startswith("../"):
        yield from (((), day) for day in _days(text[3:] if text[0] == "." else rest))
    elif word in date_words.AFTER or text.endswith("/.."):
        yield from ((day, ()) for day in _days(text[:-3] if text.endswith("/..") else rest))
    elif decade := re.fullmatch(r"\W*(\d{3})(?:0'?s|x)", text):
        yield (int(decade[1]) * 10,), (int(decade[1]) * 10 + 9,)
    elif days := _days(text):
        yield from zip(days, days)
    else:
        is_iso = re.fullmatch(r"\d{4}[-\d]*/\d{4}[-\d]*", text)
        for sign in re.finditer("/" if is_iso else _RANGE_SIGN, text):
            yield from _two_dates(text[: sign.start()], text[sign.end() :], sign[0])


def _two_dates(left: str, right: str, sign: str) -> Iterator[tuple[Parts, Parts]]:
    """What both have in common may be written once: 3-5 May 1850, May 3-5, 1850 or 1850-51."""
    firsts, lasts = _days(left), _days(right)
    words, ending = _WORD.findall(left), _WORD.findall(right)
    if firsts and lasts:
        yield from ((first, last) for first in firsts for last in lasts)
    elif firsts and (short := re.fullmatch(r" ?(\d\d?)\W*", right)) and len(words[-1]) == 4:
        year = int(words[-1][: -len(short[1])] + short[1])
        for first in firsts:
            if len(first) == 1:
                yield first, (year,)
            elif sign == "/" and year == first[0] + 1 and first[1] <= 3:
                yield (year, *first[1:]), (year, *first[1:])  # the year then began in March
    elif (
        words and not firsts and len(ending) == 2 and all(map(str.isdecimal, ending)) and words[1:]
    ):
        for first in _days(f"{left} {ending[1]}"):
            yield first, (*first[:2], int(ending[0]))
    elif lasts and words:
        for last in lasts:
            if len(last) == 3 and len(words) == 1 and words[0].isdecimal():
                yield (*last[:2], int(words[0])), last
            else:
                dated = _days(f"{left} {last[0]}")
                yield from ((first, last) for first in dated if len(first) == len(last))


def _days(text: str) -> list[Parts]:
    """The readings of one date."""
    words = _WORD.findall(text)
    if len(words) == 1 and re.fullmatch(r"\d{8}", words[0]):
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    years = [word for word in words if word.isdecimal() and len(word) == 4]
    numbers = [int(word) for word in words if word.isdecimal() and len(word) < 3]
    names = [word for word in words if not word.isdecimal()]
    if len(years) != 1 or len(words) > 3 or len(words) != 1 + len(numbers) + len(names):
        return []
    orders = [numbers]
    if names:
        month = _ROMAN.index(names[0]) + 1 if names[0] in _ROMAN else month_number(names[0])
        # A number that is joined to the year's end is another year, as in May 1850/51.
        joined = re.search(r"\d{4} ?[-/] ?\d", text)
        orders = [[month, *numbers]] if month and not names[1:] and not joined else []
    elif len(numbers) == 2 and words[0] != years[0]:
        if words[2] != years[0]:
            return []
        # No country that puts the month first parts the numbers with full stops.
        dotted = re.search(r"\d\. ?\d\d?\.", text) and numbers[1] <= 12
        orders = [numbers[::-1]] if dotted else [numbers, numbers[::-1]]
    readings = [(int(years[0]), *order) for order in orders]
    return [parts for parts in readings if _bounds(parts)]


def _bounds(parts: Parts) -> tuple[date, date] | None:
    if not parts:
        return date.min, date.max
    try:
        first = date(*(*parts, 1, 1)[:3])
    except (ValueError, OverflowError):
        return None
    if len(parts) == 1:
        return first, first.replace(month=12, day=31)
    days = calendar.monthrange(first.year, first.month)[1]
    return first, first if len(parts) == 3 else first.replace(day=days)


def _range(first: Parts, last: Parts, mark: str) -> DateRange | None:
    start, end = _bounds(first), _bounds(last)
    if start is None or end is None or start[0] > end[1]:
        return None
    ends = (_written(parts, mark) for parts in dict.fromkeys((first, last)))
    return DateRange("/".join(ends), start[0], end[1])


def _written(parts: Parts, mark: str) -> str:
    if not parts:
        return ".."
    return "-".join([f"{parts[0]:04}", *(f"{part:02}" for part in parts[1:])]) + mark
