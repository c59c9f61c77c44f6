"""What grouping is given, and what it returns."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

CONTEXT = 40  # characters before a mention that are enough to hold its titles


class NameMention(NamedTuple):
    document: str
    start: int
    end: int
    text: str
    label: str
    before: str = ""  # the text up to `start`, of which the last CONTEXT characters are read
    page: int | str | None = None
    repeat: int = 0  # the number of earlier documents with the same id

    @property
    def document_key(self) -> "DocumentKey":
        return self.document, self.repeat


DocumentKey = tuple[str, int]


@dataclass
class Entry:
    """One person, place or other entity."""

    name: str  # "Elizabeth Bennet", "Mr. Bennet"
    heading: str  # as an index files it: "Bennet, Elizabeth", "Bennet, Mr."
    label: str
    variants: Counter[str]  # the forms that were found, with their titles
    mentions: list[NameMention]  # in the order given
