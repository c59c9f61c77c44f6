"""Tokenising by looking up each stretch between whitespace, which is cut only when first met.

spaCy too cuts each such chunk by itself, but then seeks its special cases among all the tokens.
Chunks that a special case may span are therefore kept together, and the tokens are just spaCy's.
"""

import re
import struct
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from spacy.lang.en.punctuation import TOKENIZER_INFIXES as ENGLISH_INFIXES
from spacy.lang.punctuation import TOKENIZER_INFIXES, TOKENIZER_PREFIXES, TOKENIZER_SUFFIXES
from spacy.lang.tokenizer_exceptions import URL_MATCH
from spacy.tokenizer import Tokenizer
from spacy.vocab import Vocab

from spacy_nonlocal.recogniser.text.spelling import APOSTROPHES, key_of
from spacy_nonlocal.utils.arrays import AnyArray, positions

Token = tuple[int, int, bool]  # the keys of its text and of any norm of its own; if a space follows
Cutter = Callable[[str, Sequence[int]], list[Token]]  # given a text, and more places to cut it

# A token. The last three fields mark the ends of its chunk, two of them with `_Seams`' bits.
_ROW = struct.Struct("=QQ??QQ")
_FIELDS = {"orth": "u8", "norm": "u8", "space": "?", "is_last": "?", "opens": "u8", "ends": "u8"}
_ROWS = np.dtype(list(_FIELDS.items()))
_KEY = struct.Struct("=Q")

_CHUNK = re.compile(r"\S+ ?|\s+")  # a word's first space is part of its token
_CACHED, _LONGEST_CACHED = 150_000, 40  # chunks; characters
# Most new chunks are a word or two among common marks. Of such a word, spaCy's usual patterns
# heed only the case of the last two letters, so the chunk is cut as one with a stand-in is.
_PLAIN = re.compile(
    r"""(["“(]?)(?:([A-Za-z]{2,20})-)?([A-Za-z]{2,20})((?:['’]s)?[.,;:!?)"”]{0,3} ?)"""
)
_STAND_INS, _FIRST_STAND_IN = ("qq", "qQ", "Qq", "QQ"), "qqq"
_STAND_IN_KEYS = {each: _KEY.pack(key_of(each)) for each in (*_STAND_INS, _FIRST_STAND_IN)}
_PATTERNS = ("prefix_search", "suffix_search", "infix_finditer", "token_match", "url_match")


class ChunkTokens(dict[str, bytes]):
    """Each chunk's tokens, as rows of bytes. It serves a tokenizer only until that is changed."""

    def __init__(self, tokenizer: Any, cut: Cutter) -> None:
        self._tokenizer, self._cut = tokenizer, cut
        self._settings = _settings_of(tokenizer)
        self._seams = _Seams(tokenizer)
        self._add_string = tokenizer.vocab.strings.add
        self._special_words = set(re.findall("[A-Za-z]+", " ".join(tokenizer.rules or ())))
        is_free = self._special_words.isdisjoint(_STAND_IN_KEYS)
        self._is_usual = is_free and _has_usual_patterns(tokenizer)
        self._special_words.update(_STAND_IN_KEYS)

    def is_current(self) -> bool:
        """It cannot see that a special case has been replaced by another."""
        return self._settings == _settings_of(self._tokenizer)

    def tokens(self, text: str, cuts: Iterable[int]) -> AnyArray:
        """A record for each, with its `orth`, `norm` and `space`. `cuts` depend on the context."""
        chunks = _CHUNK.findall(text)
        parts = list(map(self.__getitem__, chunks))
        rows = np.frombuffer(b"".join(parts), _ROWS)
        spanned = positions(rows["ends"][:-1] & rows["opens"][1:])
        if len(spanned):
            joins_next = positions(rows["is_last"]).searchsorted(spanned).tolist()
            for at in reversed(joins_next):
                chunks[at], chunks[at + 1], parts[at + 1] = chunks[at] + chunks[at + 1], "", b""
            for at in joins_next:
                parts[at] = self[chunks[at]] if chunks[at] else b""
        cuts_within = _by_chunk(chunks, cuts)
        for at, places in cuts_within.items():
            parts[at] = self._rows(chunks[at], places)
        return np.frombuffer(b"".join(parts), _ROWS) if len(spanned) or cuts_within else rows

    def __missing__(self, chunk: str) -> bytes:
        rows = self._by_analogy(chunk) or self._rows(chunk)
        if len(self) >= _CACHED:
            self.clear()
        # A memory zone takes its strings with it.
        if len(chunk) <= _LONGEST_CACHED and not self._tokenizer.vocab.in_memory_zone:
            self[chunk] = rows
        return rows

    def _by_analogy(self, chunk: str) -> bytes | None:
        if not self._is_usual or (found := _PLAIN.fullmatch(chunk)) is None:
            return None
        head, first, word, tail = found.groups()
        if word in self._special_words or first in self._special_words:
            return None
        stand_in = _STAND_INS[2 * word[-2].isupper() + word[-1].isupper()]
        if first is None:
            return self._replaced(self[head + stand_in + tail], stand_in, word)
        rows = self._replaced(self[f"{head}{_FIRST_STAND_IN}-{stand_in}{tail}"], stand_in, word)
        return rows and self._replaced(rows, _FIRST_STAND_IN, first)

    def _replaced(self, rows: bytes, stand_in: str, word: str) -> bytes | None:
        """None unless the stand-in is a token by itself."""
        before, found, after = rows.partition(_STAND_IN_KEYS[stand_in])
        return before + _KEY.pack(self._add_string(word)) + after if found else None

    def _rows(self, chunk: str, cuts: Sequence[int] = ()) -> bytes:
        *tokens, last = self._cut(chunk, cuts)
        opens, ends = self._seams.of(chunk[:-1] if last[2] else chunk)
        rows = []
        for token in tokens:
            rows.append(_ROW.pack(*token, False, opens, 0))
            opens = 0
        return b"".join([*rows, _ROW.pack(*last, True, opens, ends)])


