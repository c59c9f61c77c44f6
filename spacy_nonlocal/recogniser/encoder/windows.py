"""Words as the encoder's pieces, and documents as the windows that it reads at a time."""

import hashlib
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import normalize, unaccented
from spacy_nonlocal.utils.arrays import Counts, Indices, Mask, bounds_of

USUAL_WINDOW = 126  # pieces; sentences of one document are put together up to this many
LONGEST_WINDOW = 400  # a longer sentence is cut; BERT has 512 positions
LONGEST_WORD = 16  # pieces; the rest are left out
_LONGEST_PIECE = 30  # letters
_CACHED_WORDS = 50_000


class WordPieces:
    """BERT's greedy cutting, but one unknown letter does not make its whole word unknown."""

    def __init__(self, vocabulary: Sequence[str]) -> None:
        self._numbers = {piece: number for number, piece in enumerate(vocabulary)}
        self.opening, self.closing, self.unknown = (
            self._numbers[piece] for piece in ("[CLS]", "[SEP]", "[UNK]")
        )
        self.of = lru_cache(_CACHED_WORDS)(self._of)

    def _of(self, word: str) -> list[int]:
        """At least one, so that every word has a vector."""
        word = normalize(_redecoded(word[: LONGEST_WORD * _LONGEST_PIECE]))
        pieces = self._cut(word)
        if len(word) > 3 and word.isupper():  # BERT has seen few words in capitals
            titled = self._cut(word.title())
            if len(titled) < len(pieces) and (len(word) > 4 or len(titled) == 1):
                pieces = titled
        return pieces[:LONGEST_WORD] or [self.unknown]

    def _cut(self, word: str) -> list[int]:
        pieces: list[int] = []
        for kind, letters in groupby(word, _kind):
            if kind != "gap":
                for part in ["".join(letters)] if kind == "letter" else letters:
                    pieces += self._longest_first(part)
        return pieces

    def _longest_first(self, part: str) -> Iterator[int]:
        start, known = 0, True
        while start < len(part):
            mark = "##" if start else ""
            for end in range(min(len(part), start + _LONGEST_PIECE), start, -1):
                if (number := self._numbers.get(mark + part[start:end])) is not None:
                    break
            else:
                number = self._numbers.get(mark + unaccented(part[start]), self.unknown)
            if known or number != self.unknown:
                yield number
            start, known = end, number != self.unknown


def _redecoded(word: str) -> str:
    """UTF-8 that was once read as a Western code page, as in "MÃ¼nchen"."""
    for code_page in () if word.isascii() else ("cp1252", "latin-1"):
        with suppress(UnicodeError):
            return word.encode(code_page).decode("utf-8")
    return word


def _kind(letter: str) -> str:
    category = unicodedata.category(letter)
    if category[0] in "CZ":
        return "gap"
    is_ideograph = "\u3400" <= letter <= "\u9fff" or "\U00020000" <= letter <= "\U0002fa1f"
    is_mark = category[0] == "P" or (letter.isascii() and not letter.isalnum())
    return "alone" if is_mark or is_ideograph else "letter"


class Window(NamedTuple):
    """Some words of one document. All that is worked out for them depends on nothing else."""

    rows: slice  # in the batch
    pieces: Indices  # with the opening and the closing one
    lengths: Counts  # (n_words,) in pieces
    first: Mask  # (n_words,) whether each begins a sentence

    def key(self, purpose: str) -> bytes:
        parts = (part.astype("<i4").tobytes() for part in self[1:])  # type: ignore[attr-defined]
        head = f"{purpose} {len(self.lengths)} ".encode()
        return hashlib.blake2b(head + b"".join(parts), digest_size=16).digest()


def windows_of(batch: Batch, cutter: WordPieces) -> list[Window]:
    words, which = np.unique(batch.written, return_inverse=True)
    cut = [cutter.of(batch.words.texts[word]) for word in words.tolist()]
    lengths = np.array(list(map(len, cut)), dtype=np.int64)[which]
    windows = []
    for start, end in pairwise(_edges(batch, bounds_of(lengths))):
        inner = (piece for word in which[start:end].tolist() for piece in cut[word])
        pieces = np.array([cutter.opening, *inner, cutter.closing], dtype=np.int32)
        rows = slice(start, end)
        windows.append(Window(rows, pieces, lengths[rows], batch.first[rows]))
    return windows


def _edges(batch: Batch, before: Indices) -> list[int]:
    """`before` has the number of pieces before each word."""
    edges = [0]
    for start, end in pairwise(batch.bounds.tolist()):
        is_full = before[end] - before[edges[-1]] > USUAL_WINDOW
        if start > edges[-1] and (is_full or batch.doc[start] != batch.doc[start - 1]):
            edges.append(start)
        while before[end] - before[edges[-1]] > LONGEST_WINDOW:
            edges.append(int(before.searchsorted(before[edges[-1]] + LONGEST_WINDOW // 2)))
    return [*edges, len(batch)] if len(batch) else []
