"""Boundary detectors, grown greedily and combined by confidence-rated AdaBoost.

A detector votes for the gaps that it matches and abstains elsewhere.
"""

import numpy as np

from spacy_nonlocal.recogniser.papers.freitag2004.initial_candidates import EMPTY, InitialCandidates
from spacy_nonlocal.recogniser.papers.freitag2004.patterns import (
    NOTHING,
    TIE,
    Detectors,
    TokenTable,
    first_best,
    last_step,
    score,
    shapes,
)
from spacy_nonlocal.utils.arrays import Floats, Indices

Pattern = dict[int, int]  # elements, by their offsets from the gap


def boost(
    text: TokenTable,
    positives: Indices,
    negatives: Indices,
    rounds: int,
    look_ahead: int,
    reach: int,
    smoothing: float,
) -> Detectors:
    """One detector for each round, or fewer if none is left that does better than abstaining."""
    patterns, votes = np.zeros((rounds, 2 * reach), dtype=np.int32), np.zeros(rounds)
    if not len(positives):
        return Detectors(patterns[:0], votes[:0])
    signs = np.zeros(len(text), dtype=np.int8)
    signs[positives], signs[negatives] = 1, -1
    examples = signs != 0
    # Scaling the weights changes no choice, so they are never normalised.
    weights = examples.astype(float)
    initial_candidates = InitialCandidates(text, positives, negatives, look_ahead)
    for number, row in enumerate(patterns):
        merit, pattern = initial_candidates.best()
        if merit <= TIE:
            return Detectors(patterns[:number], votes[:number])
        row[np.array(list(pattern)) + reach] = list(pattern.values())
        _, gaps = next(text.matches(row[None], examples))
        right, wrong = gaps[signs[gaps] > 0], gaps[signs[gaps] < 0]
        while more := best_extension(text, row, right, wrong, weights, look_ahead):
            for offset, element in more.items():
                row[reach + offset] = element
                right = right[text.satisfies(right + offset, np.array(element))]
                wrong = wrong[text.satisfies(wrong + offset, np.array(element))]
        odds = (weights[right].sum() + smoothing) / (weights[wrong].sum() + smoothing)
        votes[number] = vote = np.log(odds) / 2
        lost, gained = -np.expm1(-vote) * weights[right], np.expm1(vote) * weights[wrong]
        weights[right] -= lost
        weights[wrong] += gained
        initial_candidates.reweigh(right, lost, wrong, gained)
    return Detectors(patterns, votes)


def best_extension(
    text: TokenTable, row: Indices, right: Indices, wrong: Indices, weights: Floats, look_ahead: int
) -> Pattern:
    """The elements that most raise the score of a pattern which matches these gaps, if any do.

    No pattern scores more than the root of its positive weight, which rules out most of them.
    """
    if not len(wrong):
        return {}
    reach, n_right = len(row) // 2, len(right)
    start, end = -int(np.count_nonzero(row[:reach])), int(np.count_nonzero(row[reach:]))
    gaps = np.concatenate([right, wrong])
    own = weights[gaps]
    to_beat, best = float(score(own[:n_right].sum(), own[n_right:].sum())), {}
    # For each shape: its patterns' offsets, their elements, and each one's weight on every gap.
    stems = {EMPTY: (np.zeros(0, dtype=int), np.zeros((1, 0), dtype=int), own[None])}
    choices: dict[int, tuple[Indices, Indices]] = {}
    for shape in shapes(look_ahead):
        parent, offset = last_step(shape, start, end)
        if parent not in stems or not -reach <= offset < reach:
            continue
        if offset not in choices:
            choices[offset] = _choices(text, gaps + offset, own[:n_right], to_beat**2)
        (offsets, patterns, covered), (elements, holds) = stems[parent], choices[offset]
        positive = covered[:, :n_right] @ holds[:, :n_right].T
        stem, choice = np.nonzero(positive > to_beat**2)
        if not len(stem):
            continue
        negative = covered[:, n_right:] @ holds[:, n_right:].T
        positive, negative = positive[stem, choice], negative[stem, choice]
        scores = score(positive, negative)
        offsets = np.append(offsets, offset)
        patterns = np.column_stack([patterns[stem], elements[choice]])
        if scores.max() > to_beat + TIE:
            to_beat = float(scores.max())
            best = dict(zip(offsets.tolist(), patterns[first_best(scores)].tolist()))
        if sum(shape) < look_ahead:
            kept = (positive > to_beat**2) & (negative > 0)
            stems[shape] = offsets, patterns[kept], covered[stem[kept]] * holds[choice[kept]]
    return best


def _choices(
    text: TokenTable, tokens: Indices, positive: Floats, least: float
) -> tuple[Indices, Indices]:
    """The elements with more than `least` positive weight, and which tokens satisfy each."""
    cells = text.table.take(tokens, axis=0)
    sums = np.bincount(cells[: len(positive)].ravel(), np.repeat(positive, cells.shape[1]))
    sums[NOTHING] = 0
    elements = np.flatnonzero(sums > least)
    return elements, (cells.T[text.columns[elements]] == elements[:, None]).astype(float)
