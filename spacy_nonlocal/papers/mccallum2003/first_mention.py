"""A repeated capitalised word borrows the atomic tests around its document's first use of it."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.arrays import mix
from spacy_nonlocal.features.base import Context
from spacy_nonlocal.features.blocks import Block
from spacy_nonlocal.papers.mccallum2003.atomic_tests import SHIFTS, Passed, UsesTests, neighbours
from spacy_nonlocal.text.sentences import describe_place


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
