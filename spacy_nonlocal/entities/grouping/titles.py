"""Titles, and what each says of the person who bears it."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple, cast

from spacy_nonlocal.entities.grouping.forms import fold
from spacy_nonlocal.entities.grouping.inflection import base_forms
from spacy_nonlocal.entities.grouping.word_lists import sections

# courtesy: Mr., Miss.  married: Mrs., which says nothing of the given name that goes with it.
# noble: seldom left off.  rank: takes the place of Mr.  office: is used by turns with Mr.
TitleKind = Literal["courtesy", "married", "noble", "kin", "rank", "office"]
Sex = Literal["m", "f", ""]


class Title(NamedTuple):
    word: str  # the same in every language: "count" for Graf
    kind: TitleKind
    sex: Sex


_SPELLINGS = [
    (
        fold(spelling),
        Title(fold(line[0]).strip("^."), cast(TitleKind, kind), cast(Sex, "".join(sex))),
    )
    for (kind, *sex), lines in sections("titles.txt")
    for line in lines
    for spelling in line
]
TITLES = {spelling.strip("^."): title for spelling, title in _SPELLINGS if spelling[0] != "-"}
TITLES_AFTER = {spelling[1:]: title for spelling, title in _SPELLINGS if spelling[0] == "-"}
_ABBREVIATIONS = {spelling.strip("^.") for spelling, _ in _SPELLINGS if spelling.endswith(".")}
# Without their capital these are ordinary words: "they miss Jane", "her sister Jane".
_NEED_A_CAPITAL = {spelling.strip("^.") for spelling, _ in _SPELLINGS if spelling[0] == "^"}
# Words that only strengthen a title: Vice-Admiral, Right Hon., Field Marshal.
_QUALIFIER = re.compile(r"vice|rear|field|right|rt|very|grand|ex")
_LAST_WORD = re.compile(
    r"(?<![^\W_])(?<!\w['’])((?:[гдГД]-)?[^\W\d_]{1,16})( ?\.)?(-|[ \t_]*(?:\r?\n[ \t]*)?)\Z"
)
_SAINTS = ("St.", "St", "Saint")


@lru_cache(maxsize=4096)
def title_of(word: str) -> Title | None:
    """The title that a word is, in any case of its language. Of Lt.-Col., it is the last."""
    key = fold(word).strip("._,:")
    if key in TITLES:
        return TITLES[key]
    *first, last = (part.strip(".") for part in key.split("-"))
    if first and all(part in TITLES or _QUALIFIER.fullmatch(part) for part in first):
        return TITLES.get(last)
    # With a capital, an inflected title is more likely a name: Baroni, Королев.
    if word.islower() and (not word.isascii() or len(word) > 7) and key[-1:] != "s":
        bases = base_forms(key, ("ru", "uk") if key > "z" else ("pl", "cs", "fi"))
        return next((TITLES[b] for b in bases if b in TITLES and b not in _NEED_A_CAPITAL), None)
    return None


def is_qualifier(word: str) -> bool:
    return bool(_QUALIFIER.fullmatch(fold(word).rstrip(".")))


def titles_before(before: str) -> str:
    """The titles with which a text ends, as they are written there."""
    last = before.rsplit(None, 2)
    if not last or not _may_end_in_title(last[-1]):
        return ""
    if last[1:] and last[-1].rstrip(".").isalpha() and not _may_end_in_title(last[-2].rstrip("-")):
        return _only_title(before[before.rindex(last[-1]) :])
    return _titles_at_end(before)


@lru_cache(maxsize=4096)
def _only_title(ending: str) -> str:
    return _titles_at_end(ending)


@lru_cache(maxsize=1 << 16)
def _may_end_in_title(string: str) -> bool:
    return not string.strip("._-") or bool(_titles_at_end(string))


def _titles_at_end(before: str) -> str:
    shown = ""
    for _ in range(3):
        last = before.rsplit(None, 1)[-1:]
        is_word = last and last[0].strip("._-")
        if shown and not (last and _may_end_in_title(last[0].rstrip("-"))):
            break
        start = before.rindex(last[0]) if is_word else 0
        if not (found := _LAST_WORD.search(before, max(start, len(before) - 28))):
            break
        word, stop, hyphen = found[1], "." if found[2] else "", found[3] == "-"
        key = fold(word)
        if (hyphen and not shown) or (
            word + stop not in ("M.", *_SAINTS)
            and (
                not title_of(word)
                or (stop and key not in _ABBREVIATIONS)
                or (word.islower() and key in _NEED_A_CAPITAL)
            )
        ):
            break
        shown = f"{word}{stop}{'-' if hyphen else ' '}{shown}"
        before = before[: found.start()]
    return shown.rstrip()


def chief_title(titles: list[Title]) -> Title | None:
    """Of several in a row, the one that tells most: Mr. in "Rev. Mr.", Colonel in "Lt. Col."."""
    telling = [title for title in titles if title.kind in ("courtesy", "married", "noble")]
    # Herr and Madame go before any other title: Herr Graf, Madame la Comtesse.
    if len(telling) > 1 and telling[0].word in ("monsieur", "madame"):
        return telling[1]
    return telling[0] if telling else titles[-1] if titles else None


def are_opposite(a: Sex, b: Sex) -> bool:
    return {a, b} == {"m", "f"}


def likely_sex(title: Title) -> Sex:
    return title.sex or ("m" if title.kind == "rank" else "")


def goes_with_given_name(title: Title) -> bool:
    return title.kind in ("kin", "noble") or title.word in ("miss", "master", "don", "dona")


def are_rivals(a: Title, b: Title) -> bool:
    """Whether two titles with one surname are likely to mean two people."""
    words, kinds = {a.word, b.word}, {a.kind, b.kind}
    if a == b or ("ms" in words and a.sex == b.sex) or words == {"mrs", "madame"}:
        return False
    # Unlike Mr., Herr and Monsieur are also said of a doctor or a colonel.
    if "monsieur" in words and likely_sex(a) == likely_sex(b) and "noble" not in kinds:
        return False
    return len(kinds) == 1 or not (kinds & {"office", "kin"} and "noble" not in kinds)
