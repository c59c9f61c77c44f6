"""Making the training text as strange to the model as the user's text will be."""

import numpy as np

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.settings import Training
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.words import CAPITAL, STOP_WORD, Hidden


def disguise(batch: Batch, tags: Array, settings: Training, random: np.random.Generator) -> Batch:
    """Some documents go into lower case, and some names are concealed wherever they occur."""
    words, word = batch.words, batch.word.copy()
    names = (tags > 0) | (batch.has(CAPITAL) & ~batch.has(STOP_WORD))
    lowered = (random.random(len(batch.docs)) < settings.lower_case)[batch.doc]
    word[lowered] = words.number([words.texts[w].lower() for w in word[lowered].tolist()])

    at = np.flatnonzero(names & ~batch.has(STOP_WORD))
    distinct, name = np.unique(words.folded[word[at]], return_inverse=True)
    draw = random.random(len(distinct))[name]
    levels = (
        (Hidden.IDENTITY, settings.hide_identity),
        (Hidden.EVERYTHING, settings.hide_everything),
    )
    for hidden, share in levels:
        chosen = at[(draw >= 0) & (draw < share)]
        word[chosen] = [words.concealed(w, hidden) for w in word[chosen].tolist()]
        draw -= share
    return batch.respelt(word)
