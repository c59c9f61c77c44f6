"""What contexts mean in this text, and each name's evidence from all its contexts.

This is one round of co-training (Collins and Singer 1999), by counting. The first stage's labels
for the other names show what "said" or "at" beside a name means here. A name is never a clue to
itself, so a wrong prior for it is not heard again.
"""

from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.features.base import SecondStageContext
from spacy_nonlocal.recogniser.features.context.votes import ONE_VOTE
from spacy_nonlocal.recogniser.text.sentences import AFTER_RUN, BEFORE_RUN, Place
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.utils.arrays import (
    Counts,
    Floats,
    Indices,
    Keys,
    distinct,
    first_of_each,
    group_sums,
    mix,
    narrowed,
    pieces,
    positions,
    within,
)

PLACES: tuple[Place, ...] = (-1, 1, -2, 2, BEFORE_RUN, AFTER_RUN)
SMOOTHING = 2.0  # names that a context needs before it is half believed
FLOOR = 0.02  # bounds what one context word can say against a label
MOST_IN_DOCUMENT, MOST_ELSEWHERE = 25, 16  # contexts beyond these add no weight
_LEAST_ODDS = len(PLACES) * np.log(FLOOR / (1 + FLOOR))  # a tally holds nothing below zero
_ANY_CONTEXT = mix(0, 2)
_ROWS_AT_ONCE = 8000
_PLACE_NUMBERS = np.arange(len(PLACES), dtype=np.uint64)


def _pooled(sums: Floats, contexts: Floats, most: int) -> Floats:
    """Contexts are far from independent, so their weight grows as the root of their number."""
    return sums / np.maximum(contexts, 1) * np.sqrt(np.minimum(contexts, most))


