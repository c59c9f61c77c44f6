"""The forms of a word that features see. Offsets never come from these."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from spacy.strings import hash_string  # type: ignore[attr-defined]

from spacy_nonlocal.utils.arrays import Keys

_JOINERS = "\u200c\u200d"  # unseen, but part of the spelling in some scripts
_DIRECTION_MARKS = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_IGNORED = f"\u00ad\u200b\u2060\u2061\u2062\u2063\u2064\ufeff\ufffc{_DIRECTION_MARKS}"
_CONTROLS = "".join(c for c in map(chr, [*range(32), *range(127, 160)]) if not c.isspace())
INVISIBLE = _IGNORED + _JOINERS + _CONTROLS
APOSTROPHES = "‘‛`´ʼʹ′＇"  # written for ' or ’
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾"

_PLAIN = str.maketrans(
    dict.fromkeys(_IGNORED, "")
    | dict.fromkeys(f"’‚{APOSTROPHES}", "'")
    | dict.fromkeys("“”„‟«»", '"')
    | dict.fromkeys("‐‑–−", "-")
    | dict.fromkeys("—―", "--")
)
_ZEROS = str.maketrans("123456789", "000000000")
_SHAPES = str.maketrans(
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789",
    "X" * 26 + "x" * 26 + "0" * 10,
)
_LONG_RUN = re.compile(r"(.)(?=\1\1)", re.DOTALL)
_RUN = re.compile(r"(.)(?=\1)", re.DOTALL)
_EMPTY = np.uint64(hash_string(""))


def normalize(word: str) -> str:
    """The word with plain letters, quotes and dashes: no ligature, long s or soft hyphen."""
    if word.isascii():
        return '"' if word in ("``", "''") else word
    return unicodedata.normalize("NFKC", word.translate(_PLAIN)) or word


def fold_digits(word: str) -> str:
    return word if word.isalpha() else word.translate(_ZEROS)


def unaccented(word: str) -> str:
    if word.isascii():
        return word
    return "".join(c for c in unicodedata.normalize("NFD", word) if not "\u0300" <= c <= "\u036f")


def shape(word: str, *, short: bool = False) -> str:
    """`McKay-7` gives `XxXxx-0`, or `XxXx-0` when short."""
    classes = word.translate(_SHAPES) if word.isascii() else "".join(map(_letter_class, word))
    return _shortened(classes, short)


@lru_cache(maxsize=256)  # a few shapes cover most words
def _shortened(classes: str, short: bool) -> str:
    return (_RUN if short else _LONG_RUN).sub("", classes)[:12]


def _letter_class(letter: str) -> str:
    if letter.isalpha():
        # Where there is no case the script tells instead, as katakana does for foreign names.
        script = unicodedata.name(letter, "?")[0].translate(str.maketrans("X", "Y"))
        return "X" if letter.isupper() else "x" if letter.islower() else script
    return "0" if letter.isdigit() else letter


def key_of(text: str) -> int:
    return hash_string(text)


def keys_of(texts: Iterable[str]) -> Keys:
    """The key of each text. The empty text has none, written as zero."""
    keys = np.fromiter(map(hash_string, texts), np.uint64)
    keys[keys == _EMPTY] = 0
    return keys


def seen_name_keys(names: Iterable[str]) -> Keys:
    """Keys by which to recall the training set's names, however they are spaced."""
    return np.unique(keys_of("".join(name.split()) for name in names))
