"""A person, as the names that were found for him or her."""

from collections import Counter
from dataclasses import dataclass, field

from spacy_nonlocal.entities.grouping.personal_names import (
    PersonalName,
    WrittenName,
    is_short_for,
    stands_for,
)
from spacy_nonlocal.entities.grouping.roles import Owner, SocialRole
from spacy_nonlocal.entities.grouping.titles import Sex, Title, are_opposite
from spacy_nonlocal.mentions import DocumentKey, Mention


@dataclass(eq=False)
class Person:
    fullest: PersonalName
    names: Counter[PersonalName] = field(default_factory=Counter)
    documents: set[DocumentKey] = field(default_factory=set)
    titles: set[Title] = field(default_factory=set)
    count: int = 0
    sex: Sex = ""
    # For someone known only as a relative: "father", and whose.
    relation: "tuple[str, Person] | None" = None

    def add(self, name: PersonalName, document: DocumentKey, count: int) -> None:
        self.names[name] += count
        self.count += count
        self.documents.add(document)
        self.titles.update(filter(None, [name.title]))
        self.sex = self.sex or name.sex

    def absorb(self, other: "Person") -> None:
        self.names.update(other.names)
        self.count += other.count
        self.documents |= other.documents
        self.titles |= other.titles
        self.sex = self.sex or other.sex

    def always_bears(self, *kinds: str) -> bool:
        return all(name.title and name.title.kind in kinds for name in self.names)

    def may_be_called(self, name: PersonalName) -> bool:
        """For a name of several words."""
        if self.is_ruled_out(name) or not is_short_for(name, self.fullest):
            return False
        if len(self.fullest.words[0]) > 1:
            return True
        # B. R. Lee may be Ben Lee or Bob Lee, but not both.
        first = name.words[0]
        others = {o.words[0] for o in self.names if len(o.words) > 1 and o.words[0][0] == first[0]}
        return all(stands_for(first, other) or stands_for(other, first) for other in others)

    def is_ruled_out(self, name: PersonalName) -> bool:
        """Whether sex or titles part a full name from a person whose name it could be."""
        if are_opposite(name.sex, self.sex) or name.is_husbands != self.fullest.is_husbands:
            return True
        titles = {title.word for title in (name.title, *self.titles) if title}
        return {"mr", "master"} <= titles or {"mrs", "miss"} <= titles


@dataclass(eq=False, slots=True)
class Naming:
    """A mention of a person, or a sender or recipient, and what grouping has made of it."""

    written: WrittenName
    mention: Mention | None = None
    role: SocialRole | None = None
    part: Owner = ""  # in the document's metadata
    person: Person = field(init=False)

    @property
    def name(self) -> PersonalName:
        return self.written.name

    def mend(self, words: tuple[str, ...]) -> None:
        if words != self.name.words:
            changes = self.written.changes + max(1, len(set(self.name.words) - set(words)))
            name = self.name._replace(words=words)
            self.written = self.written._replace(name=name, changes=changes)
