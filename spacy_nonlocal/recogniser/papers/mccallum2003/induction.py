"""McCallum and Li's feature induction: the conjunctions of tests that most raise the likelihood.

A conjunction is a sorted tuple of its tests' keys. The empty one holds for every word.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from spacy_nonlocal.recogniser.learning.decoding import Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem
from spacy_nonlocal.recogniser.learning.maxent import fit_chain
from spacy_nonlocal.recogniser.settings import InductionSettings
from spacy_nonlocal.utils.arrays import Floats, Indices, Keys, Tags, bounds_of, mix, owners, ranges

Conjunction = tuple[int, ...]

PASS_MARK = 0.5  # a real-valued feature is a test of whether it reaches this
_WORDS_AT_ONCE = 8192
_MOST_PAIRS = 20_000_000  # bounds the memory of a round, whatever the size of the training set
_NEWTON_STEPS = 20


def as_table(conjunctions: Sequence[Conjunction]) -> Keys:
    """A row of test keys for each conjunction, filled up with zeros."""
    table = np.zeros((len(conjunctions), max([1, *map(len, conjunctions)])), dtype=np.uint64)
    for row, tests in zip(table, conjunctions):
        row[: len(tests)] = tests
    return table


def conjunction_keys(table: Keys) -> Keys:
    keys = mix(np.ones(len(table), dtype=np.uint64), 0)
    for tests in table.T:
        keys = np.where(tests != 0, mix(keys, tests), keys)
    return keys


def conjoin(tests: FeatureMatrix, table: Keys) -> sparse.csr_matrix:
    """Which conjunctions hold for each word. Tests are rows of bits, to be joined by AND."""
    used, index = np.unique(np.append(table, np.uint64(0)), return_inverse=True)
    index = index[:-1].reshape(table.shape)
    place = np.minimum(np.searchsorted(used, tests.keys), len(used) - 1)
    place[used[place] != tests.keys] = 0
    parts = [sparse.csr_matrix((0, len(table)), dtype=np.float32)]
    for low in range(0, tests.matrix.shape[0], _WORDS_AT_ONCE):
        chunk = tests.matrix[low : low + _WORDS_AT_ONCE].tocoo()
        size, width = chunk.shape[0], (chunk.shape[0] + 7) // 8
        passed = chunk.data >= PASS_MARK
        word, test = chunk.row[passed], place[chunk.col[passed]]
        bits = np.zeros((len(used), width), dtype=np.uint8)
        np.bitwise_or.at(bits, (test, word >> 3), (128 >> (word & 7)).astype(np.uint8))
        bits[0] = np.packbits(np.ones(size, dtype=bool))
        held = bits[index[:, 0]]
        for column in index.T[1:]:
            longer = np.flatnonzero(column)
            held[longer] &= bits[column[longer]]
        byte = np.flatnonzero(held.ravel() != 0)
        bit = np.flatnonzero(np.unpackbits(held.ravel()[byte]).view(bool))
        which, word = np.divmod(8 * byte[bit >> 3] + (bit & 7), 8 * width)
        entries = (np.ones(len(word), dtype=np.float32), (word, which))
        parts.append(sparse.csr_matrix(entries, shape=(size, len(table))))
    return sparse.vstack(parts, format="csr")


def likelihood_gains(
    chances: Floats, hits: Floats, bounds: Indices, variance: float
) -> tuple[Floats, Floats]:
    """The gain and best weight of some candidates, each of which pairs a test with one tag.

    A candidate has a range of `chances`, not empty: the model's probability of its tag at each
    word that passes its test. `hits` is how many of those words truly have the tag.
    """
    weights, sizes, starts = np.zeros(len(hits)), np.diff(bounds), bounds[:-1]
    rest = 1 - chances
    for _ in range(_NEWTON_STEPS):
        raised = chances * np.repeat(np.exp(weights).astype(chances.dtype), sizes)
        raised /= raised + rest
        expected = np.add.reduceat(raised, starts)
        curvature = expected - np.add.reduceat(raised * raised, starts) + 1 / variance
        # A full step overshoots where the probabilities are near 0 or 1.
        steps = np.clip((hits - expected - weights / variance) / curvature, -1.5, 1.5)
        weights += steps
        if np.abs(steps).max(initial=0) < 0.01:
            break
    totals = chances * np.repeat(np.exp(weights).astype(chances.dtype), sizes) + rest
    gains = weights * hits - np.add.reduceat(np.log(totals), starts)
    return gains - weights**2 / (2 * variance), weights


class Mistakes:
    """The words that the current model mislabels, on which candidates are judged."""

    def __init__(self, gold: Tags, marginals: Floats, variance: float) -> None:
        self.chances = np.clip(marginals, 1e-6, 1 - 1e-6).astype(np.float32)
        self.truth = np.eye(marginals.shape[1], dtype=np.float32)[gold]
        self.variance = variance

    def judge(self, candidates: sparse.csc_matrix, floor: float) -> tuple[Floats, Floats]:
        """Each column's gain for the tag that it most misjudges, and that tag.

        A gain is given as zero if its slope shows that it cannot pass `floor`.
        """
        slopes = np.abs(candidates.T @ (self.truth - self.chances))
        tags = slopes.argmax(axis=1)
        hopeful = np.flatnonzero(self._ceiling(slopes[np.arange(len(tags)), tags]) > floor)
        chosen = candidates[:, hopeful]
        at = chosen.indices, np.repeat(tags[hopeful], np.diff(chosen.indptr))
        hits = np.add.reduceat(self.truth[at], chosen.indptr[:-1])
        gains = np.zeros(len(tags))
        gains[hopeful], _ = likelihood_gains(self.chances[at], hits, chosen.indptr, self.variance)
        return gains, tags

    def absorb(self, words: Indices, tag: int, floor: float) -> bool:
        """If a candidate still gains `floor`, correct the probabilities as its weight would."""
        chances, hits = self.chances[words, tag], self.truth[words, tag].sum(keepdims=True)
        if self._ceiling(hits[0] - chances.sum()) < floor:
            return False
        gain, weight = likelihood_gains(chances, hits, np.array([0, len(words)]), self.variance)
        if gain[0] < floor:
            return False
        rows = self.chances[words]
        rows[:, tag] *= np.exp(weight[0])
        self.chances[words] = np.clip(rows / rows.sum(axis=1, keepdims=True), 1e-6, 1 - 1e-6)
        return True

    def _ceiling(self, slope: Floats) -> Floats:
        return slope**2 * self.variance / 2


def _pairs(pool: sparse.csr_matrix) -> tuple[sparse.csc_matrix, Indices, Indices]:
    """A column for every two columns that share a row, and which two they are."""
    pool.sort_indices()
    size, entry = pool.shape[1], np.arange(pool.nnz)
    later = pool.indptr[1:][owners(pool.indptr)] - entry - 1
    codes = np.repeat(pool.indices.astype(np.int64) * size, later)
    codes += pool.indices[ranges(entry + 1, later)]
    present = np.bincount(codes, minlength=size * size) > 0
    columns = (np.cumsum(present, dtype=np.int32) - 1)[codes]
    entries = (np.ones(len(codes), dtype=np.float32), columns, bounds_of(later)[pool.indptr])
    pairs = sparse.csr_matrix(entries, shape=(pool.shape[0], present.sum()))
    return pairs.tocsc(), *np.divmod(np.flatnonzero(present), size)


def propose(
    mistakes: Mistakes,
    singles: sparse.csc_matrix,
    meanings: Sequence[Conjunction],
    known: set[Conjunction],
    settings: InductionSettings,
) -> Iterator[Conjunction]:
    """What is worth adding, best first: single tests, then pairs of the best of `singles`.

    A pair often fits the mistakes better than either of its tests, and new text worse. So tests
    that pass a lower mark of their own go before all pairs.
    """
    gains, tags = mistakes.judge(singles, 0)
    ranked = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)].tolist()
    for i in ranked[: np.count_nonzero(gains > settings.min_test_gain)]:
        if meanings[i] not in known:
            known.add(meanings[i])
            yield meanings[i]
    pool = list({meanings[i]: i for i in ranked}.values())[: settings.pool]
    while (np.diff((pooled := singles[:, pool].tocsr()).indptr) ** 2.0).sum() > 2 * _MOST_PAIRS:
        pool = pool[: len(pool) * 3 // 4]
    pairs, left, right = _pairs(pooled)
    pair_gains, pair_tags = mistakes.judge(pairs, settings.min_gain)
    gains, tags = np.append(gains, pair_gains), np.append(tags, pair_tags)
    passed = np.flatnonzero(gains > settings.min_gain)
    for i in passed[np.argsort(-gains[passed].round(3), kind="stable")].tolist():
        if i < len(meanings):
            matrix, column, tests = singles, i, meanings[i]
        else:
            matrix, column = pairs, i - len(meanings)
            tests = tuple(sorted({*meanings[pool[left[column]]], *meanings[pool[right[column]]]}))
        words = matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]]
        floor = max(settings.min_gain, gains[i] * settings.fresh_share)
        if tests in known or (settings.fresh_share and not mistakes.absorb(words, tags[i], floor)):
            continue
        known.add(tests)
        yield tests


def induce(problem: Problem, settings: InductionSettings) -> Iterator[list[Conjunction]]:
    """The conjunctions that each round adds. The problem's features are the atomic tests."""
    tests = problem.feature_matrix
    passes = (tests.matrix >= PASS_MARK).astype(np.float32)
    atoms: list[Conjunction] = [(key,) for key in tests.keys.tolist()]
    packing, weights = PackedSequences(problem.bounds), None
    chosen: list[Conjunction] = []
    added: list[Conjunction] = [()]
    matrix = sparse.csr_matrix((len(problem.tags), 0), dtype=np.float32)
    yield added
    for _ in range(settings.rounds):
        chosen += added
        matrix = sparse.hstack([matrix, conjoin(tests, as_table(added))], format="csr")
        keys = conjunction_keys(as_table(chosen))
        order = np.argsort(keys)
        current = replace(problem, feature_matrix=FeatureMatrix(matrix[:, order], keys[order]))
        weights = fit_chain(current, settings.iterations, 1 / (2 * settings.variance), weights)
        lattice = Lattice(weights.scores(current.feature_matrix), weights.transitions, packing)
        marginals = lattice.marginals()
        wrong = np.flatnonzero(marginals.argmax(axis=1) != problem.tags)
        mistakes = Mistakes(problem.tags[wrong], marginals[wrong], settings.variance)
        singles = sparse.hstack([passes[wrong], matrix[wrong][:, 1:]], format="csr").tocsc()
        proposals = propose(mistakes, singles, atoms + chosen[1:], set(chosen), settings)
        added = [each for _, each in zip(range(settings.per_round), proposals)]
        if not added:
            return
        yield added
