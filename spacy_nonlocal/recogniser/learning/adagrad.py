"""A CRF fitted by AdaGrad (Duchi et al. 2011), a few hundred words at a step.

Each feature has its own step size, so rare ones are learnt in a few passes. Unlike in CRFsuite,
every feature has a weight for every tag, and related tags share what they learn.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from spacy_nonlocal.recogniser.learning.chain_loss import ChainLoss
from spacy_nonlocal.recogniser.learning.linear import Problem, Weights
from spacy_nonlocal.recogniser.learning.tags import class_of
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.utils.arrays import Floats, Indices, Tags, owners, rank_in_run

_RATE = 0.3  # at the first step; it falls evenly to zero
_DAMPING = 0.4  # the power of a feature's summed squared slopes that divides its steps
_MARGIN = 3.0  # by which the right tag should win (Gimpel and Smith 2010)
_WORDS_IN_STEP = 500
_FEWEST_STEPS = 60  # in an iteration; a tiny training set is gone through several times
_PIECE = 12  # words; the time for a step grows with its longest sequence


class Step(NamedTuple):
    """Some sequences, with only the features that they have."""

    matrix: sparse.csr_matrix  # (n_words, n_columns)
    columns: Indices  # (n_columns,) into the problem's
    share: Floats  # (n_columns, 1) of each feature's occurrences, and so of its penalty
    tags: Tags
    loss: ChainLoss


def fit_adagrad(problem: Problem, settings: TrainingSettings) -> Weights:
    keys, n_tags = problem.feature_matrix.keys, problem.n_tags
    steps, kinship = list(_steps(problem)), _kinship(n_tags)
    state = np.zeros((len(keys) + 1, n_tags), np.float32)
    squares = np.ones((len(keys), 1), np.float32)
    chain = np.zeros((n_tags + 1, n_tags), np.float32)  # the transitions, and then the prior
    chain_squares = np.ones_like(chain)
    random = np.random.default_rng(settings.seed)
    passes = settings.iterations * max(_FEWEST_STEPS // len(steps), 1)
    order = np.concatenate([random.permutation(len(steps)) for _ in range(passes)])
    rates = np.linspace(_RATE, 0, len(order), endpoint=False).tolist()
    for step, rate in zip((steps[number] for number in order), rates):
        weights = state.take(step.columns, axis=0)
        scores = step.matrix @ weights + chain[-1]
        scores[np.arange(len(scores)), step.tags] -= _MARGIN
        _, errors, surplus = step.loss(scores, chain[:-1])
        errors = errors.astype(np.float32)
        errors[np.abs(errors) < 1e-8] = 0  # denormal numbers are very slow

        slopes = step.matrix.T @ (errors @ kinship)
        sums = squares[step.columns] + np.einsum("ft,ft->f", slopes, slopes)[:, None]
        sizes = rate * sums**-_DAMPING
        weights /= 1 + 2 * settings.l2 * sizes * step.share
        slopes *= sizes
        weights -= slopes
        state[step.columns], squares[step.columns] = weights, sums

        slopes = np.vstack([surplus, errors.sum(axis=0)])
        chain_squares += slopes**2
        chain -= rate * slopes / np.sqrt(chain_squares)
    return Weights.taking(keys, state, chain[-1], chain[:-1])


def _kinship(n_tags: int) -> Floats:
    """How much each tag learns from another's errors: by their label, and by their position."""
    tags = np.arange(n_tags)
    label, position = class_of(tags), np.where(tags > 0, tags % 4, -1)
    shared = [label[:, None] == label, position[:, None] == position]
    return (np.eye(n_tags) / 2 + np.sum(shared, axis=0) / 4).astype(np.float32)


def _pieces(problem: Problem) -> Indices:
    """The bounds of the sequences, with long ones cut between two words that are in no name."""
    tags, position = problem.tags, rank_in_run(owners(problem.bounds))
    stretch = np.cumsum(position % _PIECE == 0)
    cuts = np.flatnonzero((tags == 0) & (np.roll(tags, 1) == 0) & (position >= _PIECE))
    return np.union1d(problem.bounds, cuts[rank_in_run(stretch[cuts]) == 0])


def _steps(problem: Problem) -> Iterator[Step]:
    matrix, bounds, n_words = problem.feature_matrix.matrix, _pieces(problem), len(problem.tags)
    size = int(np.clip(n_words // _FEWEST_STEPS, _PIECE, _WORDS_IN_STEP))
    cuts = np.unique(np.searchsorted(bounds, [*range(0, n_words, size), n_words]))
    totals = np.bincount(matrix.indices, minlength=matrix.shape[1])
    for first, last in zip(cuts, cuts[1:]):
        rows = slice(bounds[first], bounds[last])
        part, tags = matrix[rows], problem.tags[rows]
        columns, indices, counts = np.unique(part.indices, return_inverse=True, return_counts=True)
        yield Step(
            sparse.csr_matrix((part.data, indices, part.indptr), shape=(len(tags), len(columns))),
            columns,
            (counts / totals[columns]).astype(np.float32)[:, None],
            tags,
            ChainLoss(tags, bounds[first : last + 1] - bounds[first], problem.n_tags),
        )
