"""How common a word is in the language at large, and how often it has a capital there."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Attribute, numbered
from spacy_nonlocal.recogniser.features.base import Context, Family, FittedState, Windows
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.conjunctions import conjunction, word_part
from spacy_nonlocal.recogniser.features.list_cache import cached_list
from spacy_nonlocal.recogniser.features.sentence.words import OUTLINE, setting_part
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.features.word_lists import WordValues
from spacy_nonlocal.recogniser.resources.gazetteers import packaged
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import Integers, Keys, Mask, WordNumbers

_RAREST = -18.0  # log probability; rarer words are mostly noise, and would double the model
_RATIO_EDGES = (-4, -3, -2, -1, 0, 1, 2, 3, 4)
_FREQUENCY_EDGES = (-16.5, -15, -13.5, -12, -10, -8)
# Words for each level, from the lowest.
_RATIOS = (
    *["nearly always lacks a capital"] * 3,
    *["usually lacks a capital"] * 2,
    *["usually has a capital"] * 2,
    *["nearly always has a capital"] * 3,
)
_FREQUENCIES = (*["is rare"] * 2, *["is uncommon"] * 2, *["is common"] * 3)


@cached_list
def _case_ratios(lang: str) -> FittedState:
    table = packaged.log_probabilities(lang)
    if not table:
        return {}
    words = [word for word in table if word[:1].isalpha()]
    keys, word = np.unique(keys_of(map(str.lower, words)), return_inverse=True)
    probability = np.exp([table[word] for word in words])
    capital = np.array([word[0].isupper() for word in words])
    upper, lower = (np.bincount(word, probability * kind) for kind in (capital, ~capital))
    floor, frequency = probability.min(), np.log(upper + lower)
    ratio = np.digitize(np.log((upper + floor) / (lower + floor)), _RATIO_EDGES)
    values = np.stack([ratio, np.digitize(frequency, _FREQUENCY_EDGES)], axis=1) + 1
    kept = frequency > _RAREST
    return {"keys": keys[kept], "values": values[kept].astype(np.uint8)}


class CaseRatios(Family):
    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        return _case_ratios(data.lang)

    @cached_property
    def _values(self) -> WordValues:
        return WordValues(self.fitted)

    def _levels(self, words: WordTable, new: slice) -> Keys:
        return self._values[words.folded[new]].astype(np.uint64)

    def _level(self, name: str, column: int, levels: Sequence[str]) -> Attribute:
        def compute(words: WordTable, new: slice) -> Integers:
            return words.column("case ratios", partial(self._levels, words))[new, column]

        def show(level: int) -> str:
            return f"{levels[level - 1]} in the language (level {level} of {len(levels)})"

        return replace(numbered(name, compute, show, wording=str), kept=True)

    @cached_property
    def ratio(self) -> Attribute:
        return self._level("usually has a capital:", 0, _RATIOS)

    @cached_property
    def frequency(self) -> Attribute:
        return self._level("is common:", 1, _FREQUENCIES)

    def usually_lower(self, words: WordTable, word: WordNumbers) -> Mask | None:
        if not self.fitted:
            return None
        level = self.ratio.keys(words)[word]
        return (level > 0) & (level <= len(_RATIOS) // 2)

    def is_nearly_always_lower(self, words: WordTable, word: WordNumbers) -> Mask:
        level = self.ratio.keys(words)[word]
        return (level > 0) & (level <= _RATIOS.count(_RATIOS[0]))

    def frequencies_of(self, forms: Iterable[str]) -> Integers:
        """Each word's level, whatever its case, or zero if it is not listed."""
        return self._values[keys_of(map(str.lower, forms))][:, 1]

    def windows(self) -> Windows:
        return dict.fromkeys((-1, 0, 1), [self.ratio]) if self.fitted else {}

    def knows(self, words: WordTable, new: slice) -> Mask | None:
        return self.frequency.keys(words)[new] > 1 if self.fitted else None

    def features(self, context: Context) -> Iterable[Block]:
        if self.fitted:
            batch, rows = context.batch, context.triggers
            ratio = word_part(batch, 0, self.ratio)
            yield conjunction(ratio, setting_part(batch), word_part(batch, 0, OUTLINE), rows=rows)
            yield conjunction(ratio, word_part(batch, 0, self.frequency), rows=rows)
