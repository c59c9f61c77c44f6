"""Features that hold where several tests do, such as a word and the shape of the next."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Attribute, in_words
from spacy_nonlocal.recogniser.features.blocks import (
    Block,
    Feature,
    compact,
    find_row,
    keys_of_names,
    rows_between,
    rows_of,
)
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix
from spacy_nonlocal.recogniser.learning.scorer import Scorer
from spacy_nonlocal.recogniser.text.sentences import Place, Sentences, describe_place
from spacy_nonlocal.recogniser.text.spelling import key_of
from spacy_nonlocal.utils.arrays import Floats, Indices, Keys, mix, narrowed, positions


class Part(NamedTuple):
    """One test of a conjunction: a key for each word, or zero where it has no value."""

    name: str
    values: Keys
    show: Callable[[int], str]
    subject: str = ""  # what stands before the value in a description, if not the name
    choice: Indices | None = None  # each word's place among the values, if that is not its own

    @property
    def keys(self) -> Keys:
        return self.keys_at(None)

    def keys_at(self, rows: Indices | None) -> Keys:
        if self.choice is not None:
            rows = self.choice if rows is None else self.choice.take(rows)
        # `take` would first copy the values, if they are a column of a table.
        return self.values if rows is None else self.values[rows]

    def between(self, start: int, end: int) -> "Part":
        if self.choice is None:
            return self._replace(values=self.values[start:end])
        return self._replace(choice=self.choice[start:end])

    def moved(self, name: str, source: Indices) -> "Part":
        """The same test, made for each word on another word."""
        source = narrowed(source)
        choice = source if self.choice is None else self.choice[source]
        return Part(name, self.values, lambda row: self.show(source[row]), "", choice)


def word_part(text: Sentences, place: Place, attribute: Attribute) -> Part:
    words, word, (name, subject) = text.words, text.at(place), _wording(place, attribute.name)
    keys = attribute.keys(words)
    return Part(name, keys, lambda row: attribute.describe(words, int(word[row])), subject, word)


@lru_cache(maxsize=1024)
def _wording(place: Place, attribute: str) -> tuple[str, str]:
    return f"{describe_place(place)}: {attribute}", in_words(describe_place(place))


def choice_part(name: str, choices: Sequence[str], choice: Indices) -> Part:
    """A test whose value is one of a few texts. The empty text means none."""
    choice = compact(choice, len(choices))
    return Part(name, keys_of_names(tuple(choices)), lambda row: choices[choice[row]], "", choice)


class Indicators(Block):
    """At most one feature for each row: the values of some tests together, if all have one."""

    order = 2

    def __init__(self, parts: Sequence[Part], rows: Indices | None) -> None:
        self.parts, self.rows, self.turn = parts, rows, -len(parts)

    @cached_property
    def keys(self) -> Keys:
        """Zero means none."""
        return _conjoined([self])

    def feature_matrix(self, size: int) -> FeatureMatrix:
        on = positions(self.keys)
        rows = on if self.rows is None else self.rows[on]
        return FeatureMatrix.from_entries(size, rows, self.keys[on], np.ones(len(on)))

    @property
    def size(self) -> int:
        if self.rows is not None:
            return len(self.rows)
        part = self.parts[0]
        return len(part.values if part.choice is None else part.choice)

    def between(self, start: int, end: int) -> Block:
        rows = None if self.rows is None else rows_between(self.rows, start, end)[1]
        return Indicators([part.between(start, end) for part in self.parts], rows)

    @staticmethod
    def add_together(blocks: Sequence["Indicators"], scores: Floats, scorer: Scorer) -> None:
        scorer.add_keys(scores, rows_of(blocks, len(scores)), _conjoined(blocks))

    def describe(self, row: int) -> list[Feature]:
        found = [i for i in find_row(self.rows, row) if self.keys[i]]
        return [Feature(self.show(i), int(self.keys[i]), 1.0) for i in found]

    def show(self, index: int) -> str:
        """Given an index into the keys."""
        row = index if self.rows is None else int(self.rows[index])
        clauses: list[str] = []
        subject = ""
        for part in self.parts:
            if part.subject and part.subject == subject:
                clauses[-1] += f" and {part.show(row)}"
            else:
                clauses.append(f"{part.subject or part.name} {part.show(row)}")
            subject = part.subject
        return ", and ".join(clauses)


def _conjoined(blocks: Sequence[Indicators]) -> Keys:
    """The keys of one block after another. Those with more parts must come first."""
    names, levels = [], [list[Keys]() for _ in blocks[0].parts]
    for block in blocks:
        names.append(key_of(" and ".join([part.name for part in block.parts])))
        for level, part in zip(levels, block.parts):
            level.append(part.keys_at(block.rows))
    keys = np.array(names, dtype=np.uint64).repeat(list(map(len, levels[0])))
    absent = np.zeros(len(keys), dtype=bool)
    for values in map(np.concatenate, levels):
        having = slice(len(values))
        keys[having] = mix(keys[having], values)
        absent[having] |= values == 0
    keys[absent] = 0
    return keys


def conjunction(*parts: Part, rows: Indices | None = None) -> Indicators:
    return Indicators(parts, rows)
