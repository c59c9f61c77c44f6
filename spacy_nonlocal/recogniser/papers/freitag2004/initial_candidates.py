"""The weak learner's first step: the best extension of the empty detector, round after round.

It concerns every example, so its candidates are listed once and their sums kept up to date.
Boosting only lightens positive examples and only adds weight to negative ones. So no score ever
rises, and a candidate that matches no more positives than negatives can be left out for good.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from spacy_nonlocal.recogniser.papers.freitag2004.patterns import (
    Shape,
    TokenTable,
    first_best,
    last_step,
    score,
    shapes,
)
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Counts,
    Floats,
    Indices,
    KeyIndex,
    bounds_of,
    mix,
    ranges,
)

Pairs = tuple[AnyArray, AnyArray]  # examples, in order, and patterns that they match
EMPTY = (0, 0)
_EXAMPLES_AT_ONCE = 2_000
_MARGIN_BITS = 26


class _Branches:
    """Patterns of one shape: each is a pattern one token shorter, and an element."""

    def __init__(self, parents: Indices, elements: Indices, n_elements: int) -> None:
        self.parents, self.elements = parents, elements
        self.used = np.bincount(elements, minlength=n_elements) > 0
        keys = mix(parents, elements)
        self._order = np.argsort(keys)
        self._index = KeyIndex(keys[self._order])

    def __len__(self) -> int:
        return len(self.parents)

    def follow(self, pairs: Pairs, cells: Indices) -> Pairs:
        examples, parents, elements = _crossed(pairs, cells * self.used[cells])
        found = self._index.find(mix(parents, elements))
        kept = found < len(self)
        return examples[kept], self._order[found[kept]]


def _crossed(pairs: Pairs, cells: Indices) -> tuple[Indices, Indices, Indices]:
    """Each pair with each element of its example's next token."""
    (examples, patterns), filled = pairs, cells > 0
    bounds = bounds_of(filled.sum(axis=1))
    counts = np.diff(bounds).take(examples)
    elements = cells[filled].take(ranges(bounds.take(examples), counts))
    return np.repeat(examples, counts), np.repeat(patterns, counts), elements


def _roots(n_examples: int) -> Pairs:
    return np.arange(n_examples), np.zeros(n_examples, dtype=np.int64)


