"""Features of a batch, in the shapes that families give them.

Every block can list its keys and values for training, multiply them by weights for tagging, and
put one word's share of them into words. A test holds the three to each other.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from spacy_nonlocal.arrays import Floats, Indices, Keys, Mask, WordNumbers, mix, run_bounds
from spacy_nonlocal.features.attributes import Attribute, Slot, in_words
from spacy_nonlocal.learning.linear import FeatureMatrix, Weights
from spacy_nonlocal.text.sentences import Place, Sentences, describe_place
from spacy_nonlocal.text.spelling import key_of, keys_of
from spacy_nonlocal.text.words import WordTable


class Feature(NamedTuple):
    description: str
    key: int
    value: float


class Block(Protocol):
    def feature_matrix(self, size: int) -> FeatureMatrix: ...

    def add_scores(self, scores: Floats, weights: Weights) -> None: ...

    def describe(self, row: int) -> list[Feature]: ...


def _find(rows: Indices | None, row: int) -> range:
    """Where a row stands among ascending rows; None stands for all of them."""
    if rows is None:
        return range(row, row + 1)
    return range(int(rows.searchsorted(row)), int(rows.searchsorted(row, "right")))


def _add(scores: Floats, rows: Indices | None, values: Floats) -> None:
    if rows is None:
        scores += values
    else:
        scores[rows] = scores.take(rows, axis=0) + values


def _slot_matrix(
    slot: Slot, words: WordTable, size: int, rows: Indices, word: WordNumbers
) -> FeatureMatrix:
    distinct, which = np.unique(word, return_inverse=True)
    keys = slot.keys(words, distinct)
    owner, column = np.nonzero(keys)
    of_words = FeatureMatrix.from_entries(
        len(distinct), owner, keys[owner, column], np.ones(len(owner))
    )
    ones = np.ones(len(rows), dtype=np.float32)
    choice = sparse.csr_matrix((ones, (rows, which)), shape=(size, len(distinct)))
    return FeatureMatrix(choice @ of_words.matrix, of_words.keys)


@dataclass
class WordFeatures:
    """For each row, the attributes of one word."""

    slot: Slot
    words: WordTable
    word: WordNumbers
    rows: Indices | None = None

    def feature_matrix(self, size: int) -> FeatureMatrix:
        rows = np.arange(size) if self.rows is None else self.rows
        return _slot_matrix(self.slot, self.words, size, rows, self.word)

    def add_scores(self, scores: Floats, weights: Weights) -> None:
        _add(scores, self.rows, self.slot.scores(self.words, weights).take(self.word, axis=0))

    def describe(self, row: int) -> list[Feature]:
        found = (self.slot.describe(self.words, self.word[i]) for i in _find(self.rows, row))
        return [Feature(text, key, 1.0) for features in found for text, key in features]


@dataclass
class ExpandedFeatures:
    """For each row, a weighted sum of the features around some occurrences."""

    slots: Sequence[Slot]
    words: WordTable
    around: WordNumbers  # occurrence, slot
    rows: Indices  # ascending, one for each weight
    occurrence: Indices
    weight: Floats

    @cached_property
    def _mixture(self) -> tuple[Indices, sparse.csr_matrix, WordNumbers]:
        bounds = run_bounds(self.rows)
        used = np.bincount(self.occurrence, minlength=len(self.around)) > 0
        entries = (self.weight.astype(np.float32), (np.cumsum(used) - 1)[self.occurrence], bounds)
        matrix = sparse.csr_matrix(entries, shape=(len(bounds) - 1, used.sum()))
        return self.rows[bounds[:-1]], matrix, self.around[used]

    def feature_matrix(self, size: int) -> FeatureMatrix:
        rows, mixture, around = self._mixture
        each = np.arange(len(around))
        own = FeatureMatrix.joining(
            [_slot_matrix(s, self.words, len(each), each, w) for s, w in zip(self.slots, around.T)]
        )
        mixed = (mixture @ own.matrix).tocoo()
        entries = (mixed.data, (rows[mixed.row], mixed.col))
        return FeatureMatrix(sparse.csr_matrix(entries, shape=(size, len(own.keys))), own.keys)

    def add_scores(self, scores: Floats, weights: Weights) -> None:
        rows, mixture, around = self._mixture
        own = np.zeros((len(around), scores.shape[1]), dtype=np.float32)
        for slot, word in zip(self.slots, around.T):
            own += slot.scores(self.words, weights).take(word, axis=0)
        _add(scores, rows, mixture @ own)

    def describe(self, row: int) -> list[Feature]:
        totals: dict[tuple[str, int], float] = {}
        for i in _find(self.rows, row):
            for slot, word in zip(self.slots, self.around[self.occurrence[i]].tolist()):
                for feature in slot.describe(self.words, word):
                    totals[feature] = totals.get(feature, 0) + float(self.weight[i])
        return [Feature(text, key, value) for (text, key), value in totals.items()]


@dataclass
class Indicators:
    """At most one feature for each row. A zero key means none."""

    keys: Keys
    show: Callable[[int], str]  # given an index into the keys
    rows: Indices | None = None

    def feature_matrix(self, size: int) -> FeatureMatrix:
        on = np.flatnonzero(self.keys)
        rows = on if self.rows is None else self.rows[on]
        return FeatureMatrix.from_entries(size, rows, self.keys[on], np.ones(len(on)))

    def add_scores(self, scores: Floats, weights: Weights) -> None:
        _add(scores, self.rows, weights.rows(self.keys))

    def describe(self, row: int) -> list[Feature]:
        found = [i for i in _find(self.rows, row) if self.keys[i]]
        return [Feature(self.show(i), int(self.keys[i]), 1.0) for i in found]


@dataclass
class Entries:
    """Any features, listed one by one in ascending order of row."""

    rows: Indices
    keys: Keys
    values: Floats
    show: Callable[[int], str]  # given an index into the keys

    def feature_matrix(self, size: int) -> FeatureMatrix:
        return FeatureMatrix.from_entries(size, self.rows, self.keys, self.values)

    def add_scores(self, scores: Floats, weights: Weights) -> None:
        bounds = run_bounds(self.rows)
        entries = (self.values.astype(np.float32), weights.index.find(self.keys), bounds)
        matrix = sparse.csr_matrix(entries, shape=(len(bounds) - 1, len(weights.state)))
        _add(scores, self.rows[bounds[:-1]], matrix @ weights.state)

    def describe(self, row: int) -> list[Feature]:
        found = _find(self.rows, row)
        return [Feature(self.show(i), int(self.keys[i]), float(self.values[i])) for i in found]


def measures(
    names: Sequence[str], rows: Indices, values: Floats, said: Sequence[str] = ()
) -> Entries:
    """Real-valued features: a column of `values` for each name. Negligible ones are left out.

    The names make the stored keys. Explanations give them too, unless `said` has other words.
    """
    which, column = np.nonzero(np.abs(values) >= 0.01)
    keys = keys_of(names)[column]
    return Entries(rows[which], keys, values[which, column], lambda i: (said or names)[column[i]])


class Part(NamedTuple):
    """One test of a conjunction: a key for each word, or zero where it has no value."""

    name: str
    keys: Keys
    show: Callable[[int], str]
    subject: str = ""  # what stands before the value in a description, if not the name

    def moved(self, name: str, source: Indices) -> "Part":
        """The same test, made for each word on another word."""
        return Part(name, self.keys[source], lambda row: self.show(source[row]))


def word_part(text: Sentences, place: Place, attribute: Attribute) -> Part:
    word = text.at(place)
    return Part(
        f"{describe_place(place)}: {attribute.name}",
        attribute.keys(text.words)[word],
        lambda row: attribute.describe(text.words, int(word[row])),
        in_words(describe_place(place)),
    )


def choice_part(name: str, choices: Sequence[str], choice: Indices) -> Part:
    """A test whose value is one of a few texts. The empty text means none."""
    return Part(name, keys_of(choices)[choice], lambda row: choices[choice[row]])


def conjunction(*parts: Part, rows: Indices | None = None) -> Indicators:
    keys = np.array([key_of(" and ".join(part.name for part in parts))], dtype=np.uint64)
    present: Mask = np.array([True])
    for part in parts:
        values = part.keys if rows is None else part.keys[rows]
        keys, present = mix(keys, values), present & (values != 0)

    def show(index: int) -> str:
        row = index if rows is None else int(rows[index])
        clauses: list[str] = []
        subject = ""
        for part in parts:
            if part.subject and part.subject == subject:
                clauses[-1] += f" and {part.show(row)}"
            else:
                clauses.append(f"{part.subject or part.name} {part.show(row)}")
            subject = part.subject
        return ", and ".join(clauses)

    return Indicators(keys * present, show, rows)
