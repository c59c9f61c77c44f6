"""Weighing the candidates for each name: first by itself, and then twice with the sure links.

Each candidate has odds against the name's meaning something that no register has. The odds of its
form are multiplied by those of its dates and of the evidence. Its share of all is its confidence.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

from spacy_nonlocal.entities.grouping.given_names import is_given_name
from spacy_nonlocal.entities.grouping.titles import are_opposite
from spacy_nonlocal.entities.linking.evidence import SURE, Factor, LinkEvidence, lifetime
from spacy_nonlocal.entities.linking.form_fits import FormFits
from spacy_nonlocal.entities.linking.given import LinkLessons, set_given_links
from spacy_nonlocal.entities.linking.occasions import (
    Fit,
    Fits,
    Occasion,
    Wording,
    linked_kind,
    occasions_of,
    wording_of,
)
from spacy_nonlocal.entities.linking.person_fits import is_initials
from spacy_nonlocal.entities.registers import Candidate, Link, Register, RegisterEntry
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import KINDS, DocumentKey, Mention

LINKED = 0.6  # the confidence from which a link is made
_OFFERED, _MOST_OFFERED = 0.02, 5
_FAINT = 0.25
_TYPICAL = 4
_ROUNDS = 3
_SAME_GROUP, _FOLLOWS_GROUP, _OTHER_PERSON = 2.0, 2.5, 0.1
_FAMILY, _PET_NAME, _READER = 8.0, 0.05, 1.0
_NEW = Link(reason="is not in the register")
_MOST_BESIDE = 200  # entries of one document, among which initials are looked for


def link_mentions(
    mentions: Sequence[Mention],
    groups: Sequence[int],
    metadata: Mapping[DocumentKey, Metadata],
    register: Register,
) -> list[Link]:
    """One link for each mention. `groups` numbers the entry that grouping put each in."""
    occasions = occasions_of(mentions, groups, metadata)
    _Linker(occasions, metadata, register).run()
    links = [Link()] * len(mentions)
    for occasion in occasions:
        for position in occasion.positions:
            links[position] = occasion.link
    if register.has_geonames:
        _add_towns(mentions, links, metadata)
    return links


def _add_towns(
    mentions: Sequence[Mention], links: list[Link], metadata: Mapping[DocumentKey, Metadata]
) -> None:
    """For the places that the user's registers lack, or have only a faint likeness of."""
    from spacy_nonlocal.entities.linking.towns import link_towns  # slow to import

    places = [at for at, mention in enumerate(mentions) if linked_kind(mention.label) == "place"]
    known = [
        links[at] if links[at].entry or links[at].confidence >= _FAINT else Link() for at in places
    ]
    found = link_towns([mentions[at] for at in places], known, metadata) if places else []
    for at, link in zip(places, found):
        if link.entry or link.candidates:
            links[at] = link