class InitialCandidates:
    """The candidates, and the positive and negative weight that each covers. Weights start at 1."""

    def __init__(
        self, text: TokenTable, positives: Indices, negatives: Indices, look_ahead: int
    ) -> None:
        self._text = text
        self._stems = self._find_stems(positives, look_ahead - 1)
        self._candidates: dict[Shape, _Branches] = {}
        margins = self._find_candidates(positives, negatives, look_ahead)
        self._firsts = bounds_of([len(branches) for branches in self._candidates.values()])
        self._matched: dict[int, AnyArray] = {}
        self._positive = self._sums(positives, np.ones(len(positives)))
        self._negative = self._positive - margins

    def best(self) -> tuple[float, dict[int, int]]:
        """The best score, and that candidate's elements by their offsets."""
        if not len(self._positive):
            return 0.0, {}
        scores = score(self._positive, self._negative)
        best = first_best(scores)
        group = int(np.searchsorted(self._firsts, best, "right")) - 1
        shape, branches = list(self._candidates.items())[group]
        number, pattern = best - self._firsts[group], {}
        while True:
            shape, offset = last_step(shape)
            pattern[offset], number = int(branches.elements[number]), branches.parents[number]
            if shape == EMPTY:
                return float(scores[best]), pattern
            branches = self._stems[shape]

    def reweigh(self, positives: Indices, lost: Floats, negatives: Indices, gained: Floats) -> None:
        self._positive -= self._sums(positives, lost)
        if len(negatives):
            self._negative += self._sums(negatives, gained)

    def _cells(self, gaps: Indices, offset: int) -> Indices:
        return self._text.table.take(gaps + offset, axis=0)

    def _find_stems(self, positives: Indices, longest: int) -> dict[Shape, _Branches]:
        """Every pattern that matches a positive example and is short enough to be extended."""
        stems, pairs, size = {}, {EMPTY: _roots(len(positives))}, self._text.n_elements
        for shape in shapes(longest):
            parent, offset = last_step(shape)
            examples, parents, elements = _crossed(pairs[parent], self._cells(positives, offset))
            keys, numbers = np.unique(parents * size + elements, return_inverse=True)
            stems[shape] = _Branches(keys // size, keys % size, size)
            pairs[shape] = examples, numbers
        return stems

    def _walk(self, gaps: Indices) -> Iterator[tuple[Indices, dict[Shape, Pairs]]]:
        """Some of the gaps at a time, with the stems that they match."""
        for low in range(0, len(gaps), _EXAMPLES_AT_ONCE):
            some = gaps[low : low + _EXAMPLES_AT_ONCE]
            pairs = {EMPTY: _roots(len(some))}
            for shape, stems in self._stems.items():
                parent, offset = last_step(shape)
                pairs[shape] = stems.follow(pairs[parent], self._cells(some, offset))
            yield some, pairs

    def _stem_matrices(self, gaps: Indices) -> dict[Shape, sparse.csr_array]:
        """For each shape, a row for each stem that marks the gaps which match it."""
        parts: dict[Shape, list[sparse.csr_array]] = {shape: [] for shape in (EMPTY, *self._stems)}
        for some, pairs in self._walk(gaps):
            for shape, (examples, stems) in pairs.items():
                bounds = bounds_of(np.bincount(examples, minlength=len(some))).astype(np.int32)
                marks = np.ones(len(stems), dtype=bool), stems.astype(np.int32), bounds
                width = 1 if shape == EMPTY else len(self._stems[shape])
                parts[shape].append(sparse.csr_array(marks, shape=(len(some), width)))
        return {shape: sparse.vstack(parts.pop(shape)).T.tocsr() for shape in list(parts)}

    def _find_candidates(self, positives: Indices, negatives: Indices, look_ahead: int) -> Counts:
        """List the candidates, and return by how many their positives outnumber their negatives."""
        gaps, size = np.concatenate([positives, negatives]), self._text.n_elements
        # An example adds 1 or -1 to the low bits of a sum, and noise to the high ones. Equal sums
        # then show that two candidates match the same examples, and only the first is needed.
        noise = mix(np.arange(len(gaps)), 1).view(np.int64) << _MARGIN_BITS
        values = noise + np.where(np.arange(len(gaps)) < len(positives), 1, -1)
        matrices, found = self._stem_matrices(gaps), []
        for shape in shapes(look_ahead):
            parent, offset = last_step(shape)
            cells = self._cells(gaps, offset)
            useful = np.bincount(cells[: len(positives)].ravel(), minlength=size) > 0
            filled = useful[cells] & (cells > 0)
            counts = filled.sum(axis=1)
            content = np.repeat(values, counts), cells[filled], bounds_of(counts).astype(np.int32)
            sums = (matrices[parent] @ sparse.csr_array(content, shape=(len(gaps), size))).tocoo()
            kept = np.flatnonzero(_margins(sums.data) > 0)
            keys = sums.row[kept].astype(np.int64) * size + sums.col[kept]
            order = np.argsort(keys)
            found.append((keys[order], sums.data[kept[order]]))
        totals = np.concatenate([totals for _, totals in found])
        needed = np.zeros(len(totals), dtype=bool)
        needed[np.unique(totals, return_index=True)[1]] = True
        bounds = bounds_of([len(keys) for keys, _ in found])
        for shape, (keys, _), low, high in zip(shapes(look_ahead), found, bounds, bounds[1:]):
            keys = keys[needed[low:high]]
            self._candidates[shape] = _Branches(keys // size, keys % size, size)
        return _margins(totals[needed])

    def _sums(self, gaps: Indices, weights: Floats) -> Floats:
        """For each candidate, the summed weights of those of the gaps that it matches."""
        self._look_up(np.array([gap for gap in gaps.tolist() if gap not in self._matched]))
        matched = [self._matched[gap] for gap in gaps.tolist()]
        weights = np.repeat(weights, [len(candidates) for candidates in matched])
        return np.bincount(np.concatenate(matched), weights, self._firsts[-1]).astype(float)

    def _look_up(self, gaps: Indices) -> None:
        for some, pairs in self._walk(gaps):
            found = []
            for (shape, branches), first in zip(self._candidates.items(), self._firsts):
                parent, offset = last_step(shape)
                examples, numbers = branches.follow(pairs[parent], self._cells(some, offset))
                found.append((examples, numbers + first))
            examples, numbers = map(np.concatenate, zip(*found))
            cuts = np.cumsum(np.bincount(examples, minlength=len(some)))[:-1]
            matched = np.split(numbers[np.argsort(examples, kind="stable")], cuts)
            self._matched.update(zip(some.tolist(), matched))


def _margins(sums: Counts) -> Counts:
    spare = 64 - _MARGIN_BITS
    return (sums << spare) >> spare
