"""Votes among the inflected forms of a name: Praha, Prahy and Prahou, or Bahr and Bahrs."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.features.base import Family, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import Block, measures
from spacy_nonlocal.recogniser.features.context.votes import ONE_VOTE
from spacy_nonlocal.recogniser.text.spelling import keys_of, unaccented
from spacy_nonlocal.utils.arrays import Counts, Indices, Keys, mix

_SHORTEST_STEM, _LONGEST_ENDING = 4, 3  # letters


def stems_of(form: str) -> list[str]:
    """The word less each possible ending. Those that would be too short are empty."""
    word = unaccented(form).lower() if form.isalpha() else ""
    sizes = (len(word) - cut for cut in range(_LONGEST_ENDING + 1))
    return [word[:size] if size >= max(_SHORTEST_STEM, 0.6 * len(word)) else "" for size in sizes]


class Inflections(Family):
    """It knows no language: two words are forms of one name if only their endings differ."""

    uses_other_passages = True
    uses_first_stage = True

    @property
    def uses_collection(self) -> bool:
        return True

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        """Each vote is cast under every stem, and again under the stem with the word itself."""
        rows, stems = self._stems(context)
        votes = np.rint(ONE_VOTE * context.first.probabilities[rows])
        keys = np.append(stems, mix(stems, context.batch.folded[rows]))
        rows = np.tile(rows, 2)
        yield Tally("stem_votes", context.batch.doc[rows], keys, np.tile(votes, (2, 1)), rows)

    def _stems(self, context: SecondStageContext) -> tuple[Indices, Keys]:
        words, triggers = context.batch.words, context.triggers

        def compute(new: slice) -> Keys:
            stems = (stem for form in words.forms[new] for stem in stems_of(form))
            return keys_of(stems).reshape(-1, _LONGEST_ENDING + 1)

        keys = words.column("stems", compute)[context.batch.word[triggers]]
        which, column = keys.nonzero()
        return triggers[which], keys[which, column]

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        (tally,) = self.tallies(context)
        rows, _ = self._stems(context)
        doc, keys, _ = tally.entries()
        yield self._shares("document", rows, tally.in_document(doc, keys))
        if context.others is not None:
            yield self._shares("collection", rows, tally.in_others(context.others, doc, keys))

    def _shares(self, scope: str, rows: Indices, counts: Counts) -> Block:
        """From the stem that has the most votes of other words than the asking one."""
        votes = (counts[: len(rows)] - counts[len(rows) :]).clip(min=0) / ONE_VOTE
        totals = votes.sum(axis=1)
        order = np.lexsort((-totals, rows))
        best = order[np.diff(rows[order], prepend=-1) > 0]
        names = [
            f"votes of other forms of this word in the {scope}, for {label}"
            for label in ("not a name", *self.labels)
        ]
        return measures(names, rows[best], votes[best] / (totals[best, None] + 0.5))
