"""A repeated capitalised word borrows the atomic tests around its document's first use of it."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.features.base import Context
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.papers.mccallum2003.atomic_tests import (
    SHIFTS,
    Passed,
    UsesTests,
    neighbours,
)
from spacy_nonlocal.recogniser.text.sentences import describe_place
from spacy_nonlocal.utils.arrays import mix


class FirstMention(UsesTests):
    uses_other_passages = True

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        keys = mix(batch.doc[rows], batch.words.cased[batch.word[rows]])
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        mention = rows[first[which]]
        rows, mention = rows[mention < rows], mention[mention < rows]
        passed = Passed(batch, self.testers)
        for shift in SHIFTS:
            where = f"at its first mention, {describe_place(shift)}"
            yield passed.at(where, rows, neighbours(batch, shift)[mention])
