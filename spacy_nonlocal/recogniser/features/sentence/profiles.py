"""What unlabelled text showed of each word: its usual case, and its usual class."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.base import Context, Family, FittedState
from spacy_nonlocal.recogniser.features.blocks import Block, measures
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.features.word_lists import WordValues
from spacy_nonlocal.recogniser.resources.word_profiles import CASES, FULL
from spacy_nonlocal.recogniser.text.words import MaskLevel
from spacy_nonlocal.utils.arrays import Classes


class WordProfiles(Family):
    learns_from_text = True

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        return data.word_profiles

    def refit(self, data: TrainingData, parents: Classes) -> FittedState:
        if not self.fitted:
            return self.fit(data)
        values = self.fitted["values"]
        first = values.shape[1] - len(self.labels)  # the last columns are this model's labels
        return {
            **self.fitted,
            "values": values[:, np.append(np.arange(first), first - 1 + parents)],
        }

    @cached_property
    def _shares(self) -> WordValues:
        return WordValues(self.fitted)

    def features(self, context: Context) -> Iterable[Block]:
        if not self.fitted:
            return
        batch, rows = context.batch, context.triggers
        keys = batch.words.unless_masked(batch.folded, batch.word, MaskLevel.EVERYTHING)
        traits = [*CASES, *(f"labelled {label}" for label in ("O", *self.labels))]
        trigger = np.zeros(len(batch), dtype=bool)
        trigger[rows] = True
        for offset, word in ((0, "the word"), (-1, "the name before"), (1, "the name after")):
            asked = batch.shifted(keys * trigger, offset)[rows]
            names = [f"in the unlabelled text {word} is {trait}" for trait in traits]
            yield measures(names, rows, self._shares[asked] / FULL)
