"""What is linked: one wording in one document, for all the mentions that have it there."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, NamedTuple

from spacy_nonlocal.entities.grouping.correspondents import Correspondents
from spacy_nonlocal.entities.grouping.languages import Languages, languages_of
from spacy_nonlocal.entities.grouping.other_names import words_of_thing
from spacy_nonlocal.entities.grouping.personal_names import PersonalName, parse_name
from spacy_nonlocal.entities.grouping.roles import SocialRole, is_greeted, is_signed, role_of
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.entities.grouping.types import CONTEXT
from spacy_nonlocal.entities.registers import Link, RegisterEntry
from spacy_nonlocal.formats.metadata import Metadata, Named
from spacy_nonlocal.mentions import DocumentKey, Kind, Mention, kind_of

Part = Literal["sender", "recipient", "place", ""]
_Reading = tuple[str, SocialRole | None, Part]  # the first are the titles

_PLAIN: _Reading = "", None, ""
_STOP = re.compile(r"[^\W\d][.:]")
_TEI_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("forename", "surname"), "person"),
    **dict.fromkeys(("geogName", "settlement", "district", "region", "country", "bloc"), "place"),
}
_UNTYPED = ("name", "rs")


def linked_kind(label: str) -> Kind | None:
    return kind_of(label) or _TEI_KINDS.get(label)


class Wording(NamedTuple):
    kind: Kind | None
    name: PersonalName  # of what is no person, only its words
    role: SocialRole | None = None
    has_stop: bool = False  # so a word may be cut short
    languages: Languages = ()


class Fit(NamedTuple):
    """By a wording alone, the odds that this entry is meant and not one that no register has."""

    odds: float
    reason: str
    # From 0 to 1. However well known someone is, a middle name or a misspelling seldom means her.
    closeness: float = 1.0

    @classmethod
    def of(cls, odds: float, closeness: float, reason: str) -> "Fit":
        return cls(odds * closeness, reason, min(1.0, closeness))

    def times(self, factor: float) -> "Fit":
        return Fit(self.odds * factor, self.reason, self.closeness * min(1.0, factor))


Fits = dict[RegisterEntry, Fit]


@dataclass(eq=False, slots=True)
class Occasion:
    document: DocumentKey
    wording: Wording
    text: str
    ref: str = ""
    group: int | None = None  # the entry that grouping put it in; None in the metadata
    part: Part = ""  # what it is in the metadata, or whom it is as a greeting or a signature
    positions: list[int] = field(default_factory=list)  # of its mentions
    link: Link = Link()
    ref_confidence: float | None = None
    point: tuple[float, float] | None = None
    is_untyped: bool = False  # TEI may mark a name and not say of what
    earlier: Link | None = None  # what its ref says, if that is a guess of ours


def occasions_of(
    mentions: Sequence[Mention], groups: Sequence[int], metadata: Mapping[DocumentKey, Metadata]
) -> list[Occasion]:
    """In an order that does not depend on that of the documents."""
    languages = languages_of(mentions)
    word = cache(wording_of)
    kinds = {label: linked_kind(label) for label in {mention.label for mention in mentions}}
    by_document = defaultdict(list)
    for position, mention in enumerate(mentions):
        by_document[mention.document, mention.repeat].append(position)
    found: dict[object, Occasion] = {}
    for document, positions in by_document.items():
        own, spoken = [mentions[position] for position in positions], languages[document]
        last = max((m.start for m in own if kinds[m.label] == "person"), default=0)
        as_written: dict[object, Occasion] = {}  # whose keys are far quicker to compare
        for position, mention in zip(positions, own):
            text, kind, group = mention.text, kinds[mention.label], groups[position]
            titles, role, part = _reading(mention, spoken, last) if kind == "person" else _PLAIN
            given = mention.ref, mention.ref_confidence, group, part
            if (occasion := as_written.get(key := (kind, text, titles, role, given))) is None:
                wording = word(kind, text, titles, role, spoken)
                shown = f"{titles} {text}".lstrip()
                new = Occasion(document, wording, shown, mention.ref, group, part)
                new.ref_confidence, new.point = mention.ref_confidence, mention.point
                new.is_untyped = mention.label in _UNTYPED
                as_written[key] = occasion = found.setdefault((document, wording, given), new)
            occasion.positions.append(position)
    stated = [each for document in languages for each in _stated(document, metadata)]
    return sorted([*stated, *found.values()], key=lambda each: (each.document, each.text, each.ref))


def _reading(mention: Mention, languages: Languages, last: int) -> _Reading:
    """Of a person. `last` is where the document's last one starts."""
    titles = titles_before(mention.before[-CONTEXT:])
    role = role_of(mention.text, mention.before, languages)
    if is_greeted(mention, titles):
        return titles, role, "recipient"
    is_sender = is_signed(mention) or (mention.start == last and _opens_line(mention))
    return titles, role, "sender" if is_sender else ""


def _opens_line(mention: Mention) -> bool:
    return mention.before.rstrip(" \t").endswith("\n")


def wording_of(
    kind: Kind | None,
    text: str,
    titles: str = "",
    role: SocialRole | None = None,
    languages: Languages = (),
) -> Wording:
    if kind == "person":
        name = parse_name(text, titles, languages).name
    else:
        name = PersonalName(words_of_thing(text))
    return Wording(kind, name, role, bool(_STOP.search(text)), languages)


def _stated(document: DocumentKey, metadata: Mapping[DocumentKey, Metadata]) -> Iterator[Occasion]:
    """A document's senders, recipients and places of writing."""
    said = metadata.get(document, Metadata())
    parts: dict[Part, tuple[Named, ...]] = {"sender": said.senders, "recipient": said.recipients}
    for part, named in parts.items():
        for each in named:
            written = Correspondents.of(Metadata(senders=(each,)), ()).senders
            if written or each.ref:
                name = written[0].name if written else PersonalName((each.ref,))
                yield Occasion(document, Wording("person", name), each.name, each.ref, None, part)
    for text, ref in said.places:
        yield Occasion(document, wording_of("place", text or ref), text, ref, None, "place")
