"""McCallum and Li's atomic tests, asked of a word and its neighbours, alone or in fixed pairs."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.recogniser.features.attributes import Attribute, spelt
from spacy_nonlocal.recogniser.features.base import Context, Family, FittedState, Windows
from spacy_nonlocal.recogniser.features.blocks import Block, ListedFeatures
from spacy_nonlocal.recogniser.features.conjunctions import Part, choice_part
from spacy_nonlocal.recogniser.features.sentence.gazetteers import (
    CueWords,
    Lexicons,
    People,
    Places,
    plain,
)
from spacy_nonlocal.recogniser.features.sentence.words import LOWER, prefix, suffix
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.features.word_lists import PhraseList
from spacy_nonlocal.recogniser.learning.tags import class_of, may_close, may_open
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import describe_place
from spacy_nonlocal.recogniser.text.spelling import key_of, keys_of, shape
from spacy_nonlocal.recogniser.text.words import STOP_WORD, MaskLevel
from spacy_nonlocal.utils.arrays import Indices, bounds_of, mix, ranges

SHIFTS = (-2, -1, 0, 1, 2)

# These are matched against the word's shape, so they serve any alphabet.
_PATTERNS = {
    "a capital first": r"X.*",
    "one capital": r"X",
    "capitals only": r"XX+",
    "a capital, then lower case": r"Xx+",
    "mixed case": r".*x.*X.*",
    "an initial": r"X\.",
    "dotted capitals": r"(X\.)+X\.?",
    "an abbreviation": r"Xx+\.",
    "lower case only": r"x+",
    "digits only": r"0+",
    "a digit": r".*0.*",
    "digits with marks": r"0+([.,:/-]0+)+",
    "a date": r"00-00-00",
    "letters and digits": r"(?=.*0).*[Xx].*",
    "a hyphen": r".+-.+",
    "punctuation": r"\W+",
}


def _pattern(name: str, expression: str) -> Attribute:
    matches = re.compile(expression).fullmatch
    return spelt(f"has the pattern of {name}", lambda form: name * bool(matches(shape(form))))


_PATTERN_TESTS = [_pattern(*each) for each in _PATTERNS.items()]


class Tests(Family):
    """Tests of a single word. Each is a feature of the words up to two places from it."""

    def tests(self, batch: Batch) -> Iterable[Part]:
        raise NotImplementedError

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        passed = Passed(batch, [self])
        for shift in SHIFTS:
            yield passed.at(describe_place(shift), np.arange(len(batch)), neighbours(batch, shift))


def neighbours(batch: Batch, shift: int) -> Indices:
    """For each word, the position `shift` words on, or -1 beyond its sentence."""
    return batch.shifted(np.arange(1, len(batch) + 1), shift) - 1


class Passed:
    """The tests that each word passes, ready to be lent to other words."""

    def __init__(self, batch: Batch, families: Iterable[Tests]) -> None:
        self._parts = [part for family in families for part in family.tests(batch)]
        values = np.array([part.keys for part in self._parts], dtype=np.uint64)
        values = values.reshape(len(self._parts), len(batch))
        self._word, self._part = np.nonzero(values.T)
        salts = keys_of(part.name for part in self._parts)
        self._keys = mix(salts[self._part], values[self._part, self._word])
        # Position -1 finds the last count, which is of no word.
        self._counts = np.bincount(self._word, minlength=len(batch) + 1)
        self._starts = bounds_of(self._counts)[:-1]

    def _entries(self, sources: Indices) -> tuple[Indices, Indices]:
        counts = self._counts[sources]
        return np.repeat(np.arange(len(sources)), counts), ranges(self._starts[sources], counts)

    def _show(self, entry: int) -> str:
        part = self._parts[self._part[entry]]
        return f"{part.name} {part.show(self._word[entry])}"

    def at(self, where: str, rows: Indices, sources: Indices) -> ListedFeatures:
        """For each of some ascending rows, the tests that the word at its source passes."""
        owner, entry = self._entries(sources)
        keys = mix(key_of(where), self._keys[entry])
        ones = np.ones(len(keys), dtype=np.float32)
        return ListedFeatures(rows[owner], keys, ones, lambda i: f"{where}: {self._show(entry[i])}")

    def pairs(self, batch: Batch, shift: int, other_shift: int) -> ListedFeatures:
        """Every test passed at one shift together with every test passed at another."""
        rows, first = self._entries(neighbours(batch, shift))
        owner, second = self._entries(neighbours(batch, other_shift)[rows])
        distinct = first[owner] < second
        rows, first, second = rows[owner][distinct], first[owner][distinct], second[distinct]
        here, there = describe_place(shift), describe_place(other_shift)
        keys = mix(mix(key_of(f"{here} and {there}"), self._keys[first]), self._keys[second])

        def show(i: int) -> str:
            return f"{here}: {self._show(first[i])}, and {there}: {self._show(second[i])}"

        return ListedFeatures(rows, keys, np.ones(len(keys), dtype=np.float32), show)


class WordTests(Tests):
    def tests(self, batch: Batch) -> Iterable[Part]:
        words, word = batch.words, batch.word
        yield Part("is", LOWER.keys(words)[word], lambda row: LOWER.show(words, word[row]))
        for name, pattern in zip(_PATTERNS, _PATTERN_TESTS):
            matches = pattern.keys(words)[word] != 0
            yield choice_part("has the pattern of", ("", name), matches.astype(np.int64))
        for end, marks in (("first", batch.first), ("last", neighbours(batch, 1) < 0)):
            yield choice_part("in its sentence is", ("", end), marks.astype(np.int64))


class AffixTests(Family):
    """The letters at a word's ends, which tell of the names that no lexicon has."""

    def windows(self) -> Windows:
        return {0: [*map(prefix, (2, 3)), *map(suffix, (2, 3))]}


