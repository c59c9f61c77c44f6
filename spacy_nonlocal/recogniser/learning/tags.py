"""The BILOU tag scheme. Class 0 and tag 0 are outside; class c has tags 4c-3 to 4c."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_nonlocal.utils.arrays import Classes, Floats, Indices, Mask, Tags, positions, ranges

BEGIN, INSIDE, LAST, UNIT = range(4)
OUTSIDE = "O"  # the label of a word outside any name
MISSING = -1  # a word that was not annotated


def count_tags(n_labels: int) -> int:
    return 1 + 4 * n_labels


def class_of(tags: Tags) -> Classes:
    return (tags + 3) // 4


def may_open(tags: Tags) -> Mask:
    return (tags == 0) | ((tags - 1) % 4 == BEGIN) | ((tags - 1) % 4 == UNIT)


def may_close(tags: Tags) -> Mask:
    return (tags - 1) % 4 >= LAST


def valid_transitions(n_tags: int) -> Mask:
    tags = np.arange(n_tags)
    between = may_close(tags)[:, None] & may_open(tags)
    within = ~may_close(tags)[:, None] & ~may_open(tags)
    return between | (within & (class_of(tags)[:, None] == class_of(tags)))


def encode(size: int, starts: Indices, ends: Indices, classes: Classes) -> Tags:
    """The tags of `size` words that hold these entities."""
    tags = np.zeros(size, dtype=np.int64)
    sizes, begin = ends - starts, 4 * classes - 3
    tags[ranges(starts, sizes)] = (begin + INSIDE).repeat(sizes)
    tags[starts] = begin
    tags[ends - 1] = begin + LAST + (sizes == 1)  # UNIT follows LAST
    return tags


def decode(tags: Tags) -> tuple[Indices, Indices, Classes]:
    """The starts, ends and classes of the entities in a valid tag sequence."""
    named = positions(tags > 0)
    place = (tags[named] - 1) & 3
    starts = named[(place == BEGIN) | (place == UNIT)]
    return starts, named[place >= LAST] + 1, class_of(tags[starts])


@dataclass(frozen=True)
class Labelling:
    """A recogniser's view of some words: its best tags, and each word's class probabilities."""

    tags: Tags  # (n_words,)
    probabilities: Floats  # (n_words, n_classes)

    @classmethod
    def certain(cls, tags: Tags, n_labels: int) -> "Labelling":
        return cls(tags, np.eye(n_labels + 1)[class_of(tags)])

    @classmethod
    def outside(cls, size: int, n_labels: int) -> "Labelling":
        """What stands for the first stage of a model that has none."""
        return cls.certain(np.zeros(size, dtype=np.int64), n_labels)

    @cached_property
    def entities(self) -> tuple[Indices, Indices, Classes]:
        return decode(self.tags)
