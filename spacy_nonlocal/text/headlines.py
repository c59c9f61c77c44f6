"""Names in a headline in capitals, read as the body of their document writes them."""

import numpy as np

from spacy_nonlocal.arrays import WordNumbers, within
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.words import ALL_CAPITALS, CAPITAL, LOWER, STOP_WORD


def recase(batch: Batch, word: WordNumbers) -> WordNumbers:
    """A word is changed only if the body has it with a capital, and never in lower case."""
    capitals = batch.has(ALL_CAPITALS)
    if not np.count_nonzero(capitals):
        return word
    shouted = capitals & (batch.headline | batch.shifted(capitals, -1) | batch.shifted(capitals, 1))
    at = np.flatnonzero(shouted & ~batch.has(STOP_WORD))
    if not len(at):
        return word
    keys = within(batch.doc, batch.words.folded[word])
    body = np.flatnonzero(np.isin(keys, keys[at]) & ~capitals)
    common = keys[body[batch.has(LOWER)[body]]]
    body = body[batch.has(CAPITAL)[body] & ~np.isin(keys[body], common)]
    names, first = np.unique(keys[body], return_index=True)
    at = at[np.isin(keys[at], names)]
    recased = word.copy()
    recased[at] = word[body[first[np.searchsorted(names, keys[at])]]]
    return recased
