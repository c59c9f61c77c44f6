"""Telling a document's language, which says how its names are inflected, from its small words."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from operator import attrgetter

from spacy_nonlocal.entities.grouping.types import CONTEXT
from spacy_nonlocal.entities.grouping.word_lists import sections
from spacy_nonlocal.mentions import DocumentKey, Mention

Languages = tuple[str, ...]

_WORD = re.compile(r"(?<=\W)[^\W\d_]+(?![\w.])")  # the first may be cut, and an initial is none
_CONTEXTS = 50  # of one document, which are plenty
_COLLECTION = 3  # the collection's language counts as this many words of each document
_NEARLY = 0.8  # of the best score: close relatives are not worth telling apart
_BY_SCRIPT = {"ru": re.compile("[а-я]{3}"), "el": re.compile("[α-ω]{2}")}


def _read() -> dict[str, list[str]]:
    languages = defaultdict(list)
    for (language,), lines in sections("languages.txt"):
        for word in {word for line in lines if not line[0].endswith(":") for word in line}:
            languages[word].append(language)
    return dict(languages)


_LANGUAGES_OF_WORD = _read()


def languages_of(mentions: Iterable[Mention]) -> dict[DocumentKey, Languages]:
    """The likeliest languages of each document, if any, by the words before its names."""
    by_document = defaultdict(list)
    for mention in mentions:
        by_document[mention.document_key].append(mention)
    scores = {document: _scores(found) for document, found in by_document.items()}
    overall: Counter[str] = Counter()
    for counts in scores.values():
        overall.update(counts)
    most = max(overall.values(), default=1)
    languages = {}
    for document, counts in scores.items():
        total = {name: counts[name] + _COLLECTION * n / most for name, n in overall.items()}
        least = _NEARLY * max(total.values(), default=0)
        likely = tuple(sorted(name for name, score in total.items() if score >= least))
        languages[document] = () if "en" in likely and len(likely) > 1 else likely
    return languages


def _scores(mentions: list[Mention]) -> Counter[str]:
    first = sorted(mentions, key=attrgetter("start", "before"))[:_CONTEXTS]
    text = " ".join(mention.before[-CONTEXT:] for mention in first)
    start = " " if len(first[0].before) < CONTEXT else ""
    words = set(_WORD.findall(start + text.lower()))
    scores = Counter(language for word in words for language in _LANGUAGES_OF_WORD.get(word, ()))
    names = " ".join(mention.text for mention in first).lower()
    return scores or Counter(name for name, script in _BY_SCRIPT.items() if script.search(names))
