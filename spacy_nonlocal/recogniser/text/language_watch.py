"""Telling the user, once, that the text being tagged is plainly not in the model's language."""

import mmap
import unicodedata
import warnings
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.recogniser.text.languages import count_scripts, share_of, stop_lists

_PIECES, _PIECE_TOKENS, _PIECE_LETTERS = 10, 30, 150  # spread, so that a quotation counts little
_FREE_LETTERS, _READ_SHARE = 50_000, 0.005  # what may be read at first, and of all later text
_LETTERS_IN_TOKEN = 5
_FEWEST_WORDS, _MOST_WORDS = 25, 200  # short texts add up to that many, and are then forgotten
_FEWEST_LETTERS, _SOME_LETTERS = 30, 0.2  # a smaller share may be quotations
_OWN_PROSE = 0.3  # with this share of its stop words, a text is in the model's language
_FOREIGN_SHARE, _MUCH_MORE = 0.12, 4
_DIFFERENT_STOP_WORDS, _LONG_STOP_WORDS = 7, 3  # names and noise have a few, and short ones
_LOWER_CASE = 0.4  # prose has a larger share of such words, and lists of names a smaller
_PUNCTUATION = ".,;:!?\"'()[]«»„“”‘’¿¡-–—"
_JAPANESE = {"HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "CJK"}

_watches: WeakKeyDictionary[Language, "LanguageWatch"] = WeakKeyDictionary()


def watch_of(nlp: Language) -> "LanguageWatch":
    """The one watch that all the pipeline's recognisers share."""
    if nlp not in _watches:
        _watches[nlp] = LanguageWatch(nlp.lang or "xx", nlp.Defaults.stop_words)
    return _watches[nlp]


class LanguageWatch:
    """Reads a little of what goes by. A model for any language has no stop words, and no watch."""

    def __init__(self, lang: str, stop_words: Collection[str]) -> None:
        self._lang, self._stop_words = lang, stop_words
        self._is_over = mmap.mmap(-1, 1)  # shared with the processes that nlp.pipe forks
        self._is_over[0] = not stop_words
        self._words: list[str] = []
        self._allowance: float = _FREE_LETTERS

    def __reduce__(self) -> tuple[Any, ...]:
        return LanguageWatch, (self._lang, () if self._is_over[0] else self._stop_words)

    def stop(self) -> None:
        self._is_over[0] = True

    def see_docs(self, docs: Iterable[Doc]) -> None:
        for doc in docs:
            if self._may_read(len(doc) * _LETTERS_IN_TOKEN):
                pieces = (doc[part].text for part in _spread(len(doc), _PIECE_TOKENS))
                self._read(" ".join(pieces), doc.user_data.get("source"))

    def see_text(self, text: str, source: str) -> None:
        if self._may_read(len(text)):
            self._read(" ".join(text[part] for part in _spread(len(text), _PIECE_LETTERS)), source)

    def _may_read(self, letters: int) -> bool:
        self._allowance += letters * _READ_SHARE
        return self._allowance > 0 and not self._is_over[0]

    def _read(self, sample: str, source: object) -> None:
        self._allowance -= len(sample) + _PIECE_LETTERS  # a text costs something however short
        words = [word.strip(_PUNCTUATION) for word in unicodedata.normalize("NFKC", sample).split()]
        self._words += filter(None, words)
        words, is_full = self._words, len(self._words) >= _MOST_WORDS
        if self._is_in_other_script(words):
            self._warn("It is in another script.", source)
        elif len(words) >= _FEWEST_WORDS:
            stop_words = self._stop_words
            if sum(word.lower() in stop_words for word in words) >= _OWN_PROSE * len(words):
                is_full = True
            elif likeliest := self._other_language(words):
                self._warn(f"It looks like {likeliest!r}.", source)
        if is_full:
            self._words = []

    @cached_property
    def _own_scripts(self) -> set[str]:
        scripts = count_scripts(self._stop_words)
        own = {script for script in scripts if share_of(scripts, [script]) > _SOME_LETTERS}
        return own | _JAPANESE if "HIRAGANA" in own else own

    def _is_in_other_script(self, words: list[str]) -> bool:
        letters = "".join(words)
        if letters.isascii() and "LATIN" in self._own_scripts:
            return False
        scripts = count_scripts([letters])
        is_enough = scripts.total() >= _FEWEST_LETTERS
        return is_enough and share_of(scripts, self._own_scripts) < _SOME_LETTERS

    def _other_language(self, words: list[str]) -> str | None:
        """Judged by the stop words that only one of the two languages has."""
        lettered = [word for word in words if len(word) > 1 and word[0].isalpha()]
        lower = Counter(word for word in lettered if not word[0].isupper())
        if len(lower) < _DIFFERENT_STOP_WORDS or lower.total() < _LOWER_CASE * len(lettered):
            return None
        own = {word for word in lower if word in self._stop_words}
        counts = {}
        for lang, stop_words in stop_lists().items():
            found = lower.keys() & stop_words
            foreign = found - own
            count = sum(map(lower.__getitem__, foreign))
            if (
                len(foreign) >= _DIFFERENT_STOP_WORDS
                and sum(len(word) > 2 for word in foreign) >= _LONG_STOP_WORDS
                and count >= _FOREIGN_SHARE * len(lettered)
                and count >= _MUCH_MORE * sum(map(lower.__getitem__, own - found))
            ):
                counts[lang] = sum(map(lower.__getitem__, found))
        return max(counts, key=counts.__getitem__, default=None)

    def _warn(self, guess: str, source: object) -> None:
        if self._is_over[0]:  # another process has been quicker
            return
        self.stop()
        where = f" (first noticed in {source})" if source else ""
        warnings.warn(
            f"The text{where} is not in the model's language, {self._lang!r}, so many names will "
            f"be missed or wrong. {guess} Use the model multilingual, or one trained on that "
            "language.",
            NonlocalWarning,
            stacklevel=2,
        )


def _spread(size: int, piece: int) -> list[slice]:
    if size <= _PIECES * piece:
        return [slice(0, size)]
    step = size // _PIECES
    return [slice(start, start + piece) for start in range(0, _PIECES * step, step)]