class ContextClues:
    """Log odds of each label, (n_rows, n_labels), for the words that are or may be in names."""

    def __init__(self, context: SecondStageContext) -> None:
        batch, first = context.batch, context.first
        possible = first.tags > 0
        possible[context.triggers] = True
        self.rows = rows = positions(possible)
        self._batch, self._others, self._doc = batch, context.others, batch.doc[rows]
        self._word = batch.folded[rows]
        self._name = within(self._doc, self._word)
        self._has_repeats = np.count_nonzero(batch.types.counts(rows)) < len(rows)
        around = batch.words.folded[np.array([batch.at(p)[rows] for p in PLACES]).T]
        self._setting = within(within(self._name, around[:, 0]), around[:, 1])
        # (n_rows, n_places + 1), with zero for none. Every row has the last.
        self._contexts = np.empty((len(rows), len(PLACES) + 1), dtype=np.uint64)
        self._contexts[:, :-1] = mix(_PLACE_NUMBERS, around) * (around != 0)
        self._contexts[:, -1] = _ANY_CONTEXT
        self._votes = np.rint(ONE_VOTE * first.probabilities[rows, 1:]).astype(np.int64)
        self._votes *= ((first.tags > 0) | ~(batch.opening | batch.headline))[rows, None]

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices, Keys, Counts]:
        """Each name with each of its contexts: once, so that a busy name does not rule.

        Returns the pair of each of the contexts, and each pair's row, context and votes. The row
        is the first that has votes, if any has.
        """
        contexts, width = self._contexts.ravel(), self._contexts.shape[1]
        pairs, pair = distinct(within(self._name[:, None], self._contexts).ravel())
        silent = (self._votes.sum(axis=1) == 0).repeat(width)
        first = np.full(len(pairs), 2 * len(pair))
        np.minimum.at(first, pair, np.arange(len(pair)) + len(pair) * silent)
        first %= max(len(pair), 1)
        row, keys = first // width, contexts[first]
        return (
            narrowed(pair),
            narrowed(row),
            keys,
            self._votes.take(row, axis=0) * (keys != 0)[:, None],
        )

    @cached_property
    def meanings(self) -> Tally:
        _, row, keys, votes = self._pairs
        cast = positions(votes.sum(axis=1))
        row = row[cast]
        return Tally("context_votes", self._doc[row], keys[cast], votes[cast], self.rows[row])

    @cached_property
    def _counts_in_document(self) -> Counts:
        """(n_pairs, n_labels): the votes of the other names, or for any context those of all."""
        _, row, keys, votes = self._pairs
        counts = group_sums(within(self._doc[row], keys), votes)
        counts -= votes * (keys != _ANY_CONTEXT)[:, None]
        return counts

    def _odds(self, rows: Indices, with_collection: bool) -> Floats:
        """(n_rows, n_labels), by naive Bayes over the places."""
        parts = pieces(len(rows), _ROWS_AT_ONCE)
        return np.concatenate([self._odds_at(rows[part], with_collection) for part in parts])

    def _odds_at(self, rows: Indices, with_collection: bool) -> Floats:
        pair = self._pairs[0].reshape(self._contexts.shape)[rows]
        counts = self._counts_in_document.take(pair, axis=0)
        if with_collection and self._others is not None:
            asking, contexts = self._doc[rows].repeat(len(PLACES) + 1), self._contexts[rows].ravel()
            counts += self.meanings.in_others(self._others, asking, contexts).reshape(counts.shape)
        by_label = counts.T.astype(np.float64, order="C")  # sums are slow along a short last axis
        prior = by_label[:, -1:] + ONE_VOTE
        prior /= prior.sum(axis=0)
        smoothed = by_label[:, :-1] + SMOOTHING * ONE_VOTE * prior
        return np.log((smoothed / smoothed.sum(axis=0) + FLOOR) / (prior + FLOOR)).sum(axis=1).T

    @cached_property
    def own(self) -> Floats:
        """From the mention's own context."""
        return self._odds(np.arange(len(self.rows)), with_collection=True)

    @cached_property
    def _distinct(self) -> Indices:
        """One row for each different context of a name in a document."""
        return first_of_each(self._setting)

    def _as_counts(self, odds: Floats) -> Counts:
        """Whole numbers, so that sums do not depend on their order. The last column counts."""
        counts = np.full((len(odds), odds.shape[1] + 1), ONE_VOTE, dtype=np.int64)
        counts[:, :-1] = np.rint(ONE_VOTE * odds)
        return counts

    def in_document(self, rows: Indices) -> Floats:
        """From the name's other contexts in its document."""
        if not self._has_repeats:
            return np.zeros((len(rows), self._votes.shape[1]))
        each = self._as_counts(self.own)
        counted = np.zeros(each.shape, dtype=np.int64)
        counted[self._distinct] = each[self._distinct]
        sums = (group_sums(self._name, counted)[rows] - each[rows]) / ONE_VOTE
        return _pooled(sums[:, :-1], sums[:, -1:], MOST_IN_DOCUMENT)

    @cached_property
    def _in_source(self) -> Keys:
        """Each row's key among the documents of its folder, or of its file if that has many."""
        sources = (source_group(self._batch.source(doc)) for doc in range(len(self._batch.docs)))
        return mix(keys_of(sources)[self._doc], self._word)

    @cached_property
    def evidence(self) -> Tally:
        """What each document makes of its names by itself, under the word and under its source."""
        at = self._distinct[self._votes[self._distinct].any(axis=1)]
        odds = self._as_counts(self._odds(at, with_collection=False) - _LEAST_ODDS)
        keys, twice = np.concatenate([self._word[at], self._in_source[at]]), np.tile(at, 2)
        return Tally(
            "context_odds", self._doc[twice], keys, np.vstack([odds, odds]), self.rows[twice]
        )

    def in_other_documents(self, rows: Indices) -> tuple[Floats, Floats]:
        """From the name's contexts in documents of the same source, and in all the rest."""
        if self._others is None:
            nothing = np.zeros((len(rows), self._votes.shape[1]))
            return nothing, nothing
        every, near = (
            self.evidence.in_others(self._others, self._doc[rows], keys[rows]) / ONE_VOTE
            for keys in (self._word, self._in_source)
        )
        # More by source than in all: the document itself, indexed under another source.
        near *= near[:, -1:] <= every[:, -1:]
        same, other = (
            _pooled(sums[:, :-1] + _LEAST_ODDS * sums[:, -1:], sums[:, -1:], MOST_ELSEWHERE)
            * (sums[:, -1:] >= 0.5)
            for sums in (near, every - near)
        )
        return same, other


def source_group(source: str) -> str:
    """The folder of "letters/a.txt", and the file of "letters.jsonl:12"."""
    file, colon, record = source.rpartition(":")
    if colon and file and record.isdigit():
        return file
    return source.replace("\\", "/").rpartition("/")[0]
