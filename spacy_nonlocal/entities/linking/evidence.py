"""What the sure links of a collection say about the others.

A wording is not its own evidence: a hundred doubtful Smiths do not make one sure.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from functools import cache

from spacy_nonlocal.entities.grouping.titles import TITLES
from spacy_nonlocal.entities.linking.occasions import Occasion
from spacy_nonlocal.entities.registers import RegisterEntry
from spacy_nonlocal.formats.dates import DateRange
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import DocumentKey
from spacy_nonlocal.utils.progress import count_of

SURE = 0.75
Factor = tuple[float, str]  # what the odds are multiplied by, and why

_ADDRESSED, _IN_DOCUMENT, _BESIDE = 50.0, 12.0, 2.0
_CORRESPONDENTS = {"sender": 2.0, "recipient": 8.0}  # writers seldom name themselves
_PER_DOCUMENT, _MOST_DOCUMENTS = 2.0, 30
_PER_LETTER_OF_PAIR, _MOST_LETTERS_OF_PAIR = 0.5, 6
_OUTNUMBERED = 3
_RIVALS, _RIVAL_TITLE = {"mrs": "miss", "miss": "mrs", "mr": "sir"}, 0.02
_AROUND = [(north, east) for north in (0, -1, 1) for east in (0, -1, 1)]
_NEAR = 0.3  # degrees, of the squares in which places are taken to be near each other


class _Sightings:
    """In how many documents an entry is named, in all and by each wording alone."""

    def __init__(self) -> None:
        self._all: Counter[Hashable] = Counter()
        self._alone: Counter[Hashable] = Counter()

    def add(self, key: Hashable, wordings: set[Hashable]) -> None:
        self._all[key] += 1
        if len(wordings) == 1:
            self._alone[key, next(iter(wordings))] += 1

    def besides(self, key: Hashable, wording: Hashable) -> int:
        return (count := self._all.get(key, 0)) and count - self._alone.get((key, wording), 0)


class _Nearby:
    """The entries that one document names beyond doubt."""

    def __init__(self) -> None:
        self.ids: dict[str, RegisterEntry] = {}
        self._pointed_to: dict[str, list[RegisterEntry]] = defaultdict(list)
        self._squares: dict[Hashable, list[RegisterEntry]] = defaultdict(list)

    def add(self, entry: RegisterEntry) -> None:
        self.ids[entry.id] = entry
        for ref in entry.related:
            self._pointed_to[ref].append(entry)
        if square := _square(entry):
            self._squares[square].append(entry)

    def neighbours(self, entry: RegisterEntry) -> list[RegisterEntry]:
        """Those that the register ties to this entry, or that lie near it."""
        others = [*filter(None, map(self.ids.get, entry.related))]
        others += self._pointed_to.get(entry.id, ())[:3]
        if self._squares and (square := _square(entry)):
            for north, east in _AROUND:
                others += self._squares.get((square[0] + north, square[1] + east), ())[:3]
        return others


class LinkEvidence:
    def __init__(self, occasions: Iterable[Occasion], metadata: Mapping[DocumentKey, Metadata]):
        self.here: dict[DocumentKey, dict[RegisterEntry, set[Hashable]]] = defaultdict(dict)
        self._parts: dict[tuple[DocumentKey, str], list[RegisterEntry]] = defaultdict(list)
        self._pair = cache(lambda document: _pair_of(metadata.get(document, Metadata())))
        self._titles: Counter[tuple[RegisterEntry, str | None]] = Counter()
        self._spread: Counter[Hashable] = Counter()
        for occasion in occasions:
            self._spread[_source(occasion)] += 1
            # Whoever is called Mama is no likelier to be called by her name.
            is_name = not (occasion.wording.role and occasion.wording.role.owner)
            if is_name and (entry := occasion.link.entry) and occasion.link.confidence >= SURE:
                self.here[occasion.document].setdefault(entry, set()).add(_source(occasion))
                if title := occasion.wording.name.title:
                    self._titles[entry, title.word] += 1
                if occasion.group is None:
                    self._parts[occasion.document, occasion.part].append(entry)
        self._sightings = _Sightings()
        self._nearby: dict[DocumentKey, _Nearby] = defaultdict(_Nearby)
        for document, found in self.here.items():
            nearby, pair = self._nearby[document], self._pair(document)
            for entry, wordings in found.items():
                self._sightings.add(entry, wordings)
                self._sightings.add((entry, pair), wordings)
                nearby.add(entry)
        self.known = {entry.id for found in self.here.values() for entry in found}

    def with_part(self, document: DocumentKey, part: str) -> list[RegisterEntry]:
        return self._parts.get((document, part), [])

    def correspondents(self, document: DocumentKey) -> list[RegisterEntry]:
        return self.with_part(document, "sender") + self.with_part(document, "recipient")

    def factors(self, occasion: Occasion, entry: RegisterEntry) -> list[Factor]:
        document, source = occasion.document, _source(occasion)
        nearby, factors = self._nearby[document], list[Factor]()
        is_here, part = False, ""
        if entry.id in nearby.ids:
            is_here = bool(self.here[document].get(entry, set()) - {source})
            parts = (p for p in ("sender", "recipient") if entry in self.with_part(document, p))
            part = next(parts, "")
        if part and occasion.group is not None:
            odds = _ADDRESSED if occasion.part == part else _CORRESPONDENTS[part]
            factors.append((odds, f"is the {part}"))
        elif is_here:
            factors.append((_IN_DOCUMENT, "is named more plainly in this document"))
        else:
            for other in nearby.neighbours(entry):
                is_other = other.kind == entry.kind and other != entry
                if is_other and self.here[document][other] != {source}:
                    factors.append((_BESIDE, f"goes with {other.name}, named in this document"))
                    break
        if entry.id not in self.known:
            return factors
        if others := self._sightings.besides(entry, source) - is_here:
            odds = 1 + _PER_DOCUMENT * min(others, _MOST_DOCUMENTS)
            if pair := self._pair(document):
                letters = self._sightings.besides((entry, pair), source) - is_here
                odds *= 1 + _PER_LETTER_OF_PAIR * min(letters, _MOST_LETTERS_OF_PAIR)
            # The Lee of twenty letters is seldom the one whom a single letter names in full.
            share = min(1, _OUTNUMBERED * others / max(1, self._spread[source]))
            factors.append((odds**share, f"is named in {count_of(others, 'other document')}"))
        title = occasion.wording.name.title
        if title and self._titles[entry, _RIVALS.get(title.word)] > self._titles[entry, title.word]:
            factors.append((_RIVAL_TITLE, ""))
        return factors


def lifetime(occasion: Occasion, entry: RegisterEntry, when: DateRange) -> Factor:
    """What the dates of life say, in a document of this date."""
    first, last = when.earliest.year, when.latest.year
    name, role = occasion.wording.name, occasion.wording.role
    if entry.born is not None and entry.born > last:
        return 0.0, ""
    died = entry.died if entry.died is not None or entry.born is None else entry.born + 100
    if died is not None and died < first - 1:
        # The dead are spoken of by their surnames or in full, and they get no letters.
        is_polite = name.title and name.title.kind in ("courtesy", "married")
        is_title = role or (name.words[0] in TITLES and not name.words[1:] and not name.title)
        is_title = is_title and name.words[0] not in entry.name.lower().split()[-1:]
        return 0.05 if is_title or occasion.part == "recipient" else 0.12 if is_polite else 0.6, ""
    if entry.born is None and entry.died is None:
        return 0.6, ""
    if entry.born is not None and last - entry.born < 16:
        return 0.3 if name.title or not name.sex else 0.7, ""
    return 1.001, f"was alive in {first}" if first == last else ""


def _pair_of(said: Metadata) -> Hashable:
    return frozenset(each.ref or each.name for each in said.senders + said.recipients)


def _source(occasion: Occasion) -> Hashable:
    """What is given, or stated in the metadata, is evidence for every wording."""
    if occasion.link.is_given:
        return None
    return occasion.wording.name.words, occasion.group is None


def _square(entry: RegisterEntry) -> tuple[int, int] | None:
    if entry.latitude is None or entry.longitude is None:
        return None
    return int(entry.latitude // _NEAR), int(entry.longitude // _NEAR)
