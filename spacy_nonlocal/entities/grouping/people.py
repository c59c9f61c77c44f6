"""From the mentions of people to the people: the steps, in their order."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from spacy_nonlocal.entities.grouping.casts import find_casts
from spacy_nonlocal.entities.grouping.correspondents import Correspondents
from spacy_nonlocal.entities.grouping.given_names import given_names_by_language, is_given_name
from spacy_nonlocal.entities.grouping.inflection import feminine_surname, find_base_forms
from spacy_nonlocal.entities.grouping.languages import Languages
from spacy_nonlocal.entities.grouping.mending import mend_names
from spacy_nonlocal.entities.grouping.person import Naming, Person
from spacy_nonlocal.entities.grouping.personal_names import PersonalName, parse_name
from spacy_nonlocal.entities.grouping.relatives import follow_greetings, place_roles
from spacy_nonlocal.entities.grouping.resolver import Circumstances, Resolver
from spacy_nonlocal.entities.grouping.roles import role_of
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.entities.grouping.types import CONTEXT
from spacy_nonlocal.entities.grouping.wrong_spans import (
    Pair,
    find_joins,
    find_wrong_edges,
    named_together,
)
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import DocumentKey, Mention

_ENDS_IN_STOP = re.compile(r"\w[.:](['’]s)?\s*$")

Namings = Mapping[DocumentKey, list[Naming]]


def find_people(
    mentions: Sequence[Mention],
    metadata: Mapping[DocumentKey, Metadata],
    languages: Mapping[DocumentKey, Languages],
) -> list[Naming]:
    """One naming for each mention, in their order, and then those of senders and recipients."""
    namings = []
    by_document = defaultdict(list)
    for mention in mentions:
        before, spoken = mention.before[-CONTEXT:], languages[mention.document_key]
        written = parse_name(mention.text, titles_before(before), spoken)
        namings.append(Naming(written, mention, role_of(mention.text, before, spoken)))
        by_document[mention.document_key].append(namings[-1])
    years = {}
    for document, found in by_document.items():
        found.sort(key=lambda naming: naming.mention and naming.mention.position or ())
        if document in metadata:
            senders, recipients, years[document] = Correspondents.of(
                metadata[document], languages[document]
            )
            heads = [Naming(name, part="sender") for name in senders]
            heads += [Naming(name, part="recipient") for name in recipients]
            found[:0] = heads
            namings += heads
    _uninflect(by_document, languages)
    for documents in find_casts(by_document):
        cast = {document: by_document[document] for document in sorted(documents)}
        _resolve(cast, years)
        place_roles(cast)
        follow_greetings(cast)
    people = dict.fromkeys(naming.person for found in by_document.values() for naming in found)
    same = _same_in_other_casts(people)
    for naming in namings:
        naming.person = same[naming.person]
    return namings


def _uninflect(namings: Namings, languages: Mapping[DocumentKey, Languages]) -> None:
    named = [
        (naming, (naming.name.words, languages[document] if naming.mention else ()))
        for document, found in namings.items()
        for naming in found
        if not naming.role
    ]
    bases = find_base_forms(Counter(key for _, key in named), given_names_by_language())
    for naming, key in named:
        if words := bases.get(key):
            is_woman = naming.name._replace(words=words).sex == "f"
            surname = "" if is_given_name(words[-1]) else feminine_surname(key[0][-1], is_woman)
            naming.mend((*words[:-1], surname or words[-1]))


def _resolve(cast: Namings, years: Mapping[DocumentKey, int | None]) -> None:
    named = {document: [n for n in found if not n.role] for document, found in cast.items()}
    with_stop = Counter(
        naming.name.words[-1]
        for found in named.values()
        for naming in found
        if naming.mention and _ENDS_IN_STOP.search(naming.mention.text)
    )
    mended = mend_names(
        {d: Counter(n.name for n in found) for d, found in named.items()}, with_stop
    )
    together: Counter[Pair] = Counter()
    for document, found in named.items():
        for naming in found:
            naming.mend(mended[document, naming.name].words)
        together.update(named_together([(n.mention, n.name) for n in found if n.mention]))
    counts = Counter(naming.name.words for found in named.values() for naming in found)
    joins = find_joins(Counter(n.name for found in named.values() for n in found), together)
    meant = find_wrong_edges(counts)
    documents = {}
    for document, found in named.items():
        for naming in found:
            words = naming.name.words
            if naming.mention and words in meant and words not in joins:
                naming.mend(meant[words])
        documents[document] = Circumstances(
            Counter(naming.name for naming in found),
            tuple(naming.name for naming in found if naming.part == "sender"),
            tuple(naming.name for naming in found if naming.part == "recipient"),
            years.get(document),
        )
    people = Resolver(documents, joins).people
    for document, found in named.items():
        for naming in found:
            naming.person = people[document, naming.name]


def _same_in_other_casts(people: Iterable[Person]) -> dict[Person, Person]:
    """Map each person to the first with the same full name in unrelated documents, or to itself."""
    same = {}
    bearers: dict[PersonalName, dict[Person, None]] = defaultdict(dict)
    for person in sorted(people, key=lambda p: (-len(p.fullest.words), min(p.documents))):
        keys = dict.fromkeys(name._replace(title=None) for name in person.names if name.is_full)
        fitting = [
            other
            for other in dict.fromkeys(other for key in keys for other in bearers[key])
            if other.documents.isdisjoint(person.documents) and other.may_be_called(person.fullest)
        ]
        exact = [other for other in fitting if other.fullest.words == person.fullest.words]
        same[person] = first = exact[0] if exact else fitting[0] if len(fitting) == 1 else person
        if first is not person:
            first.absorb(person)
        for key in keys:
            bearers[key][first] = None
    return same
