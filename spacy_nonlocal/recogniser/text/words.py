"""The words met so far, numbered, so that all work on a word is done once."""

from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from spacy.strings import StringStore

from spacy_nonlocal.recogniser.text.spelling import INVISIBLE, keys_of, normalize
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Integers,
    KeyIndex,
    Keys,
    Mask,
    WordNumbers,
    distinct,
    positions,
)

T = TypeVar("T")
NO_WORD = 0  # stands beyond the ends of a sentence

CAPITAL = 1 << 0  # the first letter
ALL_CAPITALS = 1 << 1
TITLE = 1 << 2  # a capital, then lower case only
LOWER = 1 << 3  # the first letter
LETTERS = 1 << 4  # has any
STOP_WORD = 1 << 5
SPACE = 1 << 6
LINE_BREAK = 1 << 7
BLANK_LINE = 1 << 8
FULL_STOP = 1 << 9
CLOSER = 1 << 10  # may follow a sentence's full stop
OPENER = 1 << 11  # a capital after it says little
HYPHENATED = 1 << 12  # ends with a hyphen
PAUSE = 1 << 13

_FEW_TOKENS, _RECENT = 250, 1 << 16
_NOTED_WORDS, _SPELT_AT_ONCE = 10_000, 500
_FULL_STOPS = ".!?。！？؟।॥۔։።"


class MaskLevel(IntEnum):
    """How much training conceals about a name, to make it look like one not seen before."""

    NOTHING = 0
    IDENTITY = 1
    EVERYTHING = 2


