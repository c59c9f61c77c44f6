"""Finding who is meant by Papa, my dear Sir or the Duke, and by the pet name in a greeting."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping

from spacy_nonlocal.entities.grouping.fitting import DOMINANT
from spacy_nonlocal.entities.grouping.person import Naming, Person
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.entities.grouping.roles import SocialRole, is_greeted, is_signed
from spacy_nonlocal.entities.grouping.titles import TITLES, are_opposite
from spacy_nonlocal.mentions import DocumentKey

Cast = Mapping[DocumentKey, list[Naming]]

_REACH = 2000  # characters, within which the Duke is the duke who was last named
_SOVEREIGNS = ("king", "queen", "emperor", "empress", "tsar", "sultan", "pope")
_REIGNING = 3  # documents; a Queen who needs no name in so many is not one named in passing
_PARENTS = {"father": ("mr", "monsieur", "dr"), "mother": ("mrs", "madame")}


def place_roles(cast: Cast) -> None:
    """Give a person to each mention that is a role. The names already have theirs."""
    people: dict[Hashable, Person] = {}
    by_surname: dict[str, dict[Person, None]] = defaultdict(dict)
    spread = Counter(role for found in cast.values() for role in {n.role for n in found})
    for found in cast.values():
        for naming in found:
            if not naming.role:
                by_surname[naming.person.fullest.words[-1]][naming.person] = None
            elif naming.mention and naming.role.word and is_greeted(naming.mention):
                # "Dear Papa" says that the writer's father is the recipient.
                sender, recipient = _the(found, "sender"), _the(found, "recipient")
                if sender and recipient and naming.role.owner == "sender":
                    people.setdefault((naming.role.word, sender), recipient)
    for document, found in cast.items():
        parts = {part: _the(found, part) for part in ("sender", "recipient")}
        last_with_title: dict[str, Naming] = {}
        for naming in found:
            if not (role := naming.role):
                if naming.mention and naming.name.title:
                    last_with_title[naming.name.title.word] = naming
                continue
            owner = parts.get(role.owner)
            key = (role.word, owner) if owner else _key(role, document)
            person = people.get(key)
            if not role.word:
                person = owner or person
            elif not role.owner:
                if role.word not in _SOVEREIGNS or spread[role] < _REIGNING:
                    person = _last_named(naming, last_with_title.get(role.word)) or person
                person = person or _bare(by_surname, naming.name)
            elif owner and not person:
                person = people[key] = _parent(role.word, owner, by_surname) or Person(
                    naming.name, relation=(role.word, owner)
                )
            naming.person = person or people.setdefault(key, Person(naming.name))
            naming.person.documents.add(document)


def _the(namings: list[Naming], part: str) -> Person | None:
    people = [naming.person for naming in namings if naming.part == part]
    return people[0] if len(people) == 1 else None


def _key(role: SocialRole, document: DocumentKey) -> Hashable:
    """With no metadata, one cast is taken to have one writer, but any number of readers."""
    return role if role.owner in ("sender", "") else (role, document)


def _last_named(naming: Naming, earlier: Naming | None) -> Person | None:
    if earlier and earlier.mention and naming.mention:
        return earlier.person if naming.mention.start - earlier.mention.end < _REACH else None
    return None


def _bare(by_surname: Mapping[str, Mapping[Person, None]], name: PersonalName) -> Person | None:
    """The Queen is whoever is called Queen without the article."""
    plain = PersonalName(name.words)
    return next((p for p in by_surname.get(name.words[-1], ()) if p.fullest == plain), None)


def _parent(
    relation: str, child: Person, by_surname: Mapping[str, Mapping[Person, None]]
) -> Person | None:
    """In Miss Hale's circle, plain Mr. and Mrs. Hale are her parents."""
    if relation not in _PARENTS or child.titles != {TITLES["miss"]}:
        return None
    counts = {
        person: person.count
        for person in by_surname.get(child.fullest.words[-1], ())
        if any(
            len(name.words) == 1 and name.title and name.title.word in _PARENTS[relation]
            for name in person.names
        )
    }
    best = max(counts, key=counts.__getitem__, default=None)
    return (
        best if best and counts[best] >= DOMINANT * (sum(counts.values()) - counts[best]) else None
    )


def follow_greetings(cast: Cast) -> None:
    """A short name that greets one reader is that reader's, and one that signs is the writer's."""
    votes: dict[Person, Counter[Person]] = defaultdict(Counter)
    correspondents = {n.person for found in cast.values() for n in found if n.part}
    for found in cast.values():
        named = [naming for naming in found if naming.mention and not naming.role]
        for naming in named:
            person, mention = naming.person, naming.mention
            if not mention or person in correspondents or len(person.fullest.words) > 1:
                continue
            if is_greeted(mention, naming.written.title):
                meant = _the(found, "recipient")
            else:
                meant = (
                    _the(found, "sender") if naming is named[-1] and is_signed(mention) else None
                )
            if meant and not are_opposite(person.sex, meant.sex):
                votes[person][meant] += 1
    same = {}
    for person, counts in votes.items():
        # One greeting does not make every Kitty of the collection that reader.
        if len(counts) == 1 and counts.total() >= min(2, len(person.documents)):
            same[person] = meant = next(iter(counts))
            meant.documents |= person.documents
    for found in cast.values():
        for naming in found:
            naming.person = same.get(naming.person, naming.person)
