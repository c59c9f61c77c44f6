"""Labels for undecided names from the decided ones, by their spelling and all their contexts.

It is a logistic regression over names, not mentions, so that the commonest cannot drown the rest.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from scipy import optimize, sparse, special

from spacy_nonlocal.recogniser.learning.tags import MISSING
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import shape
from spacy_nonlocal.utils.arrays import Classes, Floats, Indices, phrase_keys

_L2 = 0.01
_SURE = 0.5  # a name whose likeliest label is less probable gets none
_FEW_NAMES = 10  # a class with fewer is not given the full weight of the others
_POWER = 0.7  # n mentions of a name weigh n ** (1 - this) together


def name_numbers(batch: Batch, starts: Indices, ends: Indices) -> Indices:
    """For each range of words a number, which is the same for the same words in any case."""
    keys = phrase_keys(batch.words.folded[batch.word], starts, ends)
    return np.unique(keys, return_inverse=True)[1]


def classify_names(batch: Batch, starts: Indices, ends: Indices, classes: Classes) -> Classes:
    """The mentions' classes, with those that were MISSING filled in where they can be told."""
    name, known = name_numbers(batch, starts, ends), classes != MISSING
    present, column = np.unique(classes[known], return_inverse=True)
    shares = np.zeros((name.max() + 1, len(present)))
    np.add.at(shares, (name[known], column), 1)
    decided = np.flatnonzero(shares.any(axis=1))
    targets = shares[decided] / shares[decided].sum(axis=1, keepdims=True)
    # The labels of the commonest names say little of how the labels divide among the rest.
    sizes = targets.sum(axis=0)
    targets *= sizes.mean() / (sizes + _FEW_NAMES)
    features = _features(batch, starts, ends, name)
    features = features[:, np.unique(features[decided].indices)]
    probabilities = special.softmax(features @ _fit(features[decided], targets), axis=1)
    best = np.where(probabilities.max(axis=1) >= _SURE, present[probabilities.argmax(1)], MISSING)
    return np.where(known, classes, best[name])


def _fit(features: sparse.csr_matrix, targets: Floats) -> Floats:
    """(n_features, n_classes) weights. `targets` is (n_names, n_classes), and weighs the names."""

    def objective(flat: Floats) -> tuple[float, Floats]:
        weights = flat.reshape(-1, targets.shape[1])
        logs = special.log_softmax(features @ weights, axis=1)
        errors = np.exp(logs) * targets.sum(axis=1, keepdims=True) - targets
        loss = _L2 * (flat**2).sum() - (targets * logs).sum()
        return loss, (features.T @ errors + 2 * _L2 * weights).ravel()

    start = np.zeros(features.shape[1] * targets.shape[1])
    if not len(start):  # the older releases of SciPy refuse to search for nothing
        return start.reshape(0, targets.shape[1])
    found = optimize.minimize(
        objective, start, jac=True, method="L-BFGS-B", options={"maxiter": 40}
    )
    return found.x.reshape(-1, targets.shape[1])


def _features(batch: Batch, starts: Indices, ends: Indices, name: Indices) -> sparse.csr_matrix:
    """(n_names, n_features), in rows of about equal length."""
    forms = [f.lower() if f.isalpha() else shape(f, short=True) for f in batch.words.forms]
    around = [batch.at(step)[starts if step < 0 else ends - 1] for step in (-2, -1, 1, 2)]
    weights = (np.bincount(name) ** -_POWER)[name]
    values: defaultdict[tuple[int, str], float] = defaultdict(float)
    for number, weight, *words in zip(name.tolist(), weights.tolist(), *around):
        for feature in _context(*(forms[word] for word in words)):
            values[number, feature] += weight
    for number, at in enumerate(np.unique(name, return_index=True)[1].tolist()):
        for feature in _spelling([forms[word] for word in batch.word[starts[at] : ends[at]]]):
            values[number, feature] += 1
    columns: dict[str, int] = {}
    cells = [(row, columns.setdefault(feature, len(columns))) for row, feature in values]
    matrix = sparse.csr_matrix((list(values.values()), np.array(cells).T))
    matrix = matrix[:, np.flatnonzero(matrix.getnnz(axis=0) > 1)]
    lengths = np.sqrt(np.asarray(matrix.power(2).sum(axis=1)).ravel() + 1)
    return sparse.csr_matrix(sparse.diags(1 / lengths) @ matrix)


def _context(far_before: str, before: str, after: str, far_after: str) -> Iterator[str]:
    yield from (f"-1 {before}", f"+1 {after}", f"-2 {far_before} {before}")
    yield from (f"+2 {after} {far_after}", f"around {before} {after}")
    yield from (f"far before {far_before}", f"far after {far_after}")


def _spelling(words: list[str]) -> Iterator[str]:
    yield f"length {min(len(words), 3)}"
    yield from (f"word {word}" for word in words)
    yield from (f"ending {min(len(words), 2)} {words[-1][-size:]}" for size in (2, 3, 4))