def _by_chunk(chunks: list[str], cuts: Iterable[int]) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    if cuts := list(cuts):
        starts = list(accumulate(map(len, chunks), initial=0))
        for cut in cuts:
            at = bisect_right(starts, cut) - 1
            found.setdefault(at, []).append(cut - starts[at])
    return found


class _Seams:
    """The characters that meet between two tokens of a special case, as spaCy seeks it."""

    def __init__(self, tokenizer: Any) -> None:
        patterns = {name: getattr(tokenizer, name) for name in _PATTERNS}
        without_cases = Tokenizer(Vocab(), **patterns)
        self._opens: dict[str, int] = {}
        self._ends: dict[str, int] = {}
        for rule in tokenizer.rules or ():
            for before, after in pairwise(token.text for token in without_cases(rule)):
                bit = self._ends.setdefault(before[-1], 1 << len(self._ends) % 64)
                self._opens[after[0]] = self._opens.get(after[0], 0) | bit
        for bits in (self._opens, self._ends):  # these may be read as the usual apostrophe
            bits |= {mark: bits.get(mark, 0) | bits.get("’", 0) for mark in APOSTROPHES}

    def of(self, chunk: str) -> tuple[int, int]:
        """One may span two chunks only if the first's `ends` and the next's `opens` share a bit."""
        return self._opens.get(chunk[0], 0), self._ends.get(chunk[-1], 0)


def _settings_of(tokenizer: Any) -> list[Any]:
    """Lists are compared by identity first, so the same special cases take no time."""
    settings = [getattr(tokenizer, name) for name in (*_PATTERNS, "faster_heuristics", "rules")]
    return [*settings, len(tokenizer.rules or ())]


def _has_usual_patterns(tokenizer: Any) -> bool:
    """Whether they are those of spaCy's English, or those that it has for any language."""
    prefixes, suffixes, infixes, tokens, addresses = (
        _pattern_of(getattr(tokenizer, name)) for name in _PATTERNS
    )
    return (
        prefixes == "|".join(f"^{each}" for each in TOKENIZER_PREFIXES if each.strip())
        and suffixes == "|".join(f"{each}$" for each in TOKENIZER_SUFFIXES if each.strip())
        and infixes in map("|".join, (ENGLISH_INFIXES, TOKENIZER_INFIXES))
        and tokens is None
        and addresses in (None, _pattern_of(URL_MATCH))
    )


def _pattern_of(method: Any) -> Any:
    """The text of the regular expression whose method this is. Anything else stands for itself."""
    return getattr(getattr(method, "__self__", None), "pattern", method)
