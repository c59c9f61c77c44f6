"""Lists of names as features: packaged ones, the user's own, and the majority-tag list."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Attribute, numbered
from spacy_nonlocal.recogniser.features.base import Context, Family, FittedState, Windows
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.conjunctions import (
    Part,
    choice_part,
    conjunction,
    word_part,
)
from spacy_nonlocal.recogniser.features.list_cache import cached_list
from spacy_nonlocal.recogniser.features.sentence.words import LOWER as LOWER_FORM
from spacy_nonlocal.recogniser.features.sentence.words import OUTLINE, sentence_part
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.features.word_lists import PhraseList, pack_phrases
from spacy_nonlocal.recogniser.learning.tags import class_of
from spacy_nonlocal.recogniser.resources.gazetteers import packaged
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import (
    AFTER_RUN,
    BEFORE_RUN,
    FAR_BEFORE_RUN,
    RUN_END,
    RUN_START,
    Place,
)
from spacy_nonlocal.recogniser.text.spelling import normalize, unaccented
from spacy_nonlocal.recogniser.text.words import CAPITAL, LOWER, MaskLevel, WordTable
from spacy_nonlocal.utils.arrays import Classes, Integers, Keys, Mask, Tags, positions


def plain(form: str) -> str:
    return unaccented(form.lower())


def _plain_keys(words: WordTable) -> Keys:
    return words.keys("plain", plain)


def _pack(
    entries: Mapping[str, str], split: Callable[[str], list[str]], prefix: str = ""
) -> FittedState:
    """Each entry as the tokenizer cuts it and as its spaces do, for text may come either way."""
    phrases = {}
    for entry, kind in entries.items():
        words = entry.split()
        for cut in (
            [words] if all(map(str.isalpha, words)) and entry.isascii() else [words, split(entry)]
        ):
            phrases[tuple(plain(normalize(word)) for word in cut)] = kind
    return pack_phrases(phrases, prefix)


def listed_part(context: Context) -> Part:
    listed = np.minimum(context.place_tags, 1)
    return choice_part("it is", ("not a listed place", "a listed place"), listed)


def _matched(name: str, phrases: PhraseList, batch: Batch, tags: Tags) -> Iterable[Block]:
    rows = positions(tags)
    if len(rows):
        lower = (batch.has(LOWER) & ~batch.caseless).view(np.int8)
        case = choice_part("it is", ("not in lower case", "in lower case"), lower)
        yield conjunction(choice_part(f"{name}:", phrases.tag_names, tags), case, rows=rows)


class _SingleWords(Family):
    """A list whose one-word entries are attributes, so that they count in neighbours too."""

    title = ""
    masked_from: MaskLevel | None = MaskLevel.EVERYTHING

    @cached_property
    def phrases(self) -> PhraseList:
        return PhraseList(self.fitted)

    @cached_property
    def kind(self) -> Attribute:
        def compute(words: WordTable, new: slice) -> Integers:
            kind = self.phrases.values[_plain_keys(words)[new]] >> 1
            if not np.count_nonzero(kind):
                return kind
            return np.where(kind > 0, 2 * kind + (words.flags[new] & CAPITAL > 0), 0)

        def show(value: int) -> str:
            return f"{'a capitalised' if value & 1 else 'a'} {self.phrases.kinds[value // 2 - 1]}"

        def say(shown: str) -> str:
            return f"is {shown.replace('either name', 'given name or surname')} in the {self.title}"

        return numbered(f"in the {self.title} is", compute, show, self.masked_from, say)

    def knows(self, words: WordTable, new: slice) -> Mask:
        return self.kind.keys(words)[new] != 0


@cached_list
def _places(_: str) -> FittedState:
    return _pack(packaged.place_names(), re.compile(r"[^\s-]+|-").findall)


@cached_list
def _people(_: str) -> FittedState:
    return _pack(packaged.personal_names(), str.split)


class Places(_SingleWords):
    title = "place list"

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        return _places("all")

    def windows(self) -> Windows:
        return dict.fromkeys((-2, -1, 1, 2), [self.kind])

    def listed_places(self, batch: Batch) -> Tags:
        return self.phrases.match(batch, _plain_keys(batch.words), MaskLevel.EVERYTHING)

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        yield from _matched(self.title, self.phrases, batch, context.place_tags)
        listed, rows = listed_part(context), context.capitals
        for side in (BEFORE_RUN, AFTER_RUN):
            yield conjunction(listed, word_part(batch, side, LOWER_FORM), rows=rows)
        yield conjunction(listed, sentence_part(batch), rows=rows)


class People(_SingleWords):
    title = "list of personal names"

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        return _people("all")

    def windows(self) -> Windows:
        return dict.fromkeys((-1, 0, 1, RUN_START), [self.kind])

    def expansion_windows(self) -> Windows:
        return dict.fromkeys((-1, 1), [self.kind])


# By the place of a cue word, what is joined with its kind. The lower-case forms give the three
# parts of a name such as "Battle of Hastings".
_CUED: dict[Place, list[tuple[Place, Attribute]]] = {
    0: [(1, OUTLINE), (-1, OUTLINE), (1, LOWER_FORM)],
    -1: [(0, OUTLINE), (0, LOWER_FORM)],
    FAR_BEFORE_RUN: [(BEFORE_RUN, LOWER_FORM)],
    RUN_END: [(AFTER_RUN, LOWER_FORM)],
}


class CueWords(_SingleWords):
    title = "list of cue words"
    masked_from = None  # so that a kind of cue is learnt, and not only its commonest words

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        cues = packaged.cue_words(data.lang)
        titles = [word for word, kind in cues.items() if kind == "title"]
        return {**_pack(cues, str.split), "titles": np.array(titles, dtype=str)}

    def titles(self) -> list[str]:
        return self.fitted["titles"].tolist()

    def windows(self) -> Windows:
        return dict.fromkeys((-1, 0, 1, BEFORE_RUN, AFTER_RUN, RUN_START, RUN_END), [self.kind])

    def expansion_windows(self) -> Windows:
        return dict.fromkeys((-1, 1, BEFORE_RUN, AFTER_RUN, RUN_START, RUN_END), [self.kind])

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch

        for cue, others in _CUED.items():
            kind = word_part(batch, cue, self.kind)
            if len(rows := positions(kind.keys)):
                for place, attribute in others:
                    yield conjunction(kind, word_part(batch, place, attribute), rows=rows)


class Lexicons(Family):
    """The user's lists. Each is matched by itself, since a name may be on several."""

    takes = "--lexicon"

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        fitted = {"names": np.array(list(data.lexicons), dtype=str)}
        for number, (name, entries) in enumerate(data.lexicons.items()):
            fitted |= _pack(dict.fromkeys(entries, name), data.tokenize, f"{number}.")
        return fitted

    def refit(self, data: TrainingData, parents: Classes) -> FittedState:
        """Both sets of lexicons. A new one takes the place of an old one of the same name."""
        lists = {
            name: (each, f"{number}.")
            for each in filter(None, (self.fitted, self.fit(data)))
            for number, name in enumerate(each["names"].tolist())
        }
        joined = {"names": np.array(list(lists), dtype=str)}
        for number, (each, prefix) in enumerate(lists.values()):
            parts = (key for key in each if key.startswith(prefix))
            joined |= {f"{number}.{key.removeprefix(prefix)}": each[key] for key in parts}
        return joined

    @cached_property
    def lists(self) -> Sequence[PhraseList]:
        return [
            PhraseList(self.fitted, f"{number}.") for number in range(len(self.fitted["names"]))
        ]

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        for phrases in self.lists:
            tags = phrases.match(batch, _plain_keys(batch.words), MaskLevel.EVERYTHING)
            yield from _matched("lexicon", phrases, batch, tags)


class MajorityTags(Family):
    """Wong and Ng's list: each name's commonest label in unlabelled text. Case is kept."""

    learns_from_text = True

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        return pack_phrases(data.majority_tags)

    @cached_property
    def phrases(self) -> PhraseList:
        return PhraseList(self.fitted)

    def features(self, context: Context) -> Iterable[Block]:
        if self.phrases.kinds:
            batch = context.batch
            tags = self.phrases.match(batch, batch.words.cased, MaskLevel.EVERYTHING)
            if self.settings.unlabeled.tag_positions:
                yield from _matched("majority-tag list", self.phrases, batch, tags)
            else:
                labels = ("", *self.phrases.kinds)
                yield conjunction(choice_part("majority-tag list:", labels, class_of(tags)))
