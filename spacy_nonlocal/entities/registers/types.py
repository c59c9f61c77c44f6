"""An entry of a register, and a mention's link to one."""

from typing import Literal, NamedTuple

from spacy_nonlocal.mentions import Kind


class RegisterEntry(NamedTuple):
    """What the register does not say is empty or None."""

    id: str
    names: tuple[str, ...]  # the preferred one first
    kind: Kind | None = None  # None may be any
    born: int | None = None  # years, negative before Christ
    died: int | None = None
    sex: Literal["m", "f", ""] = ""
    latitude: float | None = None
    longitude: float | None = None
    authorities: tuple[tuple[str, str], ...] = ()  # ("gnd", "118609807"), viaf, wikidata, geonames
    # The parts of a person's names, where the register tells them apart.
    forenames: tuple[str, ...] = ()
    surnames: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    within: tuple[str, ...] = ()  # the names of the places in which a place lies
    related: tuple[str, ...] = ()  # the ids that it points to
    relatives: tuple[tuple[str, str], ...] = ()  # ("father", his id)
    rank: int = 0  # the number of registers that were given before its own

    @property
    def name(self) -> str:
        return self.names[0] if self.names else self.id


class Candidate(NamedTuple):
    entry: RegisterEntry
    confidence: float
    reason: str = ""


class Link(NamedTuple):
    """With no entry the mention is open, and with no candidates either it is someone new."""

    entry: RegisterEntry | None = None
    confidence: float = 0.0  # from 0 to 1
    reason: str = ""  # in words that can be shown
    candidates: tuple[Candidate, ...] = ()  # the likeliest first
    is_given: bool = False  # by an editor or a decision
