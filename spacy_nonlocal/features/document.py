"""How a word is written elsewhere: its case, and what an acronym stands for."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.features.attributes import Slot
from spacy_nonlocal.features.blocks import Block, WordFeatures, choice_part, conjunction, measures
from spacy_nonlocal.features.family import Context, Family
from spacy_nonlocal.features.local import LOWER as LOWER_FORM
from spacy_nonlocal.features.local import setting_part
from spacy_nonlocal.retrieval.tallies import Tally
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.words import ALL_CAPITALS, CAPITAL, LOWER, STOP_WORD

_CASES = ("in lower case", "with a capital inside a sentence", "in capitals inside a sentence")


class CaseElsewhere(Family):
    uses_other_passages = True

    @property
    def uses_collection(self) -> bool:
        return True

    def _own(self, context: Context) -> Array:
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

    def tallies(self, context: Context) -> Iterable[Tally]:
        yield self._tally(context)

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        keys = batch.words.folded[batch.word[rows]]
        counts = self._tally(context).in_document(batch.doc[rows], keys) - self._own(context)[rows]
        yield from self._describe("document", batch, rows, counts)

    def late_features(self, context: Context) -> Iterable[Block]:
        if context.elsewhere is not None:
            batch, rows = context.batch, context.capitals
            keys = batch.words.folded[batch.word[rows]]
            counts = self._tally(context).in_others(context.elsewhere, batch.doc[rows], keys)
            yield from self._describe("collection", batch, rows, counts)

    def _describe(self, scope: str, batch: Batch, rows: Array, counts: Array) -> Iterable[Block]:
        where = f"elsewhere in the {scope} it is"
        shares = counts / (counts.sum(axis=1, keepdims=True) + 0.5)
        yield measures([f"{where} {case}" for case in _CASES], rows, shares)
        commonest = np.zeros(len(batch), dtype=np.int64)
        commonest[rows] = (counts.argmax(axis=1) + 1) * counts.any(axis=1)
        mostly = choice_part(f"{where} mostly", ("", *_CASES), commonest)
        yield conjunction(mostly, setting_part(batch), rows=rows)


def find_acronyms(batch: Batch) -> tuple[Array, Array, Array]:
    """Each acronym whose document spells it out, with the start and end of its expansion."""
    forms, capital = batch.words.forms, batch.has(CAPITAL)
    short = np.flatnonzero(batch.has(ALL_CAPITALS) & ~batch.headline)
    wanted: dict[tuple[int, str], list[int]] = {}
    for at, doc, word in zip(short.tolist(), batch.doc[short].tolist(), batch.word[short].tolist()):
        wanted.setdefault((doc, forms[word].replace(".", "")), []).append(at)
    # An expansion is a run of capitalised words, in which one stop word may stand between two.
    named = capital & ~batch.has(ALL_CAPITALS) & ~(batch.has(STOP_WORD) & batch.opening)
    named &= np.isin(batch.doc, batch.doc[short])
    linked = named | (batch.has(STOP_WORD) & batch.shifted(named, -1) & batch.shifted(named, 1))
    starts = np.flatnonzero(linked & ~batch.shifted(linked, -1))
    ends = np.flatnonzero(linked & ~batch.shifted(linked, 1)) + 1
    starts, ends = starts[ends - starts > 1], ends[ends - starts > 1]
    found = []
    for start, end, doc in zip(starts.tolist(), ends.tolist(), batch.doc[starts].tolist()):
        initials = "".join([forms[word][0] for word in batch.word[start:end].tolist()])
        for letters in ("".join(filter(str.isupper, initials)), initials.upper()):
            found += [(at, start, end) for at in wanted.pop((doc, letters), ())]
    acronyms, starts, ends = np.array(sorted(found), dtype=np.int64).reshape(-1, 3).T
    return acronyms, starts, ends


class Acronyms(Family):
    uses_other_passages = True
    _last_word = Slot("the last word of the acronym's expansion", [LOWER_FORM])

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        acronyms, starts, ends = context.once("acronyms", lambda: find_acronyms(batch))
        role = np.zeros(len(batch), dtype=np.int64)
        role[acronyms], role[starts], role[ends - 1] = 1, 2, 3
        roles = ("", "an acronym that is spelt out", "an expansion's start", "an expansion's end")
        yield conjunction(choice_part("in the document it is", roles, role), rows=context.capitals)
        yield WordFeatures(self._last_word, batch.words, batch.word[ends - 1], acronyms)


class Spelling(Family):
    """Reads a misspelt name, or one in capitals, as its document has it. See Featuriser.context."""

    uses_other_passages = True
