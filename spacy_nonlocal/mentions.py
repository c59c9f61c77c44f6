"""A name in a text, and the kind of thing that its label stands for."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

Kind = Literal["person", "place", "body"]
DocumentKey = tuple[str, int]

# Corpora spell their labels in many ways, and may add a subtype: PER, Person, pers.ind.
_LABELS: dict[Kind, str] = {
    "person": "per|pers|person(s|a|ne|name)?|persname|persoon|pessoa|people|prs|ps|character",
    "place": "loc|location|gpe|place|placename",
    "body": "org|organi[sz]ation|orgname",
}
KINDS = tuple(_LABELS)


class Mention(NamedTuple):
    """Offsets count the characters of the document's text. Each step fills in what it knows."""

    start: int
    end: int
    label: str
    text: str = ""
    confidence: float | None = None
    decided: bool = False
    group: str = ""  # the entry that a decision puts it in
    ref: str = ""  # the `ref` or `key` that an editor gave it, with no #
    ref_confidence: float | None = None  # only where the ref is a link that we made earlier
    point: tuple[float, float] | None = None  # the latitude and longitude that came with the ref

    # Once mentions of several documents are together:
    document: str = ""
    repeat: int = 0  # the number of earlier documents with the same id
    page: int | str | None = None
    before: str = ""  # the text just before `start`, which may hold a title

    @property
    def labelled_range(self) -> tuple[int, int, str]:
        return self.start, self.end, self.label

    @property
    def document_key(self) -> DocumentKey:
        return self.document, self.repeat

    @property
    def position(self) -> tuple[str, int, int]:
        return self.document, self.start, self.end


@lru_cache(maxsize=1024)
def kind_of(label: str, subtypes: bool = True) -> Kind | None:
    """None for any other label, and without `subtypes` for one that says more than its kind."""
    ending = r"([\W_].*)?" if subtypes else ""
    fits = (kind for kind in KINDS if re.fullmatch(f"(?i:{_LABELS[kind]}){ending}", label))
    return next(fits, None)
