"""Finding the documents that are about the same people, as the chapters of a book are.

Only within such a set does a short name, such as Mary or Mr. Smith, mean one person. A document
is compared with a whole set and not with its members, so that no chain of chance likenesses
joins a whole archive.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from spacy_nonlocal.entities.grouping.given_names import GIVEN_NAMES, formal_names, is_given_name
from spacy_nonlocal.entities.grouping.person import Naming
from spacy_nonlocal.mentions import DocumentKey

_SOME, _MOST = 0.2, 0.5  # shares of the mentions that two sets of documents have in common
_BOOK = 500  # words in names; a document of so many is a work of its own unless most are shared
_SURNAMES = 5  # in common, to join documents that are unlike or in different folders
_MINGLED = 0.3  # the mean share of a set's surnames that the other sets match
_WORDS_LOOKED_UP, _CASTS_PER_WORD = 8, 8  # these keep the time linear


@dataclass(eq=False)
class _Cast:
    documents: list[DocumentKey]
    words: Counter[str]
    size: int

    @property
    def folder(self) -> str:
        return _folder(self.documents[0])

    @property
    def is_book(self) -> bool:
        return self.size > _BOOK * len(self.documents)

    def take(self, other: "_Cast") -> None:
        self.documents += other.documents
        self.words.update(other.words)
        self.size += other.size


def _folder(document: DocumentKey) -> str:
    return document[0].rpartition("/")[0]


def find_casts(namings: Mapping[DocumentKey, list[Naming]]) -> list[list[DocumentKey]]:
    """Divide the documents into sets, given the people who are named in each."""
    casts = []
    for documents in _correspondences(namings):
        words: Counter[str] = Counter()
        found = (naming for document in documents for naming in namings[document])
        names = Counter(n.name for n in found if not n.role and (n.mention or len(documents) > 1))
        for name, count in names.items():
            words.update({min(formal_names(word)): count for word in name.words if len(word) > 1})
        casts.append(_Cast(documents, words, words.total()))
    for _ in range(3):
        casts = _join_alike(casts)
    by_folder = defaultdict(list)
    for cast in casts:
        by_folder[cast.folder].append(cast)
    casts = [cast for found in by_folder.values() for cast in _join_mingled(found, True)]
    if len(by_folder) > 1:
        casts = _join_mingled(casts, False)
    return [cast.documents for cast in casts]


def _correspondences(namings: Mapping[DocumentKey, list[Naming]]) -> list[list[DocumentKey]]:
    """Letters that share a sender or a recipient belong together. An author's books need not."""
    writers = {
        naming.name.words
        for found in namings.values()
        if any(naming.part == "recipient" for naming in found)
        for naming in found
        if naming.part
    }
    letters: dict[Hashable, list[DocumentKey]] = defaultdict(list)
    parties = defaultdict(list)
    for document, found in namings.items():
        for words in writers.intersection(naming.name.words for naming in found if naming.part):
            # Two families may each have an Anna, so a lone name holds only in its folder.
            party = (words[0][0], words[-1], "" if len(words) > 1 else _folder(document))
            letters[party].append(document)
            parties[document].append(party)
    sets, seen = [], set()
    for first in sorted(namings):
        if first not in seen:
            seen.add(first)
            reached = [first]
            for document in reached:
                others = {each for party in parties[document] for each in letters.pop(party, ())}
                reached += others - seen
                seen |= others
            sets.append(sorted(reached))
    return sets


def _join_mingled(casts: list[_Cast], in_one_folder: bool) -> list[_Cast]:
    """Letters are too short to be alike, but the same surnames run through them all.

    A story's chief names are matched by few mentions elsewhere, however many stories there are.
    """
    short = [cast for cast in casts if not cast.is_book]
    books = [cast for cast in casts if cast.is_book]
    totals: Counter[str] = Counter()
    for cast in short:
        totals.update({word: n for word, n in cast.words.items() if not is_given_name(word)})
    shares, recurring = [], set()
    for cast in short:
        own = {word: count for word, count in cast.words.items() if word in totals}
        matched = {word: min(count, totals[word] - count) for word, count in own.items()}
        recurring |= {word for word in own if matched[word]}
        if own:
            shares.append(sum(matched.values()) / sum(own.values()))
    if len(recurring) < _SURNAMES or sum(shares) < _MINGLED * len(shares):
        return casts
    largest, *others = sorted(short, key=lambda cast: -cast.size)
    kept = [largest]
    holder = dict.fromkeys(largest.words, largest)
    for cast in others:
        own = {word: count for word, count in cast.words.items() if word in totals}
        matched: Counter[_Cast] = Counter()
        for word in own.keys() & holder.keys():
            matched[holder[word]] += min(own[word], holder[word].words[word])
        best = max(matched, key=lambda c: (matched[c], c.size, c.documents[0]), default=largest)
        # Pages of several books mingle too, but then there are large sets with little in common.
        is_work = cast.size > _BOOK and matched[best] < _MINGLED * sum(own.values())
        if is_work or not (matched or in_one_folder):
            kept.append(best := cast)
        else:
            best.take(cast)
        for word in own:
            if word not in holder or holder[word].words[word] < best.words[word]:
                holder[word] = best
    return [*kept, *books]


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
            best.take(cast)
        else:
            kept.append(best := cast)
        for found in lists:
            if best not in found:
                found[:] = [*found, best][-_CASTS_PER_WORD:]
    return kept


def _likeness(a: _Cast, b: _Cast) -> float:
    """The share of their mentions that the two have in common, or 0 if chance could explain it."""
    shared = a.words.keys() & b.words.keys()
    common = {w: min(a.words[w] / a.size, b.words[w] / b.size) for w in sorted(shared)}
    overlap = sum(common.values())
    unusual = [word for word in common if word not in GIVEN_NAMES]
    are_books = a.is_book and b.is_book
    if unusual and len(shared) > 1 and not are_books:
        # A common given name counts half.
        return overlap if overlap + sum(map(common.__getitem__, unusual)) >= 2 * _SOME else 0
    return overlap if overlap >= _MOST and (unusual or len(shared) > 2) else 0
