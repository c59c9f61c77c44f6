"""Families for manuscripts and scanned print. Most ask first what its writer or scanner is like."""

from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import chain, compress

import numpy as np

from spacy_nonlocal.recogniser.features.base import Context, Family
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.conjunctions import choice_part, conjunction, word_part
from spacy_nonlocal.recogniser.features.sentence.case_ratios import CaseRatios
from spacy_nonlocal.recogniser.features.sentence.words import OUTLINE, setting_part
from spacy_nonlocal.recogniser.text.batch import Batch, Joining
from spacy_nonlocal.recogniser.text.misreadings import SMALL_WORDS, readings
from spacy_nonlocal.recogniser.text.shortened_words import usual_form
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.recogniser.text.words import ALL_CAPITALS, CAPITAL, LOWER, STOP_WORD, MaskLevel
from spacy_nonlocal.utils.arrays import (
    Counts,
    Indices,
    Mask,
    WordNumbers,
    bounds_of,
    distinct,
    first_of_each,
    positions,
    within,
)

_AMPERSAND, _AND, _HYPHEN = keys_of(["&", "and", "-"])
_PARTNERS = keys_of(["co", "co.", "company", "son", "sons", "bros", "bros."])
_SMALL_KEYS = keys_of(SMALL_WORDS)
_ANDS_FOR_EACH = 4  # a document with fewer ampersands keeps them for firms
_MISREAD_SHARE = 0.01  # of a document's words in lower case
_FEWEST_MISREAD = 3  # different ones
_SHORTEST_WORD, _SHORTEST_NAME = 3, 5  # letters
_COMMON = 4  # the lowest level of frequency that a mended word may have
_HABITS = ("seldom", "at times", "often")
_HABIT_EDGES, _USUAL_WORDS = np.array([0.008, 0.025]), 50


def _in_documents(batch: Batch, words: Indices | Mask) -> Counts:
    return np.bincount(batch.doc[words], minlength=len(batch.docs))


def _replaced(batch: Batch, at: Indices, new: WordNumbers) -> Batch:
    """The batch with other words in these places. What training has masked stays masked."""
    if not len(at):
        return batch
    words, word = batch.words, batch.word.copy()
    if words.has_masked:
        levels = zip(new.tolist(), words.mask_level[word[at]].tolist())
        new = np.array([words.masked(w, MaskLevel(level)) if level else w for w, level in levels])
    word[at] = new
    return batch.respelt(word)


def _read_as(batch: Batch, at: Indices, read: Callable[[str], str]) -> Batch:
    if not len(at):
        return batch
    words, (old, which) = batch.words, distinct(batch.word[at])
    return _replaced(batch, at, words.number([read(words.forms[w]) for w in old.tolist()])[which])


class ShortenedWords(Family):
    """Reads "Genl" as "Gen.", "Wm." as "William", and "&" as "and" if its writer means that."""

    joins = Joining.SHORTENED_WORDS

    def respell(self, batch: Batch, familiar: Mask) -> Batch:
        words = batch.words
        shortened = words.column(
            "shortened", lambda new: np.array([usual_form(f) != f for f in words.forms[new]], bool)
        )
        batch = _read_as(batch, positions(shortened[batch.word]), usual_form)
        ampersand = batch.folded == _AMPERSAND
        if not np.count_nonzero(ampersand):
            return batch
        lower = batch.has(LOWER)
        in_prose = ampersand & (batch.shifted(lower, -1) | batch.shifted(lower, 1))
        ands = _in_documents(batch, batch.folded == _AND)
        means_and = _ANDS_FOR_EACH * _in_documents(batch, in_prose) > ands
        at = positions(ampersand & means_and[batch.doc])
        if not len(at):
            return batch
        of_firm = np.isin(batch.shifted(batch.folded, 1)[at], _PARTNERS)
        return _read_as(batch, at[~of_firm], lambda _: "and")


def _undashed(form: str) -> str:
    """A file's own tokens may hold a dash, as "Lisbon—that" does. The name in one counts."""
    parts = form.split("--")
    return next((part for part in parts if part.istitle() and part.isalpha()), form)


class _WithCaseRatios(Family):
    """Does nothing unless the language's word frequencies are among the families."""

    uses_other_passages = True

    def connect(self, families: Iterable[Family]) -> None:
        self._families = list(families)

    @cached_property
    def _ratios(self) -> CaseRatios | None:
        return next((f for f in self._families if isinstance(f, CaseRatios) and f.fitted), None)


class _Mendings(dict[str, str]):
    """How each word that has been in question is read. It is attached to a word table."""


