"""Acronyms that their document spells out, and their expansions."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Slot
from spacy_nonlocal.recogniser.features.base import Context, Family
from spacy_nonlocal.recogniser.features.blocks import Block, WordFeatures
from spacy_nonlocal.recogniser.features.conjunctions import choice_part, conjunction
from spacy_nonlocal.recogniser.features.sentence.words import LOWER as LOWER_FORM
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import ALL_CAPITALS, CAPITAL, STOP_WORD
from spacy_nonlocal.utils.arrays import Indices, positions


def find_acronyms(batch: Batch) -> tuple[Indices, Indices, Indices]:
    """Each acronym whose document spells it out, with the start and end of its expansion."""
    forms, capital = batch.words.forms, batch.has(CAPITAL)
    short = positions(batch.has(ALL_CAPITALS) & ~batch.headline)
    if not len(short):
        return short, short, short
    wanted: dict[tuple[int, str], list[int]] = {}
    for at, doc, word in zip(short.tolist(), batch.doc[short].tolist(), batch.word[short].tolist()):
        wanted.setdefault((doc, forms[word].replace(".", "")), []).append(at)
    # An expansion is a run of capitalised words, in which one stop word may stand between two.
    named = capital & ~batch.has(ALL_CAPITALS) & ~(batch.has(STOP_WORD) & batch.opening)
    named &= (np.bincount(batch.doc[short], minlength=len(batch.docs)) > 0)[batch.doc]
    linked = named | (batch.has(STOP_WORD) & batch.shifted(named, -1) & batch.shifted(named, 1))
    starts, ends = batch.runs_of(linked)
    starts, ends = starts[ends - starts > 1], ends[ends - starts > 1]
    found, sought = [], {(doc, letters[0]) for doc, letters in wanted}
    runs = starts, ends, batch.doc[starts], batch.word[starts]
    for start, end, doc, first in zip(*(column.tolist() for column in runs)):
        if (doc, forms[first][0]) not in sought:
            continue
        initials = "".join([forms[word][0] for word in batch.word[start:end].tolist()])
        for letters in ("".join(filter(str.isupper, initials)), initials.upper()):
            found += [(at, start, end) for at in wanted.pop((doc, letters), ())]
    acronyms, starts, ends = np.array(sorted(found), dtype=np.int64).reshape(-1, 3).T
    return acronyms, starts, ends


class Acronyms(Family):
    uses_other_passages = True
    _last_word = Slot("the last word of the acronym's expansion", [LOWER_FORM])

    def spelt_out(self, context: Context) -> tuple[Indices, Indices, Indices]:
        return context.once("acronyms", lambda: find_acronyms(context.batch))

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        acronyms, starts, ends = self.spelt_out(context)
        if not len(acronyms):
            return
        role = np.zeros(len(batch), dtype=np.int64)
        role[acronyms], role[starts], role[ends - 1] = 1, 2, 3
        roles = ("", "an acronym that is spelt out", "an expansion's start", "an expansion's end")
        yield conjunction(choice_part("in the document it is", roles, role), rows=context.capitals)
        yield WordFeatures(self._last_word, batch.words, batch.word[ends - 1], acronyms)
