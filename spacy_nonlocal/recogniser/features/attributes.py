"""Attributes of a word on its own, and slots: the attributes that count in some place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.recogniser.text.words import MaskLevel, WordTable
from spacy_nonlocal.utils.arrays import AnyArray, Indices, Keys, mix

# What stands between "the word" and the value, or what puts the value, as shown, into words.
Wording = str | Callable[[str], str]
_EVERY_WORD = slice(None)


def in_words(place: str) -> str:
    """A place's name is part of stored keys, so only explanations can spell it better."""
    return place.replace("the word 2 ", "the second word ")


@dataclass(frozen=True)
class Attribute:
    """Its name is part of every stored feature key. Its wording is only for explanations."""

    name: str
    compute: Callable[[WordTable, slice], AnyArray]  # a key for each word, or zero for none
    show: Callable[[WordTable, int], str]
    masked_from: MaskLevel | None
    wording: Wording = ""  # if not the name
    kept: bool = False  # `compute` only reads keys that the word table keeps, so needs no column

    def describe(self, words: WordTable, word: int) -> str:
        said = words.notes(("attribute", self.name))
        if word not in said:
            say, value = self.wording or self.name, self.show(words, word)
            said[word] = say(value) if callable(say) else f"{say} {value}"
        return said[word]

    def keys(self, words: WordTable) -> Keys:
        keys = words.at_hand.get(self.name)
        if keys is None:
            if self.kept and not words.has_masked:
                keys = self.compute(words, _EVERY_WORD)
            else:
                keys = words.column(("attribute", self.name), partial(self._visible, words))
            words.at_hand[self.name] = keys
        return keys

    def _visible(self, words: WordTable, new: slice) -> Keys:
        keys = self.compute(words, new).astype(np.uint64, copy=False)
        return words.unless_masked(keys, new, self.masked_from) if self.masked_from else keys


def spelt(
    name: str,
    spell: Callable[[str], str],
    masked_from: MaskLevel | None = None,
    wording: Wording = "",
) -> Attribute:
    """An attribute that is text made from the word. The empty text means none."""
    spelling = f"attribute {name}"
    return Attribute(
        name,
        lambda words, new: words.keys(spelling, spell)[new],
        lambda words, word: f'"{spell(words.forms[word])}"',
        masked_from,
        wording or (name if name.split()[0] in ("is", "has") else f"has the {name}"),
        kept=True,
    )


def numbered(
    name: str,
    compute: Callable[[WordTable, slice], AnyArray],
    show: Callable[[int], str] = str,
    masked_from: MaskLevel | None = MaskLevel.EVERYTHING,
    wording: Wording = "",
) -> Attribute:
    """An attribute that is a number from a word list. Zero means none."""
    return Attribute(
        name,
        compute,
        lambda words, word: show(int(compute(words, slice(word, word + 1))[0])),
        masked_from,
        wording,
    )


@dataclass(frozen=True)
class Slot:
    """The model is linear, so all of a word's features in a slot add up to one row of scores."""

    name: str
    attributes: Sequence[Attribute]

    @cached_property
    def salts(self) -> Keys:
        return keys_of(f"{self.name}: {attribute.name}" for attribute in self.attributes)

    def keys(self, words: WordTable, which: Indices | slice) -> Keys:
        values = np.stack([each.keys(words)[which] for each in self.attributes], axis=1)
        return mix(self.salts, values) * (values != 0)

    def describe(self, words: WordTable, word: int) -> list[tuple[str, int]]:
        said = words.notes(("slot", self.name))
        if word not in said:
            keys = self.keys(words, slice(word, word + 1))[0].tolist()
            said[word] = [
                (f"{in_words(self.name)} {attribute.describe(words, word)}", key)
                for attribute, key in zip(self.attributes, keys)
                if key
            ]
        return said[word]
