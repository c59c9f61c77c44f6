"""What grouping is given, and what it returns."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from spacy_nonlocal.entities.registers.types import Link, RegisterEntry
from spacy_nonlocal.mentions import Mention

CONTEXT = 40  # characters before a mention that are enough to hold its titles


class Following(NamedTuple):
    """Short forms, which go into any group that a decision gives to all of their fullest name."""

    fullest: list[Mention]
    short: list[Mention]


@dataclass
class Entry:
    """One person, place or other entity."""

    name: str  # "Elizabeth Bennet", "Mr. Bennet"
    heading: str  # as an index files it: "Bennet, Elizabeth", "Bennet, Mr."
    label: str
    variants: Counter[str]  # the forms that were found, with their titles
    mentions: list[Mention]  # in the order given
    followings: list[Following] = field(default_factory=list)

    # What linking adds.
    id: str | None = None  # the register's, or the ref that an editor or a decision gave
    new_id: str = ""  # one of our making, where there is none
    latitude: float | None = None
    longitude: float | None = None
    first_date: str | None = None  # of the documents that name it, as ISO 8601
    last_date: str | None = None
    registered: RegisterEntry | None = None
    links: list[Link] = field(default_factory=list)  # one for each mention
