"""Ranking passages against queries, by query likelihood or sequential dependence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.utils.arrays import (
    Counts,
    Floats,
    Indices,
    KeyIndex,
    Keys,
    bounds_of,
    mix,
    owners,
    range_sums,
    ranges,
    rank_in_run,
    run_bounds,
)

WORD_WEIGHT, PHRASE_WEIGHT, WINDOW_WEIGHT = 0.85, 0.10, 0.05
WINDOW = 8


@dataclass(frozen=True)
class TermCounts:
    """For each row, the distinct units in it (terms, phrases, windows) and how much of each."""

    bounds: Indices  # (n_rows + 1,)
    keys: Keys  # (n_entries,)
    amounts: Floats  # (n_entries,)
    lengths: Counts  # (n_rows,) in terms

    @classmethod
    def of(
        cls, row: Indices, terms: Keys, size: int, settings: ExpansionSettings, query: bool
    ) -> "TermCounts":
        """From terms in text order. A zero stands for a word that is left out."""
        row, terms = row[terms != 0], terms[terms != 0]
        parts = [(row, terms, 1.0)]
        if settings.model == "sequential_dependence":
            parts = [(row, terms, WORD_WEIGHT if query else 1.0)]
            for gap in range(1, 2 if query else WINDOW):
                at = np.flatnonzero(row[gap:] == row[:-gap])
                left, right = terms[at], terms[at + gap]
                window = mix(mix(np.minimum(left, right), np.maximum(left, right)), WINDOW)
                parts.append((row[at], window, WINDOW_WEIGHT if query else 1.0))
                if gap == 1:
                    parts.append((row[at], mix(left, right), PHRASE_WEIGHT if query else 1.0))
        rows, keys = (np.concatenate([part[i] for part in parts]) for i in (0, 1))
        amounts = np.concatenate([np.full(len(part[0]), part[2]) for part in parts])
        both = (rows.astype(np.uint64) << np.uint64(40)) | (keys >> np.uint64(24))
        order = np.argsort(both)
        runs = run_bounds(both[order])
        heads = order[runs[:-1]]
        bounds = bounds_of(np.bincount(rows[heads], minlength=size))
        sums = amounts[heads] * np.diff(runs)
        return cls(bounds, keys[heads], sums, np.bincount(row, minlength=size))

    @classmethod
    def joining(cls, parts: Sequence["TermCounts"]) -> "TermCounts":
        return cls(
            bounds_of(np.concatenate([np.diff(part.bounds) for part in parts])),
            np.concatenate([part.keys for part in parts]),
            np.concatenate([part.amounts for part in parts]),
            np.concatenate([part.lengths for part in parts]),
        )

    def take(self, rows: Indices) -> "TermCounts":
        sizes = self.bounds[rows + 1] - self.bounds[rows]
        at = ranges(self.bounds[rows], sizes)
        return TermCounts(bounds_of(sizes), self.keys[at], self.amounts[at], self.lengths[rows])


def log_likelihoods(
    queries: TermCounts,
    background: Floats,
    passages: TermCounts,
    query: Indices,
    passage: Indices,
    mu: float,
) -> Floats:
    """For each pair, the sum over the query's units of log((tf + mu * P) / (length + mu)).

    `background` is P for each entry of `queries`. It may be zero only where no passage has the
    unit; such a unit adds the same to every passage but for its length.
    """
    query_of_entry = owners(queries.bounds)
    smoothing = mu * np.where(background > 0, background, 1 / mu)
    size = len(queries.lengths)
    unmatched = np.bincount(query_of_entry, queries.amounts * np.log(smoothing), size)
    total = np.bincount(query_of_entry, queries.amounts, size)

    # Keys are already well spread, so an exclusive or is enough to tie each to its query.
    salts = mix(np.arange(size), 1)
    wanted = queries.keys ^ salts[query_of_entry]
    order = np.argsort(wanted)
    index = KeyIndex(wanted[order])
    sizes = passages.bounds[passage + 1] - passages.bounds[passage]
    entry = ranges(passages.bounds[passage], sizes)
    found = index.find(passages.keys[entry] ^ np.repeat(salts[query], sizes))
    hit = np.flatnonzero(found < index.size)
    asked = order[found[hit]]
    gains = queries.amounts[asked] * np.log1p(passages.amounts[entry[hit]] / smoothing[asked])
    pair = np.searchsorted(bounds_of(sizes), hit, side="right") - 1
    matched = np.bincount(pair, gains, len(query))
    return unmatched[query] + matched - total[query] * np.log(passages.lengths[passage] + mu)


def top_weights(group: Indices, scores: Floats, limit: int) -> tuple[Indices, Floats]:
    """The best `limit` of each run of `group`, with their likelihoods normalised within it."""
    kept = np.arange(len(group))
    if np.diff(run_bounds(group)).max(initial=0) > limit:
        kept = np.lexsort((-scores.round(9), group))[rank_in_run(group) < limit]
    if not len(kept):
        return kept, scores
    bounds = run_bounds(group[kept])
    run = owners(bounds)
    weights = np.exp(scores[kept] - np.maximum.reduceat(scores[kept], bounds[:-1])[run])
    return kept, weights / range_sums(weights, bounds)[run]
