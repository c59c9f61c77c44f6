"""What the learners take and give: sparse features by key, and weights by key."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from spacy_nonlocal.recogniser.learning.tags import MISSING
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Floats,
    Indices,
    Integers,
    KeyIndex,
    Keys,
    Mask,
    Tags,
    bounds_of,
    pieces,
    ranges,
    run_bounds,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

_ROWS_AT_ONCE = 4096


def sparse_matrix(entries: Any, shape: tuple[int, int]) -> "csr_matrix":
    from scipy.sparse import csr_matrix  # slow to import, and tagging seldom needs it

    return csr_matrix(entries, shape=shape)


@dataclass(frozen=True)
class FeatureMatrix:
    """A row for each word and a column for each feature key."""

    matrix: "csr_matrix"
    keys: Keys

    @classmethod
    def from_entries(
        cls, size: int, rows: Integers, keys: Keys, values: AnyArray
    ) -> "FeatureMatrix":
        distinct, columns = np.unique(keys, return_inverse=True)
        entries = (values.astype(np.float32), (rows, columns))
        return cls(sparse_matrix(entries, shape=(size, len(distinct))), distinct)

    @classmethod
    def joining(cls, parts: Sequence["FeatureMatrix"]) -> "FeatureMatrix":
        from scipy.sparse import hstack

        keys, columns = np.unique(np.concatenate([p.keys for p in parts]), return_inverse=True)
        wide = hstack([part.matrix for part in parts], format="csr")
        entries = (wide.data, columns.astype(np.int32)[wide.indices], wide.indptr)
        matrix = sparse_matrix(entries, shape=(wide.shape[0], len(keys)))
        matrix.sum_duplicates()  # tagging counts a feature as often as it is given
        return cls(matrix, keys)

    def of_words(self, rows: Indices) -> "FeatureMatrix":
        return FeatureMatrix(self.matrix[rows], self.keys)


@dataclass(frozen=True)
class Problem:
    """Sequences to learn from, all of whose words have tags."""

    feature_matrix: FeatureMatrix
    tags: Tags
    bounds: Indices
    n_tags: int

    @classmethod
    def select(
        cls,
        feature_matrix: FeatureMatrix,
        tags: Tags,
        sentence: Indices,
        wanted: Mask,
        n_tags: int,
        seed: int,
    ) -> "Problem":
        """The wanted words, in shuffled sequences that break wherever a word is not annotated."""
        usable = wanted & (tags != MISSING)
        rows = np.flatnonzero(usable)
        runs = run_bounds((sentence + np.cumsum(~usable))[rows])
        order = np.random.default_rng(seed).permutation(len(runs) - 1)
        lengths = np.diff(runs)[order]
        rows = rows[ranges(runs[order], lengths)]
        return cls(feature_matrix.of_words(rows), tags[rows], bounds_of(lengths), n_tags)


@dataclass(frozen=True)
class Weights:
    """A linear chain model, or several side by side that share their keys."""

    keys: Keys  # (n_features,) sorted
    state: Floats  # (n_features + 1, n_tags); the last row, of zeros, is for any other key
    prior: Floats  # (n_tags,) added to every word's scores
    transitions: Floats  # (n_tags, n_tags) from row to column

    @classmethod
    def of(cls, keys: Keys, state: Floats, prior: Floats, transitions: Floats) -> "Weights":
        return cls._made_of(keys, lambda part: state[part], prior, transitions)

    @classmethod
    def _made_of(
        cls, keys: Keys, rows: Callable[[slice], Floats], prior: Floats, transitions: Floats
    ) -> "Weights":
        """A few rows at a time: with many labels, each copy of them all takes hundreds of MB."""
        state = np.zeros((len(keys) + 1, len(prior)), dtype=np.float32)
        for part in pieces(len(keys), _ROWS_AT_ONCE):
            state[:-1][part] = rows(part)
        return cls.taking(keys, state, prior, transitions)

    @classmethod
    def taking(cls, keys: Keys, state: Floats, prior: Floats, transitions: Floats) -> "Weights":
        """As `of`, but `state` has its last row of zeros already, and is changed and kept."""
        used = np.flatnonzero(state.any(axis=1))
        moved = np.append(used, len(keys))
        state, whole = state[: len(moved)], state
        for part in pieces(len(moved), _ROWS_AT_ONCE):
            state[part] = whole[moved[part]]
        return cls(keys[used], state, prior.astype(np.float32), transitions.astype(np.float32))

    @classmethod
    def mean(cls, models: Sequence["Weights"]) -> "Weights":
        keys = np.unique(np.concatenate([model.keys for model in models]))
        return cls._made_of(
            keys,
            lambda part: np.sum([model.rows(keys[part]) for model in models], axis=0) / len(models),
            np.mean([model.prior for model in models], axis=0),
            np.mean([model.transitions for model in models], axis=0),
        )

    @classmethod
    def beside(cls, models: Sequence["Weights"]) -> "Weights":
        """All the models in one, so that a feature is looked up once for all of them."""
        keys = np.unique(np.concatenate([model.keys for model in models]))
        return cls._made_of(
            keys,
            lambda part: np.hstack([model.rows(keys[part]) for model in models]),
            np.hstack([model.prior for model in models]),
            np.hstack([model.transitions for model in models]),
        )

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)

    def rows(self, keys: Keys) -> Floats:
        return self.state.take(self.index.find(keys), axis=0)

    def scores(self, feature_matrix: FeatureMatrix) -> Floats:
        matrix, row = feature_matrix.matrix, self.index.find(feature_matrix.keys)
        entries = (matrix.data, row.astype(np.int32)[matrix.indices], matrix.indptr)
        return sparse_matrix(entries, (matrix.shape[0], len(self.state))) @ self.state + self.prior
