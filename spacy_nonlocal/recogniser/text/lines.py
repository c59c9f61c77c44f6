"""Words put back together as one line of text."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple


class Line(NamedTuple):
    text: str
    words: Sequence[str]
    starts: Sequence[int]

    @classmethod
    def of(cls, words: Sequence[str], spaced: Sequence[int]) -> "Line":
        pieces = [word + " " * space for word, space in zip(words, spaced)]
        text = "".join(pieces[:-1]) + words[-1]
        return cls(text, words, list(accumulate(map(len, pieces), initial=0)))

    def offsets(self, start: int, end: int) -> tuple[int, int]:
        """Where words `start:end` stand in the text."""
        return self.starts[start], self.starts[end - 1] + len(self.words[end - 1])
