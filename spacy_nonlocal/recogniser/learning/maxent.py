"""Maximum likelihood by L-BFGS in NumPy: of each word's tag alone, or of a chain from a warm start.

As in CRFsuite, a feature has weights only for the tags that it occurs with, unless `all_pairs`.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from spacy_nonlocal.recogniser.learning.decoding import Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.linear import Problem, Weights
from spacy_nonlocal.utils.arrays import AnyArray, Floats

# From scores and transitions to the loss, each word's tag probabilities, and the loss's gradient
# in the transitions.
Loss = Callable[[AnyArray, AnyArray], tuple[float, AnyArray, AnyArray]]

_TYPICAL_VARIANCE = 0.05  # of a tag's indicator; only the speed of convergence depends on it


def fit_maxent(problem: Problem, iterations: int, l2: float, all_pairs: bool) -> Weights:
    """A classifier of single words. With no transition weights, decoding only bars invalid tags."""
    gold = np.arange(len(problem.tags)), problem.tags

    def loss(scores: Floats, transitions: Floats) -> tuple[float, Floats, Floats]:
        scores = np.ascontiguousarray(scores.T)  # NumPy is slow along a short last axis
        scores -= scores.max(axis=0)
        right = scores.T[gold].sum(dtype=np.float64)
        np.exp(np.maximum(scores, -50, out=scores), out=scores)
        totals = scores.sum(axis=0)
        scores /= totals
        return np.log(totals).sum(dtype=np.float64) - right, scores.T, 0 * transitions

    return _minimise(problem, loss, iterations, l2, None, all_pairs)


def fit_chain(problem: Problem, iterations: int, l2: float, start: Weights | None) -> Weights:
    """A CRF that goes on from earlier weights, which CRFsuite cannot do."""
    packing = PackedSequences(problem.bounds)

    def loss(scores: Floats, transitions: Floats) -> tuple[float, Floats, Floats]:
        lattice = Lattice(scores, transitions, packing, constrained=False)
        log_likelihood, surplus = lattice.likelihood(problem.tags)
        return -log_likelihood, lattice.marginals(), surplus

    return _minimise(problem, loss, iterations, l2, start, False)


def _minimise(
    problem: Problem, loss: Loss, iterations: int, l2: float, start: Weights | None, all_pairs: bool
) -> Weights:
    """The loss plus `l2` times the squared weights. The prior is free of the penalty."""
    from scipy import optimize  # slow to import, and tagging never needs it

    matrix, keys, n_tags = (
        problem.feature_matrix.matrix,
        problem.feature_matrix.keys,
        problem.n_tags,
    )
    gold = np.arange(len(problem.tags)), problem.tags
    one_hot = sparse.csr_matrix((np.ones(len(gold[0]), np.float32), gold), (len(gold[0]), n_tags))
    support = (abs(matrix).T @ one_hot).toarray().ravel()
    free = np.arange(len(support)) if all_pairs else np.flatnonzero(support)
    tag_counts = np.bincount(problem.tags, minlength=n_tags) + 0.01
    cuts = [len(free), len(free) + n_tags]
    penalty = np.concatenate([np.full(len(free), l2), np.zeros(n_tags), np.full(n_tags**2, l2)])
    # Scaling each weight by its rough curvature saves most of the iterations.
    counts = [support[free], tag_counts, np.minimum.outer(tag_counts, tag_counts).ravel()]
    scale = (_TYPICAL_VARIANCE * np.concatenate(counts) + 2 * l2 + 0.1) ** -0.5
    state = np.zeros((len(keys), n_tags), dtype=np.float32)

    def unpack(values: Floats) -> tuple[Floats, Floats]:
        state.ravel()[free], prior, transitions = np.split(values, cuts)
        return prior.astype(np.float32), transitions.reshape(n_tags, n_tags)

    def objective(scaled: Floats) -> tuple[float, Floats]:
        values = scaled * scale
        prior, transitions = unpack(values)
        scores = matrix @ state
        scores += prior
        total, errors, surplus = loss(scores, transitions)
        errors = np.ascontiguousarray(errors, dtype=np.float32)
        errors[gold] -= 1
        by_tag = np.einsum("wt->t", errors, dtype=np.float64)
        slopes = np.concatenate([(matrix.T @ errors).ravel()[free], by_tag, surplus.ravel()])
        return total + (penalty * values**2).sum(), (slopes + 2 * penalty * values) * scale

    if start is None:
        first = [np.zeros(len(free)), np.log(tag_counts / tag_counts.max()), np.zeros(n_tags**2)]
    else:
        first = [start.rows(keys).ravel()[free], start.prior, start.transitions.ravel()]
    options = {"maxiter": iterations, "ftol": 1e-7}
    found = optimize.minimize(
        objective, np.concatenate(first) / scale, jac=True, method="L-BFGS-B", options=options
    )
    prior, transitions = unpack(found.x * scale)
    return Weights.of(keys, state, prior, transitions)
