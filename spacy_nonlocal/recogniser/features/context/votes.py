"""Krishnan and Manning's three kinds of vote: by token, by entity and by superentity."""

from dataclasses import dataclass

import numpy as np

from spacy_nonlocal.recogniser.collection.tallies import OtherDocuments, Tally
from spacy_nonlocal.recogniser.learning.tags import Labelling, class_of
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import (
    Classes,
    Counts,
    Indices,
    Keys,
    bounds_of,
    first_of_each,
    mix,
    phrase_keys,
    positions,
    range_sums,
    ranges,
    within,
)

ONE_VOTE = 256  # a vote is split among the classes in whole parts
LONGEST_PART = 8  # words of an entity that can ask about its superentities


@dataclass(frozen=True)
class Ballot:
    """One kind of vote: what was cast, and the question that each voting word asks of it."""

    tally: Tally
    rows: Indices  # (n_asking,) positions in the batch
    doc: Indices  # (n_asking,)
    keys: Keys  # (n_asking,) what each asks about
    own: Counts  # (n_asking, n_classes) what the asking mention itself cast under its key

    def in_document(self) -> Counts:
        """(n_asking, n_classes), as is `in_others`."""
        return self.tally.in_document(self.doc, self.keys)

    def in_others(self, others: OtherDocuments) -> Counts:
        return self.tally.in_others(others, self.doc, self.keys)


def cast_votes(batch: Batch, first: Labelling, voters: Indices, soft: bool) -> dict[str, Ballot]:
    """Case is ignored. A word outside any entity asks as if it were an entity of one word.

    Soft votes are split by the first stage's probabilities; others go whole to its best label.
    """
    n_classes = first.probabilities.shape[1]
    starts, ends, _ = first.entities
    sizes, keys = ends - starts, batch.folded
    inside = ranges(starts, sizes)
    asks = np.zeros(len(batch), dtype=bool)
    asks[voters] = asks[inside] = True
    rows = positions(asks)
    doc, named = batch.doc[rows], rows.searchsorted(inside)

    shares = first.probabilities[rows] if soft else np.eye(n_classes)[class_of(first.tags[rows])]
    by_word = np.rint(ONE_VOTE * shares).astype(np.int64)
    by_entity = range_sums(by_word[named], bounds_of(sizes)) // sizes[:, None]
    by_entity[:, 0] = 0
    entity_keys = phrase_keys(keys, starts, ends)
    asked, own = keys[rows], np.zeros(by_word.shape, dtype=np.int64)
    asked[named] = entity_keys.repeat(sizes)
    own[named] = by_entity.repeat(sizes, axis=0)

    holder, parts = _strict_parts(keys, starts, ends)
    tokens = Tally("token_votes", doc, keys[rows], by_word, rows)
    entities = Tally("entity_votes", batch.doc[starts], entity_keys, by_entity, starts)
    supers = Tally(
        "superentity_votes", batch.doc[starts[holder]], parts, by_entity[holder], starts[holder]
    )
    return {
        "token": Ballot(tokens, rows, doc, keys[rows], by_word),
        "entity": Ballot(entities, rows, doc, asked, own),
        "superentity": Ballot(supers, rows, doc, asked, np.zeros(own.shape, dtype=np.int64)),
    }


def _strict_parts(keys: Keys, starts: Indices, ends: Indices) -> tuple[Indices, Keys]:
    """Each distinct shorter phrase inside each entity: the entity's index, and the phrase's key."""
    sizes = ends - starts
    longer = positions(sizes > 1)
    if not len(longer):
        return longer, keys[:0]
    sizes = sizes[longer]
    holder, at = longer.repeat(sizes), ranges(starts[longer], sizes)
    holders, parts = [holder], [keys[at]]
    for size in range(2, min(max(sizes.tolist()), LONGEST_PART + 1)):
        end = ends[holder]
        fits = positions((at + size <= end) & (end - starts[holder] > size))
        holder, at = holder[fits], at[fits]
        holders.append(holder)
        parts.append(mix(parts[-1][fits], keys[at + (size - 1)]))
    holder, part = np.concatenate(holders), np.concatenate(parts)
    once = first_of_each(within(holder, part))
    return holder[once], part[once]


def count_votes(
    ballots: dict[str, Ballot],
    first: Labelling,
    kind: str,
    others: OtherDocuments | None,
) -> Counts:
    """The paper's counts for each asking word, its own vote included, by class.

    They are over the document, and over the collection too if one is given. For a word outside
    any entity, every entity that holds it is a superentity.
    """

    def counts(ballot: Ballot) -> Counts:
        return ballot.in_document() + (ballot.in_others(others) if others else 0)

    total = counts(ballots[kind])
    if kind == "superentity":
        total += counts(ballots["entity"]) * (first.tags[ballots[kind].rows] == 0)[:, None]
    return total


def winners(counts: Counts, own_class: Classes) -> Classes:
    """The majority class, or -1 where there are no votes. A tie goes to the word's own class."""
    most = counts.max(axis=1, initial=0)
    tied = counts[np.arange(len(counts)), own_class] == most
    return np.where(most == 0, -1, np.where(tied, own_class, counts.argmax(axis=1)))
