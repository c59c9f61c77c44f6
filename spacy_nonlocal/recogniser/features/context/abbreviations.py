"""A short form that its document defines in brackets follows its long form."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Slot
from spacy_nonlocal.recogniser.features.base import Context, Family, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import Block, WordFeatures, measures
from spacy_nonlocal.recogniser.features.conjunctions import choice_part, conjunction
from spacy_nonlocal.recogniser.features.sentence.words import LOWER, suffix
from spacy_nonlocal.recogniser.learning.tags import encode
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import key_of
from spacy_nonlocal.utils.arrays import Indices, KeyIndex, positions, ranges

_LONGEST_SHORT_FORM, _LONGEST_LONG_FORM = 4, 10  # words
_MOST_LETTERS = 10
_PLACES = ("", "the start", "the middle", "the end", "all")


class Abbreviation(NamedTuple):
    """Ranges of a batch's words."""

    long: tuple[int, int]
    short: tuple[int, int]


def find_definitions(batch: Batch) -> list[Abbreviation]:
    """Each "long form (short form)", the first of each short form in a document."""
    forms, word = batch.words.forms, batch.word
    found: dict[tuple[int, str], Abbreviation] = {}
    for bracket in positions(batch.words.cased[word] == key_of("(")).tolist():
        low, high = batch.bounds[batch.sentence[bracket] :][:2].tolist()
        inside = [
            forms[w]
            for w in word[bracket + 1 : min(bracket + _LONGEST_SHORT_FORM + 4, high)].tolist()
        ]
        end = next((i for i, form in enumerate(inside) if form in (")", ",", ";")), 0)
        start = inside.index('"') + 1 if '"' in inside[: end - 1] else 0
        end -= start > 0 and inside[end - 1] == '"'
        short = "".join(inside[start:end])
        if not (0 < end - start <= _LONGEST_SHORT_FORM and len(short) <= _MOST_LETTERS):
            continue
        before = [forms[w] for w in word[max(low, bracket - _LONGEST_LONG_FORM) : bracket].tolist()]
        if not short.islower() and (size := _long_form_size(short, before)):
            at = bracket + 1
            definition = Abbreviation((bracket - size, bracket), (at + start, at + end))
            found.setdefault((batch.doc[bracket], short), definition)
    return list(found.values())


def _long_form_size(short: str, before: list[str]) -> int:
    """After Schwartz and Hearst: its letters occur in order, the first at a word's start."""
    letters = [letter for letter in short.lower() if letter.isalnum()]
    if not any(map(str.isalpha, letters)):
        return 0
    for size in range(1, min(len(before), len(letters) + 5, 2 * len(letters) + 1) + 1):
        text = "".join(before[-size:]).lower()
        rest = iter(text)
        if text[:1] == letters[0] and len(text) > len(short) and all(c in rest for c in letters):
            return size
    return 0


class _ShortFormUses(NamedTuple):
    """Every use of a defined short form, in order, with the long form that it stands for."""

    starts: Indices
    ends: Indices
    long_starts: Indices
    long_ends: Indices


def _find_uses(batch: Batch) -> _ShortFormUses | None:
    definitions = sorted(find_definitions(batch), key=lambda each: each.short[0] - each.short[1])
    if not definitions:
        return None
    cased, uses, taken = batch.words.cased[batch.word], [], np.zeros(len(batch), dtype=bool)
    wanted = KeyIndex(np.unique(cased[[each.short[0] for each in definitions]]))
    firsts = positions(wanted.find(cased) < wanted.size)
    places: dict[tuple[int, int], list[int]] = {}
    for at, doc, key in zip(firsts.tolist(), batch.doc[firsts].tolist(), cased[firsts].tolist()):
        places.setdefault((doc, key), []).append(at)
    for long, (start, end) in definitions:
        for at in places[int(batch.doc[start]), int(cased[start])]:
            words = slice(at, at + end - start)
            whole = words.stop <= batch.bounds[batch.sentence[at] + 1]
            if whole and (cased[words] == cased[start:end]).all() and not taken[words].any():
                taken[words] = True
                uses.append((words.start, words.stop, *long))
    return _ShortFormUses(*np.array(sorted(uses), dtype=np.int64).reshape(-1, 4).T)


class Abbreviations(Family):
    uses_other_passages = True
    uses_first_stage = True
    _head = Slot("the last word of the abbreviation's long form", [LOWER, suffix(3)])

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        uses = context.once("abbreviations", lambda: _find_uses(batch))
        if uses is None:
            return
        sizes, ones = uses.ends - uses.starts, np.ones_like(uses.starts)
        rows = ranges(uses.starts, sizes)
        yield WordFeatures(
            self._head, batch.words, np.repeat(batch.word[uses.long_ends - 1], sizes), rows
        )
        for what, starts, ends in (
            ("a defined abbreviation", *uses[:2]),
            ("an abbreviation's long form", *uses[2:]),
        ):
            place = encode(len(batch), starts, ends, ones)
            yield conjunction(
                choice_part(f"of {what} it is", _PLACES, place), rows=np.flatnonzero(place)
            )

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        uses = context.once("abbreviations", lambda: _find_uses(context.batch))
        if uses is None:
            return
        sizes, chances = uses.ends - uses.starts, context.first.probabilities
        head = chances[uses.long_ends - 1]
        whole = np.minimum(head, chances[uses.long_starts])
        names = [
            f"{part} of the abbreviation's long form is {label}"
            for part in ("the end", "all")
            for label in ("O", *self.labels)
        ]
        yield measures(
            names, ranges(uses.starts, sizes), np.repeat(np.hstack([head, whole]), sizes, axis=0)
        )
