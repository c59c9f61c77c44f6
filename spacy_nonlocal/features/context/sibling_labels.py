"""The family "company": the labels of the other names in a name's document."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.arrays import (
    AnyArray,
    Classes,
    Indices,
    Keys,
    bounds_of,
    mix,
    range_sums,
    ranges,
)
from spacy_nonlocal.collection.tallies import Tally
from spacy_nonlocal.features.base import Context, Family, SecondStageContext
from spacy_nonlocal.features.blocks import Block, choice_part, conjunction, measures, word_part
from spacy_nonlocal.features.context.votes import ONE_VOTE
from spacy_nonlocal.features.sentence.gazetteers import listed_part
from spacy_nonlocal.features.sentence.words import LOWER, OUTLINE
from spacy_nonlocal.text import words as flag
from spacy_nonlocal.text.batch import Batch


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
        batch, first = context.batch, context.first
        starts, ends, classes = first.entities
        sizes, doc = ends - starts, batch.doc[starts]
        inside = ranges(starts, sizes)
        shares = range_sums(first.probabilities[inside], bounds_of(sizes)) / sizes[:, None]
        votes = np.rint(ONE_VOTE * shares[:, 1:]).astype(np.int64)
        name = batch.words.folded[batch.word[starts]]

        def others(what: str, group: AnyArray, doubt: float, said: str = "") -> Block:
            """The votes of the other names in the same group. Group zero is none."""
            counts = Tally("group", doc, group, votes).in_document(doc, group)
            own = mix(group, name)
            counts -= Tally("name", doc, own, votes).in_document(doc, own)
            shares = (
                counts * (group != 0)[:, None] / (counts.sum(1, keepdims=True) + doubt * ONE_VOTE)
            )
            names = [f"{what} are {label}" for label in self.labels]
            words = [f"{said or what} are {label}" for label in self.labels]
            return measures(names, inside, np.repeat(shares, sizes, axis=0), words)

        yield others("the document's other names", np.ones_like(starts), 3)
        said = "the document's names with similar words around them"
        yield others(
            "the document's names in the same frame", _frames(batch, starts, ends), 1, said
        )
        # Where a document's towns are mostly clubs, so is this one.
        listed = np.minimum(context.place_tags[starts], 1)
        yield others("the document's other listed places", listed, 1)
        yield from self._neighbours(batch, starts, ends, classes)

    def _neighbours(
        self, batch: Batch, starts: Indices, ends: Indices, classes: Classes
    ) -> Iterable[Block]:
        """The label of a name one word away, with the word between, as in "A, B and C"."""
        link = word_part(batch, 0, LOWER)
        sentence = batch.sentence[starts]
        pairs = np.flatnonzero((starts[1:] - ends[:-1] == 1) & (sentence[1:] == sentence[:-1]))
        for side, own, other in (("before", pairs + 1, pairs), ("after", pairs, pairs + 1)):
            sizes = (ends - starts)[own]
            rows = ranges(starts[own], sizes)
            label, between = np.zeros((2, len(batch)), dtype=np.int64)
            label[rows], between[rows] = np.repeat([classes[other], ends[pairs]], sizes, axis=1)
            yield conjunction(
                choice_part(f"the name {side} it is", ("", *self.labels), label),
                link.moved("the word between them", between),
                rows=rows,
            )


def _frames(batch: Batch, starts: Indices, ends: Indices) -> Keys:
    """A key for what stands around each name: small words as they are, the rest by outline."""
    words = batch.words
    outline = OUTLINE.keys(words)
    mark = np.where(words.flags & flag.LOWER > 0, words.folded, outline)
    before, after = mark[batch.at(-1)[starts]], mark[batch.at(1)[ends - 1]]
    return mix(mix(before, after), outline[batch.at(2)[ends - 1]])
