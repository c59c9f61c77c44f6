"""A name's text as it is shown, and as it is compared."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache

from spacy_nonlocal.recogniser.text.spelling import INVISIBLE, normalize, unaccented

_UNSEEN = str.maketrans(dict.fromkeys(set(INVISIBLE) - set("\u200c\u200d")))
_BROKEN_WORD = re.compile(r"(?<=\w)(?:[-‐]|(?=[\u00ad¬]).)[ \t]*\r?\n\s*(\w)|(?<=\w)¬\s*(\w)")
_EDGES = ' _*",;:!?“”„«»—–'
_POSSESSIVE = re.compile(r"(?<=[\w.]) ?['’ʼ][sS]$|(?<=[sS]) ?['’ʼ]$")
# Stops and hyphens between digits are kept, since 1.5 is not 15.
_SEPARATORS = re.compile(r"[\s_\"()\[\]!?;*·・]+|(?<!\d)[.,:]|[.,:](?!\d)|--")
_JOINS = re.compile(r"'|(?<=[^\W\d])-|-(?!\d)")


@lru_cache(maxsize=1 << 16)
def tidy(text: str) -> str:
    """The name on one line, without the marks around it, and with broken words made whole."""
    whole = _BROKEN_WORD.sub(_rejoin, text)
    shown = " ".join(whole.translate(_UNSEEN).split())
    return shown.strip(_EDGES) or shown or text


def _rejoin(found: re.Match[str]) -> str:
    letter = found[1] or found[2]
    return letter if letter.islower() else f"-{letter}"


def without_possessive(text: str) -> str:
    return _POSSESSIVE.sub("", text) if text[-1:] in "sS'’ʼ\n" else text


def fold(text: str) -> str:
    return (
        text.lower()
        if text.isalpha() and text.isascii()
        else unaccented(normalize(text).casefold())
    )


def folded_words(text: str) -> list[str]:
    """The words without case, accents, stops, hyphens or apostrophes."""
    if text.isascii() and text.replace(" ", "").isalpha():
        return text.lower().split()
    return [word for part in _SEPARATORS.split(fold(text)) if (word := _JOINS.sub("", part))]


def best_spelling(counts: Mapping[str, int]) -> str:
    """The commonest of the forms, passing over those in one case if there are others."""
    return min(counts, key=lambda form: (form.isupper(), form.islower(), -counts[form], form))


def in_order(counts: Counter[str]) -> Counter[str]:
    """The commonest first, whatever the order in which they were counted."""
    return Counter(dict(sorted(counts.items(), key=lambda item: (-item[1], item[0]))))
