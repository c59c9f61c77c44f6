"""From mentions to entries: grouping by label, and then the groups that the user has fixed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from spacy_nonlocal.entities.grouping.forms import best_spelling, in_order, tidy, without_possessive
from spacy_nonlocal.entities.grouping.headings import heading_of_group, name_person
from spacy_nonlocal.entities.grouping.languages import Languages, languages_of
from spacy_nonlocal.entities.grouping.other_names import find_things
from spacy_nonlocal.entities.grouping.people import find_people
from spacy_nonlocal.entities.grouping.person import Person
from spacy_nonlocal.entities.grouping.personal_names import WrittenName
from spacy_nonlocal.entities.grouping.types import Entry, Following
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import DocumentKey, Mention, kind_of


@dataclass(eq=False, slots=True)
class _Use:
    """One mention, and what grouping has made of it."""

    position: int
    mention: Mention
    variant: str
    written: WrittenName | None = None  # for a person
    is_fullest: bool = False  # it has the name from which the shorter ones were recognised
    decided: str = ""  # the group that a decision puts it in


@dataclass(eq=False)
class _Group:
    uses: list[_Use] = field(default_factory=list)
    fixed_name: str = ""
    # A person's names, with those that the metadata gives, and without Papa or Sir.
    forms: Counter[WrittenName] = field(default_factory=Counter)
    note: str = ""  # whose Papa it is
    names: tuple[str, str] | None = None  # from `_names`, once its uses are final

    @property
    def label(self) -> str:
        labels = Counter(use.mention.label for use in self.uses)
        return min(labels, key=lambda label: (-labels[label], label))

    @property
    def documents(self) -> set[DocumentKey]:
        return {use.mention.document_key for use in self.uses}


def group_mentions(
    mentions: Iterable[Mention],
    groups: Mapping[Mention, str] | None = None,
    metadata: Mapping[DocumentKey, Metadata] | None = None,
) -> list[Entry]:
    """Put each mention in one entry. The entry with most mentions comes first.

    Args:
        mentions: All those of a collection, in any order.
        groups: Group names for some of the mentions. Those with one name are in one entry, which
            takes that name, and those with different names are not. Other mentions join a group
            if they would have been an entry of its name, or if every mention of their fullest
            name is in it.
        metadata: The senders, recipients and dates of the documents that have them.
    """
    by_label = defaultdict(list)
    for position, mention in enumerate(mentions):
        by_label[mention.label].append((position, mention))
    languages = languages_of(mention for found in by_label.values() for _, mention in found)
    found = []
    for label, numbered in by_label.items():
        if kind_of(label) == "person":
            found += _people(numbered, metadata or {}, languages)
        else:
            found += _things(numbered, languages)
    if groups:
        for use in (use for group in found for use in group.uses):
            use.decided = groups.get(use.mention, "")
    final = _with_fixed_groups(found) if groups else found
    entries = [_entry(group) for group in final]
    _tell_namesakes_apart(entries, final)
    _note_followings(found, {use: e for g, e in zip(final, entries) for use in g.uses})
    return sorted(
        entries, key=lambda e: (-len(e.mentions), e.name, e.label, e.mentions[0].position)
    )


def _people(
    numbered: list[tuple[int, Mention]],
    metadata: Mapping[DocumentKey, Metadata],
    languages: Mapping[DocumentKey, Languages],
) -> list[_Group]:
    namings = find_people([mention for _, mention in numbered], metadata, languages)
    found: dict[Person, _Group] = defaultdict(_Group)
    for (position, mention), naming in zip(numbered, namings):
        person, form = naming.person, naming.written
        use = _Use(position, mention, form.variant, form, form.name.words == person.fullest.words)
        found[person].uses.append(use)
    names: dict[Person, Counter[WrittenName]] = defaultdict(Counter)
    for naming in namings:
        if not naming.role:
            names[naming.person][naming.written] += 1
    for person, group in found.items():
        group.forms = names.get(person, Counter())
        if person.relation and (owner := names.get(person.relation[1])):
            group.note = f" ({person.relation[0]} of {name_person(owner)[0]})"
        if not any(use.is_fullest for use in group.uses):  # only the metadata has that name
            most = max(len(use.written.name.words) for use in group.uses if use.written)
            for use in group.uses:
                use.is_fullest = bool(use.written and len(use.written.name.words) == most)
    return list(found.values())


def _things(
    numbered: list[tuple[int, Mention]], languages: Mapping[DocumentKey, Languages]
) -> list[_Group]:
    found: dict[str, _Group] = defaultdict(_Group)
    things = find_things([mention for _, mention in numbered], languages)
    for (position, mention), (key, is_full) in zip(numbered, things):
        found[key].uses.append(_Use(position, mention, tidy(mention.text), None, is_full))
    return list(found.values())


def _with_fixed_groups(found: list[_Group]) -> list[_Group]:
    fixed: dict[str, _Group] = {}
    free = []
    for group in found:
        if not any(use.decided for use in group.uses):
            free.append(group)
            continue
        of_fullest = {use.decided for use in group.uses if use.is_fullest}
        followed = of_fullest.pop() if len(of_fullest) == 1 else None
        rest = _Group(note=group.note)
        for use in group.uses:
            if (name := use.decided or followed) and name not in fixed:
                fixed[name] = _Group([], name)
            (fixed[name] if name else rest).uses.append(use)
        if rest.uses:
            free.append(group if len(rest.uses) == len(group.uses) else rest)
    places = {name: (group.label, group.documents) for name, group in fixed.items()}
    kept = []
    for group in free:
        name, _ = group.names = _names(group)
        if name in places and _may_join(group, *places[name]):
            fixed[name].uses += group.uses
        else:
            kept.append(group)
    return [*fixed.values(), *kept]


def _may_join(group: _Group, label: str, documents: set[DocumentKey]) -> bool:
    """A group named Mary does not take in the Mary of every other book."""
    is_known_anywhere = any(not u.written or u.written.name.is_full for u in group.uses)
    return label == group.label and (is_known_anywhere or bool(documents & group.documents))


def _note_followings(found: list[_Group], entry_of: Mapping[_Use, Entry]) -> None:
    for group in found:
        fullest = [use for use in group.uses if use.is_fullest]
        if not 0 < len(fullest) < len(group.uses):
            continue
        entry = entry_of[fullest[0]]
        if all(entry_of[use] is entry for use in fullest):
            rest = (use for use in group.uses if not use.is_fullest and entry_of[use] is entry)
            short = [use.mention for use in rest if not use.decided]
            entry.followings.append(Following([use.mention for use in fullest], short))


def _names(group: _Group, with_title: bool = False) -> tuple[str, str]:
    """The name and the heading."""
    if name := group.fixed_name:
        return name, heading_of_group(name) if kind_of(group.label) == "person" else name
    if people := group.forms or Counter(use.written for use in group.uses if use.written):
        name, heading = name_person(people, with_title)
        if group.note:
            name = heading = name[0].upper() + name[1:] + group.note
        return name, heading
    forms = Counter(use.variant for use in group.uses if use.is_fullest)
    forms = forms or Counter(use.variant for use in group.uses)
    plain = {form: count for form, count in forms.items() if without_possessive(form) == form}
    name = best_spelling(plain or forms)
    return name, re.sub(r"^([Tt]he) (.+)", r"\2, \1", name)


def _entry(group: _Group) -> Entry:
    uses = sorted(group.uses, key=lambda use: use.position)
    variants = in_order(Counter(use.variant for use in uses))
    return Entry(
        *(group.names or _names(group)), group.label, variants, [use.mention for use in uses]
    )


def _tell_namesakes_apart(entries: list[Entry], groups: list[_Group]) -> None:
    """Miss Ann Lee and Mrs. Ann Lee need their titles."""
    counts = Counter((entry.name, entry.label) for entry in entries)
    for entry, group in zip(entries, groups):
        if counts[entry.name, entry.label] > 1 and " " in entry.name:
            entry.name, entry.heading = _names(group, with_title=True)
