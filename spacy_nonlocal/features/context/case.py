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


class CaseElsewhere(Family):
    uses_other_passages = True

    @property
    def uses_collection(self) -> bool:
        return True

    def _own(self, context: Context) -> Mask:
        batch = context.batch
        telling = batch.has(CAPITAL) & ~batch.opening & ~batch.headline
        shouted = batch.has(ALL_CAPITALS)
        cases = [batch.has(LOWER) & ~batch.caseless, telling & ~shouted, telling & shouted]
        return np.stack(cases, axis=1)

    def _tally(self, context: Context) -> Tally:
        def count() -> Tally:
            batch, own = context.batch, self._own(context)
            at = np.flatnonzero(own[:, 0] | own[:, 1] | own[:, 2])
            return Tally("case", batch.doc[at], batch.words.folded[batch.word[at]], own[at])

        return context.once("case", count)

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        yield self._tally(context)

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        keys = batch.words.folded[batch.word[rows]]
        counts = self._tally(context).in_document(batch.doc[rows], keys) - self._own(context)[rows]
        yield from self._describe("document", batch, rows, counts)

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        if context.others is not None:
            batch, rows = context.batch, context.capitals
            keys = batch.words.folded[batch.word[rows]]
            counts = self._tally(context).in_others(context.others, batch.doc[rows], keys)
            yield from self._describe("collection", batch, rows, counts)

    def _describe(self, scope: str, batch: Batch, rows: Indices, counts: Counts) -> Iterable[Block]:
        where = f"elsewhere in the {scope} it is"
        shares = counts / (counts.sum(axis=1, keepdims=True) + 0.5)
        yield measures([f"{where} {case}" for case in _CASES], rows, shares)
        commonest = np.zeros(len(batch), dtype=np.int64)
        commonest[rows] = (counts.argmax(axis=1) + 1) * counts.any(axis=1)
        mostly = choice_part(f"{where} mostly", ("", *_CASES), commonest)
        yield conjunction(mostly, setting_part(batch), rows=rows)
