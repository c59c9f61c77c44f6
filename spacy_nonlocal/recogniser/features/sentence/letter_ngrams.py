"""The letter sequences inside a possible name, which survive compounding and OCR errors."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.features.base import Context, Family
from spacy_nonlocal.recogniser.features.blocks import Block, ListedFeatures, SharedFeatures
from spacy_nonlocal.recogniser.text.spelling import key_of, unaccented
from spacy_nonlocal.recogniser.text.words import MaskLevel
from spacy_nonlocal.utils.arrays import Keys, distinct, mix

_LONGEST = 20  # letters; the rest of a longer word is left to its suffixes
_VALUE = 0.4  # a word has many, which would otherwise drown its context
# The start and the size of the sequence in each column of the keys.
_PLACES = [(start, size) for size in (3, 4) for start in range(_LONGEST - size + 1)]
_LAST_LETTERS = np.array([start + size - 1 for start, size in _PLACES])
_SALT = key_of("letters")


def _keys_of(spellings: list[str]) -> Keys:
    """(n_words, n_places), with zeros beyond a word's end."""
    letters = np.array(spellings, dtype=f"U{_LONGEST}").view(np.uint32).reshape(-1, _LONGEST)
    codes = letters.astype(np.uint64)
    triples = mix(mix(mix(_SALT, codes[:, :-2]), codes[:, 1:-1]), codes[:, 2:])
    keys = np.concatenate([triples, mix(triples[:, :-1], codes[:, 3:])], axis=1)
    return keys * (letters.take(_LAST_LETTERS, axis=1) != 0)


class LetterNgrams(Family):
    def features(self, context: Context) -> Iterable[Block]:
        batch, words, rows = context.batch, context.batch.words, context.triggers
        if words.has_masked:
            rows = rows[words.mask_level[batch.word[rows]] == MaskLevel.NOTHING]
        if not len(rows):
            return
        numbers, word = distinct(batch.word[rows])
        spellings = [f"<{unaccented(words.forms[w].lower())}>" for w in numbers.tolist()]
        keys = _keys_of(spellings)
        owner, place = keys.nonzero()

        def show(index: int) -> str:
            start, size = _PLACES[place[index]]
            return f'the word has the letters "{spellings[owner[index]][start:][:size]}"'

        values = np.full(len(owner), _VALUE, dtype=np.float32)
        of_words = ListedFeatures(owner, keys[owner, place], values, show)
        yield SharedFeatures(of_words, len(keys), rows, word)
