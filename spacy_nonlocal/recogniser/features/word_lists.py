"""Word lists as arrays: numbers for single words, and phrases matched longest first."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.base import FittedState
from spacy_nonlocal.recogniser.learning.tags import encode
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.recogniser.text.words import MaskLevel
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Indices,
    Integers,
    KeyIndex,
    Keys,
    Mask,
    Tags,
    bounds_of,
    lengths_of,
    mix,
    phrase_keys,
    positions,
    ranges,
)

LONGEST_PHRASE = 12
_FEW_WORDS = 200  # for more, it pays to note which words may begin a phrase
_INDEXED_BITS = 19  # the longest lists are asked only once about each word
# By a phrase's size, its tags less four times its kind.
_TAGS = {
    size: encode(size, np.array([0]), np.array([size]), np.array([1])) - 4
    for size in range(1, LONGEST_PHRASE + 1)
}


def pack_values(keys: Keys, values: AnyArray, prefix: str = "") -> FittedState:
    """Where a key repeats, its first value counts."""
    distinct, first = np.unique(keys, return_index=True)
    return {f"{prefix}keys": distinct, f"{prefix}values": values[first]}


class WordValues:
    def __init__(self, fitted: FittedState, prefix: str = "") -> None:
        self._index = KeyIndex(fitted[f"{prefix}keys"], _INDEXED_BITS)
        values = fitted[f"{prefix}values"]
        self._values = np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])

    def __getitem__(self, keys: Keys) -> AnyArray:
        return self._values.take(self._index.find(keys), axis=0)


def pack_phrases(phrases: Mapping[tuple[str, ...], str], prefix: str = "") -> FittedState:
    """Phrases with their kinds. A value is twice the kind's number, plus one if more may follow."""
    phrases = {words: kind for words, kind in phrases.items() if 0 < len(words) <= LONGEST_PHRASE}
    kinds = sorted(set(phrases.values()))
    number = {kind: i + 1 for i, kind in enumerate(kinds)}
    sizes = np.array([len(words) for words in phrases], dtype=np.int64)
    bounds = bounds_of(sizes)
    words = keys_of(word for words in phrases for word in words)
    whole = phrase_keys(words, bounds[:-1], bounds[1:])
    starts = np.repeat(bounds[:-1], sizes - 1)
    unfinished = phrase_keys(words, starts, ranges(bounds[:-1] + 1, sizes - 1))
    keys = np.unique(np.concatenate([whole, unfinished]))
    values = np.zeros(len(keys), dtype=np.uint16)
    values[np.searchsorted(keys, whole)] = [2 * number[kind] for kind in phrases.values()]
    values[np.searchsorted(keys, unfinished)] |= 1
    return {
        f"{prefix}keys": keys,
        f"{prefix}values": values,
        f"{prefix}kinds": np.array(kinds, str),
    }


class PhraseList:
    def __init__(self, fitted: FittedState, prefix: str = "") -> None:
        self.values = WordValues(fitted, prefix)
        self.kinds: list[str] = fitted[f"{prefix}kinds"].tolist()

    @cached_property
    def tag_names(self) -> Sequence[str]:
        places = ("the start of", "the middle of", "the end of", "all of")
        return ("", *(f'{place} a listed "{kind}"' for kind in self.kinds for place in places))

    def match(self, text: Batch, keys: Keys, masked_from: MaskLevel | None = None) -> Tags:
        """BILOU tags for the listed phrases. The longest wins, and then the leftmost.

        `keys` has one for each word of the table, and must always be of the same spelling.
        """
        tags = np.zeros(len(text), dtype=np.int64)
        for size, starts, kinds in reversed(list(self._candidates(text, keys, masked_from))):
            # A longer phrase that overlaps this one covers its first word or its last.
            free = tags[starts] + tags[starts + (size - 1)] == 0
            starts, kinds = starts[free], kinds[free]
            if size > 1 and len(starts) > 1:
                kept = _leftmost(starts, size)
                starts, kinds = starts[kept], kinds[kept]
            tags[starts[:, None] + np.arange(size)] = 4 * kinds[:, None] + _TAGS[size]
        return tags

    def look_up(self, text: Batch, starts: Indices, keys: Keys) -> Integers:
        """The values of the phrases with these keys, which begin at these words."""
        return self.values[keys]

    def _candidates(
        self, text: Batch, of_words: Keys, masked_from: MaskLevel | None
    ) -> Iterable[tuple[int, Indices, Indices]]:
        keys, size = of_words.take(text.word), 1
        if masked_from is not None:
            keys = text.words.unless_masked(keys, text.word, masked_from)
        if len(text) > _FEW_WORDS:
            opens = text.words.column(self, lambda new: self.values[of_words[new]] != 0)
            starts = positions(opens.take(text.word))
        else:
            starts = np.arange(len(text))
        so_far = keys[starts]
        while len(starts):
            values = self.look_up(text, starts, so_far)
            if len(whole := positions(values > 1)):
                yield size, starts[whole], (values[whole] >> 1).astype(np.int64)
            going = positions(values & 1)
            if not len(going):
                return
            going = going[starts[going] + size < text.bounds[1:][text.sentence[starts[going]]]]
            starts = starts[going]
            so_far, size = mix(so_far[going], keys[starts + size]), size + 1


def _leftmost(starts: Indices, size: int) -> Mask:
    """Which phrases of one size to keep, so that none overlap."""
    kept = np.ones(len(starts), dtype=bool)
    for i in positions(lengths_of(starts) < size).tolist():
        recent = slice(max(i + 1 - size, 0), i + 1)
        kept[i + 1] = not (kept[recent] & (starts[i + 1] - starts[recent] < size)).any()
    return kept
