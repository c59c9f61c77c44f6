"""Learnt triggers, for labels such as diseases whose names have no capital."""

import numpy as np

from spacy_nonlocal.recogniser.features.base import Family, FittedState
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.tags import decode
from spacy_nonlocal.recogniser.text.words import CAPITAL, LOWER
from spacy_nonlocal.utils.arrays import Keys, bounds_of, range_sums, ranges

_LOWER_CASE_NAMES = 0.1  # the share of training names above which a capital is not enough
_OFTEN, _SELDOM_NAMED = 4, 0.05


class LowerCaseTriggers(Family):
    """Any word in lower case is a trigger, unless training often has it and seldom in a name."""

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        batch, (starts, ends, _) = data.batch, decode(data.tags)
        sizes = ends - starts
        capitals = range_sums(batch.has(CAPITAL)[ranges(starts, sizes)] * 1, bounds_of(sizes))
        if not len(sizes) or np.mean(capitals == 0) < _LOWER_CASE_NAMES:
            return {}
        at = np.flatnonzero(batch.has(LOWER) & (data.tags >= 0))
        keys, word = np.unique(batch.words.folded[batch.word[at]], return_inverse=True)
        counts, named = np.bincount(word), np.bincount(word, data.tags[at] > 0)
        return {"ordinary": keys[(counts >= _OFTEN) & (named < _SELDOM_NAMED * counts)]}

    def ordinary_words(self) -> Keys | None:
        return self.fitted.get("ordinary")