class WordTable:
    def __init__(self, stop_words: Collection[str], ordinary: Keys | None = None) -> None:
        """Given the keys of the `ordinary` words, all others in lower case may be terms."""
        self.stop_words, self._ordinary = stop_words, ordinary
        self._ordinary_index = KeyIndex(np.sort(keys_of(()) if ordinary is None else ordinary))
        self.texts = [""]
        self.forms = [""]  # normalised
        self._mask_levels = [MaskLevel.NOTHING]
        self._numbers: dict[Hashable, int] = {}
        self.has_masked = False
        self.at_hand: dict[str, Keys] = {}  # attributes' keys, until another word is added
        self._by_orth: dict[int, int] = {}
        self._columns: dict[Hashable, AnyArray] = {}  # each is the filled part of a longer array
        self._spellings: dict[Hashable, tuple[int, Callable[[str], str]]] = {}
        self._spelt: Keys = np.empty((0, 0), dtype=np.uint64)  # by spelling and word
        self._n_spelt = 0
        self._attached: dict[Hashable, Any] = {}
        self._notes: dict[Hashable, dict[int, Any]] = {}

    def __len__(self) -> int:
        return len(self.texts)

    def number(self, texts: Iterable[str]) -> WordNumbers:
        known = self._numbers.get
        return np.array([known(text) or self._add(text, text) for text in texts], dtype=np.int64)

    def number_tokens(self, orths: Keys, stores: Sequence[StringStore]) -> WordNumbers:
        """The numbers of the texts that have these keys in one of spaCy's stores."""
        if len(orths) <= _FEW_TOKENS:
            return self._number_each(orths, stores)
        # Each key has one place in a table of recent ones, which finds most tokens at once.
        recent, numbers = self._recent
        place = (orths & np.uint64(_RECENT - 1)).view(np.int64)
        found, missed = numbers.take(place), positions(recent.take(place) != orths)
        new, which = distinct(orths[missed])
        found[missed] = self._number_each(new, stores)[which]
        recent[place[missed]] = orths[missed]
        kept = missed[recent[place[missed]] == orths[missed]]
        numbers[place[kept]] = found[kept]
        return found

    @cached_property
    def _recent(self) -> tuple[Keys, WordNumbers]:
        return np.zeros(_RECENT, dtype=np.uint64), np.zeros(_RECENT, dtype=np.int64)

    def _number_each(self, orths: Keys, stores: Sequence[StringStore]) -> WordNumbers:
        known = self._by_orth.get
        numbers = [known(orth) or self._add_token(orth, stores) for orth in orths.tolist()]
        return np.array(numbers, dtype=np.int64)

    def _add_token(self, orth: int, stores: Sequence[StringStore]) -> int:
        store = stores[0] if len(stores) == 1 else next(s for s in stores if orth in s)  # type: ignore[operator]
        text = store[orth]
        self._by_orth[orth] = number = self._numbers.get(text) or self._add(text, text)
        return number

    def masked(self, word: int, mask_level: MaskLevel) -> int:
        self.has_masked = True
        key = (self.texts[word], mask_level)
        return self._numbers.get(key) or self._add(key, *key)

    def _add(self, key: Hashable, text: str, mask_level: MaskLevel = MaskLevel.NOTHING) -> int:
        self._numbers[key] = number = len(self.texts)
        self.at_hand.clear()
        self.texts.append(text)
        self.forms.append(normalize(text))
        self._mask_levels.append(mask_level)
        return number

    def column(self, name: Hashable, compute: Callable[[slice], AnyArray]) -> AnyArray:
        """A row for every word. `compute` is asked only for the words that are new to it."""
        column, size = self._columns.get(name), len(self.texts)
        if column is None:
            column = self._columns[name] = np.array(compute(slice(0, size)), order="C")
        elif (filled := len(column)) < size:
            fresh, room = compute(slice(filled, size)), column.base
            if room is None or len(room) < size:
                room = np.empty((2 * size, *column.shape[1:]), dtype=column.dtype)
                room[:filled] = column
            room[filled:size] = fresh
            column = self._columns[name] = room[:size]
        return column

    def attached(self, make: Callable[[], T]) -> T:
        """The one object of a class that lasts as long as these numbers do."""
        if make not in self._attached:
            self._attached[make] = make()
        return self._attached[make]

    def notes(self, name: Hashable) -> dict[int, Any]:
        """A place for what is worked out for only a few words, such as their descriptions."""
        notes = self._notes.setdefault(name, {})
        if len(notes) > _NOTED_WORDS:
            notes.clear()
        return notes

    def keys(self, name: Hashable, spell: Callable[[str], str]) -> Keys:
        """For every word, the key of what `spell` makes of it."""
        size = len(self.texts)
        if self._n_spelt < size:
            self._spell_new_words(size)
        if name not in self._spellings:
            row = len(self._spellings)
            self._make_room_to_spell(row + 1, size)
            self._spelt[row, :size] = keys_of(map(spell, self.forms))
            self._spellings[name] = row, spell
        return self._spelt[self._spellings[name][0], :size]

    def _spell_new_words(self, size: int) -> None:
        """In all the ways at once, since one sentence has only a few new words."""
        done, spells = self._n_spelt, [spell for _, spell in self._spellings.values()]
        self._make_room_to_spell(len(spells), size)
        for start in range(done, size, _SPELT_AT_ONCE):
            forms = self.forms[start : start + _SPELT_AT_ONCE]
            keys = keys_of([spell(form) for spell in spells for form in forms])
            shape = len(spells), len(forms)
            self._spelt[: len(spells), start : start + len(forms)] = keys.reshape(shape)
        self._n_spelt = size

    def _make_room_to_spell(self, n_spellings: int, n_words: int) -> None:
        """With room to spare, since a view of the old keys keeps all of them in memory."""
        if n_spellings > self._spelt.shape[0] or n_words > self._spelt.shape[1]:
            grown = np.empty((32 * (n_spellings // 32 + 1), n_words * 3 // 2), dtype=np.uint64)
            filled = np.s_[: len(self._spellings), : self._n_spelt]
            grown[filled] = self._spelt[filled]
            self._spelt = grown

    @property
    def cased(self) -> Keys:
        return self.keys("cased", str)

    @property
    def folded(self) -> Keys:
        return self.keys("folded", str.lower)

    @property
    def lengths(self) -> Integers:
        """Of the texts, as they are written."""
        return self.column("length", lambda new: np.array(list(map(len, self.texts[new]))))

    @property
    def mask_level(self) -> Integers:
        return self.column("hidden", lambda new: np.array(self._mask_levels[new], dtype=np.uint8))

    @property
    def flags(self) -> Integers:
        return self.column(
            "flags", lambda new: np.array([self._flags(f) for f in self.forms[new]], np.uint16)
        )

    @property
    def terms(self) -> Mask:
        """Whether each word may be, or be in, a name although it is in lower case."""

        def compute(new: slice) -> Mask:
            if self._ordinary is None:
                return np.zeros(new.stop - new.start, dtype=bool)
            lower = self.flags[new] & (LOWER | STOP_WORD) == LOWER
            return lower & (self._ordinary_index.find(self.folded[new]) == len(self._ordinary))

        return self.column("terms", compute)

    def unless_masked(self, keys: Keys, word: WordNumbers | slice, mask_level: MaskLevel) -> Keys:
        """The keys, one for each word, with zero where it is masked to this level or beyond."""
        return keys * (self.mask_level[word] < mask_level) if self.has_masked else keys

    def emptied(self) -> "WordTable":
        return WordTable(self.stop_words, self._ordinary)

    def _flags(self, form: str) -> int:
        if not form:
            return 0
        if form.isspace():
            breaks = len(f"{form}.".splitlines()) - 1
            return SPACE | LINE_BREAK * (breaks > 0) | BLANK_LINE * (breaks > 1)
        if form != "\u00ad" and not form.strip(INVISIBLE):  # a soft hyphen may end a line
            return SPACE
        flags = HYPHENATED * (form[-1] in "-¬\u00ad")
        if form.isalpha() or any(map(str.isalpha, form)):
            flags |= LETTERS | STOP_WORD * (form.lower() in self.stop_words)
            if form[0].isupper():
                flags |= CAPITAL | TITLE * form[1:].islower()
                return flags | ALL_CAPITALS * (len(form) > 1 and form.isupper())
            return flags | LOWER * form[0].islower()
        if not form.strip(_FULL_STOPS):
            return FULL_STOP | OPENER
        flags |= CLOSER * (not form.strip("\"')]」』_"))
        flags |= PAUSE * (form in (",", ";", ":", "--", "、"))
        return flags | OPENER * (form[-1] in "\"'(-:[¿¡*•_" or form[0] in _FULL_STOPS)
