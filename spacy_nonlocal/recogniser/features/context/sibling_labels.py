"""The family "company": the labels of the other names in a name's document."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.base import Context, Family, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import Block, measures
from spacy_nonlocal.recogniser.features.conjunctions import choice_part, conjunction, word_part
from spacy_nonlocal.recogniser.features.context.votes import ONE_VOTE
from spacy_nonlocal.recogniser.features.sentence.gazetteers import listed_part
from spacy_nonlocal.recogniser.features.sentence.words import LOWER, OUTLINE
from spacy_nonlocal.recogniser.text import words as flag
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import (
    Classes,
    Indices,
    Keys,
    bounds_of,
    group_sums,
    mix,
    positions,
    range_sums,
    ranges,
    within,
)

_ALL, _LISTED = "the document's other names", "the document's other listed places"
_GROUPS = (_ALL, "the document's names in the same frame", _LISTED)
_GROUPS_SAID = (_ALL, "the document's names with similar words around them", _LISTED)
_DOUBT = ONE_VOTE * np.array([[3], [1], [1]])  # by group; it shrinks the share of a few votes


class SiblingLabels(Family):
    """The rows of a table and the items of a list mostly share a label, whatever their words."""

    uses_other_passages = True
    uses_first_stage = True

    def features(self, context: Context) -> Iterable[Block]:
        """A document's first word often gives its subject, as SOCCER does."""
        batch = context.batch
        opening = batch.doc_bounds[batch.doc]
        subject = word_part(batch, 0, LOWER).moved("the document's first word", opening)
        yield conjunction(subject, listed_part(context), rows=context.triggers)

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        starts, ends, classes = context.first.entities
        if len(starts) > 1:
            yield self._group_votes(context, starts, ends)
            yield from self._neighbours(context.batch, starts, ends, classes)

    @cached_property
    def _wordings(self) -> list[tuple[str, ...]]:
        """The names of the group votes, and what explanations say for them."""
        return [
            tuple(f"{group} are {label}" for group in groups for label in self.labels)
            for groups in (_GROUPS, _GROUPS_SAID)
        ]

    def _group_votes(self, context: SecondStageContext, starts: Indices, ends: Indices) -> Block:
        """For each of the groups, the votes of the other names in a name's own."""
        batch, sizes = context.batch, ends - starts
        inside = ranges(starts, sizes)
        shares = range_sums(context.first.probabilities[inside], bounds_of(sizes)) / sizes[:, None]
        votes = np.rint(ONE_VOTE * shares[:, 1:]).astype(np.int64).repeat(len(_GROUPS), axis=0)

        groups = np.ones((len(starts), len(_GROUPS)), dtype=np.uint64)  # zero is none
        groups[:, 1] = _frames(batch, starts, ends)
        # Where a document's towns are mostly clubs, so is this one.
        groups[:, 2] = context.place_tags[starts] > 0
        keys = within(len(_GROUPS) * batch.doc[starts, None] + np.arange(len(_GROUPS)), groups)
        same_name = within(keys, batch.folded[starts, None])
        counts = group_sums(keys.ravel(), votes) - group_sums(same_name.ravel(), votes)
        counts = counts.reshape(*groups.shape, -1) * (groups != 0)[:, :, None]
        shares = counts / (counts.sum(axis=2, keepdims=True) + _DOUBT)
        names, said = self._wordings
        return measures(names, inside, shares.reshape(len(starts), -1).repeat(sizes, axis=0), said)

    def _neighbours(
        self, batch: Batch, starts: Indices, ends: Indices, classes: Classes
    ) -> Iterable[Block]:
        """The label of a name one word away, with the word between, as in "A, B and C"."""
        link = word_part(batch, 0, LOWER)
        sentence = batch.sentence[starts]
        pairs = positions((starts[1:] - ends[:-1] == 1) & (sentence[1:] == sentence[:-1]))
        if not len(pairs):
            return
        for side, own, other in (("before", pairs + 1, pairs), ("after", pairs, pairs + 1)):
            sizes = (ends - starts)[own]
            rows = ranges(starts[own], sizes)
            label, between = np.zeros((2, len(batch)), dtype=np.int32)
            label[rows], between[rows] = classes[other].repeat(sizes), ends[pairs].repeat(sizes)
            yield conjunction(
                choice_part(f"the name {side} it is", ("", *self.labels), label),
                link.moved("the word between them", between),
                rows=rows,
            )


def _frames(batch: Batch, starts: Indices, ends: Indices) -> Keys:
    """A key for what stands around each name: small words as they are, the rest by outline."""
    words, lasts = batch.words, ends - 1
    outline = OUTLINE.keys(words)
    beside = np.array([batch.at(-1)[starts], batch.at(1)[lasts]])
    small = words.flags[beside] & flag.LOWER
    before, after = np.where(small, words.folded[beside], outline[beside])
    return mix(within(before, after), outline[batch.at(2)[lasts]])
