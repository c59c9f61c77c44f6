"""Years, sexes and coordinates, as registers write them. What cannot be read raises ValueError."""

import re
from functools import lru_cache
from typing import Literal

from spacy_nonlocal.formats.report import shown

_UNKNOWN = re.compile(r"(?i)[\W_]*|n/?a|nan|null|none|n\.? ?d\.?|[os]\. ?[dj]\.|un(known|bekannt)")
_BEFORE_CHRIST = re.compile(r"(?i)\bB\.? ?C\b|BCE|\bv\. ?(Chr|u)\b|\bav\. ?J|\ba\. ?C\b")
_LATEST = 2200
_YEAR = re.compile(r"(?<!\d)\d{3,4}(?!\d)")
_SEXES: dict[Literal["m", "f"], re.Pattern[str]] = {
    "m": re.compile(r"m|1|h|male|man|mann|männl\w*|masc\w*|maschi\w*|homme|hombre|м|муж\w*"),
    "f": re.compile(r"f|2|w|v|female|woman|frau|weibl\w*|f[eé]m\w*|mujer|vrouw|kvinna|ж|жен\w*"),
}
_NUMBER = r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d{1,2}(?!\d))?"
_DECIMAL = re.compile(r"-?[0-9]{1,3}\.[0-9]{1,20}")
_PLAIN_POINT = re.compile(rf"({_DECIMAL.pattern}),? ({_DECIMAL.pattern})")
_ANGLE = re.compile(
    rf"([NSEW])? ?({_NUMBER}) ?(?:°(?: ?({_NUMBER}) ?['′’](?: ?({_NUMBER}) ?(?:[\"″”]|''))?)?)?"
    r"(?(1)|(?: ?([NSEWO]))?)"
)


def is_unknown(text: str) -> bool:
    return _UNKNOWN.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def year_of(text: str) -> int | None:
    """From a date in any order: 1787-12-16, 16.12.1787, c. 1455, -0070 or 70 BC."""
    if found := re.match(r"(-?\d{1,4})(?:\.0)?$|(-?\d{4})-\d\d", text):
        if (year := int(found[1] or found[2])) > _LATEST:
            raise ValueError(f"{shown(text)} is no year; a spreadsheet may have counted its days")
        return year
    if is_unknown(text):
        return None
    if _BEFORE_CHRIST.search(text) and (numbers := re.findall(r"\d{1,4}", text)):
        return -int(numbers[-1])
    if found := _YEAR.search(text) or re.fullmatch(r"(\d{4})[01]\d[0-3]\d", text):
        return int(found[found.lastindex or 0])
    raise ValueError(f"{shown(text)} has no year")


def years_of(text: str) -> tuple[int | None, int | None]:
    """The years of birth and death, from 1787–1855, 1787– or d. 1855."""
    if is_unknown(text):
        return None, None
    years = [int(year) for year in _YEAR.findall(text)]
    if _BEFORE_CHRIST.search(text):
        years = [-int(year) for year in re.findall(r"\d{1,4}", text)]
    if not years:
        raise ValueError(f"{shown(text)} has no year")
    if re.match(r"(?i)\W*(fl|act)", text):  # when someone was at work gives neither
        return None, None
    if len(years) > 1:
        return years[0], years[-1]
    is_death = re.match(r"(?i)[(\s?.]*([-–—†+]|d\b|died|gest)", text)
    return (None, years[0]) if is_death else (years[0], None)


@lru_cache(maxsize=64)
def sex_in(text: str) -> Literal["m", "f", ""]:
    """Whatever else is said, linking does not use."""
    word = text.strip(" .#").lower()
    return next((sex for sex, words in _SEXES.items() if words.fullmatch(word)), "")


def point_of(text: str) -> tuple[float, float] | None:
    """Latitude and longitude: 48.2, 16.4 or 48,2 16,4 or 48°12′N 16°22′E or POINT(16.4 48.2)."""
    if plain := _PLAIN_POINT.fullmatch(text):
        return point_from(*plain.groups())
    text = " ".join(text.replace("−", "-").split())
    if is_unknown(text):
        return None
    if found := re.fullmatch(r"(?i)point ?\((\S+) (\S+)\)", text):
        return point_from(found[2], found[1])
    text = text.strip("()[]")
    for separator in re.finditer(r" ?[,;/|] ?| ", text[:100]):
        first, second = text[: separator.start()], text[separator.end() :]
        # One comma between digits is a decimal comma, unless the numbers have points.
        is_decimal = separator[0] == "," and "." not in first and "°" not in first
        if not is_decimal and _ANGLE.fullmatch(first) and _ANGLE.fullmatch(second):
            return point_from(first, second)
    if found := re.fullmatch(rf"({_NUMBER}) ({_NUMBER}) {_NUMBER}", text):  # with a height
        return point_from(found[1], found[2])
    raise ValueError(f"{shown(text)} is not a latitude and a longitude")


def point_from(latitude: str, longitude: str) -> tuple[float, float] | None:
    if is_unknown(latitude) and is_unknown(longitude):
        return None
    return _degrees(latitude, "latitude", 90), _degrees(longitude, "longitude", 180)


def _degrees(text: str, what: str, most: int) -> float:
    if _DECIMAL.fullmatch(text) and abs(float(text)) <= most:
        return float(text)
    if found := _ANGLE.fullmatch(text.replace("−", "-").strip()):
        parts = [abs(float(part.replace(",", "."))) for part in found.groups("0")[1:4]]
        degrees, side = parts[0] + parts[1] / 60 + parts[2] / 3600, found[1] or found[5] or ""
        if degrees <= most and side in ("NS" if what == "latitude" else "EOW"):
            return -degrees if found[2][0] == "-" or side in ("S", "W") else degrees
    raise ValueError(f"{shown(text)} is not a {what} from -{most} to {most}")
