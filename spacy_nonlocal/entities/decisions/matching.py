"""Finding names in a text, however they are spaced, broken across lines or typeset."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache

from spacy_nonlocal.recogniser.text.spelling import normalize

# In scripts that have no spaces, a name may begin or end at any character.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_MARKS = "".join(c for c in map(chr, range(0x300, 0xE00)) if unicodedata.category(c)[0] == "M")
_LETTER = rf"[^\W_ʼʹ¹²³⁰-⁹{_UNSPACED}]"
_LINE_END_HYPHEN = r"[-‐¬\u00ad]\r?\n[ \t]*(?=[^\W\d_A-ZÀ-Þ])"
_WORD = rf"{_LETTER}+(?:(?:{_LINE_END_HYPHEN}|[{_MARKS}\u00ad\u200c\u200d]){_LETTER}*)*"
PIECE = re.compile(rf"{_WORD}|\S")  # a word or one other character
_NEXT_PIECE = re.compile(rf"[^\S\n]*\n?[^\S\n]*({_WORD}|\S)")  # not past a blank line
_BROKEN = re.compile(rf"(?<=\w){_LINE_END_HYPHEN}")
_BEFORE_SENTENCE = re.compile(r"""(?:\A|[.!?:…"“‘«„]|\s'|``|\n\s*\n)[\s"'“”‘’«»„(\[_*—-]*\Z""")
_TITLE = re.compile(r"\b(?:[A-Z]|[A-Z][a-z]|Mrs|Mme|Rev) ?\.\s*\Z")


def plain_name(text: str) -> str:
    """A mention's text as it is shown and written in the table: on one line."""
    return " ".join(_BROKEN.sub("", text).split())


@lru_cache(maxsize=1 << 16)
def name_key(text: str) -> str:
    """Equal for texts that are the same name. Case counts; spacing and kinds of quote do not."""
    return " ".join(map(_plain_piece, PIECE.findall(text)))


def _plain_piece(piece: str) -> str:
    return normalize(_BROKEN.sub("", piece) if "\n" in piece else piece)


def starts_sentence(text: str, start: int) -> bool:
    """Whether a capital at this offset may be there only because something begins."""
    before = text[max(0, start - 12) : start]
    return bool(_BEFORE_SENTENCE.search(before)) and not _TITLE.search(before)


class NameFinder:
    """Finds every occurrence of some names, given by their keys, overlapping ones included."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = set(keys)
        self._beginnings = {
            key[: space.start()] for key in self._keys for space in re.finditer(" |$", key)
        }

    def find(self, text: str) -> Iterator[tuple[int, int, str]]:
        """The start, end and key of each occurrence, in order."""
        beginnings = self._beginnings
        for piece in PIECE.finditer(text) if beginnings else ():
            word = piece[0]
            if word in beginnings or not word.isascii() or "\n" in word:
                yield from self.find_at(text, piece.start())

    def find_at(self, text: str, start: int) -> Iterator[tuple[int, int, str]]:
        key, end = "", start
        while piece := _NEXT_PIECE.match(text, end):
            key, end = (
                f"{key} {_plain_piece(piece[1])}" if key else _plain_piece(piece[1]),
                piece.end(),
            )
            if key not in self._beginnings:
                return
            if key in self._keys:
                yield start, end, key
