"""Patterns over the tokens around a gap, and where they match.

A text is a table with a row for each token, holding the elements (literals and wildcards) that the
token satisfies. An element keeps to one column. Gap `p` lies just before token `p`. A pattern is a
row of `2 * reach` elements, for the tokens from `p - reach` to `p + reach - 1`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_nonlocal.utils.arrays import Floats, Indices, Mask, bounds_of, ranges, run_bounds

NOTHING = 0  # an empty cell of the table, or a place that a pattern does not reach
ANY = 1  # every token satisfies it
TIE = 1e-7  # scores closer than this differ only by rounding
_TRIALS_AT_ONCE = 1 << 20

Shape = tuple[int, int]  # how many tokens are added before a pattern, and how many after it


def shapes(look_ahead: int) -> list[Shape]:
    """The ways to add up to `look_ahead` tokens. Among equal extensions the earlier shape wins."""
    return [(left, size - left) for size in range(1, look_ahead + 1) for left in range(size + 1)]


def last_step(shape: Shape, start: int = 0, end: int = 0) -> tuple[Shape, int]:
    """The shape one token shorter, and that token's offset, around the offsets `start:end`."""
    left, right = shape
    return ((left - 1, right), start - left) if left else ((0, right - 1), end + right - 1)


def score(positive: Floats, negative: Floats) -> Floats:
    """What a detector that covers these weights is worth: the loss falls by its square."""
    return np.sqrt(np.maximum(positive, 0)) - np.sqrt(negative)


def first_best(scores: Floats) -> int:
    return int(np.argmax(scores >= scores.max() - TIE))


@dataclass(frozen=True)
class Detectors:
    """Patterns, each with the weight of its vote."""

    patterns: Indices
    weights: Floats

    def merged(self) -> "Detectors":
        """The same votes with each pattern once, the heaviest first."""
        patterns, inverse = np.unique(self.patterns, axis=0, return_inverse=True)
        weights = np.bincount(inverse.ravel(), self.weights, len(patterns)).astype(float)
        order = np.argsort(-weights, kind="stable")
        return Detectors(patterns[order], weights[order])


class TokenTable:
    """A table of tokens, with an inverted index from elements to the tokens that satisfy them."""

    def __init__(self, table: Indices, n_elements: int) -> None:
        self.table, self.n_elements = table, n_elements

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def _index(self) -> tuple[Indices, Indices, Indices]:
        tokens, columns = np.nonzero(self.table)
        elements = self.table[tokens, columns]
        column = np.zeros(self.n_elements, dtype=np.int64)
        column[elements] = columns
        counts = np.bincount(elements, minlength=self.n_elements)
        return tokens[np.argsort(elements, kind="stable")], bounds_of(counts), column

    @property
    def columns(self) -> Indices:
        """The column of each element."""
        return self._index[2]

    def satisfies(self, tokens: Indices, elements: Indices) -> Mask:
        cells = tokens * self.table.shape[1] + self.columns.take(elements)
        return self.table.take(cells) == elements

    def matches(self, patterns: Indices, allowed: Mask) -> Iterator[tuple[Indices, Indices]]:
        """The numbers of patterns, in order, and the allowed gaps at which they match.

        A gap may be allowed only if it is more than a pattern's reach from the table's ends.
        """
        postings, bounds, _ = self._index
        patterns = np.maximum(patterns, ANY)
        # Each pattern is tried only where its rarest element occurs.
        sizes = bounds[patterns + 1] - bounds[patterns] + (patterns == ANY)
        order = np.argsort(sizes, axis=1, kind="stable")
        elements, offsets = np.take_along_axis(patterns, order, 1), order - patterns.shape[1] // 2
        starts = bounds[elements[:, 0]]
        sizes = bounds[elements[:, 0] + 1] - starts
        groups = run_bounds(np.cumsum(sizes) // _TRIALS_AT_ONCE).tolist()
        for low, high in zip(groups, groups[1:]):
            which = np.repeat(np.arange(low, high), sizes[low:high])
            gaps = postings[ranges(starts[low:high], sizes[low:high])] - offsets[:, 0].take(which)
            kept = allowed.take(gaps, mode="clip")
            for step in range(1, (elements[low:high] != ANY).sum(axis=1).max()):
                which, gaps = which[kept], gaps[kept]
                tokens = gaps + offsets[:, step].take(which)
                kept = self.satisfies(tokens, elements[:, step].take(which))
            yield which[kept], gaps[kept]

    def votes(self, detectors: Detectors, allowed: Mask) -> Floats:
        """For each gap, the summed weight of the detectors that match it."""
        votes = np.zeros(len(self))
        for which, gaps in self.matches(detectors.patterns, allowed):
            np.add.at(votes, gaps, detectors.weights[which])
        return votes
