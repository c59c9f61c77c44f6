"""The links that an editor or a decision gave, and what they teach about other mentions."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

from spacy_nonlocal.entities.decisions import NO_ENTRY
from spacy_nonlocal.entities.grouping.forms import tidy, without_possessive
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.entities.linking.occasions import Fit, Fits, Occasion
from spacy_nonlocal.entities.registers import Link, Register, RegisterEntry
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import DocumentKey, Kind

_IN_DOCUMENT, _BY_WRITER, _ANYWHERE = 300.0, 30.0, 6.0
_MOST_COUNTED = 5  # documents, beyond which a lesson is no surer
UNLISTED = 1000  # the rank of an entry that only a ref speaks of


def set_given_links(occasions: Sequence[Occasion], register: Register) -> list[RegisterEntry]:
    """Returns an entry for each ref of the texts that the register lacks, so that it can teach."""
    names: dict[tuple[str, Kind | None], Counter[str]] = {}
    for each in occasions:
        is_in_text = each.ref not in ("", NO_ENTRY) and each.group is not None
        if is_in_text and not register.find(each.ref, each.wording.kind):
            names[each.ref, each.wording.kind] = Counter()
    for each in occasions:
        if (key := (each.ref, each.wording.kind)) in names and each.text:
            names[key][without_possessive(tidy(each.text))] += not each.wording.role
    points = {(each.ref, each.wording.kind): each.point for each in occasions if each.point}
    unlisted = {}
    for (ref, kind), found in names.items():
        latitude, longitude = points.get((ref, kind)) or (None, None)
        unlisted[ref, kind] = RegisterEntry(
            ref, _fullest_first(+found), kind, latitude=latitude, longitude=longitude, rank=UNLISTED
        )
    for each in occasions:
        key = each.ref, each.wording.kind
        if each.ref == NO_ENTRY:
            each.link = Link(None, 1.0, "was decided to be no entry", is_given=True)
        elif not each.ref or not (entry := unlisted.get(key) or register.find(*key)):
            continue
        elif each.ref_confidence is None or each.ref_confidence == 1:
            each.link = Link(entry, 1.0, "was given", is_given=True)
        else:
            each.earlier = Link(entry, each.ref_confidence, "was linked earlier")
    given = {each.link.entry for each in occasions}
    # A ref to several entries is kept, but no other mention gets it.
    return [entry for entry in unlisted.values() if entry in given and " " not in entry.id]


def _fullest_first(names: Counter[str]) -> tuple[str, ...]:
    """What is short, as Mary is, is left to the lessons, which know who wrote it."""
    found = sorted(names, key=lambda name: (-min(3, len(name.split())), -names[name], name))
    return tuple(name for at, name in enumerate(found[:20]) if not at or " " in name)


class LinkLessons:
    def __init__(self, occasions: Iterable[Occasion], metadata: Mapping[DocumentKey, Metadata]):
        self._metadata = metadata
        self._taught: dict[Hashable, Counter[RegisterEntry | None]] = defaultdict(Counter)
        self._names: set[PersonalName] = set()
        for occasion in occasions:
            link = occasion.link
            if link.is_given and not (
                link.entry and link.entry.rank == UNLISTED and " " in link.entry.id
            ):
                for key, _, _ in self._scopes(occasion):
                    self._taught[key][link.entry] += 1
                self._names.add(occasion.wording.name)

    def _scopes(self, occasion: Occasion) -> list[tuple[Hashable, float, str]]:
        """From the narrowest. Papa is a lesson only about one person's father."""
        kind, name, role, *_ = occasion.wording
        said = self._metadata.get(occasion.document, Metadata())
        parts = {"sender": said.senders, "recipient": said.recipients}
        who = {part: frozenset(n.ref or n.name for n in named) for part, named in parts.items()}
        scopes: list[tuple[Hashable, float, str]] = []
        scopes.append(((kind, role or name, occasion.document), _IN_DOCUMENT, "in this document"))
        if role and role.owner in who:
            if role.word and (who[role.owner] or role.owner == "sender"):
                key = (role.word, who[role.owner] or _folder(occasion.document))
                scopes.append((key, _BY_WRITER, "elsewhere, where it is said of the same person"))
            return scopes
        if role and role.owner:
            return scopes
        words = (kind, role or name)
        if who["sender"]:
            pair = (words, who["sender"], who["recipient"])
            scopes.append((pair, _BY_WRITER, "in other letters between these two"))
            scopes.append(((words, who["sender"]), _BY_WRITER / 2, "elsewhere by this writer"))
        return [*scopes, (words, _ANYWHERE, "in other documents")]

    def of(self, occasion: Occasion) -> tuple[Fits, float]:
        """The entries that these words were linked to, and the odds that they are none."""
        may_be_taught = occasion.wording.role or occasion.wording.name in self._names
        for key, odds, where in self._scopes(occasion) if may_be_taught else ():
            if counts := self._taught.get(key):
                odds *= min(counts.total(), _MOST_COUNTED) / counts.total()
                fits = {
                    entry: Fit(odds * count, f"these words were linked to it {where}")
                    for entry, count in counts.most_common(20)
                    if entry
                }
                return fits, odds * counts[None]
        return {}, 0.0


def _folder(document: DocumentKey) -> str:
    """Where no writer is stated, one folder is taken to have one."""
    return document[0].rpartition("/")[0]
