"""The entries and the texts of a site, each with its address, and who appears with whom."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.formats import Record
from spacy_nonlocal.formats.metadata import Named
from spacy_nonlocal.mentions import DocumentKey, Kind, Mention, kind_of
from spacy_nonlocal.reports.name_network import count_pairs, passages_of
from spacy_nonlocal.reports.site.addresses import FileNames, page_address
from spacy_nonlocal.reports.site.texts import PublishedText

_SURE = 0.8  # a link of ours with less confidence is shown as probable


class SiteSection(NamedTuple):
    folder: str
    title: str
    one: str


SECTIONS: dict[Kind | None, SiteSection] = {
    "person": SiteSection("people", "People", "Person"),
    "place": SiteSection("places", "Places", "Place"),
    "body": SiteSection("organisations", "Organisations", "Organisation"),
    None: SiteSection("other", "Other names", "Name"),
}


class PublishedEntry:
    def __init__(self, entry: Entry, names: FileNames) -> None:
        self.entry = entry
        self.kind = kind_of(entry.label)
        self.section = SECTIONS[self.kind]
        self.path = names.claim(self.section.folder, entry.id or entry.new_id or entry.name)
        self.address = page_address(self.path)
        self.count = len(entry.mentions)
        self.probable = {
            mention
            for mention, link in zip(entry.mentions, entry.links)
            if link.entry and not link.is_given and link.confidence < _SURE
        }
        self.is_probable = len(self.probable) == self.count
        self.is_open = entry.id is None and any(link.candidates for link in entry.links)
        self.has_point = entry.latitude is not None and entry.longitude is not None
        self.companions: Counter[PublishedEntry] = Counter()

    @property
    def gloss(self) -> str:
        """What tells namesakes apart: the years of a life, or where a place lies."""
        known = self.entry.registered
        if known is None:
            return ""
        born, died = (
            "" if year is None else f"{-year} BC" if year < 0 else str(year)
            for year in (known.born, known.died)
        )
        life = (
            f"{born}–{died}" if born and died else f"b. {born}" if born else died and f"d. {died}"
        )
        gloss = life or ", ".join(area for area in known.within if area not in self.entry.name)
        return f"probably {gloss}" if gloss and self.is_probable else gloss


class Edition:
    def __init__(self, entries: list[Entry], records: Iterable[Record]) -> None:
        names = FileNames()
        # Of entries with one id, the earliest keeps its address as documents are added.
        earliest = sorted(entries, key=lambda e: (e.first_date or "z", e.mentions[0].position))
        published = [PublishedEntry(entry, names) for entry in earliest]
        self.entries = sorted(published, key=lambda each: (-each.count, each.path))
        self.entry_of = {m: each for each in self.entries for m in each.entry.mentions}

        mentions: dict[DocumentKey, list[Mention]] = defaultdict(list)
        for mention in self.entry_of:
            mentions[mention.document_key].append(mention)
        self.text_of: dict[DocumentKey, PublishedText] = {}
        seen: Counter[str] = Counter()
        for record in records:
            key = record.source, seen[record.source]
            seen[record.source] += 1
            path = names.claim("texts", record.source)
            self.text_of[key] = PublishedText(record, path, mentions[key])
        self.texts = sorted(self.text_of.values(), key=lambda text: text.order)
        self._rank = {text: rank for rank, text in enumerate(self.texts)}

        self.people = [each for each in self.entries if each.kind == "person"]
        self.passages = list(passages_of([each.entry for each in self.people]))
        self.pairs = count_pairs((number for number, _ in each) for each in self.passages)
        for (one, other), count in self.pairs.items():
            self.people[one].companions[self.people[other]] = count
            self.people[other].companions[self.people[one]] = count

        self._called: dict[tuple[str, bool], list[PublishedEntry]] = defaultdict(list)
        for each in self.entries:
            self._called[each.entry.name, False].append(each)
            self._called[each.entry.id or "", True].append(each)

    def by_date(self, mentions: Iterable[Mention]) -> list[Mention]:
        return sorted(mentions, key=lambda m: (self._rank[self.text_of[m.document_key]], m.start))

    def entry_called(self, named: Named, is_place: bool) -> PublishedEntry | None:
        """The entry of a correspondent or a place of writing, if only one can be meant."""
        called = self._called.get((named.ref or named.name, bool(named.ref)), [])
        fitting = [each for each in called if (each.kind == "place") == is_place]
        return fitting[0] if len(fitting) == 1 else None
