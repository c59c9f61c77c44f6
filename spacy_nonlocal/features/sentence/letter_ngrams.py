"""The letter sequences inside a possible name, which survive compounding and OCR errors."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.arrays import Keys, bounds_of, mix, ranges
from spacy_nonlocal.features.base import Context, Family
from spacy_nonlocal.features.blocks import Block, Entries
from spacy_nonlocal.text.spelling import key_of, unaccented
from spacy_nonlocal.text.words import MaskLevel

_LONGEST = 20  # letters; the rest of a longer word is left to its suffixes
_VALUE = 0.4  # a word has many, which would otherwise drown its context
# The start and the size of the sequence in each column of the keys.
_PLACES = [(start, size) for size in (3, 4) for start in range(_LONGEST - size + 1)]


def _keys_of(spellings: list[str]) -> Keys:
    """(n_words, n_places), with zeros beyond a word's end."""
    letters = np.array(spellings, dtype=f"U{_LONGEST}").view(np.uint32).reshape(-1, _LONGEST)
    keys, by_size = mix(key_of("letters"), letters), []
    for size in (2, 3, 4):
        last = letters[:, size - 1 :]
        keys = mix(keys[:, :-1], last)
        by_size.append(keys * (last != 0))
    return np.hstack(by_size[1:])


class LetterNgrams(Family):
    def features(self, context: Context) -> Iterable[Block]:
        batch, words, rows = context.batch, context.batch.words, context.triggers
        rows = rows[words.mask_level[batch.word[rows]] == MaskLevel.NOTHING]
        distinct, word = np.unique(batch.word[rows], return_inverse=True)
        spellings = [f"<{unaccented(words.forms[w].lower())}>" for w in distinct.tolist()]
        keys = _keys_of(spellings)
        owner, place = np.nonzero(keys)
        counts = np.bincount(owner, minlength=len(distinct))
        entry = ranges(bounds_of(counts)[word], counts[word])

        def show(index: int) -> str:
            start, size = _PLACES[place[entry[index]]]
            return f'the word has the letters "{spellings[owner[entry[index]]][start:][:size]}"'

        values = np.full(len(entry), _VALUE, dtype=np.float32)
        yield Entries(np.repeat(rows, counts[word]), keys[owner, place][entry], values, show)
