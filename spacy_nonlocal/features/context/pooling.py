"""Evidence that is weighed after the last stage, by how unfamiliar the text is.

Training text cannot teach these weights, since it is familiar by definition. They are constants,
chosen on the development sets, and hold for any labels.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.arrays import Floats, Indices, bounds_of, mix, range_sums, ranges
from spacy_nonlocal.collection.tallies import Tally
from spacy_nonlocal.features.base import Family, SecondStageContext
from spacy_nonlocal.features.context.case import count_cases
from spacy_nonlocal.features.context.context_clues import ContextClues
from spacy_nonlocal.features.context.votes import ONE_VOTE
from spacy_nonlocal.features.sentence.case_ratios import CaseRatios
from spacy_nonlocal.learning.tags import Labelling
from spacy_nonlocal.text.words import CAPITAL

# The log odds of a label, by where the contexts stand.
OWN, IN_DOCUMENT, SAME_SOURCE, OTHER_SOURCES = 0.5, 1.1, 0.6, 0.2
# The log odds against a name: any at all, one ordinary word, and several.
STRANGE, ORDINARY_WORD, ORDINARY_WORDS = 3.0, 1.5, 4.0
# Text is wholly unfamiliar where the first stage's doubt is this many times that in training.
FAMILIAR, UNFAMILIAR = 1.0, 2.0
WEAK_MODEL = 0.1  # with this much doubt, even familiar text gets half the evidence for a label
_BORROWED_WORDS = 30  # a short document's doubt leans on its collection's, and that on training's
_EVERY_NAME = mix(0, 3)


class Pooled(NamedTuple):
    """Log odds for some spans, each (n_spans, n_classes), by what they come from."""

    for_labels: dict[str, Floats]  # choose among the labels, and leave the chance of a name alone
    for_no_name: dict[str, Floats]
    unfamiliarity: Floats  # (n_spans,) from 0 to 1

    def of_span(self, number: int) -> dict[str, Floats]:
        return {what: odds[number] for what, odds in (self.for_labels | self.for_no_name).items()}


def doubt_of(first: Labelling) -> Floats:
    """For each word in a name, the probability that the first stage gives to other classes."""
    return 1 - first.probabilities[first.tags > 0].max(axis=1)


class Pooling(Family):
    uses_other_passages = True
    uses_first_stage = True

    @property
    def uses_collection(self) -> bool:
        return True

    def connect(self, families: Iterable[Family]) -> None:
        self._case_ratios = [
            each for each in families if isinstance(each, CaseRatios) and each.fitted
        ]

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        clues = _clues(context)
        return clues.meanings, clues.evidence, count_cases(context), _count_doubt(context)

    def weigh(
        self, context: SecondStageContext, starts: Indices, ends: Indices, usual_doubt: float
    ) -> Pooled:
        doubt = _doubt(context, usual_doubt)[context.batch.doc[starts]]
        ratio = doubt / max(usual_doubt, 1e-3)
        unfamiliarity = np.clip((ratio - FAMILIAR) / (UNFAMILIAR - FAMILIAR), 0, 1)
        weakness = np.minimum(doubt / WEAK_MODEL, 1) ** 2 / 2
        trust = unfamiliarity + (1 - unfamiliarity) * weakness

        clues, sizes = _clues(context), ends - starts
        words, bounds = ranges(starts, sizes), bounds_of(sizes)
        row = np.full(len(context.batch), len(clues.rows))
        row[clues.rows] = np.arange(len(clues.rows))

        def for_labels(odds: Floats) -> Floats:
            odds = np.pad(odds - odds.mean(axis=1, keepdims=True), ((0, 1), (1, 0)))
            return range_sums(odds[row[words]], bounds) * (trust / sizes)[:, None]

        def for_no_name(odds: Floats | float) -> Floats:
            return np.pad((odds * unfamiliarity)[:, None], ((0, 0), (0, len(self.labels))))

        same_source, other_sources = clues.in_other_documents()
        here, in_language = self._ordinariness(context, words, bounds)
        ordinary = np.where(sizes == 1, ORDINARY_WORD, ORDINARY_WORDS)
        mentions = "the words around its other mentions"
        return Pooled(
            {
                "the words around it, as this text uses them": for_labels(OWN * clues.own),
                f"{mentions} in the document": for_labels(IN_DOCUMENT * clues.in_document()),
                f"{mentions} in the same folder or file": for_labels(SAME_SOURCE * same_source),
                f"{mentions} in other sources": for_labels(OTHER_SOURCES * other_sources),
            },
            {
                "the text is unlike the training text": for_no_name(STRANGE),
                "this text also writes it in lower case": for_no_name(ordinary * here),
                "the language usually writes it in lower case": for_no_name(ordinary * in_language),
            },
            unfamiliarity,
        )

    def _ordinariness(
        self, context: SecondStageContext, words: Indices, bounds: Indices
    ) -> tuple[Floats, Floats]:
        """How far all of each span's capitalised words are ordinary: here, and in the language."""
        batch, cases = context.batch, count_cases(context)
        doc, keys = batch.doc[words], batch.words.folded[batch.word[words]]
        lower = cases.in_document(doc, keys)[:, 0]
        if context.others is not None:
            lower = lower + cases.in_others(context.others, doc, keys)[:, 0]
        in_language = np.zeros(len(words))
        for family in self._case_ratios:
            in_language += family.usually_lower(batch.words)[batch.word[words]]
        capital = batch.has(CAPITAL)[words]

        def least(values: Floats) -> Floats:
            lowest = np.minimum.reduceat(np.where(capital, values, 2), bounds[:-1])
            return np.where(lowest > 1, 0, lowest)

        return least(lower / (lower + 1)), least(in_language)


def _clues(context: SecondStageContext) -> ContextClues:
    return context.once(("clues", context.others is None), lambda: ContextClues(context))


def _count_doubt(context: SecondStageContext) -> Tally:
    rows, doubt = np.flatnonzero(context.first.tags > 0), doubt_of(context.first)
    values = np.rint(ONE_VOTE * np.column_stack([doubt, np.ones(len(rows))]))
    return Tally("doubt", context.batch.doc[rows], np.repeat(_EVERY_NAME, len(rows)), values)


def _doubt(context: SecondStageContext, usual: float) -> Floats:
    """(n_docs,) the mean doubt about a word in a name."""
    tally, docs = _count_doubt(context), np.arange(len(context.batch.docs))
    keys, doubt = np.repeat(_EVERY_NAME, len(docs)), np.full(len(docs), usual)
    elsewhere = [tally.in_others(context.others, docs, keys)] if context.others else []
    for counts in (*elsewhere, tally.in_document(docs, keys)):
        total, words = counts.T / ONE_VOTE
        doubt = (total + _BORROWED_WORDS * doubt) / (words + _BORROWED_WORDS)
    return doubt
