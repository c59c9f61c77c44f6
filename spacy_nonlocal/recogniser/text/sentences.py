"""Sentences as one array of word numbers, and the places around each word."""

from collections.abc import Callable, Hashable
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from spacy_nonlocal.recogniser.text.words import CAPITAL, LOWER, OPENER, WordTable
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Indices,
    Integers,
    Keys,
    Mask,
    WordNumbers,
    narrowed,
    owners,
    positions,
    run_bounds,
)

# A place is an offset from the word, or one of these, which concern its run of capitalised words.
BEFORE_RUN = "the word before the capitalised run"
AFTER_RUN = "the word after the capitalised run"
FAR_BEFORE_RUN = "the second word before the capitalised run"
FAR_AFTER_RUN = "the second word after the capitalised run"
RUN_START = "the first word of the capitalised run"
RUN_END = "the last word of the capitalised run"
Place = int | str
T = TypeVar("T")

_RUN_PLACES = (FAR_BEFORE_RUN, BEFORE_RUN, RUN_START, RUN_END, AFTER_RUN, FAR_AFTER_RUN)
_BEFORE, _AFTER = np.arange(-2, 1), np.arange(3)  # those places, from a run's first and last words


@cache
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
        self._masks: dict[int, Mask] = {}
        self._across: dict[int, Indices] = {}  # the pairs of words so far apart that a bound parts
        self._memo: dict[Hashable, Any] = {}

    def __len__(self) -> int:
        return len(self.word)

    def once(self, name: Hashable, compute: Callable[[], T]) -> T:
        """Work that is asked for often. A name must always come with the same function."""
        if name not in self._memo:
            self._memo[name] = compute()
        return self._memo[name]

    def forget(self) -> None:
        """Free the memory of what has been kept. It is worked out again if it is asked for."""
        for kept in (self._places, self._masks, self._across, self._memo):
            kept.clear()

    @cached_property
    def sentence(self) -> Indices:
        return narrowed(owners(self.bounds))

    @cached_property
    def flags(self) -> Integers:
        return self.words.flags[self.word]

    def has(self, flag: int) -> Mask:
        if (mask := self._masks.get(flag)) is None:
            mask = self._masks[flag] = (self.flags & flag).astype(bool)
            mask.setflags(write=False)
        return mask

    @cached_property
    def folded(self) -> Keys:
        """The key of each word in lower case."""
        return self.words.folded[self.word]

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
        result, distance = np.zeros(len(values), dtype=values.dtype), abs(offset)
        early, late = slice(-distance), slice(distance, None)
        target, source = (early, late) if offset > 0 else (late, early)
        result[target] = values[source]
        if len(self.bounds) > 2:
            if distance not in self._across:
                self._across[distance] = positions(self.sentence[early] != self.sentence[late])
            result[target][self._across[distance]] = 0
        return result

    def runs_of(self, mask: Mask) -> tuple[Indices, Indices]:
        """The starts and ends of the runs of these words within sentences."""
        at = positions(mask)
        bounds = run_bounds(at + self.sentence[at] - np.arange(len(at)))
        return at[bounds[:-1]], at[bounds[1:] - 1] + 1

    @cached_property
    def capitals(self) -> Indices:
        return positions(self.has(CAPITAL))

    @cached_property
    def runs(self) -> tuple[Indices, Indices]:
        """The starts and ends of the runs of capitalised words."""
        return self.runs_of(self.has(CAPITAL))

    def near(self, rows: Indices, offsets: Indices) -> WordNumbers:
        """(n_rows, n_offsets): the words so far from each of these, within its sentence."""
        sentence, at = self.sentence[rows][:, None], rows[:, None] + offsets
        inside = (at >= self.bounds[sentence]) & (at < self.bounds[1:][sentence])
        return self.word.take(at, mode="clip") * inside

    def at(self, place: Place) -> WordNumbers:
        """For each word, the word in that place. Outside a run, the run's places are empty."""
        if place not in self._places:
            if isinstance(place, str):
                self._places[place] = np.zeros(len(self.word), dtype=self.word.dtype)
                self._places[place][self.capitals] = self.around_run(place)
            else:
                self._places[place] = self.shifted(self.word, place)
        return self._places[place]

    def around_run(self, place: str) -> WordNumbers:
        """For each of the `capitals`, the word in one of its run's places."""
        return self.once("around runs", self._around_runs)[place]

    def _around_runs(self) -> dict[str, WordNumbers]:
        starts, ends = self.runs
        sizes = ends - starts
        before, after = self.near(starts, _BEFORE), self.near(ends - 1, _AFTER)
        found = np.concatenate([before.T, after.T])
        found[2:4] *= sizes > 1  # a run of one word has no first and no last
        return dict(zip(_RUN_PLACES, found.repeat(sizes, axis=1)))
