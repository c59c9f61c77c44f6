"""Which words are looked up elsewhere, and under what name."""

from collections.abc import Callable
from functools import reduce
from operator import and_

import numpy as np

from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import (
    CAPITAL,
    LETTERS,
    LOWER,
    STOP_WORD,
    TITLE,
    WordTable,
)
from spacy_nonlocal.utils.arrays import Keys, Mask


def _likely_name(batch: Batch) -> Mask:
    """A capital where that means something, and any content word where it does not.

    A stop word such as US, May or Will counts unless its place explains its capital.
    """
    explained = batch.has(STOP_WORD) & (batch.opening | batch.headline | ~_is_long(batch))
    unmarked = batch.has(LETTERS) & (batch.caseless | ~batch.has(CAPITAL | LOWER))
    marked = batch.has(CAPITAL) & ~explained
    return marked | (unmarked & ~batch.has(STOP_WORD)) | batch.words.terms[batch.word]


def _is_long(batch: Batch) -> Mask:
    words = batch.words
    longer = words.column("long", lambda new: np.array([len(f) > 1 for f in words.forms[new]]))
    return longer[batch.word]


_TESTS: dict[str, Callable[[Batch], Mask]] = {
    "likely_name": _likely_name,
    "capitalized": lambda batch: batch.has(CAPITAL),
    "title_case": lambda batch: batch.has(TITLE),
    "not_stop_word": lambda batch: ~batch.has(STOP_WORD),
    "not_first": lambda batch: ~batch.first,
}


def find_triggers(batch: Batch, tests: tuple[str, ...]) -> Mask:
    """Whether each word passes all the tests."""

    def find() -> Mask:
        passed = reduce(and_, (_TESTS[test](batch) for test in tests), batch.has(LETTERS))
        passed.setflags(write=False)
        return passed

    return batch.once(("triggers", *tests), find)


def find_matchable(batch: Batch, settings: ExpansionSettings) -> Mask:
    """Whether each word may be the match for a trigger.

    Its place in the sentence is no bar, and nor are the plain tests of case if case is folded.
    """
    waived = ("not_first", "capitalized", "title_case") if settings.fold_case else ("not_first",)
    return find_triggers(batch, tuple(test for test in settings.triggers if test not in waived))


def spell_name(form: str, fold_case: bool) -> str:
    return form.lower() if fold_case else form


def name_keys(words: WordTable, settings: ExpansionSettings) -> Keys:
    return words.folded if settings.fold_case else words.cased
