"""What the training set says of a name or a word, as features.

A training document sees only what the others say. Otherwise these features would always be right
in training, and the model would trust nothing else.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.base import TRAINING_ONLY, Context, Family, FittedState
from spacy_nonlocal.recogniser.features.blocks import Block, measures
from spacy_nonlocal.recogniser.features.conjunctions import choice_part, conjunction
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.features.word_lists import (
    PhraseList,
    WordValues,
    pack_phrases,
    pack_values,
)
from spacy_nonlocal.recogniser.learning.tags import MISSING, class_of, decode
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import MaskLevel
from spacy_nonlocal.utils.arrays import Indices, Integers, Keys, Table, mix, phrase_keys, positions

_PART = 5  # letters
_SPELLINGS: dict[str, Callable[[str], str]] = {
    "this word": str.lower,
    "words that begin like it": lambda form: form.lower()[:_PART] * (len(form) > _PART),
    "words that end like it": lambda form: form.lower()[-_PART:] * (len(form) > _PART),
}


class _ListWithoutOwn(PhraseList):
    def __init__(self, fitted: FittedState) -> None:
        super().__init__(fitted)
        self._only_in = WordValues(fitted, TRAINING_ONLY)

    def look_up(self, text: Batch, starts: Indices, keys: Keys) -> Integers:
        values = self.values[keys]
        values[self._only_in[keys] == text.digests[text.doc[starts]]] &= 1
        return values


class KnownNames(Family):
    """Whole names, each with its commonest label. Case is ignored."""

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        batch, (starts, ends, classes) = data.batch, decode(data.tags)
        forms = [batch.words.forms[word].lower() for word in batch.word.tolist()]
        mentions = zip(starts.tolist(), ends.tolist(), classes.tolist())
        counts = Counter((tuple(forms[a:b]), data.labels[number - 1]) for a, b, number in mentions)
        commonest = dict(pair for pair, _ in reversed(counts.most_common()))

        names = phrase_keys(batch.words.folded[batch.word], starts, ends)
        digests = batch.digests[batch.doc[starts]]
        _, first, name = np.unique(names, return_index=True, return_inverse=True)
        alone = np.bincount(name, digests != digests[first][name])[name] == 0
        return pack_phrases(commonest) | pack_values(names[alone], digests[alone], TRAINING_ONLY)

    @cached_property
    def _phrases(self) -> PhraseList:
        training = f"{TRAINING_ONLY}keys" in self.fitted
        return (_ListWithoutOwn if training else PhraseList)(self.fitted)

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        tags = self._phrases.match(batch, batch.words.folded, MaskLevel.IDENTITY)
        listed = choice_part("the training set's names:", self._phrases.tag_names, tags)
        yield conjunction(listed, rows=positions(tags))


class KnownWords(Family):
    """The share of each class among a word's uses, counted once in each training document."""

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        batch, classes = data.batch, class_of(data.tags)
        uses = mix(mix(batch.doc, batch.words.folded[batch.word]), classes + 1)
        at = np.unique(uses, return_index=True)[1]
        at = at[data.tags[at] != MISSING]
        keys = _keys(batch, at).T.ravel()
        at, keys = np.tile(at, len(_SPELLINGS))[keys != 0], keys[keys != 0]
        ones = np.eye(len(data.labels) + 1, dtype=np.int32)[classes[at]]
        total = Table.summing(keys, ones)
        own = Table.summing(mix(batch.digests[batch.doc[at]], keys), ones)
        return {
            "labels": np.array(data.labels, dtype=str),
            **pack_values(total.keys, total.values),
            **pack_values(own.keys, own.values, TRAINING_ONLY),
        }

    @cached_property
    def _counts(self) -> WordValues:
        return WordValues(self.fitted)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        labels = ("not a name", *self.fitted["labels"].tolist())
        return tuple(f"in training, {kind}: {label}" for kind in _SPELLINGS for label in labels)

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows, fitted = context.batch, context.triggers, self.fitted
        if not len(rows):
            return
        keys = _keys(batch, rows)
        counts = self._counts[keys]
        if f"{TRAINING_ONLY}keys" in fitted:
            own = mix(batch.digests[batch.doc[rows], None], keys)
            counts -= WordValues(fitted, TRAINING_ONLY)[own]
        shares = counts / (counts.sum(axis=2, keepdims=True) + 1)
        yield measures(self._names, rows, shares.reshape(len(rows), -1))


def _keys(batch: Batch, rows: Indices) -> Keys:
    """(n_rows, n_spellings)."""
    words, word = batch.words, batch.word[rows]
    keys = np.array([words.keys(kind, spell)[word] for kind, spell in _SPELLINGS.items()])
    keys = words.unless_masked(keys, word, MaskLevel.IDENTITY).T
    return mix(np.arange(len(_SPELLINGS)), keys) * (keys != 0)
