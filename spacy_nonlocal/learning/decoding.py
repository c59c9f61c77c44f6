"""Viterbi and forward-backward over many sentences at once, under the tag scheme's constraints."""

from functools import cached_property

import numpy as np

from spacy_nonlocal.arrays import Floats, Indices, Tags, bounds_of, range_sums, ranges
from spacy_nonlocal.learning.tags import Labelling, may_close, may_open, valid_transitions

FORBIDDEN = -1e6
_FAINTEST = -200.0  # keeps a sentence's probability above zero whatever its scores
_CUBE_LIMIT = 1 << 18


class PackedSequences:
    """Words in the order in which they are decoded: all first words, then all second words.

    Longer sentences come first, so those still going at any step are a prefix of the step before.
    """

    def __init__(self, bounds: Indices) -> None:
        lengths = np.diff(bounds)
        by_length = np.argsort(-lengths, kind="stable")
        going = len(lengths) - np.cumsum(np.bincount(lengths, minlength=1))[:-1]
        steps = bounds_of(going)
        self.steps: list[tuple[int, int]] = list(zip(steps[:-1].tolist(), going.tolist()))
        self.order = bounds[by_length][ranges(0 * going, going)]
        self.order += np.repeat(np.arange(len(going)), going)
        self.slot = np.empty_like(self.order)
        self.slot[self.order] = np.arange(len(self.order))
        self.firsts, self.lasts = self.slot[bounds[:-1]], self.slot[bounds[1:] - 1]


class Lattice:
    """The tag sequences of some sentences.

    `scores` is (n_words, n_tags), and `transitions` (n_tags, n_tags), from row to column.
    """

    def __init__(
        self,
        scores: Floats,
        transitions: Floats,
        packing: PackedSequences,
        *,
        constrained: bool = True,
    ) -> None:
        self._packing = packing
        self._scores = np.ascontiguousarray(scores.take(packing.order, axis=0).T)
        self._transitions = transitions.astype(scores.dtype)
        if constrained:
            tags = np.arange(len(transitions))
            self._transitions[~valid_transitions(len(tags))] = FORBIDDEN
            self._scores[np.ix_(~may_open(tags), packing.firsts)] = FORBIDDEN
            self._scores[np.ix_(~may_close(tags), packing.lasts)] = FORBIDDEN

    @cached_property
    def best(self) -> Tags:
        """(n_words,): the tags of each sentence's highest-scoring sequence."""
        total, steps, moves = self._scores.copy(), self._packing.steps, self._transitions
        for (before, _), (at, n) in zip(steps, steps[1:]):
            previous = total[:, before : before + n]
            if n * moves.size <= _CUBE_LIMIT:
                reach = (previous[:, None, :] + moves[:, :, None]).max(axis=0)
            else:
                reach = previous[0] + moves[0][:, None]
                for tag in range(1, len(moves)):
                    np.maximum(reach, previous[tag] + moves[tag][:, None], out=reach)
            total[:, at : at + n] += reach
        # Finding the winner again for one tag is cheaper than keeping a pointer for every tag.
        tags = np.empty(total.shape[1], dtype=np.int64)
        following = tags[:0]
        for at, n in reversed(steps):
            total[:, at : at + len(following)] += moves[:, following]
            tags[at : at + n] = following = total[:, at : at + n].argmax(axis=0)
        return tags[self._packing.slot]

    @cached_property
    def _sums(self) -> tuple[Floats, Floats, Floats]:
        """Forward sums, backward sums and word factors, each (n_tags, n_words) in packed order.

        They are scaled so that each step sums to one.
        """
        steps = self._packing.steps
        factors = np.maximum(self._scores - self._scores.max(axis=0), _FAINTEST, dtype=np.float64)
        np.exp(factors, out=factors)
        moves = np.exp(self._transitions, dtype=np.float64)
        forward, backward = factors.copy(), np.ones_like(factors)
        before = None
        # einsum, not BLAS, whose threads would compete with the other tagging processes.
        for at, n in steps:
            here = forward[:, at : at + n]
            if before is not None:
                here *= np.einsum("ij,in->jn", moves, forward[:, before : before + n])
            scale = 1 / here.sum(axis=0)
            here *= scale
            factors[:, at : at + n] *= scale
            before = at
        for (before, _), (at, n) in reversed(list(zip(steps, steps[1:]))):
            onward = factors[:, at : at + n] * backward[:, at : at + n]
            backward[:, before : before + n] = np.einsum("ij,jn->in", moves, onward)
        return forward, backward, factors

    def marginals(self) -> Floats:
        """(n_words, n_tags)."""
        forward, backward, _ = self._sums
        return (forward * backward).T.take(self._packing.slot, axis=0)

    def likelihood(self, tags: Tags) -> tuple[float, Floats]:
        """These tags' log-probability, and each transition's expected count less its true one."""
        forward, backward, factors = self._sums
        steps, tags = self._packing.steps, tags[self._packing.order]
        expected, seen = np.zeros((2, *self._transitions.shape))
        for (before, _), (at, n) in zip(steps, steps[1:]):
            onward = factors[:, at : at + n] * backward[:, at : at + n]
            expected += forward[:, before : before + n] @ onward.T
            np.add.at(seen, (tags[before : before + n], tags[at : at + n]), 1)
        total = np.log(factors[tags, np.arange(len(tags))]).sum() + (seen * self._transitions).sum()
        return total, expected * np.exp(self._transitions, dtype=np.float64) - seen

    def labelling(self) -> Labelling:
        forward, backward, _ = self._sums
        by_tag = forward * backward
        by_class = by_tag[1:].reshape(len(by_tag) // 4, 4, by_tag.shape[1]).sum(axis=1)
        return Labelling(self.best, np.vstack([by_tag[0], by_class]).T[self._packing.slot])

    def probability(self, starts: Indices, ends: Indices, tags: Tags) -> Floats:
        """The probability of each span having its tags, which are given one span after another."""
        forward, backward, factors = self._sums
        slots = self._packing.slot[ranges(starts, ends - starts)]
        bounds = bounds_of(ends - starts)
        heads, tails = bounds[:-1], bounds[1:] - 1
        with np.errstate(divide="ignore"):
            logs = np.log(factors[tags, slots]) + self._transitions[np.roll(tags, 1), tags]
            logs[heads] = np.log(forward[tags[heads], slots[heads]])
        return np.minimum(np.exp(range_sums(logs, bounds)) * backward[tags[tails], slots[tails]], 1)
