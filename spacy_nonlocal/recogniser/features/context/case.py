"""Whether a word has a capital elsewhere in its document and in the collection."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.features.base import Context, Family, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import Block, measures
from spacy_nonlocal.recogniser.features.conjunctions import choice_part, conjunction
from spacy_nonlocal.recogniser.features.sentence.words import setting_part
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import ALL_CAPITALS, CAPITAL, LOWER
from spacy_nonlocal.utils.arrays import Counts, Indices, Mask, positions

_CASES = ("in lower case", "with a capital inside a sentence", "in capitals inside a sentence")


def _cases(batch: Batch) -> Mask:
    """(n_words, n_cases)."""

    def find() -> Mask:
        telling = batch.has(CAPITAL) & ~(batch.opening | batch.headline)
        shouted = batch.has(ALL_CAPITALS)
        lower = batch.has(LOWER) & ~batch.caseless
        return np.array([lower, telling & ~shouted, telling & shouted]).T

    return batch.once("cases", find)


def _cases_by_type(batch: Batch) -> Counts:
    """(n_types, n_cases)."""
    cases = _cases(batch).T
    return batch.once("cases by type", lambda: np.array([*map(batch.types.counts, cases)]).T)


def count_cases(context: SecondStageContext) -> Tally:
    def count() -> Tally:
        batch, cases = context.batch, _cases(context.batch)
        if context.has_copies:
            at = positions(cases[:, 0] | cases[:, 1] | cases[:, 2])
            return Tally("case", batch.doc[at], batch.folded[at], cases[at], at)
        types, counts = batch.types, _cases_by_type(batch)
        at = positions(counts[:, 0] + counts[:, 1] + counts[:, 2])
        return Tally("case", types.doc[at], types.keys[at], counts[at])

    return context.once("case", count)


def cases_in_document(batch: Batch, rows: Indices) -> Counts:
    """(n_rows, n_cases): how each word's document writes it, there included."""
    return _cases_by_type(batch)[batch.types.number[rows]]


class CaseElsewhere(Family):
    uses_other_passages = True

    @property
    def uses_collection(self) -> bool:
        return True

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        yield count_cases(context)

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        counts = cases_in_document(batch, rows) - _cases(batch)[rows]
        yield from self._describe("document", batch, rows, counts)

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        if context.others is not None:
            batch, rows = context.batch, context.capitals
            keys = batch.folded[rows]
            counts = count_cases(context).in_others(context.others, batch.doc[rows], keys)
            yield from self._describe("collection", batch, rows, counts)

    def _describe(self, scope: str, batch: Batch, rows: Indices, counts: Counts) -> Iterable[Block]:
        if not np.count_nonzero(counts):
            return
        where = f"elsewhere in the {scope} it is"
        shares = counts / (counts.sum(axis=1, keepdims=True) + 0.5)
        yield measures([f"{where} {case}" for case in _CASES], rows, shares)
        commonest = np.zeros(len(batch), dtype=np.int64)
        commonest[rows] = (counts.argmax(axis=1) + 1) * counts.any(axis=1)
        mostly = choice_part(f"{where} mostly", ("", *_CASES), commonest)
        yield conjunction(mostly, setting_part(batch), rows=rows)
