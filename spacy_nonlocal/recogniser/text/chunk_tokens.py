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
from spacy_nonlocal.utils.arrays import AnyArray, Indices, positions, run_bounds

Token = tuple[int, int, bool]  # the keys of its text and of any norm of its own; if a space follows
Cutter = Callable[[str, Sequence[int]], list[Token]]  # given a text, and more places to cut it

# A token. The last three fields mark the ends of its chunk, two of them with `_Seams`' bits.
_ROW = struct.Struct("=QQ??QQ")
_FIELDS = {"orth": "u8", "norm": "u8", "space": "?", "is_last": "?", "opens": "u8", "ends": "u8"}
_ROWS = np.dtype(list(_FIELDS.items()))
_KEY = struct.Struct("=Q")

_CHUNK = re.compile(r"\S+ ?|\s+")  # a word's first space is part of its token
_CACHED, _LONGEST_CACHED = 150_000, 40  # chunks; characters
# Most new chunks are a word or two, or a number, among common marks. spaCy's usual patterns heed
# only the case of a word's last two letters, and no digit's value. So the chunk is cut as it is
# with stand-ins, unless a special case has the word or the number.
_END = r"""[.,;:!?)"”]{0,3} ?"""
_WORDS = re.compile(rf"""(["“(]?)(?:([A-Za-z]{{2,20}})-)?([A-Za-z]{{2,20}})((?:['’]s)?{_END})""")
_NUMBER = re.compile(rf"""(["“(]?[$£€]?)([0-9]{{1,9}}(?:[.,][0-9]{{1,9}})?(?:bn)?)([m%]?{_END})""")
_DIGITS = re.compile("[0-9]+")
_FOR_WORDS, _FOR_FIRST_WORD, _FOR_DIGITS = ("qq", "qQ", "Qq", "QQ"), "qqq", "777"
_PATTERNS = ("prefix_search", "suffix_search", "infix_finditer", "token_match", "url_match")


class ChunkTokens(dict[str, bytes]):
    """Each chunk's tokens, as rows of bytes. It serves a tokenizer only until that is changed."""

    def __init__(self, tokenizer: Any, cut: Cutter) -> None:
        self._tokenizer, self._cut = tokenizer, cut
        self._settings = _settings_of(tokenizer)
        self._seams = _Seams(tokenizer)
        self._add_string = tokenizer.vocab.strings.add
        rules = tokenizer.rules or ()
        self._special_words = set(re.findall("[A-Za-z]+", " ".join(rules)))
        self._special_numbers = " ".join(filter(_DIGITS.search, rules))
        stand_ins = {*_FOR_WORDS, _FOR_FIRST_WORD}
        is_free = not stand_ins & self._special_words and _FOR_DIGITS not in self._special_numbers
        self._has_analogies = is_free and _has_usual_patterns(tokenizer)
        self._special_words |= stand_ins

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
            for run in _runs(positions(rows["is_last"]).searchsorted(spanned)):
                whole, others = "".join(chunks[run]), run.stop - run.start - 1
                chunks[run], parts[run] = [whole, *[""] * others], [self[whole], *[b""] * others]
        cuts_within = _by_chunk(chunks, cuts)
        for at, places in cuts_within.items():
            parts[at] = self._rows(chunks[at], places)
        return np.frombuffer(b"".join(parts), _ROWS) if len(spanned) or cuts_within else rows

    def __missing__(self, chunk: str) -> bytes:
        alike = self._has_analogies and (self._like_words(chunk) or self._like_number(chunk))
        rows = alike or self._rows(chunk)
        if len(self) >= _CACHED:
            self.clear()
        # A memory zone takes its strings with it.
        if len(chunk) <= _LONGEST_CACHED and not self._tokenizer.vocab.in_memory_zone:
            self[chunk] = rows
        return rows

    def _like_words(self, chunk: str) -> bytes:
        if (found := _WORDS.fullmatch(chunk)) is None:
            return b""
        head, first, word, tail = found.groups()
        if word in self._special_words or first in self._special_words:
            return b""
        stand_in = _FOR_WORDS[2 * word[-2].isupper() + word[-1].isupper()]
        if first is None:
            return self._replaced(self[head + stand_in + tail], stand_in, word)
        rows = self._replaced(self[f"{head}{_FOR_FIRST_WORD}-{stand_in}{tail}"], stand_in, word)
        return self._replaced(rows, _FOR_FIRST_WORD, first)

    def _like_number(self, chunk: str) -> bytes:
        if (found := _NUMBER.fullmatch(chunk)) is None:
            return b""
        head, number, tail = found.groups()
        stand_in = _DIGITS.sub(_FOR_DIGITS, number)
        if number == stand_in or number in self._special_numbers:
            return b""
        return self._replaced(self[head + stand_in + tail], stand_in, number)

    def _replaced(self, rows: bytes, stand_in: str, word: str) -> bytes:
        """Nothing, unless the stand-in is a token by itself."""
        before, found, after = rows.partition(_KEY.pack(key_of(stand_in)))
        return found and before + _KEY.pack(self._add_string(word)) + after

    def _rows(self, chunk: str, cuts: Sequence[int] = ()) -> bytes:
        *tokens, last = self._cut(chunk, cuts)
        opens, ends = self._seams.of(chunk[:-1] if last[2] else chunk)
        rows = []
        for token in tokens:
            rows.append(_ROW.pack(*token, False, opens, 0))
            opens = 0
        return b"".join([*rows, _ROW.pack(*last, True, opens, ends)])


def _runs(joins_next: Indices) -> list[slice]:
    """The chunks that stay together, given those that are joined to the next."""
    bounds = run_bounds(joins_next - np.arange(len(joins_next)))
    firsts, lasts = joins_next[bounds[:-1]], joins_next[bounds[1:] - 1] + 1
    return list(map(slice, firsts.tolist(), (lasts + 1).tolist()))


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
