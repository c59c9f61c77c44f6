"""Krishnan and Manning (2006): a second CRF that sees the first one's majority labels.

Here is their baseline, less parts of speech and chunks. The default recogniser shares the rest: the
six majority features (`features/context/majority.py` and `votes.py`) and the training of two stages
(`training/stacking.py`). `presets/krishnan2006.cfg` puts them together.
"""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Slot, spelt
from spacy_nonlocal.recogniser.features.base import Context, Family, Windows
from spacy_nonlocal.recogniser.features.blocks import Block, WordFeatures
from spacy_nonlocal.recogniser.features.conjunctions import conjunction, word_part
from spacy_nonlocal.recogniser.features.sentence.words import (
    ANY,
    LOWER,
    OUTLINE,
    SHAPE,
    WORD,
    prefix,
    suffix,
)
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import fold_digits
from spacy_nonlocal.recogniser.text.words import NO_WORD, MaskLevel

REACH = 5
LONGEST_NGRAM = 6

# Unlike LOWER, it has no value beyond the ends of the sentence.
_PRESENT = spelt("reads", lambda form: fold_digits(form.lower()), MaskLevel.IDENTITY, "is")
_SIDES = {
    -1: Slot(f"one of the {REACH} words before", [_PRESENT]),
    1: Slot(f"one of the {REACH} words after", [_PRESENT]),
}


class KrishnanBaseline(Family):
    def windows(self) -> Windows:
        sizes = range(1, LONGEST_NGRAM + 1)
        return {
            0: [ANY, WORD, LOWER, SHAPE, OUTLINE, *map(prefix, sizes), *map(suffix, sizes)],
            **dict.fromkeys((-1, 1), [LOWER, OUTLINE]),
        }

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        shape = {offset: word_part(batch, offset, OUTLINE) for offset in range(-2, 3)}
        for start, end in ((-1, 0), (0, 1), (-2, 0), (-1, 1), (0, 2)):
            yield conjunction(*(shape[offset] for offset in range(start, end + 1)))
        yield conjunction(word_part(batch, -1, LOWER), shape[0])
        yield conjunction(shape[0], word_part(batch, 1, LOWER))
        for side in _SIDES:
            yield from _words_present(batch, side)


def _words_present(batch: Batch, side: int) -> Iterable[Block]:
    """The words on one side, wherever they stand. One that is there twice counts once."""
    keys, nearer = _PRESENT.keys(batch.words), []
    for distance in range(1, REACH + 1):
        word = batch.at(side * distance)
        nearer.append(keys[word])
        repeated = (np.array(nearer[:-1]).reshape(distance - 1, len(word)) == nearer[-1]).any(
            axis=0
        )
        yield WordFeatures(_SIDES[side], batch.words, np.where(repeated, NO_WORD, word))
