"""What grouping is given, and what it returns."""

from collections import Counter
from dataclasses import dataclass

from spacy_nonlocal.mentions import Mention

CONTEXT = 40  # characters before a mention that are enough to hold its titles


@dataclass
class Entry:
    """One person, place or other entity."""

    name: str  # "Elizabeth Bennet", "Mr. Bennet"
    heading: str  # as an index files it: "Bennet, Elizabeth", "Bennet, Mr."
    label: str
    variants: Counter[str]  # the forms that were found, with their titles
    mentions: list[Mention]  # in the order given
