"""Fitting a CRF that stays near another one, from words of which some have no tag.

CRFsuite can do neither. The base's scores are first mixed into scores for the new tags, which
takes few examples. Then each feature gets a correction, with a penalty on its size.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from spacy_nonlocal.recogniser.learning.chain_loss import ChainLoss
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Weights
from spacy_nonlocal.utils.arrays import AnyArray, Floats, Indices, Mask, Tags, bounds_of

_MIXING_ITERATIONS = 25
_TYPICAL_VARIANCE = 0.02  # of a tag's indicator; only the speed of convergence depends on it


class Penalties(NamedTuple):
    """On squared changes from the base. Those that touch every word grow faster with caution."""

    corrections: float
    mixing: float
    chain: float  # the prior and the transitions

    @classmethod
    def of(cls, l2: float, caution: float) -> "Penalties":
        return cls(l2 * caution, 30 * caution**2, caution**2)


class Start(NamedTuple):
    """What a stage is before it has seen the new annotations."""

    mixing: Floats  # (n_base_columns, n_tags) from the base's scores to the new tags'
    prior: Floats  # (n_tags,) besides the base's, which is part of its scores
    transitions: Floats  # (n_tags, n_tags)


class Tuned(NamedTuple):
    mixing: Floats
    corrections: Weights

    @classmethod
    def unchanged(cls, start: Start) -> "Tuned":
        keys, nothing = np.zeros(0, np.uint64), np.zeros((0, len(start.prior)), dtype=np.float32)
        return cls(start.mixing, Weights.of(keys, nothing, start.prior, start.transitions))

    def applied_to(self, base: Weights) -> Weights:
        """One ordinary model. Both parts are linear in the same features."""
        own = self.corrections
        keys = np.union1d(base.keys, own.keys)
        state = base.rows(keys) @ self.mixing + own.rows(keys)
        return Weights.of(keys, state, base.prior @ self.mixing + own.prior, own.transitions)


@dataclass(frozen=True)
class Sequences:
    """Words to learn from. A MISSING tag may be any that suits its neighbours."""

    feature_matrix: FeatureMatrix
    base_scores: Floats  # (n_words, n_base_columns)
    tags: Tags
    bounds: Indices
    complete: Mask  # (n_sequences,) whether all of its sentence is annotated
    offsets: Floats | float = 0.0  # (n_words, n_tags) scores from elsewhere, which stay as they are


def fine_tune(sequences: Sequences, start: Start, l2: Penalties, iterations: int) -> Tuned:
    """With no words to learn from, the start is the answer."""
    if not len(sequences.tags):
        return Tuned.unchanged(start)
    start = _fit_mixing(sequences, start, l2)
    matrix, n_tags = sequences.feature_matrix.matrix, len(start.prior)
    counts = np.bincount(matrix.indices, minlength=matrix.shape[1])
    used = np.flatnonzero(counts)
    matrix = matrix[:, used]
    state, prior, transitions = _minimise(
        ChainLoss(sequences.tags, sequences.bounds, n_tags),
        matrix,
        sequences.base_scores @ start.mixing + start.prior + sequences.offsets,
        start.transitions,
        (l2.corrections, l2.chain),
        iterations,
    )
    keys = sequences.feature_matrix.keys[used]
    return Tuned(start.mixing, Weights.of(keys, state, start.prior + prior, transitions))


def _fit_mixing(sequences: Sequences, start: Start, l2: Penalties) -> Start:
    """From whole sentences alone: scattered annotations would tilt the balance of the tags."""
    lengths = np.diff(sequences.bounds)
    rows = np.repeat(sequences.complete, lengths)
    if not rows.any():
        return start
    scores = sequences.base_scores[rows]
    loss = ChainLoss(sequences.tags[rows], bounds_of(lengths[sequences.complete]), len(start.prior))
    offsets = (sequences.base_scores @ start.mixing + start.prior + sequences.offsets)[rows]
    mixing, prior, transitions = _minimise(
        loss, scores, offsets, start.transitions, (l2.mixing, l2.chain), _MIXING_ITERATIONS
    )
    return Start(start.mixing + mixing, start.prior + prior, transitions)


def _minimise(
    loss: ChainLoss,
    matrix: AnyArray | sparse.csr_matrix,
    offsets: Floats,
    transitions: Floats,
    l2: tuple[float, float],
    iterations: int,
) -> tuple[Floats, Floats, Floats]:
    """Weights for the matrix's columns and a prior, both on top of `offsets`, and transitions."""
    n_tags, n_columns = len(transitions), matrix.shape[1]
    # One row for each column, one for the prior, and one for each tag's transitions.
    penalty = np.append(np.full(n_columns, l2[0]), np.full(1 + n_tags, l2[1]))[:, None]
    squares = matrix**2 if isinstance(matrix, np.ndarray) else matrix.power(2)
    sizes = np.append(
        np.array(squares.sum(axis=0)), [len(offsets), *[len(offsets) / n_tags] * n_tags]
    )
    scale = (_TYPICAL_VARIANCE * sizes[:, None] + 2 * penalty + 0.01) ** -0.5

    def objective(scaled: Floats) -> tuple[float, Floats]:
        values = scaled.reshape(-1, n_tags) * scale
        state, prior, moves = np.split(values.astype(np.float32), [n_columns, n_columns + 1])
        total, errors, surplus = loss(offsets + matrix @ state + prior, transitions + moves)
        errors = errors.astype(np.float32)
        slopes = np.vstack([matrix.T @ errors, errors.sum(axis=0, dtype=np.float64), surplus])
        return total + (penalty * values**2).sum(), (
            (slopes + 2 * penalty * values) * scale
        ).ravel()

    options = {"maxiter": iterations, "maxcor": 6, "ftol": 1e-5}
    zero = np.zeros(len(penalty) * n_tags)
    found = optimize.minimize(objective, zero, jac=True, method="L-BFGS-B", options=options)
    values = (found.x.reshape(-1, n_tags) * scale).astype(np.float32)
    return values[:n_columns], values[n_columns], transitions + values[n_columns + 1 :]