class Misreadings(_WithCaseRatios):
    """Reads "Congrefs" and "tbe" as they were printed, in a document with many such slips."""

    def respell(self, batch: Batch, familiar: Mask) -> Batch:
        if self._ratios is None:
            return batch
        words = batch.words
        dashed = words.column(
            "dashed", lambda new: np.array([_undashed(f) != f for f in words.forms[new]], bool)
        )
        return _read_as(self._unscanned(batch, familiar), positions(dashed[batch.word]), _undashed)

    def _unscanned(self, batch: Batch, familiar: Mask) -> Batch:
        assert self._ratios is not None
        lower = batch.has(LOWER)
        rare = self._ratios.frequency.keys(batch.words)[batch.word] < _COMMON
        suspects = positions(lower & rare)
        if len(suspects) < _FEWEST_MISREAD:
            return batch
        misread = self._mendable(batch, suspects, _SHORTEST_WORD)
        if len(misread) < _FEWEST_MISREAD:
            return batch
        different = misread[first_of_each(within(batch.doc[misread], batch.folded[misread]))]
        is_scanned = _in_documents(batch, different) >= _FEWEST_MISREAD
        is_scanned &= _in_documents(batch, misread) >= _MISREAD_SHARE * _in_documents(batch, lower)
        scanned = is_scanned[batch.doc]
        heads, tails, wholes = self._find_split(batch, scanned, rare)
        scanned[heads] = scanned[tails] = False
        strange = batch.has(CAPITAL) & ~batch.has(ALL_CAPITALS) & ~familiar[batch.word]
        names = self._mendable(batch, positions(scanned & strange), _SHORTEST_NAME)
        at = np.append(misread[scanned[misread]], names)
        batch = _read_as(batch, at, batch.words.attached(_Mendings).__getitem__)
        small = positions(scanned & np.isin(batch.words.cased[batch.word], _SMALL_KEYS))
        batch = _read_as(batch, small, SMALL_WORDS.__getitem__)
        return _replaced(batch, heads, batch.words.number(wholes))

    def _find_split(
        self, batch: Batch, scanned: Mask, rare: Mask
    ) -> tuple[Indices, Indices, list[str]]:
        """The two halves of each name such as "Mis - souri" or "Vicks burg", and the whole."""
        assert self._ratios is not None
        tails = positions(scanned & rare & batch.has(LOWER) & ~batch.first)
        heads = tails - 1 - ((batch.folded[tails - 1] == _HYPHEN) & ~batch.first[tails - 1])
        named = batch.has(CAPITAL)[heads]
        heads, tails, forms = heads[named], tails[named], batch.words.forms
        halves = zip(batch.word[heads].tolist(), batch.word[tails].tolist())
        wholes = [forms[head].removesuffix("-") + forms[tail] for head, tail in halves]
        known = self._ratios.frequencies_of(wholes) > 0
        return heads[known], tails[known], list(compress(wholes, known))

    def _mendable(self, batch: Batch, at: Indices, shortest: int) -> Indices:
        numbers, which = distinct(batch.word[at])
        forms = [batch.words.forms[number] for number in numbers.tolist()]
        mended = batch.words.attached(_Mendings)
        mended |= self._mended([f for f in forms if len(f) >= shortest and f not in mended])
        return at[np.array([len(f) >= shortest and mended[f] != f for f in forms], bool)[which]]

    def _mended(self, forms: list[str]) -> dict[str, str]:
        """Each one's commonest reading, if that is common, and far more so than the word itself."""
        assert self._ratios is not None
        tries = [(form, each) for form in forms for each in readings(form) if each]
        mended = dict(zip(forms, forms))
        if not tries:
            return mended
        bounds = bounds_of([1 + len(candidates) for _, candidates in tries])
        levels = self._ratios.frequencies_of(chain.from_iterable((f, *c) for f, c in tries))
        own, best = levels[bounds[:-1]], np.maximum.reduceat(levels, bounds[:-1])
        # Backwards, so that a word's first readings prevail.
        for at in positions(best >= np.maximum(_COMMON, own + 3))[::-1].tolist():
            form, candidates = tries[at]
            is_best = levels[bounds[at] + 1 : bounds[at + 1]] == best[at]
            mended[form] = min(compress(candidates, is_best))
        return mended


class CapitalHabits(_WithCaseRatios):
    """A capital says less in a document that gives one to many a common Noun."""

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        if self._ratios is None or not len(rows):
            return
        starts, ends = batch.runs
        alone = starts[ends - starts == 1]
        alone = alone[~(batch.opening | batch.headline | batch.has(STOP_WORD))[alone]]
        nouns = alone[self._ratios.is_nearly_always_lower(batch.words, batch.word[alone])]
        share = _in_documents(batch, nouns) / (
            _in_documents(batch, batch.has(LOWER)) + _USUAL_WORDS
        )
        habit = choice_part(
            "its document gives a common word a capital",
            _HABITS,
            _HABIT_EDGES.searchsorted(share)[batch.doc],
        )
        ratio = word_part(batch, 0, self._ratios.ratio)
        yield conjunction(habit, ratio, setting_part(batch), rows=rows)
        yield conjunction(
            habit, word_part(batch, -1, OUTLINE), word_part(batch, 1, OUTLINE), rows=rows
        )
