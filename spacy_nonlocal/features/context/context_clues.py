"""What contexts mean in this text, and each name's evidence from all its contexts.

This is one round of co-training (Collins and Singer 1999), by counting. The first stage's labels
for the other names show what "said" or "at" beside a name means here. A name is never a clue to
itself, so a wrong prior for it is not heard again.
"""

from functools import cached_property

import numpy as np

from spacy_nonlocal.arrays import Counts, Floats, Indices, Keys, Table, mix
from spacy_nonlocal.collection.tallies import Tally
from spacy_nonlocal.features.base import SecondStageContext
from spacy_nonlocal.features.context.votes import ONE_VOTE
from spacy_nonlocal.text.sentences import AFTER_RUN, BEFORE_RUN, Place
from spacy_nonlocal.text.spelling import keys_of

PLACES: tuple[Place, ...] = (-1, 1, -2, 2, BEFORE_RUN, AFTER_RUN)
SMOOTHING = 2.0  # names that a context needs before it is half believed
FLOOR = 0.02  # bounds what one context word can say against a label
MOST_IN_DOCUMENT, MOST_ELSEWHERE = 25, 16  # contexts beyond these add no weight
_LEAST_ODDS = len(PLACES) * np.log(FLOOR / (1 + FLOOR))  # a tally holds nothing below zero
_ANY_CONTEXT = mix(0, 2)


def _first_of_each(keys: Keys) -> Indices:
    return np.unique(keys, return_index=True)[1]


def _pooled(sums: Floats, contexts: Floats, most: int) -> Floats:
    """Contexts are far from independent, so their weight grows as the root of their number."""
    return sums / np.maximum(contexts, 1) * np.sqrt(np.minimum(contexts, most))


class ContextClues:
    """Log odds of each label, (n_rows, n_labels), for the words that are or may be in names."""

    def __init__(self, context: SecondStageContext) -> None:
        batch, first = context.batch, context.first
        possible = first.tags > 0
        possible[context.triggers] = True
        self.rows = rows = np.flatnonzero(possible)
        self._batch, self._others, self._doc = batch, context.others, batch.doc[rows]
        folded = batch.words.folded
        self._word = folded[batch.word[rows]]
        self._name = mix(self._doc, self._word)
        self._around = np.stack([folded[batch.at(place)[rows]] for place in PLACES], axis=1)
        self._contexts = mix(np.arange(len(PLACES)), self._around) * (self._around != 0)
        self._votes = np.rint(ONE_VOTE * first.probabilities[rows, 1:]).astype(np.int64)
        self._votes *= ((first.tags > 0) | ~(batch.opening | batch.headline))[rows, None]

    @cached_property
    def _cast(self) -> tuple[Indices, Keys]:
        """Which row votes on which context: once for a name, so that a busy one does not rule."""
        voters = np.flatnonzero(self._votes.any(axis=1))
        keys = np.column_stack([self._contexts[voters], np.repeat(_ANY_CONTEXT, len(voters))])
        voter, column = np.nonzero(keys)
        voter, keys = voters[voter], keys[voter, column]
        once = _first_of_each(mix(self._name[voter], keys))
        return voter[once], keys[once]

    @cached_property
    def meanings(self) -> Tally:
        voter, keys = self._cast
        return Tally("context_votes", self._doc[voter], keys, self._votes[voter], self.rows[voter])

    @cached_property
    def _counts_in_document(self) -> Counts:
        """(n_rows, n_places, n_labels): the votes of the document's other names."""
        voter, keys = self._cast
        own = Table.summing(mix(self._name[voter], keys), self._votes[voter])
        asked = self._contexts.ravel()
        counts = self.meanings.in_document(np.repeat(self._doc, len(PLACES)), asked)
        counts -= own[mix(np.repeat(self._name, len(PLACES)), asked)]
        return counts.reshape(*self._contexts.shape, self._votes.shape[1])

    def _odds(self, with_collection: bool) -> Floats:
        """(n_rows, n_places, n_labels), by naive Bayes."""
        docs = np.arange(len(self._batch.docs))
        any_context = np.repeat(_ANY_CONTEXT, len(docs))
        counts, totals = self._counts_in_document, self.meanings.in_document(docs, any_context)
        if with_collection and self._others is not None:
            asking = np.repeat(self._doc, len(PLACES))
            elsewhere = self.meanings.in_others(self._others, asking, self._contexts.ravel())
            counts = counts + elsewhere.reshape(counts.shape)
            totals = totals + self.meanings.in_others(self._others, docs, any_context)
        prior = ((totals + ONE_VOTE) / (totals + ONE_VOTE).sum(axis=1, keepdims=True))[
            self._doc, None
        ]
        smoothed = counts + SMOOTHING * ONE_VOTE * prior
        return np.log((smoothed / smoothed.sum(axis=2, keepdims=True) + FLOOR) / (prior + FLOOR))

    @cached_property
    def own(self) -> Floats:
        """From the mention's own context."""
        return self._odds(with_collection=True).sum(axis=1)

    @cached_property
    def _distinct(self) -> Indices:
        """One row for each different context of a name in a document."""
        return _first_of_each(mix(mix(self._name, self._around[:, 0]), self._around[:, 1]))

    def _as_counts(self, odds: Floats) -> Counts:
        """Whole numbers, so that sums do not depend on their order. The last column counts."""
        return np.rint(ONE_VOTE * np.column_stack([odds, np.ones(len(odds))])).astype(np.int64)

    def in_document(self) -> Floats:
        """From the name's other contexts in its document."""
        each = self._as_counts(self.own)
        sums = (
            Table.summing(self._name[self._distinct], each[self._distinct])[self._name] - each
        ) / ONE_VOTE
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
        odds = self._as_counts(self._odds(with_collection=False)[at].sum(axis=1) - _LEAST_ODDS)
        keys, twice = np.concatenate([self._word[at], self._in_source[at]]), np.tile(at, 2)
        return Tally(
            "context_odds", self._doc[twice], keys, np.vstack([odds, odds]), self.rows[twice]
        )

    def in_other_documents(self) -> tuple[Floats, Floats]:
        """From the name's contexts in documents of the same source, and in all the rest."""
        if self._others is None:
            return 0 * self.own, 0 * self.own
        every, near = (
            self.evidence.in_others(self._others, self._doc, keys) / ONE_VOTE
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
