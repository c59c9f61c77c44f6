"""Noticing text that is plainly not in a pipeline's language, by its script or its stop words."""

import runpy
import unicodedata
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import NonlocalWarning

_SAMPLED_DOCUMENTS, _SAMPLED_TOKENS = 200, 20_000
_FEWEST_LETTERS, _FEWEST_WORDS = 30, 100
_SOME_LETTERS = 0.2  # a smaller share may be quotations
_MANY_STOP_WORDS = 0.15  # prose has more in any language; lists and tables have fewer
_MUCH_MORE = 3
# The scripts that need a tokenizer of their own. Japanese has Chinese characters too.
_UNSPACED = {"HIRAGANA": "ja", "KATAKANA": "ja", "CJK": "zh", "THAI": "th"}


def warn_of_other_language(nlp: Language, docs: Sequence[Doc]) -> None:
    words = Counter(word.lower() for word in _sample(docs))
    stop_words = nlp.Defaults.stop_words
    scripts = count_scripts(words.elements())
    unspaced = [lang for script, lang in _UNSPACED.items() if share_of(scripts, [script]) > 0.1]
    if scripts.total() < _FEWEST_LETTERS or nlp.lang in unspaced[:1]:
        return
    words = _without_marks(words)
    own_share = share_of(words, stop_words)
    if share_of(scripts, _UNSPACED) > 0.5:
        _warn(nlp, unspaced[0])
    elif stop_words and own_share < _MANY_STOP_WORDS:
        share, likeliest = _likeliest(words)
        plain = words.total() >= _FEWEST_WORDS and share > max(
            _MANY_STOP_WORDS, _MUCH_MORE * own_share
        )
        if plain or share_of(scripts, count_scripts(stop_words)) < _SOME_LETTERS:
            _warn(nlp, likeliest if plain else None)


def language_of(docs: Sequence[Doc]) -> str:
    """The language whose stop words are commonest in the text, or "xx" if none are common."""
    share, lang = _likeliest(_without_marks(Counter(word.lower() for word in _sample(docs))))
    return lang if share > _MANY_STOP_WORDS else "xx"


def _without_marks(words: Counter[str]) -> Counter[str]:
    return Counter({word: n for word, n in words.items() if len(word) > 1 and word.isalpha()})


def _likeliest(words: Counter[str]) -> tuple[float, str]:
    return max((share_of(words, stops), lang) for lang, stops in stop_lists().items())


def _warn(nlp: Language, likeliest: str | None) -> None:
    advice = f"It looks like {likeliest!r}: train with" if likeliest else "Train with"
    code = likeliest or "CODE"
    warnings.warn(
        f"The training text does not seem to be in the model's language, {nlp.lang!r}, so raw "
        f"text may be cut into the wrong words and its names missed. {advice} --lang {code}, or "
        f'in Python with spacy.blank("{code}").',
        NonlocalWarning,
        stacklevel=3,
    )


def _sample(docs: Sequence[Doc]) -> Iterator[str]:
    chosen = docs[:: len(docs) // _SAMPLED_DOCUMENTS + 1]
    for doc in chosen:
        step = len(doc) * len(chosen) // _SAMPLED_TOKENS + 1
        yield from (doc[i].text for i in range(0, len(doc), step))


def count_scripts(words: Iterable[str]) -> Counter[str]:
    """How many letters each script has, under the first word of their Unicode names."""
    scripts: Counter[str] = Counter()
    for letter, count in Counter("".join(words)).items():
        if letter.isalpha():
            scripts[unicodedata.name(letter, "?").split()[0]] += count
    return scripts


def share_of(counts: Counter[str], among: Collection[str]) -> float:
    return sum(count for key, count in counts.items() if key in among) / max(counts.total(), 1)


@cache
def stop_lists() -> dict[str, frozenset[str]]:
    """Importing every language would compile all their tokenizers, which takes seconds."""
    paths = sorted(Path(spacy.__file__).parent.glob("lang/*/stop_words.py"))
    return {path.parent.name: frozenset(runpy.run_path(str(path))["STOP_WORDS"]) for path in paths}