class _Linker:
    def __init__(
        self,
        occasions: list[Occasion],
        metadata: Mapping[DocumentKey, Metadata],
        register: Register,
    ) -> None:
        self._occasions, self._metadata = occasions, metadata
        self._forms = FormFits.shared(register, set_given_links(occasions, register))
        self._people = self._forms.people
        self._dates = {document: said.when for document, said in metadata.items()}
        self._fits: dict[Wording, Fits] = {}
        self._evidence = LinkEvidence(occasions, metadata)
        self._votes: dict[int | None, Counter[tuple[RegisterEntry, tuple[str, ...]]]] = {}
        self._strangers: set[tuple[int | None, DocumentKey | None]] = set()
        self._unknown = 1.0
        for occasion in occasions:
            if occasion.is_untyped:
                occasion.wording = self._typed(occasion)
        self._lessons = cache(LinkLessons(occasions, metadata).of)

    def _typed(self, occasion: Occasion) -> Wording:
        """As the kind of thing that its ref says, or that it fits best."""

        def odds(wording: Wording) -> float:
            if entry := occasion.link.entry:
                return entry.kind == wording.kind
            return max((fit.odds for fit in self._by_form(wording).values()), default=0)

        languages = occasion.wording.languages
        return max(
            (wording_of(kind, occasion.text, languages=languages) for kind in KINDS), key=odds
        )

    def run(self) -> None:
        waiting = [each for each in self._occasions if not each.link.is_given]
        self._survey(waiting)
        for number in range(_ROUNDS):
            if number:
                self._evidence = LinkEvidence(self._occasions, self._metadata)
                self._count_votes()
                # Only now may a John be found among the thousand of a large register.
                self._fits = {wording: fits for wording, fits in self._fits.items() if fits}
            for occasion in waiting:
                occasion.link = self._link(occasion)
        # Someone may have mended a ref of ours by hand, so only a lesson may change it.
        for occasion in waiting:
            entry, earlier = occasion.link.entry, occasion.earlier
            if earlier and entry != earlier.entry and entry not in self._lessons(occasion)[0]:
                occasion.link = earlier

    def _survey(self, occasions: list[Occasion]) -> None:
        """Find the people whom the register lacks, and how often it has their surnames."""
        listed, namesakes, strangers = set(), set(), []
        for occasion in occasions:
            kind, name, role, *_ = occasion.wording
            if kind == "person" and name.is_full and not role:
                if self._by_form(occasion.wording) or self._lessons(occasion)[0]:
                    listed.add(name.words)
                    continue
                strangers.append(occasion)
                if name.words[-1] in self._people.vocabulary.bearers:
                    namesakes.add(name.words)
        self._unknown = min(8.0, max(0.7, 4 * (len(namesakes) + 1) / (len(listed) + 4)))
        known = {e.group for e in self._occasions if e.link.entry or e.wording.name.words in listed}
        sizes = Counter(each.group for each in self._occasions)
        counts = Counter(each.group for each in strangers)
        for each in strangers:
            if each.group is not None and each.group not in known:
                # One odd span does not speak for a name that many other documents have.
                is_typical = _TYPICAL * counts[each.group] >= sizes[each.group]
                self._strangers.add((each.group, None if is_typical else each.document))

    def _count_votes(self) -> None:
        self._votes = defaultdict(Counter)
        for each in self._occasions:
            if each.link.entry and each.link.confidence >= SURE and each.group is not None:
                words = () if each.link.is_given else each.wording.name.words
                self._votes[each.group][each.link.entry, words] += 1

    def _by_form(self, wording: Wording) -> Fits:
        if (fits := self._fits.get(wording)) is None:
            self._fits[wording] = fits = self._forms.of(wording, self._evidence.known)
        return fits

    def _by_circumstance(self, occasion: Occasion) -> Fits:
        """The candidates for what means nothing outside its document: initials, Papa, dear Sir."""
        kind, name, role, *_ = occasion.wording
        document, evidence = occasion.document, self._evidence
        if kind != "person" or occasion.group is None:
            return {}
        if role:
            owners = evidence.with_part(document, role.owner)
            if len(owners) != 1:
                return {}
            if role.word and not (occasion.part == "recipient" and role.owner == "sender"):
                return self._forms.relatives(owners[0], role.word)
            readers = evidence.with_part(document, "recipient")
            return {entry: Fit(_READER, "is addressed so") for entry in readers if not readers[1:]}
        if is_initials(name):
            beside = [e for e in evidence.here.get(document, ()) if e.kind in ("person", None)]
            return self._people.of_initials(name, beside[:_MOST_BESIDE])
        if len(meant := evidence.with_part(document, occasion.part)) != 1:
            return {}
        is_word = not (name.words[1:] or name.title or is_given_name(name.words[0]))
        if not is_word or self._by_form(occasion.wording):
            return {}
        return {meant[0]: Fit(_PET_NAME, "stands in the greeting or signature", 0)}

    def _of_group(self, occasion: Occasion) -> RegisterEntry | None:
        """The entry that the other wordings of its group are sure of."""
        if not (votes := self._votes.get(occasion.group)):
            return None
        counts: Counter[RegisterEntry] = Counter()
        for (entry, words), count in votes.items():
            if words != occasion.wording.name.words:
                counts[entry] += count
        return next((e for e, count in counts.items() if count >= 0.8 * counts.total()), None)

    def _link(self, occasion: Occasion) -> Link:
        kind, name, role, *_ = occasion.wording
        fits = self._by_circumstance(occasion) | self._by_form(occasion.wording)
        taught, unknown = self._lessons(occasion)
        unknown += self._unknown if kind == "person" else 1.0
        grouped = self._of_group(occasion)
        if not (fits or taught or grouped):
            return _NEW
        group, strangers = occasion.group, self._strangers
        is_stranger = (group, None) in strangers or (group, occasion.document) in strangers
        weighed: dict[RegisterEntry, tuple[float, list[str]]] = {}
        for entry, (odds, reason, closeness) in fits.items():
            factors, reasons = self._factors(occasion, entry), [reason]
            if entry == grouped:
                factors.append((_SAME_GROUP, ""))
            elif is_stranger:
                factors.append((_OTHER_PERSON, ""))
            for factor, why in factors:
                odds *= factor ** (0.3 + 0.7 * closeness) if factor > 1 else factor
                if why and factor > 1:
                    reasons.append(why)
            weighed[entry] = odds, reasons
        if grouped and grouped not in fits and self._may_follow(occasion, grouped):
            odds = _FOLLOWS_GROUP * min(1.0, self._lifetime(occasion, grouped)[0] * 2)
            weighed[grouped] = odds, ["is grouped with a name that is linked to it"]
        # A lesson is weighed against all the rest, however sure that is.
        rest = (unknown + sum(odds for odds, _ in weighed.values())) / unknown
        for entry, (lesson, reason, _) in taught.items():
            odds, reasons = weighed.get(entry, (0.0, []))
            is_born = self._lifetime(occasion, entry)[0] > 0
            weighed[entry] = odds + lesson * rest**0.5 * is_born, [reason, *reasons]
        return _choose(weighed, unknown)

    def _may_follow(self, occasion: Occasion, entry: RegisterEntry) -> bool:
        kind, name, role, *_ = occasion.wording
        if kind != "person":
            return True
        if role and role.owner:  # grouping cannot know whose father a decision spoke of
            return bool(self._evidence.with_part(occasion.document, role.owner))
        return not are_opposite(name.sex, self._people.profile(entry).sex) and not name.is_full

    def _factors(self, occasion: Occasion, entry: RegisterEntry) -> list[Factor]:
        factors = self._evidence.factors(occasion, entry)
        if pointers := self._forms.pointers.get(entry.id):  # then it is well known
            factors.append(((1 + min(pointers, 30)) ** 0.3, ""))
        kind, name, role, *_ = occasion.wording
        if kind != "person":
            return factors
        if when := self._dates.get(occasion.document):
            factors.append(lifetime(occasion, entry, when))
        family = () if role or name.words[1:] else self._evidence.correspondents(occasion.document)
        if family and name.words[0] not in (surnames := self._people.profile(entry).surnames):
            for other in family:
                own = self._people.profile(other).surnames
                if other != entry and any(own.get(surname) == 1 for surname in surnames):
                    return [*factors, (_FAMILY, f"has the surname of {other.name}")]
        return factors

    def _lifetime(self, occasion: Occasion, entry: RegisterEntry) -> Factor:
        when = self._dates.get(occasion.document)
        return lifetime(occasion, entry, when) if when and entry.kind != "place" else (1.0, "")


def _choose(weighed: Mapping[RegisterEntry, tuple[float, list[str]]], unknown: float) -> Link:
    total = unknown + sum(odds for odds, _ in weighed.values())
    likely = [(odds, e) for e, (odds, _) in weighed.items() if odds > total * _OFFERED / 2]
    likely.sort(key=lambda each: (-each[0], each[1].rank, each[1].id))
    shares = (
        Candidate(e, min(0.99, round(n / total, 2)), "; ".join(weighed[e][1]))
        for n, e in likely[:_MOST_OFFERED]
    )
    candidates = tuple(each for each in shares if each.confidence >= _OFFERED)
    if not candidates:
        return _NEW
    entry, confidence, reason = candidates[0]
    if confidence < LINKED:
        doubt = (
            "several entries fit" if candidates[1:] else "too little speaks for the one that fits"
        )
        return Link(None, confidence, doubt, candidates)
    return Link(entry, confidence, reason, candidates)
