"""A passage as it is shown to a user."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Passage:
    """A retrieved sentence, in which `text[start:end]` is the matching word or name."""

    text: str
    start: int
    end: int
    source: str
    scope: str  # "document" or "collection"
    weight: float
    label: str  # the first stage's label for the match, or "O"
