"""Names in a headline in capitals, read as the body of their document writes them."""

import numpy as np

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import ALL_CAPITALS, CAPITAL, LOWER, STOP_WORD
from spacy_nonlocal.utils.arrays import KeyIndex, WordNumbers, distinct, positions, within


def recase(batch: Batch, word: WordNumbers) -> WordNumbers:
    """A word is changed only if the body has it with a capital, and never in lower case."""
    capitals = batch.has(ALL_CAPITALS)
    if not np.count_nonzero(capitals):
        return word
    shouted = capitals & (batch.headline | batch.shifted(capitals, -1) | batch.shifted(capitals, 1))
    at = positions(shouted & ~batch.has(STOP_WORD))
    if not len(at):
        return word
    keys = within(batch.doc, batch.words.folded[word])
    shouts, shout = distinct(keys[at])
    found = KeyIndex(shouts).find(keys)
    body = positions((found < len(shouts)) & ~capitals)
    model = np.full(len(shouts), len(batch))  # where the body first has each, if it may be used
    named = body[batch.has(CAPITAL)[body]]
    np.minimum.at(model, found[named], named)
    model[found[body[batch.has(LOWER)[body]]]] = len(batch)
    changed = positions(model[shout] < len(batch))
    if not len(changed):
        return word
    recased = word.copy()
    recased[at[changed]] = word[model[shout[changed]]]
    return recased
