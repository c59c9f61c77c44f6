"""Finding names in a text, however they are spaced, broken across lines or typeset."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from string import ascii_letters

from spacy_nonlocal.entities.decisions.sieve import Sieve
from spacy_nonlocal.recogniser.text.spelling import normalize

# In scripts that have no spaces, a name may begin or end at any character.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_MARKS = "".join(c for c in map(chr, range(0x300, 0xE00)) if unicodedata.category(c)[0] == "M")
_LETTER = rf"[^\W_ʼʹ¹²³⁰-⁹{_UNSPACED}]"
_LINE_END_HYPHEN = r"[-‐¬\u00ad]\r?\n[ \t]*(?=[^\W\d_A-ZÀ-Þ])"
_WORD = rf"{_LETTER}+(?:(?:{_LINE_END_HYPHEN}|[{_MARKS}\u00ad\u200c\u200d]){_LETTER}*)*"
PIECE = re.compile(rf"{_WORD}|\S")  # a word or one other character
MAYBE_CAPITALISED = re.compile(rf"(?=[^\W\da-z])(?<!{_LETTER}){_WORD}")  # few of the pieces
_NEXT_PIECE = re.compile(rf"[^\S\n]*\n?[^\S\n]*({_WORD}|\S)")  # not past a blank line
_BROKEN = re.compile(rf"(?<=\w){_LINE_END_HYPHEN}")
_WORD_GOES_ON = re.compile(_LINE_END_HYPHEN)
_SPACE = re.compile(" ")
_REACH = 20  # characters, enough to see whether a word goes on in the next line
_WORTH_SIEVING = 300  # characters
_BEFORE_SENTENCE = re.compile(r"""(?:\A|[.!?:…"“‘«„]|\s'|``|\n\s*\n)[\s"'“”‘’«»„(\[_*—-]*\Z""")
_TITLE = re.compile(r"\b(?:[A-Z]|[A-Z][a-z]|Mrs|Mme|Rev) ?\.\s*\Z")


def plain_name(text: str) -> str:
    """A mention's text as it is shown and written in the table: on one line."""
    return " ".join(_BROKEN.sub("", text).split())


@lru_cache(maxsize=1 << 16)
def name_key(text: str) -> str:
    """Equal for texts that are the same name. Case counts; spacing and kinds of quote do not."""
    return " ".join(map(_plain_piece, PIECE.findall(text)))


@lru_cache(maxsize=1 << 16)
def _plain_piece(piece: str) -> str:
    return normalize(_BROKEN.sub("", piece) if "\n" in piece else piece)


def starts_sentence(text: str, start: int) -> bool:
    """Whether a capital at this offset may be there only because something begins."""
    before = text[max(0, start - 12) : start]
    return bool(_BEFORE_SENTENCE.search(before)) and not _TITLE.search(before)


def has_piece(text: str, word: str) -> bool:
    at = -1
    while (at := text.find(word, at + 1)) >= 0:
        end = at + len(word)
        if at and text[at - 1] in ascii_letters or text[end : end + 1].islower():
            continue
        around = PIECE.finditer(text, max(0, at - _REACH), end + _REACH)
        if any(piece.span() == (at, end) for piece in around):
            return True
    return False


class NameFinder:
    """Finds every occurrence of some names, given by their keys, overlapping ones included."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = set(keys)
        self._unfinished = {
            key[: space.start()] for key in self._keys for space in _SPACE.finditer(key)
        }
        self._beginnings = self._keys | self._unfinished

    @cached_property
    def _sieve(self) -> Sieve:
        return Sieve(self._keys)

    def find(self, text: str) -> Iterator[tuple[int, int, str]]:
        """The start, end and key of each occurrence, in order."""
        keys, unfinished, beginnings = self._keys, self._unfinished, self._beginnings
        for low, high in self._stretches(text):
            if not ((word := text[low:high]).isalpha() and word.isascii()):
                for piece in PIECE.finditer(text, low, high):
                    if (key := _plain_piece(piece[0])) in beginnings:
                        yield from self._going_on(text, key, *piece.span())
                continue
            if word in keys:
                yield low, high, word
            following = word in unfinished and _NEXT_PIECE.match(text, high)
            if following and (key := f"{word} {_plain_piece(following[1])}") in beginnings:
                yield from self._going_on(text, key, low, following.end())

    def _stretches(self, text: str) -> Iterable[tuple[int, int]]:
        """Where a name may begin. No piece reaches beyond its stretch."""
        if not self._keys or len(text) < _WORTH_SIEVING:
            return [(0, len(text))] if self._keys else []
        whole = _WORD_GOES_ON.sub(lambda found: "\0" * len(found[0]), text)
        return self._sieve.stretches(whole)

    def find_at(self, text: str, start: int) -> Iterator[tuple[int, int, str]]:
        if piece := _NEXT_PIECE.match(text, start):
            yield from self._going_on(text, _plain_piece(piece[1]), start, piece.end())

    def _going_on(
        self, text: str, key: str, start: int, end: int
    ) -> Iterator[tuple[int, int, str]]:
        while key in self._beginnings:
            if key in self._keys:
                yield start, end, key
            if key not in self._unfinished or not (piece := _NEXT_PIECE.match(text, end)):
                return
            key, end = f"{key} {_plain_piece(piece[1])}", piece.end()


@lru_cache(maxsize=1 << 12)
def finder_of(key: str) -> NameFinder:
    return NameFinder([key])
