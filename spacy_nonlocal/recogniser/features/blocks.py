"""Features of a batch, in the shapes that families give them.

Every block can list its keys and values for training, multiply them by weights for tagging, and
put one word's share of them into words. A test holds the three to each other.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Any, ClassVar, NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Slot
from spacy_nonlocal.recogniser.features.slot_scores import SlotScores
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, sparse_matrix
from spacy_nonlocal.recogniser.learning.scorer import ROWS_AT_ONCE, Scorer, add_rows
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import (
    Floats,
    Indices,
    Keys,
    WordNumbers,
    is_long,
    narrowed,
    run_bounds,
)
from spacy_nonlocal.utils.chunking import in_chunks


class Feature(NamedTuple):
    description: str
    key: int
    value: float


class Block:
    # Classes are added in this order, which decides the rounding of a stored model's scores.
    order: ClassVar[int] = 5
    turn = 0  # among the blocks of its class, those with the lowest are added first

    def feature_matrix(self, size: int) -> FeatureMatrix:
        raise NotImplementedError

    def describe(self, row: int) -> list[Feature]:
        raise NotImplementedError

    def own_scores(self, row: int) -> list[tuple[str, Floats]]:
        """What it adds to a row's tags without the model's weights, each with its description."""
        return []

    @property
    def size(self) -> int:
        """About how many terms it adds to the scores. Zero only if there are none."""
        raise NotImplementedError

    def between(self, start: int, end: int) -> "Block":
        """The features of these rows, numbered from zero. It is for scoring, not for describing."""
        raise NotImplementedError

    @staticmethod
    def add_together(blocks: Sequence[Any], scores: Floats, scorer: Scorer) -> None:
        """For some blocks of this class, in turn."""
        raise NotImplementedError


def add_scores(blocks: Iterable[Block], scores: Floats, scorer: Scorer) -> None:
    """Small blocks of a class are added together, since a call to NumPy costs more than its work.

    A row's terms come in the same order whatever else is in the batch, so rounding is the same.
    """
    by_turn: defaultdict[tuple[int, str, int], list[tuple[Block, int]]] = defaultdict(list)
    for block in blocks:
        if size := block.size:
            by_turn[block.order, type(block).__name__, block.turn].append((block, size))
    for _, turns in groupby(sorted(by_turn), itemgetter(0, 1)):
        alike = [sized for turn in turns for sized in by_turn[turn]]
        for some in in_chunks(alike, itemgetter(1), ROWS_AT_ONCE):
            some[0][0].add_together([block for block, _ in some], scores, scorer)


def find_row(rows: Indices | None, row: int) -> range:
    """Where a row stands among ascending rows; None stands for all of them."""
    if rows is None:
        return range(row, row + 1)
    return range(*rows.searchsorted(np.array([row, row + 1], dtype=rows.dtype)).tolist())


def rows_between(rows: Indices, start: int, end: int) -> tuple[slice, Indices]:
    """The stretch of some ascending rows that is in a range, and those rows less its start."""
    # Bounds of another type would have all the rows converted.
    part = slice(*rows.searchsorted(np.array([start, end], dtype=rows.dtype)))
    return part, rows[part] - start


def rows_of(blocks: Sequence[Any], size: int) -> Indices | None:
    """One block's after another. None stands for all the rows, once."""
    if len(blocks) == 1:
        return blocks[0].rows
    every = np.arange(size)
    return np.concatenate([every if block.rows is None else block.rows for block in blocks])


def _chosen(rows: Indices, which: Indices, size: int, among: FeatureMatrix) -> FeatureMatrix:
    """Each of the rows has the features of one row of another matrix."""
    ones = np.ones(len(rows), dtype=np.float32)
    choice = sparse_matrix((ones, (rows, which)), shape=(size, among.matrix.shape[0]))
    return FeatureMatrix(choice @ among.matrix, among.keys)


