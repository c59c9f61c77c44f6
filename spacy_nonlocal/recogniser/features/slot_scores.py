"""The scores of each word in each slot, added up when that pair is first met."""

from collections.abc import Sequence

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Attribute, Slot
from spacy_nonlocal.recogniser.learning.linear import Weights
from spacy_nonlocal.recogniser.learning.scorer import Scorer
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import (
    Floats,
    Indices,
    WordNumbers,
    bounds_of,
    mix,
    pieces,
    positions,
    ranges,
    run_bounds,
)

CACHED_BYTES = 64 << 20  # only the part that is filled takes memory
PAIRS_AT_ONCE = 1 << 15


class SlotScores:
    """It is attached to a word table. One set of words serves one set of weights."""

    def __init__(self) -> None:
        self._slots: list[Slot] = []
        self._numbers: dict[str, int] = {}
        self._scores: Floats = np.empty((0, 0), dtype=np.float32)
        self._row = np.zeros((0, 0), dtype=np.int32)  # of the scores, by word and slot; 0 for none
        self._filled = 1

    def number(self, slots: Sequence[Slot]) -> Indices:
        known = self._numbers
        return np.array([known[s.name] if s.name in known else self._add_slot(s) for s in slots])

    def _add_slot(self, slot: Slot) -> int:
        self._slots.append(slot)
        self._numbers[slot.name] = len(self._slots) - 1
        # The attributes of every slot, one slot after another.
        listed = [attribute for each in self._slots for attribute in each.attributes]
        self._attributes: list[Attribute] = list({each.name: each for each in listed}.values())
        number = {each.name: i for i, each in enumerate(self._attributes)}
        self._attribute = np.array([number[each.name] for each in listed], dtype=np.int64)
        self._salts = np.concatenate([each.salts for each in self._slots])
        self._sizes = np.array([len(each.attributes) for each in self._slots])
        self._starts = bounds_of(self._sizes)
        return self._numbers[slot.name]

    def add_to(
        self,
        scores: Floats,
        rows: Indices | None,
        slot: Indices,
        word: WordNumbers,
        words: WordTable,
        scorer: Scorer,
    ) -> None:
        """Add to each of the rows the scores of a word in a numbered slot."""
        weights = scorer.weights
        self._make_room(len(words), weights)
        for part in pieces(len(word), PAIRS_AT_ONCE):
            found = self._find(slot[part] + word[part] * self._row.shape[1], words, weights)
            if rows is None:
                scorer.add_rows(scores[part], None, self._scores, found)
            else:
                scorer.add_rows(scores, rows[part], self._scores, found)

    def _make_room(self, n_words: int, weights: Weights) -> None:
        if not len(self._scores):
            size = max(CACHED_BYTES // weights.state[0].nbytes, 2 * PAIRS_AT_ONCE)
            self._scores = np.empty((size, weights.state.shape[1]), dtype=np.float32)
        height, width = self._row.shape
        if height < n_words or width < len(self._slots):
            grown = np.zeros((2 * n_words, len(self._slots)), dtype=np.int32)
            grown[: min(height, n_words), :width] = self._row[:n_words]
            self._row = grown

    def _find(self, pairs: Indices, words: WordTable, weights: Weights) -> Indices:
        if self._filled + len(pairs) > len(self._scores):
            self._row[: len(words)], self._filled = 0, 1
        found = self._row.take(pairs)
        new = pairs[found == 0]
        if not len(new):
            return found
        new.sort()
        new = new[run_bounds(new)[:-1]]
        start, end = self._filled, self._filled + len(new)
        self._add_up(self._scores[start:end], new, words, weights)
        self._row.put(new, np.arange(start, end))
        self._filled = end
        return self._row.take(pairs)

    def _add_up(self, totals: Floats, pairs: Indices, words: WordTable, weights: Weights) -> None:
        word, slot = np.divmod(pairs, self._row.shape[1])
        sizes = self._sizes[slot]
        pair, entry = np.arange(len(pairs)).repeat(sizes), ranges(self._starts[slot], sizes)
        attribute = self._attribute.take(entry)
        every = np.empty((len(self._attributes), len(pairs)), dtype=np.uint64)
        for number in positions(np.bincount(attribute)).tolist():
            every[number] = self._attributes[number].keys(words)[word]
        values = every.take(attribute * len(pairs) + pair)
        on = positions(values != 0)
        totals[:] = 0
        keys = mix(self._salts.take(entry.take(on)), values.take(on))
        Scorer(weights).add_keys(totals, pair.take(on), keys)
