"""Viterbi and forward-backward over many sentences at once, under the tag scheme's constraints."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np

from spacy_nonlocal.recogniser.learning.tags import (
    Labelling,
    class_of,
    encode,
    may_close,
    may_open,
    valid_transitions,
)
from spacy_nonlocal.utils.arrays import (
    Floats,
    Indices,
    Mask,
    Tags,
    bounds_of,
    lengths_of,
    positions,
    range_sums,
    ranges,
)

FORBIDDEN = -1e6
_FAINTEST = -200.0  # keeps a sentence's probability above zero whatever its scores
_STRAY = 1e60  # leaves room for the faintest tags within the range of a float
_CUBE_LIMIT = 1 << 18  # numbers at once; BLAS starts threads for a larger product


class PackedSequences:
    """Words in the order in which they are decoded: all first words, then all second words.

    Longer sentences come first, so those still going at any step are a prefix of the step before.
    """

    def __init__(self, bounds: Indices) -> None:
        self.bounds, lengths = bounds, lengths_of(bounds)
        by_length = (-lengths).argsort(kind="stable")
        going = len(lengths) - np.bincount(lengths, minlength=1).cumsum()[:-1]
        step = np.arange(len(going)).repeat(going)
        starts, each = bounds_of(going), np.arange(len(step))
        self.order = bounds[by_length][each - starts[step]] + step
        self.slot = np.empty(len(step), dtype=np.int64)
        self.slot[self.order] = each
        self.firsts, self.lasts = slice(0, len(lengths)), self.slot[bounds[1:] - 1]
        self._starts, self._going = starts, going

    @cached_property
    def links(self) -> list[tuple[slice, slice]]:
        """For each step but the first: the words that come before its own, and its own."""
        starts, sizes = self._starts.tolist(), self._going[1:].tolist()
        return [(slice(a, a + n), slice(b, b + n)) for a, b, n in zip(starts, starts[1:], sizes)]

    def earlier(self, rows: Floats) -> Any:
        """For each link, a view of its earlier words' rows. One sentence needs no slicing."""
        return rows[:-1] if self.firsts.stop == 1 else [rows[before] for before, _ in self.links]

    def later(self, rows: Floats) -> Any:
        return rows[1:] if self.firsts.stop == 1 else [rows[here] for _, here in self.links]


@cache
def _forbidden(n_tags: int) -> tuple[Mask, Indices, Indices]:
    """The transitions, the first tags and the last tags that the scheme does not allow."""
    tags = np.arange(n_tags)
    return ~valid_transitions(n_tags), positions(~may_open(tags)), positions(~may_close(tags))