def _slot_matrix(
    slot: Slot, words: WordTable, size: int, rows: Indices, word: WordNumbers
) -> FeatureMatrix:
    distinct, which = np.unique(word, return_inverse=True)
    keys = slot.keys(words, distinct)
    owner, column = np.nonzero(keys)
    of_words = FeatureMatrix.from_entries(
        len(distinct), owner, keys[owner, column], np.ones(len(owner))
    )
    return _chosen(rows, which, size, of_words)


@dataclass
class WordFeatures(Block):
    """For each row, the attributes of one word."""

    order = 4

    slot: Slot
    words: WordTable
    word: WordNumbers
    rows: Indices | None = None

    def feature_matrix(self, size: int) -> FeatureMatrix:
        rows = np.arange(size) if self.rows is None else self.rows
        return _slot_matrix(self.slot, self.words, size, rows, self.word)

    @property
    def size(self) -> int:
        return len(self.word)

    def between(self, start: int, end: int) -> Block:
        if self.rows is None:
            return replace(self, word=self.word[start:end])
        part, rows = rows_between(self.rows, start, end)
        return replace(self, word=self.word[part], rows=rows)

    @staticmethod
    def add_together(blocks: Sequence["WordFeatures"], scores: Floats, scorer: Scorer) -> None:
        words, parts = blocks[0].words, [block.word for block in blocks]
        table = words.attached(SlotScores)
        slot = table.number([block.slot for block in blocks]).repeat(list(map(len, parts)))
        rows = rows_of(blocks, len(scores))
        table.add_to(scores, rows, slot, np.concatenate(parts), words, scorer)

    def describe(self, row: int) -> list[Feature]:
        found = (self.slot.describe(self.words, self.word[i]) for i in find_row(self.rows, row))
        return [Feature(text, key, 1.0) for features in found for text, key in features]


@dataclass
class ExpandedFeatures(Block):
    """For each row, a weighted sum of the features around some occurrences."""

    order = 1

    slots: Sequence[Slot]
    words: WordTable
    around: WordNumbers  # occurrence, slot
    rows: Indices  # ascending, one for each weight
    occurrence: Indices
    weight: Floats

    def _used(self) -> tuple[WordNumbers, Indices]:
        """The rows of `around` that have a weight, and the one for each weight."""
        used = np.bincount(self.occurrence, minlength=len(self.around)) > 0
        return self.around.compress(used, axis=0), (used.cumsum() - 1).take(self.occurrence)

    def feature_matrix(self, size: int) -> FeatureMatrix:
        (around, occurrence), bounds = self._used(), run_bounds(self.rows)
        each, weights = np.arange(len(around)), self.weight.astype(np.float32)
        mixture = sparse_matrix((weights, occurrence, bounds), shape=(len(bounds) - 1, len(each)))
        own = FeatureMatrix.joining(
            [_slot_matrix(s, self.words, len(each), each, w) for s, w in zip(self.slots, around.T)]
        )
        mixed = (mixture @ own.matrix).tocoo()
        entries = (mixed.data, (self.rows[bounds[:-1]][mixed.row], mixed.col))
        return FeatureMatrix(sparse_matrix(entries, shape=(size, len(own.keys))), own.keys)

    @property
    def size(self) -> int:
        return len(self.rows)

    def between(self, start: int, end: int) -> Block:
        part, rows = rows_between(self.rows, start, end)
        return replace(self, rows=rows, occurrence=self.occurrence[part], weight=self.weight[part])

    @staticmethod
    def add_together(blocks: Sequence[Any], scores: Floats, scorer: Scorer) -> None:
        for block in blocks:
            around, occurrence = block._used()
            own = np.zeros((len(around), scores.shape[1]), dtype=np.float32)
            parts = [WordFeatures(s, block.words, word) for s, word in zip(block.slots, around.T)]
            add_scores(parts, own, scorer)
            add_rows(scores, block.rows, own, occurrence, block.weight)

    def describe(self, row: int) -> list[Feature]:
        totals: dict[tuple[str, int], float] = {}
        for i in find_row(self.rows, row):
            for slot, word in zip(self.slots, self.around[self.occurrence[i]].tolist()):
                for feature in slot.describe(self.words, word):
                    totals[feature] = totals.get(feature, 0) + float(self.weight[i])
        return [Feature(text, key, value) for (text, key), value in totals.items()]


