"""What the learners take and give: sparse features by key, and weights by key."""

from collections.abc import Sequence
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
    ranges,
    run_bounds,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix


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
        return cls(
            FeatureMatrix(feature_matrix.matrix[rows], feature_matrix.keys),
            tags[rows],
            bounds_of(lengths),
            n_tags,
        )


@dataclass(frozen=True)
class Weights:
    """A linear chain model, or several side by side that share their keys."""

    keys: Keys  # (n_features,) sorted
    state: Floats  # (n_features + 1, n_tags); the last row, of zeros, is for any other key
    prior: Floats  # (n_tags,) added to every word's scores
    transitions: Floats  # (n_tags, n_tags) from row to column

    @classmethod
    def of(cls, keys: Keys, state: Floats, prior: Floats, transitions: Floats) -> "Weights":
        used = np.flatnonzero(state.any(axis=1))
        padded = np.zeros((len(used) + 1, state.shape[1]), dtype=np.float32)
        padded[:-1] = state[used]
        return cls(keys[used], padded, prior.astype(np.float32), transitions.astype(np.float32))

    @classmethod
    def mean(cls, models: Sequence["Weights"]) -> "Weights":
        keys = np.unique(np.concatenate([model.keys for model in models]))
        return cls.of(
            keys,
            np.sum([model.rows(keys) for model in models], axis=0) / len(models),
            np.mean([model.prior for model in models], axis=0),
            np.mean([model.transitions for model in models], axis=0),
        )

    @classmethod
    def beside(cls, models: Sequence["Weights"]) -> "Weights":
        """All the models in one, so that a feature is looked up once for all of them."""
        keys = np.unique(np.concatenate([model.keys for model in models]))
        return cls.of(
            keys,
            np.hstack([model.rows(keys) for model in models]),
            np.hstack([model.prior for model in models]),
            np.hstack([model.transitions for model in models]),
        )

    @cached_property
    def index(self) -> KeyIndex:
        return KeyIndex(self.keys)

    def rows(self, keys: Keys) -> Floats:
        return self.state.take(self.index.find(keys), axis=0)

    def scores(self, feature_matrix: FeatureMatrix) -> Floats:
        return feature_matrix.matrix @ self.rows(feature_matrix.keys) + self.prior
