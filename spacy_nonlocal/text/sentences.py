"""Sentences as one array of word numbers, and the places around each word."""

from functools import cached_property

import numpy as np

from spacy_nonlocal.arrays import AnyArray, Indices, Integers, Mask, WordNumbers, owners
from spacy_nonlocal.text.words import CAPITAL, LOWER, NO_WORD, OPENER, WordTable

# A place is an offset from the word, or one of these, which concern its run of capitalised words.
BEFORE_RUN = "the word before the capitalised run"
AFTER_RUN = "the word after the capitalised run"
FAR_BEFORE_RUN = "the second word before the capitalised run"
FAR_AFTER_RUN = "the second word after the capitalised run"
RUN_START = "the first word of the capitalised run"
RUN_END = "the last word of the capitalised run"
Place = int | str

_FROM_RUN = {
    FAR_BEFORE_RUN: (True, -2),
    BEFORE_RUN: (True, -1),
    RUN_START: (True, 0),
    RUN_END: (False, 0),
    AFTER_RUN: (False, 1),
    FAR_AFTER_RUN: (False, 2),
}


def describe_place(place: Place) -> str:
    if isinstance(place, str):
        return place
    names = {0: "the word", -1: "the word before", 1: "the word after"}
    return names.get(place, f"the word {abs(place)} {'before' if place < 0 else 'after'}")


class Sentences:
    def __init__(self, words: WordTable, word: WordNumbers, bounds: Indices) -> None:
        self.words = words
        self.word = word
        self.bounds = bounds
        self._places: dict[Place, WordNumbers] = {}

    def __len__(self) -> int:
        return len(self.word)

    @cached_property
    def sentence(self) -> Indices:
        return owners(self.bounds)

    @cached_property
    def flags(self) -> Integers:
        return self.words.flags[self.word]

    def has(self, flag: int) -> Mask:
        return self.flags & flag != 0

    @cached_property
    def first(self) -> Mask:
        first = np.zeros(len(self), dtype=bool)
        first[self.bounds[:-1]] = True
        return first

    @cached_property
    def opening(self) -> Mask:
        """Whether a word stands where any word may have a capital."""
        return self.first | self.shifted(self.has(OPENER), -1)

    @cached_property
    def headline(self) -> Mask:
        """Whether a word's sentence has no word in lower case."""
        lower = np.bincount(self.sentence[self.has(LOWER)], minlength=len(self.bounds) - 1)
        return (lower == 0)[self.sentence]

    def shifted(self, values: AnyArray, offset: int) -> AnyArray:
        """For each word, the value `offset` words on, or zero beyond its sentence."""
        if offset == 0:
            return values
        result = np.zeros_like(values)
        inside = self.sentence[abs(offset) :] == self.sentence[: -abs(offset)]
        if offset > 0:
            np.copyto(result[:-offset], values[offset:], where=inside)
        else:
            np.copyto(result[-offset:], values[:offset], where=inside)
        return result

    @cached_property
    def runs(self) -> tuple[Indices, Indices]:
        """The starts and ends of the runs of capitalised words."""
        capital = self.has(CAPITAL)
        starts = np.flatnonzero(capital & ~self.shifted(capital, -1))
        return starts, np.flatnonzero(capital & ~self.shifted(capital, 1)) + 1

    def at(self, place: Place) -> WordNumbers:
        """For each word, the word in that place. Outside a run, the run's places are empty."""
        if place not in self._places:
            find = self._around_run(place) if isinstance(place, str) else None
            self._places[place] = self.shifted(self.word, int(place)) if find is None else find
        return self._places[place]

    def _around_run(self, place: str) -> WordNumbers:
        starts, ends = self.runs
        from_start, offset = _FROM_RUN[place]
        found = self.at(offset)[starts if from_start else ends - 1]
        if place in (RUN_START, RUN_END):
            found = np.where(ends - starts > 1, found, NO_WORD)
        result = np.zeros_like(self.word)
        result[self.has(CAPITAL)] = np.repeat(found, ends - starts)
        return result
