"""The words of the sentence: their spelling, their neighbours, and their capitalised runs."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Attribute, Slot, spelt
from spacy_nonlocal.recogniser.features.base import Context, Family, Windows
from spacy_nonlocal.recogniser.features.blocks import Block, WordFeatures
from spacy_nonlocal.recogniser.features.conjunctions import (
    Part,
    choice_part,
    conjunction,
    word_part,
)
from spacy_nonlocal.recogniser.text import words as flag
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import (
    AFTER_RUN,
    BEFORE_RUN,
    FAR_AFTER_RUN,
    FAR_BEFORE_RUN,
    RUN_END,
    RUN_START,
)
from spacy_nonlocal.recogniser.text.spelling import fold_digits, shape
from spacy_nonlocal.recogniser.text.words import MaskLevel
from spacy_nonlocal.utils.arrays import lengths_of

_NONE = "(none)"
_OUTLINES = {
    f'"{_NONE}"': "is absent",
    '"x"': "is in lower case",
    '"Xx"': "is capitalised",
    '"X"': "is in capitals",
    '"0"': "is a number",
}

WORD = spelt("spelling", fold_digits, MaskLevel.IDENTITY)
LOWER = spelt(
    "is",
    lambda form: fold_digits(form.lower()) or _NONE,
    MaskLevel.IDENTITY,
    lambda shown: "is absent" if shown == f'"{_NONE}"' else f"is {shown}",
)
SHAPE = spelt("shape", shape)
OUTLINE = spelt(
    "outline",
    lambda form: shape(form, short=True) or _NONE,
    wording=lambda shown: _OUTLINES.get(shown, f"has the outline {shown}"),
)
BEFORE_HYPHEN = spelt(
    "before a hyphen", lambda form: form.lower().rpartition("-")[0], wording="has before a hyphen"
)
AFTER_HYPHEN = spelt(
    "after a hyphen",
    lambda form: fold_digits(form.lower().partition("-")[2]),
    wording="has after a hyphen",
)
ANY = spelt("is simply", lambda form: "a word", wording=lambda _: "is there at all")


def prefix(size: int) -> Attribute:
    mask_level = MaskLevel.IDENTITY if size > 3 else None
    return spelt(
        f"first {size} letters",
        lambda f: f[:size].lower() * (len(f) > size),
        mask_level,
        "begins with",
    )


def suffix(size: int) -> Attribute:
    mask_level = MaskLevel.IDENTITY if size > 4 else None
    return spelt(
        f"last {size} letters", lambda f: f[-size:].lower() * (len(f) > size), mask_level, "ends in"
    )


_SETTINGS = ("inside a sentence", "first", "after an opening mark", "in a headline", "caseless")
_SENTENCES = tuple(
    f"{length}, with {share} words in lower case"
    for share in ("no", "few", "some", "most")
    for length in ("short", "of middling length", "long")
)
_LOWER_EDGES, _LENGTH_EDGES = np.array([0.01, 0.2, 0.45]), np.array([5, 12])
_RUN_PLACES = tuple(f"word {i + 1} of {n + 1}" for n in range(4) for i in range(4))
_FIVE_EACH_WAY = np.array([-1, -2, -3, -4, -5, 1, 2, 3, 4, 5])


def setting_part(batch: Batch) -> Part:
    """Whether a capital here is to be expected."""

    def make() -> Part:
        choice = 2 * batch.opening - batch.first
        choice[batch.headline] = 3
        choice[batch.caseless] = 4
        return choice_part("its place is", _SETTINGS, choice)

    return batch.once("setting", make)


def sentence_part(batch: Batch) -> Part:
    """Whether the sentence is prose, or more like a heading or a row of a table."""

    def make() -> Part:
        lengths = lengths_of(batch.bounds)
        lower = np.bincount(batch.sentence[batch.has(flag.LOWER)], minlength=len(lengths)) / lengths
        share = _LOWER_EDGES.searchsorted(lower, "right")
        kind = 3 * share + _LENGTH_EDGES.searchsorted(lengths, "right")
        return choice_part("its sentence is", _SENTENCES, kind[batch.sentence])

    return batch.once("kind of sentence", make)


class WordWindow(Family):
    _reach = [Slot(f"one of the five words {side}", [LOWER]) for side in ("before", "after")]

    def windows(self) -> Windows:
        affixes = [*map(prefix, (2, 3, 4)), *map(suffix, (1, 2, 3, 4, 5))]
        near = [LOWER, OUTLINE, suffix(3)]
        return {
            0: [ANY, WORD, LOWER, SHAPE, OUTLINE, BEFORE_HYPHEN, AFTER_HYPHEN, *affixes],
            -1: near,
            1: near,
            -2: [LOWER, OUTLINE],
            2: [LOWER, OUTLINE],
        }

    def expansion_windows(self) -> Windows:
        return {-1: [LOWER, OUTLINE], 1: [LOWER, OUTLINE], -2: [LOWER], 2: [LOWER]}

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.triggers
        lower = {offset: word_part(batch, offset, LOWER) for offset in range(-2, 3)}
        outline = {offset: word_part(batch, offset, OUTLINE) for offset in range(-2, 3)}
        yield conjunction(outline[-1], outline[0], outline[1])
        yield conjunction(setting_part(batch), outline[0])
        yield conjunction(lower[-1], lower[0])
        yield conjunction(lower[0], lower[1])
        yield conjunction(lower[-2], lower[-1], rows=rows)
        yield conjunction(lower[1], lower[2], rows=rows)
        yield conjunction(lower[-1], lower[1], rows=rows)
        yield conjunction(lower[-1], outline[0], rows=rows)
        yield conjunction(outline[0], lower[1], rows=rows)
        yield conjunction(outline[0], outline[1], outline[2], rows=rows)
        yield conjunction(outline[-2], outline[-1], outline[0], rows=rows)
        yield conjunction(sentence_part(batch), setting_part(batch), outline[0], rows=rows)
        near, each = batch.near(rows, _FIVE_EACH_WAY), rows.repeat(5)
        for slot, word in zip(self._reach, (near[:, :5], near[:, 5:])):
            yield WordFeatures(slot, batch.words, word.ravel(), each)


class Runs(Family):
    """A long name's kind shows at its ends and beyond them, out of reach of a short window."""

    def windows(self) -> Windows:
        return dict.fromkeys((BEFORE_RUN, AFTER_RUN, RUN_START, RUN_END), [LOWER])

    def expansion_windows(self) -> Windows:
        return self.windows()

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        (starts, ends), rows = batch.runs, context.capitals
        if not len(rows):
            return
        sizes = ends - starts
        choice = np.zeros(len(batch), dtype=np.int64)
        choice[rows] = (4 * np.minimum(sizes - 1, 3)).repeat(sizes)
        choice[rows] += np.minimum(rows - starts.repeat(sizes), 3)
        place = choice_part("in its capitalised run it is", _RUN_PLACES, choice)
        yield conjunction(place, setting_part(batch), rows=rows)
        before, after = (word_part(batch, side, LOWER) for side in (BEFORE_RUN, AFTER_RUN))
        yield conjunction(before, after, rows=rows)
        for near, far in ((before, FAR_BEFORE_RUN), (after, FAR_AFTER_RUN)):
            yield conjunction(near, word_part(batch, far, OUTLINE), rows=rows)
            yield conjunction(near, word_part(batch, far, LOWER), rows=rows)
