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
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.mentions import DocumentKey

_SOME, _MOST = 0.2, 0.5  # shares of the mentions that two sets of documents have in common
_BOOK = 500  # words in names; a document of so many is a work of its own unless most are shared
_SURNAMES = 5  # in common, to join documents that are unlike or in different folders
_MINGLED = 0.25  # the mean share of a set's surnames that the other sets match
_WORDS_LOOKED_UP, _CASTS_PER_WORD = 8, 8  # these keep the time linear


@dataclass(eq=False)
class _Cast:
    documents: list[DocumentKey]
    words: Counter[str]
    surnames: Counter[str]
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
        self.surnames.update(other.surnames)
        self.size += other.size


def _folder(document: DocumentKey) -> str:
    return document[0].rpartition("/")[0]


def find_casts(namings: Mapping[DocumentKey, list[Naming]]) -> list[list[DocumentKey]]:
    """Divide the documents into sets, given the people who are named in each."""
    casts = []
    for documents in _correspondences(namings):
        words: Counter[str] = Counter()
        surnames: Counter[str] = Counter()
        found = (naming for document in documents for naming in namings[document])
        names = Counter(n.name for n in found if not n.role and (n.mention or len(documents) > 1))
        for name, count in names.items():
            words.update({min(formal_names(word)): count for word in name.words if len(word) > 1})
            surnames.update(dict.fromkeys(_surnames(name), count))
        casts.append(_Cast(documents, words, surnames, words.total()))
    for _ in range(3):
        casts = _join_alike(casts)
    by_folder = defaultdict(list)
    for cast in casts:
        by_folder[cast.folder].append(cast)
    casts = [cast for found in by_folder.values() for cast in _join_mingled(found, True)]
    if len(by_folder) > 1:
        casts = _join_mingled(casts, False)
    return [cast.documents for cast in casts]


def _surnames(name: PersonalName) -> list[str]:
    """Byron is a given name too, but not in Lord Byron."""
    last = name.words[-1] if name.title or len(name.words) > 1 else ""
    return [
        word
        for word in name.words
        if len(word) > 1 and word not in GIVEN_NAMES and (word == last or not is_given_name(word))
    ]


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


def _are_mingled(casts: list[_Cast]) -> bool:
    """Whether the same surnames run through these sets, as they do through a correspondence.

    A story's chief names are matched by few mentions elsewhere, however many stories there are.
    """
    totals: Counter[str] = Counter()
    for cast in casts:
        totals.update(cast.surnames)
    shares, recurring = [], set()
    for own in filter(None, (cast.surnames for cast in casts)):
        matched = {word: min(count, totals[word] - count) for word, count in own.items()}
        recurring |= {word for word in own if matched[word]}
        shares.append(sum(matched.values()) / sum(own.values()))
    return len(recurring) >= _SURNAMES and sum(shares) >= _MINGLED * len(shares)


def _join_mingled(casts: list[_Cast], in_one_folder: bool) -> list[_Cast]:
    """Letters are too short to be alike, so each goes to the set that has most of its surnames."""
    short = [cast for cast in casts if not cast.is_book]
    books = [cast for cast in casts if cast.is_book]
    if not _are_mingled(short):
        return casts
    largest, *others = sorted(short, key=lambda cast: -cast.size)
    kept = [largest]
    holders = Counter(word for cast in short for word in cast.surnames)
    holder = dict.fromkeys(largest.words, largest)
    for cast in others:
        own = cast.surnames
        matched: Counter[_Cast] = Counter()
        for word in own.keys() & holder.keys():
            matched[holder[word]] += min(own[word], holder[word].words[word])
        best = max(matched, key=lambda c: (matched[c], c.size, c.documents[0]), default=largest)
        # Pages of several books mingle too, but then there are large sets with little in common.
        is_work = cast.size > _BOOK and matched[best] < _MINGLED * sum(own.values())
        if is_work or not (in_one_folder or any(holders[word] > 1 for word in own)):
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
