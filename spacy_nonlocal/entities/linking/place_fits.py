"""How well a name fits each place or body of a register. The numbers are odds, as in `Fit`.

A name may be more than the register's (Berlin W., Linkstr. 25) or less (Ischl for Bad Ischl).
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

from spacy_nonlocal.entities.grouping.name_order import PARTICLE
from spacy_nonlocal.entities.grouping.other_names import words_of_thing
from spacy_nonlocal.entities.linking.occasions import Fit, Fits, Wording
from spacy_nonlocal.entities.linking.vocabulary import MOST_WEIGHED, NameVocabulary, Readings
from spacy_nonlocal.entities.registers import Register, RegisterEntry

Words = tuple[str, ...]
Runs = dict[tuple[int, int], Readings]  # for each word, and for words taken as one

_WHOLE_NAME = 30.0
_OTHER_NAME = 0.5  # one that is not the preferred one
# What is left of the odds for each word that one side has and the other lacks.
_SLIGHT, _NUMBER, _COMMON, _TELLING, _UNKNOWN = 0.8, 0.5, 0.15, 0.025, 0.02
_COMMON_FROM = 4  # entries with the word, which then says what sort of place each is
_DERIVED = 0.15  # Wiener, Parisian
_IN_PLACE, _AROUND = 0.9, 0.02
_TOWN_FOR_SHORT = 3  # a place in which others lie is well enough known to lose its Bad or City
_PART = 0.1  # for a longer name, where another entry has this very one
_TOWN = 0.25  # degrees
_LONGEST = 12  # words
_DEPTH = 4  # of places within places
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_NEAR = ("near", "bei", "pres", "presso", "bij")
_NUMERAL = re.compile("[ivx]+")
_SLIGHT_WORD = re.compile(
    r"[a-z]|[ivx]+|\d+[a-z]*|an?|a[mt]|bei|i[mn]|near|on|upon|sur|die|das|and"
)
_SORT_OF_PLACE = re.compile(
    "bad|cafe|hotel|house|hall|park|inn|castle|abbey|theat(re|er)|lake|river|mount|isl(e|and)"
    "|city|town|county|schloss|chateau|villa|church|college|society|company|street"
)


@dataclass(frozen=True, slots=True)
class Outline:
    """The names of an entry, and the words that say where it is."""

    names: dict[Words, float]
    around: frozenset[str]


class _PlaceMatch(NamedTuple):
    odds: float
    around: frozenset[str] = frozenset()  # the words of the name that say where the entry is
    shared: frozenset[str] = frozenset()
    is_whole: bool = False  # the name has all that the entry's has, numbers aside


@lru_cache(maxsize=1 << 14)
def _is_slight(word: str) -> bool:
    return bool(_SLIGHT_WORD.fullmatch(word) or PARTICLE.fullmatch(word))


@lru_cache(maxsize=1 << 14)
def _is_plain(word: str) -> bool:
    return _is_slight(word) or bool(_SORT_OF_PLACE.fullmatch(word))


def _split(name: str) -> tuple[list[Words], Words]:
    """From "Bath, Somerset" or "Bath (Somerset)": the name itself, and the words that follow it."""
    if name.replace(" ", "").isalpha():
        return [words_of_thing(name)[:_LONGEST]], ()
    parts = [part for part in _BRACKETS.sub(" ", name).split(",") if part.strip()] or [name]
    count = 2 if len(parts) > 1 and all(map(_is_slight, words_of_thing(parts[0]))) else 1
    rest = " ".join([*parts[count:], *_BRACKETS.findall(name)])
    heads = [words_of_thing(head)[:_LONGEST] for head in " ".join(parts[:count]).split("/") if head]
    if count == 2:  # the number of a district
        heads.append(words_of_thing(parts[0]))
    return heads, words_of_thing(rest) if rest else ()


def words_in(entry: RegisterEntry) -> Iterator[str]:
    for name in entry.names:
        for words in _split(name)[0]:
            yield from words
            yield "".join(word for word in words if not word.isdecimal())


class PlaceFits:
    def __init__(self, vocabulary: NameVocabulary, register: Register) -> None:
        self.vocabulary = vocabulary
        self._register = register
        self._containers = {name for entry in register.entries for name in entry.within}
        self._outline = cache(self._make_outline)
        self._towns = cache(self._find_towns)

    def _make_outline(self, entry: RegisterEntry) -> Outline:
        names: dict[Words, float] = {}
        around: set[str] = set()
        for number, name in enumerate(entry.names):
            heads, rest = _split(name)
            for words in heads:
                # Another name may begin with the town: Wien, Innere Stadt.
                share = (_PART if rest else _OTHER_NAME) if number else 1.0
                names[words] = max(share, names.get(words, 0))
            around.update(rest)
        level = [entry]
        for _ in range(_DEPTH):
            around.update(w for each in level for name in each.within for w in words_of_thing(name))
            level = list(dict.fromkeys(outer for each in level for outer in self._holders(each)))
        return Outline(names, frozenset(around))

    def _holders(self, entry: RegisterEntry) -> Iterator[RegisterEntry]:
        for ref in entry.related:
            outer = self._register.find(ref, "place")
            if outer and outer.name in entry.within:
                yield outer

    def of(self, wording: Wording, known: Container[str]) -> Fits:
        if not self.vocabulary.bearers:
            return {}
        words = wording.name.words[:_LONGEST]
        read = self.vocabulary.readings
        readings = [read(word, wording.languages, wording.has_stop) for word in words]
        if len(words) == 1 and not readings[0]:
            stems = (words[0][:-cut] + end for cut in (1, 2, 3, 4) for end in ("", "a", "e", "y"))
            readings = [{s: _DERIVED for s in stems if len(s) > 3 and s in self.vocabulary.bearers}]
        # Words that the register writes as one: Link-Strasse.
        joined = {
            (at, at + size): found
            for size in (2, 3)
            for at in range(len(words) - size + 1)
            if not any(map(_is_slight, words[at : at + size]))
            and (found := read("".join(words[at : at + size]), wording.languages, wording.has_stop))
        }
        telling = [found for word, found in zip(words, readings) if not _is_slight(word)]
        numerals = [found for word, found in zip(words, readings) if _NUMERAL.fullmatch(word)]
        entries = [
            entry
            for first in (*(telling or readings), *numerals, *joined.values())
            for entry in self.vocabulary.narrowed([first, *telling], known)
        ]
        if not entries:
            return {}
        runs = {(at, at + 1): found for at, found in enumerate(readings)} | joined
        matches = {
            entry: max(
                self._match(entry, words, runs, own, share)
                for own, share in self._outline(entry).names.items()
            )
            for entry in dict.fromkeys(entries)
        }
        # Of a town and a street in it, the street is meant.
        around = {word for each in matches.values() if each.odds >= 1 for word in each.around}
        odds = {
            entry: match.odds * (_AROUND if match.shared <= around else 1)
            for entry, match in matches.items()
        }
        if any(
            match.is_whole and odds[entry] > _WHOLE_NAME * _OTHER_NAME
            for entry, match in matches.items()
        ):
            odds = {e: n if matches[e].is_whole else n * _PART for e, n in odds.items()}
        best = max([*odds.values(), _WHOLE_NAME / 4])
        return {
            entry: Fit(n, f"the name {'is the same' if n == _WHOLE_NAME else 'fits'}", n / best)
            for entry, n in odds.items()
            if n > 0.01
        }

    def _match(
        self, entry: RegisterEntry, words: Words, runs: Runs, own: Words, share: float
    ) -> _PlaceMatch:
        closeness, lacking, unused = _align(words, runs, own)
        shared = [word for word in own if word not in lacking]
        around = {w for w in unused if not _is_slight(w) and self._lies_in(entry, w)}
        near = next((at for at, word in enumerate(words) if at and word in _NEAR), len(words))
        around.update(word for word in words[near + 1 :] if word in unused)
        if not shared or (all(map(_is_slight, shared)) and (lacking or (unused and not around))):
            return _PlaceMatch(0)
        odds = _WHOLE_NAME * share * closeness
        if not all(map(_is_plain, lacking)) and not all(map(_is_plain, {*unused} - around)):
            return _PlaceMatch(0)  # Ash House is not Elm House
        if lacking and all(map(_is_plain, shared)):
            odds *= 0.3
        if any(map(str.isdecimal, shared)):
            odds *= 3
        elif any(map(str.isdecimal, lacking)) and any(map(str.isdecimal, unused)):
            odds *= 0.2  # another house of the street
        for word in lacking:
            is_frequent = len(self.vocabulary.bearers.get(word, ())) >= _COMMON_FROM
            odds *= _loss(word, _COMMON if is_frequent else _TELLING)
        for word in unused:
            odds *= _IN_PLACE if word in around else _loss(word, _UNKNOWN)
        is_whole = all(map(_is_slight, lacking))
        if lacking and all(map(_is_plain, lacking)) and entry.name in self._containers:
            odds *= _TOWN_FOR_SHORT
        is_town = not unused and self._outline(entry).around.issuperset(shared)
        if is_town and not all(map(_is_plain, lacking)):
            odds *= _AROUND  # Berlin is not Berlin Zoo
        telling = frozenset(word for word in words if word not in unused and not _is_slight(word))
        return _PlaceMatch(odds, frozenset(around), telling or frozenset(shared), is_whole)

    def _lies_in(self, entry: RegisterEntry, word: str) -> bool:
        """As the register says, or else as near as the streets of a town are to its middle."""
        return word in self._outline(entry).around or any(
            other != entry and entry.name not in other.within and _are_near(entry, other)
            for other in self._towns(word)
        )

    def _find_towns(self, word: str) -> list[RegisterEntry]:
        bearers = self.vocabulary.entries([word])[:MOST_WEIGHED]
        return [
            e for e in bearers if e.name in self._containers and (word,) in self._outline(e).names
        ]


def _align(words: Words, runs: Runs, own: Words) -> tuple[float, list[str], list[str]]:
    """How alike the shared words are, those of the entry that are left, and those of the name."""
    closeness, unused, lacking = 1.0, dict(enumerate(words)), list(own)
    as_one = "".join(word for word in own if not word.isdecimal())
    for (start, end), readings in runs.items():
        if any(at not in unused for at in range(start, end)):
            continue
        word = max([*lacking, as_one], key=lambda word: readings.get(word, 0))
        if word in lacking and readings.get(word):
            lacking.remove(word)
        elif readings.get(word) and lacking == list(own):
            lacking = [each for each in own if each.isdecimal()]
        else:
            continue
        closeness *= readings[word] * (1 if word in own and end == start + 1 else 0.5)
        for at in range(start, end):
            del unused[at]
    return closeness, lacking, list(unused.values())


def _loss(word: str, most: float) -> float:
    if _is_slight(word):
        return _NUMBER if word.isdecimal() else _SLIGHT
    return _COMMON if _SORT_OF_PLACE.fullmatch(word) else most


def _are_near(one: RegisterEntry, other: RegisterEntry) -> bool:
    pairs = (one.latitude, other.latitude), (one.longitude, other.longitude)
    return all(a is not None and b is not None and abs(a - b) < _TOWN for a, b in pairs)