@dataclass
class ListedFeatures(Block):
    """Any features, listed one by one in ascending order of row."""

    order = 0

    rows: Indices
    keys: Keys
    values: Floats
    show: Callable[[int], str]  # given an entry's number
    choice: Indices | None = None  # each entry's place among the keys, if that is not its own

    def _keys(self, entries: slice = slice(None)) -> Keys:
        return self.keys[entries] if self.choice is None else self.keys.take(self.choice[entries])

    def feature_matrix(self, size: int) -> FeatureMatrix:
        return FeatureMatrix.from_entries(size, self.rows, self._keys(), self.values)

    @property
    def size(self) -> int:
        return len(self.rows)

    def between(self, start: int, end: int) -> Block:
        part, rows = rows_between(self.rows, start, end)
        return ListedFeatures(rows, self._keys(part), self.values[part], self.show)

    @staticmethod
    def add_together(blocks: Sequence["ListedFeatures"], scores: Floats, scorer: Scorer) -> None:
        keys = np.concatenate([block._keys() for block in blocks])
        values = np.concatenate([block.values for block in blocks], dtype=np.float32)
        scorer.add_keys(scores, np.concatenate([block.rows for block in blocks]), keys, values)

    def describe(self, row: int) -> list[Feature]:
        found = find_row(self.rows, row)
        keys = self._keys(slice(found.start, found.stop)).tolist()
        return [Feature(self.show(i), key, float(self.values[i])) for i, key in zip(found, keys)]


@dataclass
class SharedFeatures(Block):
    """For each row, the features of one of a few things, such as the distinct words."""

    order = 3

    things: Block  # has a row for each thing
    n_things: int
    rows: Indices
    thing: Indices

    def feature_matrix(self, size: int) -> FeatureMatrix:
        return _chosen(self.rows, self.thing, size, self.things.feature_matrix(self.n_things))

    @property
    def size(self) -> int:
        return len(self.rows)

    def between(self, start: int, end: int) -> Block:
        part, rows = rows_between(self.rows, start, end)
        return replace(self, rows=rows, thing=self.thing[part])

    @staticmethod
    def add_together(blocks: Sequence["SharedFeatures"], scores: Floats, scorer: Scorer) -> None:
        for block in blocks:
            own = np.zeros((block.n_things, scores.shape[1]), dtype=np.float32)
            block.things.add_together([block.things], own, scorer)
            add_rows(scores, block.rows, own, block.thing)

    def describe(self, row: int) -> list[Feature]:
        return [
            each for i in find_row(self.rows, row) for each in self.things.describe(self.thing[i])
        ]


@lru_cache(maxsize=256)
def keys_of_names(names: tuple[str, ...]) -> Keys:
    return keys_of(names)


def measures(
    names: Sequence[str], rows: Indices, values: Floats, said: Sequence[str] = ()
) -> ListedFeatures:
    """Real-valued features: a column of `values` for each name. Negligible ones are left out.

    The names make the stored keys. Explanations give them too, unless `said` has other words.
    """
    which, column = (np.abs(values) >= 0.01).nonzero()
    rows, kept = narrowed(rows[which]), values[which, column].astype(np.float32)
    keys, choice = keys_of_names(tuple(names)), compact(column, len(names))
    return ListedFeatures(rows, keys, kept, lambda i: (said or names)[choice[i]], choice)


def compact(choice: Indices, n_choices: int) -> Indices:
    return choice.astype(np.min_scalar_type(-n_choices)) if is_long(choice) else choice