@cache
def _tags_to_classes(n_tags: int) -> Floats:
    return np.eye(n_tags // 4 + 1)[class_of(np.arange(n_tags))]


def _product_in_pieces(left: Floats, right: Floats, out: Floats) -> Floats:
    """Each is too small for BLAS's threads, which would compete with other tagging processes."""
    size = max(_CUBE_LIMIT // right.size, 2)
    for start in range(0, len(left), size):
        left[start : start + size].dot(right, out[start : start + size])
    return out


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
        self._scores = scores.take(packing.order, axis=0)
        self._transitions = transitions.astype(scores.dtype)
        if constrained:
            moves, firsts, lasts = _forbidden(len(transitions))
            self._transitions[moves] = FORBIDDEN
            self._scores[packing.firsts, firsts] = FORBIDDEN
            self._scores[packing.lasts[:, None], lasts] = FORBIDDEN

    @cached_property
    def best(self) -> Tags:
        """(n_words,): the tags of each sentence's highest-scoring sequence."""
        if self._packing.firsts.stop == 1:
            return self._best_of_one_sentence()
        total, links, moves = self._scores.T.copy(), self._packing.links, self._transitions
        cube = moves[:, :, None]
        for before, here in links:
            previous = total[:, None, before]
            if previous.size * len(moves) <= _CUBE_LIMIT:
                reach = np.maximum.reduce(previous + cube)
            else:
                reach = previous[0] + cube[0]
                for tag in range(1, len(moves)):
                    np.maximum(reach, previous[tag] + cube[tag], out=reach)
            total[:, here] += reach
        # Finding the winner again for one tag is cheaper than keeping a pointer for every tag.
        total, into, lasts = total.T, moves.T.copy(), self._packing.lasts
        tags = np.empty(len(total), dtype=np.int64)
        tags[lasts] = total[lasts].argmax(axis=1)
        for before, here in reversed(links):
            (into.take(tags[here], axis=0) + total[before]).argmax(1, tags[before])
        return tags[self._packing.slot]

    def _best_of_one_sentence(self) -> Tags:
        """The same sums in the same order, in a third of the calls."""
        total, moves = self._scores.copy(), self._transitions
        for previous, here in zip(total[:, :, None], total[1:]):
            here += np.maximum.reduce(previous + moves)
        tags = [int(total[-1].argmax())]
        for pointers in (total[:-1, None] + moves.T).argmax(axis=2)[::-1].tolist():
            tags.append(pointers[tags[-1]])
        return np.array(tags[::-1], dtype=np.int64)

    @cached_property
    def _relative(self) -> Floats:
        """The scores less each word's highest."""
        highest = self._scores[np.arange(len(self._scores)), self._scores.argmax(axis=1)]
        return self._scores - highest[:, None]

    @cached_property
    def _sums(self) -> tuple[Floats, Floats, Floats]:
        """Forward sums, backward sums and word factors, each (n_words, n_tags) in packed order.

        They are scaled so that each sentence's sequences come to one.
        """
        packing, lasts = self._packing, self._packing.lasts
        moves = np.exp(self._transitions, dtype=np.float64)
        factors = np.maximum(self._relative, _FAINTEST, dtype=np.float64)
        # Most words are outside, so with this the sums seldom stray far from one.
        factors -= min(max(float(self._transitions[0, 0]), -20), 20)
        np.exp(factors, out=factors)
        forward = self._forward(factors, moves)
        whole = np.add.reduce(forward[lasts], axis=1, keepdims=True)
        forward[lasts] /= whole
        factors[lasts] /= whole

        backward, moves, product = np.ones(factors.shape), moves.T.copy(), self._product
        steps = packing.earlier(backward), packing.later(backward), packing.later(factors)
        for previous, onward, factor in zip(*(each[::-1] for each in steps)):
            product(factor * onward, moves, previous)
        return forward, backward, factors

    @property
    def _product(self) -> Callable[[Floats, Floats, Floats], Floats]:
        small = self._packing.firsts.stop * self._transitions.size <= _CUBE_LIMIT
        return np.ndarray.dot if small else _product_in_pieces

    def _forward(self, factors: Floats, moves: Floats) -> Floats:
        """Sums are rescaled at every word, and `factors` with them, only if they would stray."""
        packing, product, forward = self._packing, self._product, np.empty(factors.shape)
        forward[packing.firsts] = factors[packing.firsts]
        steps = packing.earlier(forward), packing.later(forward), packing.later(factors)
        with np.errstate(over="ignore", invalid="ignore"):
            for previous, reach, factor in zip(*steps):
                product(previous, moves, reach)
                reach *= factor
            totals = np.einsum("ij->i", forward)
        if np.count_nonzero((totals > 1 / _STRAY) & (totals < _STRAY)) < len(totals):
            for previous, reach, factor in zip(*steps):
                factor /= np.add.reduce(product(previous, moves, reach) * factor, -1, keepdims=True)
                reach *= factor
        return forward

    def marginals(self) -> Floats:
        """(n_words, n_tags)."""
        forward, backward, _ = self._sums
        return (forward * backward).take(self._packing.slot, axis=0)

    def likelihood(self, tags: Tags) -> tuple[float, Floats]:
        """These tags' log-probability, and each transition's expected count less its true one."""
        forward, backward, factors = self._sums
        tags = tags[self._packing.order]
        expected, seen = np.zeros((2, *self._transitions.shape))
        for before, here in self._packing.links:
            expected += forward[before].T @ (factors[here] * backward[here])
            np.add.at(seen, (tags[before], tags[here]), 1)
        total = np.log(factors[np.arange(len(tags)), tags]).sum() + (seen * self._transitions).sum()
        return total, expected * np.exp(self._transitions, dtype=np.float64) - seen

    def labelling(self) -> Labelling:
        forward, backward, _ = self._sums
        by_tag, classes = forward * backward, _tags_to_classes(forward.shape[1])
        by_class = _product_in_pieces(by_tag, classes, np.empty((len(by_tag), classes.shape[1])))
        return Labelling(self._best_given(by_tag), by_class.take(self._packing.slot, axis=0))

    def best_by_marginals(self) -> Tags:
        """The same as `best`, and quicker where probabilities are wanted too."""
        forward, backward, _ = self._sums
        return self._best_given(forward * backward)

    def _best_given(self, marginals: Floats) -> Tags:
        """`best`, with Viterbi only for the sentences that their packed marginals leave in doubt.

        If the chances that each word's likeliest tag is wrong come to under a half, those tags
        together are likelier than not, and so are the best sequence.
        """
        slot, bounds = self._packing.slot, self._packing.bounds
        tags = marginals.argmax(axis=1)[slot]
        chosen = slot * marginals.shape[1] + tags
        # A faint tag's chance was overstated, so it proves nothing.
        doubt = 1 - marginals.take(chosen) * (self._relative.take(chosen) > _FAINTEST)
        open_ = positions(~(range_sums(doubt, bounds) < 0.499))
        if len(open_) == len(bounds) - 1:
            return self.best
        if len(open_):
            lengths = lengths_of(bounds)[open_]
            rows, packing = ranges(bounds[open_], lengths), PackedSequences(bounds_of(lengths))
            scores = self._scores.take(slot[rows], axis=0)
            tags[rows] = Lattice(scores, self._transitions, packing, constrained=False).best
        return tags

    def probability(self, starts: Indices, ends: Indices, tags: Tags) -> Floats:
        """The probability of each span having its tags, which are given one span after another.

        With a row of tags for each of several readings, there is a row of probabilities for each.
        """
        forward, backward, factors = self._sums
        slots = self._packing.slot[ranges(starts, ends - starts)]
        bounds = bounds_of(ends - starts)
        heads, tails = bounds[:-1], bounds[1:] - 1
        if not len(heads):
            return np.zeros(tags.shape)
        with np.errstate(divide="ignore"):
            logs = np.log(factors[slots, tags])
            logs[..., 1:] += self._transitions[tags[..., :-1], tags[..., 1:]]
            logs[..., heads] = np.log(forward[slots[heads], tags[..., heads]])
        inner = np.exp(np.add.reduceat(logs, heads, axis=-1))
        return np.minimum(inner * backward[slots[tails], tags[..., tails]], 1)

    def class_probabilities(self, starts: Indices, ends: Indices) -> Floats:
        """(n_spans, n_classes): that each span is outside any name, or a whole name of a class."""
        bounds = bounds_of(ends - starts)
        tags = encode(bounds[-1], bounds[:-1], bounds[1:], np.ones(len(starts), dtype=np.int64))
        tags = np.arange(-4, len(self._transitions) - 4, 4)[:, None] + tags
        tags[0] = 0
        return self.probability(starts, ends, tags).T
