"""Whether a word has a capital elsewhere in its document and in the collection."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.arrays import Counts, Indices, Mask
from spacy_nonlocal.collection.tallies import Tally
from spacy_nonlocal.features.base import Context, Family, SecondStageContext
from spacy_nonlocal.features.blocks import Block, choice_part, conjunction, measures
from spacy_nonlocal.features.sentence.words import setting_part
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.words import ALL_CAPITALS, CAPITAL, LOWER

_CASES = ("in lower case", "with a capital inside a sentence", "in capitals inside a sentence")


def _cases(batch: Batch) -> Mask:
    """(n_words, n_cases)."""
    telling = batch.has(CAPITAL) & ~batch.opening & ~batch.headline
    shouted = batch.has(ALL_CAPITALS)
    lower = batch.has(LOWER) & ~batch.caseless
    return np.stack([lower, telling & ~shouted, telling & shouted], axis=1)


def count_cases(context: Context) -> Tally:
    def count() -> Tally:
        batch, cases = context.batch, _cases(context.batch)
        at = np.flatnonzero(cases[:, 0] | cases[:, 1] | cases[:, 2])
        return Tally("case", batch.doc[at], batch.words.folded[batch.word[at]], cases[at], at)

    return context.once("case", count)


class CaseElsewhere(Family):
    uses_other_passages = True

    @property
    def uses_collection(self) -> bool:
        return True

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        yield count_cases(context)

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        keys = batch.words.folded[batch.word[rows]]
        counts = count_cases(context).in_document(batch.doc[rows], keys) - _cases(batch)[rows]
        yield from self._describe("document", batch, rows, counts)

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        if context.others is not None:
            batch, rows = context.batch, context.capitals
            keys = batch.words.folded[batch.word[rows]]
            counts = count_cases(context).in_others(context.others, batch.doc[rows], keys)
            yield from self._describe("collection", batch, rows, counts)

    def _describe(self, scope: str, batch: Batch, rows: Indices, counts: Counts) -> Iterable[Block]:
        where = f"elsewhere in the {scope} it is"
        shares = counts / (counts.sum(axis=1, keepdims=True) + 0.5)
        yield measures([f"{where} {case}" for case in _CASES], rows, shares)
        commonest = np.zeros(len(batch), dtype=np.int64)
        commonest[rows] = (counts.argmax(axis=1) + 1) * counts.any(axis=1)
        mostly = choice_part(f"{where} mostly", ("", *_CASES), commonest)
        yield conjunction(mostly, setting_part(batch), rows=rows)
