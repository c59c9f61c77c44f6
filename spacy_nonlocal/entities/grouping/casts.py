"""Finding the documents that are about the same people, as the chapters of a book are.

Only within such a set does a short name, such as Mary or Mr. Smith, mean one person. A document
is compared with a whole set and not with its members, so that no chain of chance likenesses
joins a whole archive.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from spacy_nonlocal.entities.grouping.given_names import GIVEN_NAMES, formal_names
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.mentions import DocumentKey

_SOME, _MOST = 0.2, 0.5  # shares of the mentions that two sets of documents have in common
_BOOK = 500  # words in names; a document of so many is a work of its own unless most are shared
_WORDS_LOOKED_UP, _CASTS_PER_WORD = 8, 8  # these keep the time linear


@dataclass(eq=False)
class _Cast:
    documents: list[DocumentKey]
    words: Counter[str]
    size: int

    @property
    def folder(self) -> str:
        return self.documents[0][0].rpartition("/")[0]


def find_casts(names: Mapping[DocumentKey, Counter[PersonalName]]) -> list[list[DocumentKey]]:
    """Divide the documents into sets, given the names of people in each."""
    casts = []
    for document in sorted(names):
        words: Counter[str] = Counter()
        for name, count in names[document].items():
            words.update({min(formal_names(word)): count for word in name.words if len(word) > 1})
        casts.append(_Cast([document], words, words.total()))
    for _ in range(3):
        casts = _join_alike(casts)
    return [cast.documents for cast in casts]


def _join_alike(casts: list[_Cast]) -> list[_Cast]:
    kept = []
    holding: dict[tuple[str, str], list[_Cast]] = defaultdict(list)
    for cast in sorted(casts, key=lambda cast: -cast.size):
        chief = sorted(cast.words, key=lambda word: (-cast.words[word], word))[:_WORDS_LOOKED_UP]
        lists = [holding[cast.folder, word] for word in chief]
        others = dict.fromkeys(other for found in lists for other in found)
        likeness = {other: _likeness(cast, other) for other in others}
        best = max(likeness, key=likeness.__getitem__, default=cast)
        if likeness.get(best):
            best.documents += cast.documents
            best.words.update(cast.words)
            best.size += cast.size
        else:
            kept.append(best := cast)
        for found in lists:
            if best not in found:
                found[:] = [*found, best][-_CASTS_PER_WORD:]
    return kept


def _likeness(a: _Cast, b: _Cast) -> float:
    """The share of their mentions that the two have in common, or 0 if chance could explain it."""
    shared = a.words.keys() & b.words.keys()
    overlap = sum(min(a.words[w] * b.size, b.words[w] * a.size) for w in shared) / (a.size * b.size)
    unusual = sum(word not in GIVEN_NAMES for word in shared)
    are_books = all(cast.size > _BOOK * len(cast.documents) for cast in (a, b))
    if unusual and len(shared) > 1 and not are_books:
        return overlap if overlap >= _SOME else 0
    return overlap if overlap >= _MOST and (unusual or len(shared) > 2) else 0
