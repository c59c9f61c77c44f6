"""Telling which names mean one person.

Names are taken from the fullest to the shortest. Each joins the one person whom it fits, and
starts a new one if it fits nobody or several. A short name therefore never joins two people.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from spacy_nonlocal.entities.grouping.casts import find_casts
from spacy_nonlocal.entities.grouping.given_names import (
    FORMAL_NAMES,
    GIVEN_NAMES,
    are_one_name,
    formal_names,
)
from spacy_nonlocal.entities.grouping.misreadings import find_misreadings
from spacy_nonlocal.entities.grouping.personal_names import PersonalName, is_short_for
from spacy_nonlocal.entities.grouping.titles import Sex, Title
from spacy_nonlocal.mentions import DocumentKey

_DOMINANT = 5  # times as many mentions as all others who fit a name
_CHIEF_CHARACTER, _SELDOM = 25, 2  # mentions
_NICKNAME_LIMIT = 20  # a much-used Jack is not a John who is named in passing


@dataclass(eq=False)
class Person:
    fullest: PersonalName
    names: Counter[PersonalName] = field(default_factory=Counter)
    documents: set[DocumentKey] = field(default_factory=set)
    sex: Sex = ""

    def add(self, name: PersonalName, document: DocumentKey, count: int) -> None:
        self.names[name] += count
        self.documents.add(document)
        self.sex = self.sex or name.sex

    @property
    def titles(self) -> set[Title]:
        return {name.title for name in self.names if name.title}

    def always_bears(self, *kinds: str) -> bool:
        return all(name.title and name.title.kind in kinds for name in self.names)


Found = dict[tuple[DocumentKey, PersonalName], tuple[Person, PersonalName]]


def find_people(names: Mapping[DocumentKey, Counter[PersonalName]]) -> Found:
    """For each name in each document: its person, and the name with any misreading mended.

    A document's names must be in the order in which they first appear.
    """
    found: Found = {}
    for documents in find_casts(names):
        words: Counter[str] = Counter()
        for document in documents:
            for name, count in names[document].items():
                words.update(dict.fromkeys(name.words, count))
        meant = find_misreadings(words, GIVEN_NAMES, any_slip_from=7)
        mended = {}
        uses: dict[PersonalName, Counter[DocumentKey]] = defaultdict(Counter)
        for document in sorted(documents):
            for name, count in names[document].items():
                right = name._replace(words=tuple(meant.get(word, word) for word in name.words))
                mended[document, name] = right
                uses[right][document] += count
        people = _Resolver(uses, words).people
        found.update({key: (people[key[0], right], right) for key, right in mended.items()})
    same = _same_in_other_casts(dict.fromkeys(person for person, _ in found.values()))
    return {key: (same[person], name) for key, (person, name) in found.items()}


class _Resolver:
    """The people of one set of documents that share a cast."""

    def __init__(
        self, uses: Mapping[PersonalName, Counter[DocumentKey]], words: Counter[str]
    ) -> None:
        self._word_counts = words
        self._appearance = {name: number for number, name in enumerate(uses)}
        self.people: dict[tuple[DocumentKey, PersonalName], Person] = {}
        self._counts = {name: documents.total() for name, documents in uses.items()}
        self._index: dict[object, dict[Person, None]] = defaultdict(dict)
        self._surname_titles: dict[str, dict[Title, int]] = defaultdict(dict)
        for name, count in self._counts.items():
            if name.title and len(name.words) == 1:
                self._surname_titles[name.words[0]][name.title] = count
        for name in sorted(uses, key=self._fullest_first):
            candidates, new = self._candidates(name), Person(name)
            chosen = {document: _choose(candidates, document) or new for document in uses[name]}
            for document, person in chosen.items():
                person.add(name, document, uses[name][document])
                self.people[document, name] = person
                for key in (name.words[-1], name.words[:2], *formal_names(name.words[0])):
                    self._index[key][person] = None

    def _fullest_first(self, name: PersonalName) -> tuple[object, ...]:
        words = name.words
        initials = sum(len(word) == 1 for word in words)
        is_nickname = words[0] in FORMAL_NAMES
        specific = (-len(words), initials, not name.suffix, is_nickname, not name.title)
        return (*specific, -self._counts[name], words, name.suffix, name.title or ())

    def _candidates(self, name: PersonalName) -> list[Person]:
        words = name.words
        keys = (words[-1], words[:2]) if len(words) > 1 else (*words, *formal_names(words[0]))
        near = dict.fromkeys(person for key in keys for person in self._index.get(key, ()))
        if len(words) > 1:
            fitting = [person for person in near if _fits_full_name(name, person)]
            exact = [p for p in fitting if any(other.words == words for other in p.names)]
            return exact or fitting
        fitting = [p for p in near if name.suffix in ("", p.fullest.suffix)]
        if name.title:
            fitting = [p for p in fitting if self._fits_titled_word(name, name.title, p)]
            return [p for p in fitting if name.title in p.titles] or fitting
        fitting = [person for person in fitting if self._fits_bare_word(name, person)]
        exact = [p for p in fitting if any(words[0] in other.words for other in p.names)]
        fitting = exact or fitting
        if any(words[0] == person.fullest.words[0] in GIVEN_NAMES for person in fitting):
            return fitting
        return [person for person in fitting if not self._never_goes_by_surname(person)] or fitting

    def _never_goes_by_surname(self, person: Person) -> bool:
        """Where women are called Mrs. or Miss, or by a given name, a bare surname is a man's."""
        given = PersonalName(person.fullest.words[:1])
        has_title = any(title.sex == "f" for title in person.titles)
        return has_title or (person.sex == "f" and given in self._counts)

    def _is_given_name(self, name: PersonalName, person: Person) -> bool:
        word = name.words[0]
        firsts = {other.words[0] for other in person.names if not other.is_husbands}
        if len(person.fullest.words) > 1:
            firsts.discard(person.fullest.words[-1])
        elif person.fullest.title and not _goes_with_given_name(person.fullest.title):
            return False
        return word in firsts or (
            any(are_one_name(word, first) for first in firsts)
            and self._counts[name] <= _NICKNAME_LIMIT * person.names.total()
        )

    def _fits_titled_word(self, name: PersonalName, title: Title, person: Person) -> bool:
        word, titles = name.words[0], person.titles
        is_surname = word == person.fullest.words[-1]
        if title in titles:
            if is_surname:
                return name.suffix == person.fullest.suffix and not person.fullest.is_husbands
            return self._is_given_name(name, person)
        if title.kind in ("noble", "married") or _are_opposite(name.sex, person.sex):
            return False
        if any(_are_rivals(title, other) for other in titles):
            return False
        if not is_surname:
            return _goes_with_given_name(title) and self._is_given_name(name, person)
        if len(person.fullest.words) == 1:
            return person.always_bears("office") and title.sex == "m"
        if title.kind == "kin" or (title.sex == "f" and person.sex != "f"):
            return False
        # Mr., Captain and General Smith cannot all be Henry Smith, nor can we say which is.
        rivals = sum(
            count
            for other, count in self._surname_titles[word].items()
            if _are_rivals(title, other)
            and not _are_opposite(_likely_sex(other), person.sex)
            and other.kind != "noble"
            and (other.kind != "married" or not person.sex)
            and not any(other in p.titles for p in self._index[word] if len(p.fullest.words) > 1)
        )
        if _likely_sex(title) == "m" and person.sex == "f":
            return not self._surname_titles[word].keys() - {title}
        return self._counts[name] >= _DOMINANT * rivals

    def _fits_bare_word(self, name: PersonalName, person: Person) -> bool:
        word, fullest = name.words[0], person.fullest
        if len(word) == 1 and word.isascii():
            return False
        if word in GIVEN_NAMES and person.always_bears("noble"):
            return False
        if word != fullest.words[-1]:
            return self._is_given_name(name, person) and not self._is_passer_by(name, person)
        if len(fullest.words) > 1:
            return not fullest.is_husbands and self._may_be_surname(name, person)
        if fullest.title is None or fullest.title.word == "ms":
            return True
        if word in GIVEN_NAMES and _goes_with_given_name(fullest.title):
            # Jane, who is named more often than Aunt Jane, is her niece.
            return fullest.title.kind != "kin" or self._counts[name] <= person.names.total()
        if person.sex == "f":
            return fullest.title.kind != "married" and len(self._surname_titles[word]) == 1
        return self._may_be_surname(name, person)

    def _is_passer_by(self, name: PersonalName, person: Person) -> bool:
        """A chief character's given name is not short for a full name met later and seldom."""
        count = self._counts[name]
        full = [other for other in person.names if len(other.words) > 1]
        return (
            name.words[0] in GIVEN_NAMES
            and count >= _CHIEF_CHARACTER
            and count > _DOMINANT * self._word_counts[person.fullest.words[-1]]
            and 0 < sum(person.names[other] for other in full) <= _SELDOM
            and all(self._appearance[name] < self._appearance[other] for other in full)
        )

    def _may_be_surname(self, name: PersonalName, person: Person) -> bool:
        """A much-used James is not Henry James, who is named in passing; and Jane is no surname."""
        if name.words[0] not in GIVEN_NAMES:
            return True
        return name.sex != "f" and self._counts[name] <= _DOMINANT * person.names.total()


