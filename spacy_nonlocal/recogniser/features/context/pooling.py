"""Evidence that is weighed after the last stage, by how unfamiliar the text is.

Training text cannot teach these weights, since it is familiar by definition. They are constants,
chosen on the development sets, and hold for any labels.
"""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.features.base import Family, Pooled, SecondStageContext
from spacy_nonlocal.recogniser.features.context.case import cases_in_document, count_cases
from spacy_nonlocal.recogniser.features.context.context_clues import ContextClues
from spacy_nonlocal.recogniser.features.context.votes import ONE_VOTE
from spacy_nonlocal.recogniser.learning.tags import Labelling
from spacy_nonlocal.recogniser.text.words import CAPITAL
from spacy_nonlocal.utils.arrays import Floats, Indices, bounds_of, mix, positions, ranges

# The log odds of a label, by where the contexts stand.
OWN, IN_DOCUMENT, SAME_SOURCE, OTHER_SOURCES = 0.35, 1.1, 0.6, 0.2
# The log odds against a name: any at all, one ordinary word, and several.
STRANGE, ORDINARY_WORD, ORDINARY_WORDS = 3.5, 2.0, 4.0
# Text is wholly unfamiliar where the first stage's doubt is this many times that in training.
# That was measured with names masked, so familiar text has less.
FAMILIAR, UNFAMILIAR = 0.75, 2.0
WEAK_MODEL = 0.1  # with this much doubt, even familiar text gets half the evidence for a label
_BORROWED_WORDS = 30  # a short document's doubt leans on its collection's, and that on training's
_EVERY_NAME = mix(0, 3)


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
        self._families = list(families)

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        clues = _clues(context)
        return clues.meanings, clues.evidence, count_cases(context), _count_doubt(context)

    def weigh(
        self,
        context: SecondStageContext,
        starts: Indices,
        ends: Indices,
        usual_doubt: float,
        undecided: SecondStageContext | None = None,
    ) -> Pooled:
        """Doubt is measured in `undecided`: a user's decisions make the text no more familiar."""
        doubt = _doubt(undecided or context, usual_doubt)[context.batch.doc[starts]]
        ratio = doubt / max(usual_doubt, 1e-3)
        unfamiliarity = np.minimum(np.maximum((ratio - FAMILIAR) / (UNFAMILIAR - FAMILIAR), 0), 1)
        weakness = np.minimum(doubt / WEAK_MODEL, 1) ** 2 / 2
        trust = unfamiliarity + (1 - unfamiliarity) * weakness

        clues, sizes = _clues(context), ends - starts
        words, bounds = ranges(starts, sizes), bounds_of(sizes)
        row = np.full(len(context.batch), -1, dtype=np.int32)
        row[clues.rows] = np.arange(len(clues.rows))
        clued = positions(row[words] >= 0)
        rows = row[words[clued]]
        same_source, other_sources = clues.in_other_documents(rows)
        mentions = "the words around its other mentions"
        of_words = {
            "the words around it, as this text uses them": OWN * clues.own[rows],
            f"{mentions} in the document": IN_DOCUMENT * clues.in_document(rows),
            f"{mentions} in the same folder or file": SAME_SOURCE * same_source,
            f"{mentions} in other sources": OTHER_SOURCES * other_sources,
        }
        odds = np.array(list(of_words.values()))
        by_word = np.zeros((len(odds), len(words), len(self.labels) + 1))
        by_word[:, clued, 1:] = odds - odds.sum(axis=2, keepdims=True) / len(self.labels)
        for_labels = np.add.reduceat(by_word, bounds[:-1], axis=1)
        for_labels *= (trust / sizes)[:, None]

        here, in_language = self._ordinariness(context, words, bounds)
        ordinary = np.where(sizes == 1, ORDINARY_WORD, ORDINARY_WORDS)
        against = {
            "the text is unlike the training text": STRANGE,
            "this text also writes it in lower case": ordinary * here,
            "the language usually writes it in lower case": ordinary * in_language,
        }
        for_no_name = np.zeros((len(against), len(starts), len(self.labels) + 1))
        for_no_name[:, :, 0] = [each * unfamiliarity for each in against.values()]
        return Pooled(
            dict(zip(of_words, for_labels)), dict(zip(against, for_no_name)), unfamiliarity
        )

    def _ordinariness(
        self, context: SecondStageContext, words: Indices, bounds: Indices
    ) -> tuple[Floats, Floats]:
        """How far all of each span's capitalised words are ordinary: here, and in the language."""
        batch = context.batch
        capital = positions(batch.has(CAPITAL)[words])
        at = words[capital]
        lower = cases_in_document(batch, at)[:, 0]
        if context.others is not None:
            doc, keys = batch.doc[at], batch.folded[at]
            lower = lower + count_cases(context).in_others(context.others, doc, keys)[:, 0]
        values = np.full((2, len(words)), 2.0)  # above any share, for a word with no capital
        values[0, capital] = lower / (lower + 1)
        usual = (family.usually_lower(batch.words, batch.word[at]) for family in self._families)
        values[1, capital] = sum(each for each in usual if each is not None)
        lowest = np.minimum.reduceat(values, bounds[:-1], axis=1)
        lowest[lowest > 1] = 0
        return lowest[0], lowest[1]


def _clues(context: SecondStageContext) -> ContextClues:
    return context.once(("clues", context.others is None), lambda: ContextClues(context))


def _count_doubt(context: SecondStageContext) -> Tally:
    rows = positions(context.first.tags > 0)
    values = np.full((len(rows), 2), ONE_VOTE)
    values[:, 0] = np.rint(ONE_VOTE * doubt_of(context.first))
    return Tally("doubt", context.batch.doc[rows], _EVERY_NAME.repeat(len(rows)), values)


def _doubt(context: SecondStageContext, usual: float) -> Floats:
    """(n_docs,) the mean doubt about a word in a name."""
    tally, n_docs = _count_doubt(context), len(context.batch.docs)
    doc, _, values = tally.entries()
    scopes = [np.array([np.bincount(doc, column, n_docs) for column in values.T])]
    if context.others:
        every = np.arange(n_docs), _EVERY_NAME.repeat(n_docs)
        scopes.insert(0, tally.in_others(context.others, *every).T)
    doubt = np.full(n_docs, usual)
    for counts in scopes:
        total, words = counts / ONE_VOTE
        doubt = (total + _BORROWED_WORDS * doubt) / (words + _BORROWED_WORDS)
    return doubt
