"""From mentions to the entries of an index: grouped, linked, and grouped again by their links."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

from spacy_nonlocal.entities.grouping import CONTEXT, Entry, group_mentions
from spacy_nonlocal.entities.grouping.forms import folded_words, in_order, tidy
from spacy_nonlocal.entities.grouping.headings import heading_of_group
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.entities.linking.given import UNLISTED
from spacy_nonlocal.entities.linking.linker import link_mentions
from spacy_nonlocal.entities.registers import Candidate, Link, Register, RegisterEntry, made_id
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import DocumentKey, Mention, kind_of
from spacy_nonlocal.utils.garbage import seldom_collecting

Links = dict[int, Link]  # by the `id()` of a mention, which is far quicker to look up
Described = Mapping[DocumentKey, Metadata]


@seldom_collecting()
def make_index(mentions: Sequence[Mention], metadata: Described, register: Register) -> list[Entry]:
    """Put each mention in one entry. The entry with most mentions comes first.

    A mention's `ref` and `group` are what an editor or a decision said, and are never overruled.
    """
    entries = _grouped(mentions, metadata)
    if register or any(mention.ref for mention in mentions):
        number = {id(m): n for n, entry in enumerate(entries) for m in entry.mentions}
        found = link_mentions(mentions, [number[id(m)] for m in mentions], metadata, register)
        links = dict(zip(map(id, mentions), found))
        named = _obey_groups(entries, links)
        entries = _regrouped(mentions, entries, links, named, metadata)
    for entry in entries:
        entry.first_date, entry.last_date = _dates(entry.mentions, metadata)
    _make_ids(entries, register)
    return entries


def _grouped(mentions: Sequence[Mention], metadata: Described) -> list[Entry]:
    return group_mentions(mentions, {m: m.group for m in mentions if m.group}, metadata)


def _obey_groups(entries: list[Entry], links: Links) -> dict[RegisterEntry, Entry]:
    """A decided group has one link, and no other group has it. Returns the group of each entry."""
    claims = []
    decided = [entry for entry in entries if any(mention.group for mention in entry.mentions)]
    totals = Counter(link.entry for link in links.values()) if decided else Counter()
    for number, group in enumerate(decided):
        own = [links[id(mention)] for mention in group.mentions]
        # A short form that was drawn to the group does not outvote those who were put in it.
        put = [link for m, link in zip(group.mentions, own) if m.group and link.is_given]
        voters = put or [link for link in own if link.is_given] or own
        votes = Counter(link.entry for link in voters if link.entry)
        if votes:
            best = min(votes, key=lambda e: (group.name not in e.names, -votes[e], e.id))
            link = max((k for k in own if k.entry == best), key=lambda k: (k.confidence, k.reason))
            is_named = {*folded_words(group.name)} <= {*folded_words(" ".join(best.names))}
            # A few mentions that were set apart do not take all the others with them.
            has_claim = link.is_given or is_named or 2 * votes[best] >= totals[best]
            claims.append(((not link.is_given, not is_named, number), has_claim, best, link))
        elif any(link.is_given for link in own):
            unlisted = Link(None, 1.0, "was decided to be one with a name that is no entry")
            for mention, link in zip(group.mentions, own):
                if mention.group and not link.is_given:
                    links[id(mention)] = unlisted
    named: dict[RegisterEntry, Entry] = {}
    for (*_, number), has_claim, entry, link in sorted(claims, key=lambda claim: claim[0]):
        group = decided[number]
        if (has_claim and named.setdefault(entry, group) is group) or link.is_given:
            shared = link._replace(reason="was decided to be one with a name that is linked to it")
            shared = shared._replace(is_given=False)
        else:
            candidates = (Candidate(entry, 0.5, link.reason),)
            shared = Link(
                None, 0.5, "was decided to be apart from the names linked to it", candidates
            )
        for mention in group.mentions:
            if not links[id(mention)].is_given and links[id(mention)].entry != shared.entry:
                links[id(mention)] = shared
    return named


def _regrouped(
    mentions: Sequence[Mention],
    groups: list[Entry],
    links: Links,
    named: Mapping[RegisterEntry, Entry],
    metadata: Described,
) -> list[Entry]:
    linked: dict[RegisterEntry, list[Mention]] = defaultdict(list)
    for mention in mentions:
        if entry := links[id(mention)].entry:
            linked[entry].append(mention)
    entries = [group for group in groups if not any(links[id(m)].entry for m in group.mentions)]
    placed = {id(mention) for group in entries for mention in group.mentions}
    # What is left of a group may no longer have the name that the group had.
    left = _grouped(
        [m for m in mentions if not links[id(m)].entry and id(m) not in placed], metadata
    )
    entries += [replace(group, followings=[]) for group in left]  # a decision would undo this group
    entries += [_linked_entry(e, found, named.get(e)) for e, found in linked.items()]
    for each in entries:
        each.links = [links[id(mention)] for mention in each.mentions]
    return sorted(entries, key=lambda e: (-len(e.mentions), e.name, e.label, _first(e)))


def _first(entry: Entry) -> tuple[str, int, int]:
    return min(map(attrgetter("document", "start", "end"), entry.mentions))


def _linked_entry(entry: RegisterEntry, mentions: list[Mention], decided: Entry | None) -> Entry:
    labels = Counter(mention.label for mention in mentions)
    label = min(labels, key=lambda label: (-labels[label], label))
    is_person = kind_of(label) == "person"
    written = Counter(
        (titles_before(m.before[-CONTEXT:]) if is_person else "", m.text) for m in mentions
    )
    variants: Counter[str] = Counter()
    for (titles, text), count in written.items():
        variants[f"{titles} {tidy(text)}".strip()] += count
    variants = in_order(variants)
    name = decided.name if decided else entry.name if entry.names else next(iter(variants))
    return Entry(
        name,
        _heading(name, entry) if is_person else name,
        label,
        variants,
        mentions,
        id=entry.id,
        latitude=entry.latitude,
        longitude=entry.longitude,
        registered=None if entry.rank == UNLISTED else entry,
    )


def _heading(name: str, entry: RegisterEntry) -> str:
    """A register may know that a surname has several words."""
    for surname in entry.surnames:
        if " " in surname and surname[0].isupper() and name.endswith(f" {surname}"):
            return f"{surname}, {name.removesuffix(surname).strip()}"
    return heading_of_group(name)


def _dates(mentions: Iterable[Mention], metadata: Described) -> tuple[str | None, str | None]:
    documents = {mention.document_key for mention in mentions}
    dates = {when for d in documents if d in metadata and (when := metadata[d].when)}
    ends = [end for when in dates for end in when.text.split("/") if end != ".."]
    if not ends:
        return None, None
    # 1850 begins before 1850-03, and ends after it.
    first = min(ends, key=lambda end: (end.rstrip("~?"), end))
    return first, max(ends, key=lambda end: (end.rstrip("~?") + "z", end))


def _make_ids(entries: list[Entry], register: Register) -> None:
    """From the name. Namesakes after the earliest add the place of their first mention."""
    taken = {entry.id for entry in entries}
    namesakes: dict[Hashable, list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.id is None:
            namesakes[made_id(entry.name, kind_of(entry.label) or entry.label)].append(entry)
    for plain, found in namesakes.items():
        if len(found) > 1:
            found.sort(key=lambda entry: (entry.first_date or "z", _first(entry), entry.label))
        seen: Counter[str] = Counter()
        for number, entry in enumerate(found):
            entry.new_id = str(plain)
            if number or plain in taken or register.find(entry.new_id):
                detail = f"{entry.label} {_first(entry)}"
                seen[detail] += 1
                kind = kind_of(entry.label) or entry.label
                entry.new_id = made_id(entry.name, kind, f"{detail} {seen[detail]}")