def _choose(candidates: list[Person], document: DocumentKey) -> Person | None:
    if len(candidates) < 2:
        return candidates[0] if candidates else None
    here = [person for person in candidates if document in person.documents] or candidates
    counts = [person.names.total() for person in here]
    most = max(counts)
    return here[counts.index(most)] if most >= _DOMINANT * (sum(counts) - most) else None


def _fits_full_name(name: PersonalName, person: Person) -> bool:
    return is_short_for(name, person.fullest) and not _are_two(name, person)


def _are_two(name: PersonalName, person: Person) -> bool:
    """Whether sex or titles part a full name from a person whose name it could be."""
    if _are_opposite(name.sex, person.sex) or name.is_husbands != person.fullest.is_husbands:
        return True
    titles = {title.word for title in (name.title, *person.titles) if title}
    return {"mr", "master"} <= titles or {"mrs", "miss"} <= titles


def _are_opposite(a: Sex, b: Sex) -> bool:
    return {a, b} == {"m", "f"}


def _likely_sex(title: Title) -> Sex:
    return title.sex or ("m" if title.kind == "rank" else "")


def _goes_with_given_name(title: Title) -> bool:
    return title.kind in ("kin", "noble") or title.word in ("miss", "master", "don", "dona")


def _are_rivals(a: Title, b: Title) -> bool:
    """Whether two titles with one surname are likely to mean two people."""
    if a == b or "ms" in (a.word, b.word) and a.sex == b.sex:
        return False
    kinds = {a.kind, b.kind}
    return len(kinds) == 1 or not (kinds & {"office", "kin"} and "noble" not in kinds)


def _same_in_other_casts(people: Iterable[Person]) -> dict[Person, Person]:
    """Map each person to the first with the same full name in unrelated documents, or to itself."""
    same = {}
    bearers: dict[tuple[tuple[str, ...], str], list[Person]] = defaultdict(list)
    for person in sorted(people, key=lambda p: (-len(p.fullest.words), min(p.documents))):
        keys = dict.fromkeys((name.words, name.suffix) for name in person.names if name.is_full)
        fitting = [
            other
            for other in dict.fromkeys(other for key in keys for other in bearers[key])
            if other.documents.isdisjoint(person.documents)
            and _fits_full_name(person.fullest, other)
        ]
        exact = [other for other in fitting if other.fullest.words == person.fullest.words]
        same[person] = first = exact[0] if exact else fitting[0] if len(fitting) == 1 else person
        if first is not person:
            first.names.update(person.names)
            first.documents |= person.documents
            first.sex = first.sex or person.sex
        for key in keys:
            if first not in bearers[key]:
                bearers[key].append(first)
    return same
