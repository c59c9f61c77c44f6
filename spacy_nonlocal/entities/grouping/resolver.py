"""Telling which names of one cast mean one person.

Names are taken from the fullest to the shortest. Each joins the one person whom it fits, and
starts a new one if it fits nobody, or several among whom nothing decides. A short name therefore
never joins two people.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from typing import NamedTuple

from spacy_nonlocal.entities.grouping.fitting import DOMINANT, NameFitter, has_initials, is_initials
from spacy_nonlocal.entities.grouping.given_names import FORMAL_NAMES, GIVEN_NAMES
from spacy_nonlocal.entities.grouping.inflection import Words
from spacy_nonlocal.entities.grouping.person import Person
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.entities.grouping.titles import are_opposite, likely_sex
from spacy_nonlocal.mentions import DocumentKey

_MOST_WEIGHED = 12  # candidates; among more, only the document and its correspondents decide
_MOST_COMPARED = 8  # documents of a candidate, for the company that he or she keeps
_LARGE_CAST = 20  # documents
_WELL_KNOWN = 5  # mentions, for two initials to mean someone who is not named beside them


class Circumstances(NamedTuple):
    """What is known of one document."""

    names: Counter[PersonalName]  # with those of its correspondents
    senders: tuple[PersonalName, ...] = ()
    recipients: tuple[PersonalName, ...] = ()
    year: int | None = None


class Resolver:
    def __init__(
        self, documents: Mapping[DocumentKey, Circumstances], joins: Container[Words]
    ) -> None:
        self.people: dict[tuple[DocumentKey, PersonalName], Person] = {}
        self._documents = documents
        self._here: dict[DocumentKey, dict[Person, None]] = defaultdict(dict)
        self._in_setting: dict[Hashable, Counter[Person]] = defaultdict(Counter)
        self._first_documents: dict[Person, list[DocumentKey]] = defaultdict(list)
        uses: dict[PersonalName, dict[DocumentKey, int]] = defaultdict(dict)
        for document in sorted(documents):
            for name, count in documents[document].names.items():
                uses[name][document] = count
        self._counts = {name: sum(found.values()) for name, found in uses.items()}
        self._fitter = NameFitter(self._counts)
        self._circles = {document: _circle(known) for document, known in documents.items()}
        self._correspondents: set[Person] = set()
        self._apart: dict[Words, Person] = {}
        for name in sorted(uses, key=self._fullest_first):
            is_apart = name.is_several or name.words in joins
            if is_apart:
                chosen = dict.fromkeys(uses[name], self._apart.setdefault(name.words, Person(name)))
            elif is_initials(name):
                chosen = self._choose_by_initials(name, uses[name])
            else:
                chosen = self._choose_for_all(name, uses[name])
            for document, person in chosen.items():
                self.people[document, name] = person
                if name in documents[document].senders + documents[document].recipients:
                    self._correspondents.add(person)
                if not is_apart:
                    self._note(person, document, uses[name][document])
                person.add(name, document, uses[name][document])
            for person in () if is_apart else dict.fromkeys(chosen.values()):
                self._fitter.add(name, person)

    def _fullest_first(self, name: PersonalName) -> tuple[object, ...]:
        words = name.words
        initials = sum(len(word) == 1 for word in words)
        is_cut = len(words) > 1 and len(words[0]) < 5 and words[0] not in GIVEN_NAMES  # Joh.
        is_nickname = is_cut or words[0] in FORMAL_NAMES
        specific = (-len(words), initials, not name.suffix, is_nickname, not name.title)
        return (
            is_initials(name),
            *specific,
            -self._counts[name],
            words,
            name.suffix,
            name.title or (),
        )

    def _note(self, person: Person, document: DocumentKey, count: int) -> None:
        if person not in self._here[document]:
            self._here[document][person] = None
            if len(self._first_documents[person]) < _MOST_COMPARED:
                self._first_documents[person].append(document)
        for setting in (self._circles[document], self._documents[document].year):
            if setting:
                self._in_setting[setting][person] += count

    def _choose_for_all(
        self, name: PersonalName, documents: Mapping[DocumentKey, int]
    ) -> dict[DocumentKey, Person]:
        candidates, new = dict.fromkeys(self._fitter.of(name)), Person(name)
        if len(self._documents) > _LARGE_CAST and len(name.words) == 1:
            candidates = {p: None for p in candidates if self._is_vouched_for(name, p, documents)}
        overall = _dominant(candidates, lambda person: person.count)
        return {each: self._choose(candidates, each, overall) or new for each in documents}

    def _is_vouched_for(
        self, name: PersonalName, person: Person, documents: Mapping[DocumentKey, int]
    ) -> bool:
        """Among so many people, Robert is not the Robert Burns whom another letter quotes."""
        words, title = person.fullest.words, name.title
        if title and title in person.titles:
            return True
        if title and title.kind == "kin" and person in self._correspondents:
            # One does not write to Mary about Aunt Mary and mean her.
            return not any(person in self._parts(document) for document in documents)
        shared = sum(document in documents for document in person.documents)
        if title and are_opposite(likely_sex(title), person.sex):
            return 2 * shared > len(documents) and person not in self._correspondents
        if shared or name.words[0] == words[-1]:
            return True
        # A given name is enough for a correspondent, and for the family of one.
        return words[0] == name.words[0] and (
            person in self._correspondents
            or any(
                words[-1] == each[-1] for document in documents for each in self._circles[document]
            )
        )

    def _parts(self, document: DocumentKey) -> set[Person | None]:
        known = self._documents[document]
        return {self.people.get((document, name)) for name in known.senders + known.recipients}

    def _choose(
        self, candidates: Mapping[Person, None], document: DocumentKey, overall: Person | None
    ) -> Person | None:
        if len(candidates) < 2:
            return overall
        known, named = self._documents[document], self._here[document]
        addressed = {self.people.get((document, name)) for name in known.recipients}
        fewer, more = sorted((named, candidates), key=len)
        if here := [person for person in fewer if person in more]:
            here = [person for person in here if person in addressed] or here
            return _dominant(here, lambda person: person.count)
        if len(candidates) > _MOST_WEIGHED:
            return overall
        circle = self._in_setting.get(self._circles[document], Counter())
        years = [known.year + step for step in (-1, 0, 1)] if known.year else []
        periods = [self._in_setting[year] for year in years if year in self._in_setting]
        return (
            _dominant(candidates, circle.__getitem__)
            or _dominant(candidates, lambda person: sum(period[person] for period in periods))
            or overall
            or _dominant(candidates, lambda person: self._shared_company(person, document))
        )

    def _shared_company(self, person: Person, document: DocumentKey) -> int:
        """How many of a document's people are named with this one elsewhere. One is chance."""
        named = self._here[document].keys()
        company = {
            p for other in self._first_documents[person] for p in named & self._here[other].keys()
        }
        shared = sum(2 * len(p.documents) <= len(self._documents) for p in company)
        return shared if shared > 1 else 0

    def _choose_by_initials(
        self, name: PersonalName, documents: Iterable[DocumentKey]
    ) -> dict[DocumentKey, Person]:
        chosen = {}
        for document in documents:
            fitting = [person for person in self._here[document] if has_initials(name, person)]
            # M. R. M. is the one who has all three.
            fitting = [p for p in fitting if len(p.fullest.words) == len(name.words) > 1] or fitting
            chosen[document] = _dominant(fitting, self._count_in(document))
        found = Counter(person for person in chosen.values() if person)
        if len(name.words) == 1 and not name.title:
            return {document: person or Person(name) for document, person in chosen.items()}
        usual = _dominant(found, found.__getitem__) if len(name.words) > 1 else None
        if not found and len(name.words) > 1:
            usual = _dominant(self._fitter.with_initials(name), lambda person: person.count)
            usual = usual if usual and (len(name.words) > 2 or usual.count >= _WELL_KNOWN) else None
        usual = usual or Person(name)
        return {document: person or usual for document, person in chosen.items()}

    def _count_in(self, document: DocumentKey) -> Callable[[Person], int]:
        names = self._documents[document].names
        return lambda person: sum(
            names[name] for name in person.names if self.people.get((document, name)) is person
        )


def _circle(known: Circumstances) -> frozenset[Words]:
    """The same for all the letters between two people."""
    return frozenset(name.words for name in known.senders + known.recipients)


def _dominant(people: Iterable[Person], weight: Callable[[Person], int]) -> Person | None:
    weights = {person: weight(person) for person in people}
    best = max(weights, key=weights.__getitem__, default=None)
    most = weights[best] if best else 0
    return best if most and most >= DOMINANT * (sum(weights.values()) - most) else None