_PACKAGED = {"place list": Places, "list of personal names": People, "list of cue words": CueWords}


class LexiconTests(Tests):
    """Membership of the packaged lists, the language's stop words, and each of the user's lists."""

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        fitted = Lexicons.fit(data)
        for title, family in _PACKAGED.items():
            fitted |= {f"{title}.{name}": array for name, array in family.fit(data).items()}
        return fitted

    @cached_property
    def lists(self) -> Sequence[tuple[str, PhraseList]]:
        own = Lexicons(self.settings, self.labels, self.fitted).lists
        packaged = [(title, PhraseList(self.fitted, f"{title}.")) for title in _PACKAGED]
        return packaged + [("lexicon", phrases) for phrases in own]

    def tests(self, batch: Batch) -> Iterable[Part]:
        keys = batch.words.keys("plain", plain)
        yield choice_part("is a", ("", "stop word"), batch.has(STOP_WORD).astype(np.int64))
        for title, phrases in self.lists:
            tags = phrases.match(batch, keys, MaskLevel.EVERYTHING)
            kinds = ("", *(f'"{kind}"' for kind in phrases.kinds))
            yield choice_part(f"is in the {title} as", kinds, class_of(tags))
            places = ("", "the middle", "the start", "the end", "all")
            place = (1 + may_open(tags) + 2 * may_close(tags)) * (tags > 0)
            yield choice_part(f"of an entry of the {title} is", places, place)


class UsesTests(Family):
    """Builds on the tests of whichever families of them are configured."""

    def connect(self, families: Iterable[Family]) -> None:
        self.testers = [family for family in families if isinstance(family, Tests)]
        if not self.testers:
            raise ModelError(
                "The families first_mention and fixed_conjunctions are made of other families' "
                "tests. Add word_tests or lexicon_tests to the setting features."
            )


class FixedConjunctions(UsesTests):
    """The alternative to induction: all pairs of tests at the word, or at it and a neighbour."""

    def features(self, context: Context) -> Iterable[Block]:
        passed = Passed(context.batch, self.testers)
        for shifts in ((-1, 0), (0, 0), (0, 1)):
            yield passed.pairs(context.batch, *shifts)
