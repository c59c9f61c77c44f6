"""Dalton, Allan and Smith's expansion: a trigger borrows the features of its retrieved passages."""

from collections.abc import Iterable, Sequence

import numpy as np

from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.features.attributes import Slot
from spacy_nonlocal.recogniser.features.base import (
    Context,
    Family,
    SecondStageContext,
    merge_windows,
)
from spacy_nonlocal.recogniser.features.blocks import Block, ExpandedFeatures, ListedFeatures
from spacy_nonlocal.recogniser.text.sentences import describe_place
from spacy_nonlocal.utils.arrays import rank_in_run


class Expansion(Family):
    uses_other_passages = True
    _slots: dict[str, Sequence[Slot]]

    @property
    def uses_collection(self) -> bool:
        return any(scope != "document" for scope in self.settings.expansion.scopes)

    def connect(self, families: Iterable[Family]) -> None:
        """Each scope has weights of its own for the other families' expansion windows."""
        windows = merge_windows(family.expansion_windows() for family in families)
        self._slots = {
            scope: [Slot(f"in {scope} passages, {describe_place(p)}", windows[p]) for p in windows]
            for scope in self.settings.expansion.scopes
        }

    def retrieval_scopes(self) -> Sequence[str]:
        return self.settings.expansion.scopes

    def features(self, context: Context) -> Iterable[Block]:
        if len(context.batch.bounds) <= 2:  # a lone sentence has no other passage
            return ()
        return self._expand(context, [scope for scope in self._slots if scope == "document"])

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        return self._expand(context, [scope for scope in self._slots if scope != "document"])

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        yield context.retriever.terms

    def _expand(self, context: Context, scopes: list[str]) -> Iterable[Block]:
        for scope in scopes:
            found = context.feedback(scope)
            if found is not None and len(found.word) and self._slots[scope]:
                slots, words = self._slots[scope], context.batch.words
                block = ExpandedFeatures(
                    slots, words, found.around, found.word, found.occurrence, found.weight
                )
                limit = self.settings.expansion.features
                yield _heaviest(block, len(context.batch), limit) if limit else block


def _heaviest(block: ExpandedFeatures, size: int, limit: int) -> ListedFeatures:
    """Each trigger's top features. They must be listed to be cut, which makes tagging slower."""
    feature_matrix = block.feature_matrix(size)
    entries = feature_matrix.matrix.tocoo()
    order = np.lexsort((entries.col, -entries.data.round(5), entries.row))
    kept = order[rank_in_run(entries.row[order]) < limit]
    rows, keys = entries.row[kept], feature_matrix.keys[entries.col[kept]]

    def show(index: int) -> str:
        return next(f.description for f in block.describe(rows[index]) if f.key == keys[index])

    return ListedFeatures(rows, keys, entries.data[kept], show)
