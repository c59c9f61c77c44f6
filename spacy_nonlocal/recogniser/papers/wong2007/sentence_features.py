"""Wong and Ng's features of a word in its own sentence, and the lists that they learn."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Attribute, numbered, spelt
from spacy_nonlocal.recogniser.features.base import Context, Family, FittedState, Windows
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.conjunctions import (
    Part,
    choice_part,
    conjunction,
    word_part,
)
from spacy_nonlocal.recogniser.features.sentence.words import (
    AFTER_HYPHEN,
    BEFORE_HYPHEN,
    LOWER,
    OUTLINE,
    SHAPE,
    WORD,
)
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.features.word_lists import (
    PhraseList,
    WordValues,
    pack_phrases,
    pack_values,
)
from spacy_nonlocal.recogniser.learning.tags import class_of, decode, may_close, may_open
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import AFTER_RUN, BEFORE_RUN, RUN_END
from spacy_nonlocal.recogniser.text.words import (
    ALL_CAPITALS,
    CAPITAL,
    FULL_STOP,
    MaskLevel,
    WordTable,
)
from spacy_nonlocal.utils.arrays import Classes, Counts, Floats, Indices, Keys, mix

ZONES = ("the text", "the headline", "the author's line", "the dateline", "a table")
TEXT, HEADLINE, AUTHOR, DATELINE, TABLE = range(len(ZONES))

_HEAD_SENTENCES, _LONGEST_DATELINE = 4, 8
_FREQUENT = 5  # documents that a word must be in, to be more than rare
_SENTENCES_IN_STORY = 40  # a longer document counts as several
_SUFFIX_LETTERS, _SUFFIX_CORRELATION = 3, 2.0
_NAMES_WITH_SUFFIX = 3


def _case(form: str) -> str:
    if form[:1].isupper():
        return "capitals" if len(form) > 1 and form.isupper() else "a capital first"
    if form[:1].islower():
        return "lower" if form.islower() else "mixed"
    return "digits" if form[:1].isdigit() else "none" if form else "(no word)"


CASE = spelt("case", _case)
_YEAR = spelt("year", lambda form: "yes" * bool(re.search(r"(?<!\d)\d{4}(?!\d)", form)))


def find_zones(batch: Batch) -> Indices:
    """For each word, its sentence's zone. A table is any other line with no lower-case word."""
    starts, ends = batch.bounds[:-1], batch.bounds[1:]
    doc = batch.doc[starts]
    number = np.arange(len(starts)) - np.searchsorted(doc, doc)
    no_lower, unstopped = batch.headline[starts], ~batch.has(FULL_STOP)[ends - 1]
    years = np.bincount(batch.sentence, _YEAR.keys(batch.words)[batch.word] != 0, len(starts))
    dateline = (years > 0) & batch.has(ALL_CAPITALS)[starts] & (ends - starts <= _LONGEST_DATELINE)
    dateline &= unstopped & (number < _HEAD_SENTENCES)
    dated_at = np.zeros(len(batch.docs), dtype=np.int64)
    np.maximum.at(dated_at, doc[dateline], number[dateline])
    above_dateline = number < dated_at[doc]
    followed = np.bincount(doc)[doc] > 1
    zone = np.where(no_lower, TABLE, TEXT)
    zone[above_dateline & no_lower] = AUTHOR
    zone[(number == 0) & (above_dateline | no_lower | (unstopped & followed))] = HEADLINE
    zone[dateline] = DATELINE
    return zone[batch.sentence]


def zones_of(context: Context) -> Indices:
    return context.once("zones", lambda: find_zones(context.batch))


def position_part(context: Context) -> Part:
    choices = [f"{place} {zone}" for zone in ZONES for place in ("inside", "first in a line of")]
    return choice_part("it stands", choices, 2 * zones_of(context) + context.batch.opening)


class Zones(Family):
    def features(self, context: Context) -> Iterable[Block]:
        position = position_part(context)
        before, own, after = (word_part(context.batch, shift, CASE) for shift in (-1, 0, 1))
        yield conjunction(position, own)
        yield conjunction(position, before, own)
        yield conjunction(position, own, after)
        yield conjunction(position, before, own, after, rows=context.capitals)


class WordStrings(Family):
    def windows(self) -> Windows:
        return {0: [WORD, LOWER], BEFORE_RUN: [LOWER], AFTER_RUN: [LOWER]}

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        capital = batch.has(CAPITAL).astype(np.int64)
        case = choice_part("it has", ("no capital", "a capital"), capital)
        lower = {shift: word_part(batch, shift, LOWER) for shift in range(-2, 3)}
        yield conjunction(lower[-1], case)
        yield conjunction(case, lower[1])
        yield conjunction(lower[-2], lower[-1], rows=rows)
        yield conjunction(lower[1], lower[2], rows=rows)


class Orthography(Family):
    def windows(self) -> Windows:
        return {0: [SHAPE, OUTLINE, BEFORE_HYPHEN, AFTER_HYPHEN], -1: [OUTLINE], 1: [OUTLINE]}

    def features(self, context: Context) -> Iterable[Block]:
        outline = [word_part(context.batch, shift, OUTLINE) for shift in range(-2, 3)]
        for start in range(3):
            yield conjunction(*outline[start : start + 3], rows=context.capitals)


class RareWords(Family):
    """Marks the words that few training documents have, so that their weights suit new words."""

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        batch = data.batch
        sentence = batch.sentence - batch.sentence[batch.doc_bounds[batch.doc]]
        story, word = mix(batch.doc, sentence // _SENTENCES_IN_STORY), batch.words.cased[batch.word]
        _, once_each = np.unique(mix(story, word), return_index=True)
        keys, stories = np.unique(word[once_each], return_counts=True)
        frequent = keys[stories >= _FREQUENT]
        return pack_values(frequent, np.ones(len(frequent), dtype=np.uint8))

    @cached_property
    def frequent(self) -> WordValues:
        return WordValues(self.fitted)

    def features(self, context: Context) -> Iterable[Block]:
        batch, words = context.batch, context.batch.words
        as_written = self.frequent[words.cased[batch.word]]
        as_written *= words.mask_level[batch.word] == MaskLevel.NOTHING
        choices = ("rare", "frequent", "frequent only in lower case", "frequent in lower case too")
        choice = as_written + 2 * self.frequent[words.folded[batch.word]]
        rarity, case = choice_part("in training it is", choices, choice), word_part(batch, 0, CASE)
        yield conjunction(rarity, case)
        yield conjunction(rarity, case, position_part(context), rows=context.capitals)


def _suffix(form: str) -> str:
    return form[-_SUFFIX_LETTERS:].lower() * (len(form) > _SUFFIX_LETTERS)


class _ClassList(Family):
    """A learnt list of keys, each with the class of names that it points to."""

    @cached_property
    def classes(self) -> WordValues:
        return WordValues(self.fitted)

    @staticmethod
    def pack(keys: Keys, classes: Classes, merits: Floats | Counts, least: float) -> FittedState:
        best_first = np.argsort(-merits, kind="stable")[: np.count_nonzero(merits >= least)]
        return pack_values(keys[best_first], classes[best_first])


class WordSuffixes(_ClassList):
    """Word endings that go with a class, counted over distinct words so that no name rules."""

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        batch, classes = data.batch, class_of(data.tags)
        suffix = _suffix_keys(batch.words)[batch.word]
        at = np.flatnonzero((data.tags >= 0) & (suffix != 0))
        kinds = mix(batch.words.folded[batch.word[at]], classes[at])
        at = at[np.unique(kinds, return_index=True)[1]]
        keys, which = np.unique(suffix[at], return_inverse=True)
        both = np.zeros((len(keys), len(data.labels) + 1))
        np.add.at(both, (which, classes[at]), 1)
        with_suffix, share = both.sum(axis=1, keepdims=True), both.sum(axis=0) / max(len(at), 1)
        # The signed root of chi-squared for the two-by-two table of suffix and class.
        spread = with_suffix * (1 - with_suffix / max(len(at), 1)) * share * (1 - share)
        correlation = (both - with_suffix * share) / np.sqrt(spread + 1e-9)
        correlation = (correlation * (both >= _NAMES_WITH_SUFFIX))[:, 1:]
        best = correlation.argmax(axis=1) + 1
        return cls.pack(keys, best, correlation.max(axis=1), _SUFFIX_CORRELATION)

    def windows(self) -> Windows:
        def listed(words: WordTable, new: slice) -> Keys:
            keys = _suffix_keys(words)[new]
            return keys * (self.classes[keys] > 0)

        def show(words: WordTable, word: int) -> str:
            return f'"{_suffix(words.forms[word])}"'

        return {0: [Attribute("ends in the telling suffix", listed, show, None)]}


def _suffix_keys(words: WordTable) -> Keys:
    return words.keys("word suffix", _suffix)


class ClassSuffixes(_ClassList):
    """Words that end several different names of one class, as "Association" does."""

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        folded = data.batch.words.folded[data.batch.word]
        tags = data.tags
        ends = np.flatnonzero((tags > 0) & may_close(tags) & ~may_open(tags))
        endings = mix(folded[ends], class_of(tags[ends]))
        _, distinct = np.unique(mix(endings, folded[ends - 1]), return_index=True)
        _, first, names = np.unique(endings[distinct], return_index=True, return_counts=True)
        ends = ends[distinct[first]]
        return cls.pack(folded[ends], class_of(tags[ends]), names, _NAMES_WITH_SUFFIX)

    @cached_property
    def ending(self) -> Attribute:
        return numbered(
            "often ends a name of class",
            lambda words, new: self.classes[words.folded[new]],
            lambda number: self.labels[number - 1],
        )

    def windows(self) -> Windows:
        return dict.fromkeys((0, RUN_END, AFTER_RUN), [self.ending])


class TrainingNames(Family):
    """The most-frequent-class baseline: each training name's commonest label, whatever its context.

    It gives the training set's answers away, so other features learn little beside it.
    """

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        batch, counts = data.batch, Counter[tuple[tuple[str, ...], str]]()
        for start, end, number in zip(*(each.tolist() for each in decode(data.tags))):
            name = tuple(batch.words.forms[word] for word in batch.word[start:end].tolist())
            counts[name, data.labels[number - 1]] += 1
        return pack_phrases(dict(pair for pair, _ in reversed(counts.most_common())))

    @cached_property
    def phrases(self) -> PhraseList:
        return PhraseList(self.fitted)

    def features(self, context: Context) -> Iterable[Block]:
        tags = self.phrases.match(context.batch, context.batch.words.cased)
        yield conjunction(choice_part("training names:", self.phrases.tag_names, tags))
