"""Counts of another component's labels, whatever they are, in a document and in a collection."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from spacy.tokens import Span

from spacy_nonlocal.recogniser.collection.labels import LABELS, spell_labels
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.tallies import OtherDocuments, Tally
from spacy_nonlocal.recogniser.features.context.votes import ONE_VOTE, Ballot, cast_votes
from spacy_nonlocal.recogniser.learning.tags import Labelling, encode
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import key_of, keys_of
from spacy_nonlocal.recogniser.text.triggers import find_triggers
from spacy_nonlocal.recogniser.text.words import CAPITAL, LOWER
from spacy_nonlocal.utils.arrays import (
    Classes,
    Counts,
    Floats,
    Indices,
    Keys,
    Mask,
    Table,
    bounds_of,
    mix,
    phrase_keys,
    range_sums,
    ranges,
)

KINDS = ("token", "entity", "superentity")
LONGEST_FULL_NAME = 3  # words; the ends of a longer name seldom stand for it
_OF_A_NAME = " of a name"


@dataclass(frozen=True)
class LabelledSpans:
    """Ranges of a batch's words, in order. Class 0 means that one has no label yet."""

    starts: Indices
    ends: Indices
    classes: Classes

    def __len__(self) -> int:
        return len(self.starts)

    @classmethod
    def joining(cls, parts: Sequence["LabelledSpans"]) -> "LabelledSpans":
        joined = cls(*np.concatenate([(p.starts, p.ends, p.classes) for p in parts], axis=1))
        return joined.take(np.argsort(joined.starts))

    def take(self, rows: Indices | Mask) -> "LabelledSpans":
        return LabelledSpans(self.starts[rows], self.ends[rows], self.classes[rows])

    def words(self) -> Indices:
        return ranges(self.starts, self.ends - self.starts)


class Mentions:
    """The entities that a batch's documents came with, as ranges of its words."""

    def __init__(self, batch: Batch) -> None:
        self.spans: list[Span] = []
        edges: list[tuple[int, int]] = []
        for number, doc in enumerate(batch.docs):
            for span in doc.ents:
                start, end = batch.words_of(number, span.start, span.end)
                if start < end and not (edges and start < edges[-1][1]):
                    self.spans.append(span)
                    edges.append((start, end))
        self.starts, self.ends = np.array(edges, dtype=np.int64).reshape(-1, 2).T
        self.labels = [span.label_ for span in self.spans]


class LabelCounts:
    """Counts have a column for each of `labels`, after one for the words outside any entity.

    Which labels there are depends on the batch, so a collection keeps its counts by the label's
    name. It keeps each document's own as well. An earlier component that uses the collection may
    label a document otherwise than when it was indexed, and what was counted must be taken away.
    """

    def __init__(self, batch: Batch, collection: Collection | None, prefix: str) -> None:
        self.batch, self.mentions = batch, Mentions(batch)
        self._votes_table, self._case_table = f"{prefix}_votes", f"{prefix}_case"
        self.elsewhere = None if collection is None else OtherDocuments(collection, batch.digests)
        counted = collection.labels.values() if collection else ()
        self.labels = sorted({*self.mentions.labels, *counted})
        number = {label: i for i, label in enumerate(self.labels, 1)}
        classes = np.array([number[label] for label in self.mentions.labels], dtype=np.int64)
        self.given = LabelledSpans(self.mentions.starts, self.mentions.ends, classes)
        self.tags = encode(len(batch), self.given.starts, self.given.ends, classes)
        self.keys = batch.words.folded[batch.word]
        self.likely_name = find_triggers(batch, ("likely_name",))
        self._label_keys = keys_of(["", *self.labels])

    @cached_property
    def ballots(self) -> dict[str, Ballot]:
        labelling = Labelling.certain(self.tags, len(self.labels))
        return cast_votes(self.batch, labelling, np.flatnonzero(self.likely_name), soft=False)

    def names(self, phrases: LabelledSpans) -> Keys:
        return phrase_keys(self.keys, phrases.starts, phrases.ends)

    def clues(self, phrases: LabelledSpans) -> dict[str, Keys]:
        """Keys for what a phrase may share with other names of its kind. Zero means none."""
        batch, first, last = self.batch, phrases.starts, phrases.ends - 1
        before, far_before, after, far_after = (
            batch.words.folded[batch.at(offset)[at]]
            for offset, at in ((-1, first), (-2, first), (1, last), (2, last))
        )
        return {
            "before": before,
            "after": after,
            "two before": mix(before, far_before),
            "two after": mix(after, far_after),
            "begins": self.keys[first] * (first < last),
            "ends": self.keys[last] * (first < last),
            "ending": batch.words.keys("ending", lambda form: form[-3:].lower())[batch.word[last]],
        }

    @cached_property
    def _tallies(self) -> dict[str, Tally]:
        """Those that the token extensions need."""
        return {kind: self.ballots[kind].tally for kind in KINDS}

    @cached_property
    def _correction_tallies(self) -> dict[str, Tally]:
        batch, given = self.batch, self.given
        doc, names, sizes = batch.doc[given.starts], self.names(given), given.ends - given.starts
        votes = ONE_VOTE * np.eye(len(self.labels) + 1, dtype=np.int64)[given.classes]
        named = (batch.has(CAPITAL) | self.likely_name)[given.words()].astype(np.int64)
        full = (sizes > 1) & (sizes <= LONGEST_FULL_NAME)
        full &= range_sums(named, bounds_of(sizes)) == sizes
        others = self._tallies["entity"].in_document(doc, names) - votes
        repeated, agreed = others.any(axis=1), others[np.arange(len(given)), given.classes]
        no_key = np.zeros(len(given), dtype=np.uint64)
        counted = {
            "label": (no_key, sizes > 0),
            "repeated": (no_key, repeated),
            "disputed": (no_key, repeated & (2 * agreed <= others.sum(axis=1))),
            "first_word": (self.keys[given.starts], full),
            "last_word": (self.keys[given.ends - 1], full),
        }
        for kind, keys in self.clues(given).items():
            # Once for each name in a document, so that one busy name does not speak for all.
            _, once = np.unique(mix(mix(doc, names), mix(keys, given.classes)), return_index=True)
            counted[kind], counted[kind + _OF_A_NAME] = (keys, once), (mix(names, keys), once)
        return {k: Tally(k, doc[at], keys[at], votes[at]) for k, (keys, at) in counted.items()}

    def counts(self, kind: str, rows: Indices, keys: Keys | None = None) -> tuple[Floats, Floats]:
        """For these words, the votes under these keys in their document, and in the others."""
        doc = self.batch.doc[rows]
        keys = np.zeros(len(rows), dtype=np.uint64) if keys is None else keys
        return self.in_document(kind, doc, keys), self.in_others(kind, doc, keys)

    def in_document(self, kind: str, doc: Indices, keys: Keys) -> Floats:
        tallies = self._tallies if kind in KINDS else self._correction_tallies
        return tallies[kind].in_document(doc, keys) / ONE_VOTE

    def in_others(self, kind: str, doc: Indices, keys: Keys) -> Floats:
        """Zeros if there is no collection."""
        width = len(self._label_keys)
        if self.elsewhere is None:
            return np.zeros((len(keys), width))
        _, first, inverse = np.unique(mix(doc, keys), return_index=True, return_inverse=True)
        names = np.repeat(mix(key_of(kind), keys[first]), width)
        asked = mix(names, np.tile(self._label_keys, len(first)))
        own = mix(np.repeat(self.batch.digests[doc[first]], width), asked)
        total, counted = (
            self.elsewhere.collection.counts(self._votes_table, each, 1) for each in (asked, own)
        )
        return (total - counted).reshape(-1, width)[inverse] / ONE_VOTE

    @cached_property
    def telling(self) -> Mask:
        """Whether a word has a capital that its place does not explain."""
        return self.batch.has(CAPITAL) & ~self.batch.opening & ~self.batch.headline

    @cached_property
    def _case(self) -> Tally:
        batch = self.batch
        cases = np.stack([batch.has(LOWER) & ~batch.caseless, self.telling], axis=1)
        at = np.flatnonzero(cases.any(axis=1))
        return Tally(self._case_table, batch.doc[at], self.keys[at], cases[at])

    def case(self, rows: Indices) -> tuple[Counts, Counts]:
        """How often these words are in lower case or have a telling capital: here, elsewhere."""
        doc, keys = self.batch.doc[rows], self.keys[rows]
        here = self._case.in_document(doc, keys)
        return here, self._case.in_others(self.elsewhere, doc, keys) if self.elsewhere else 0 * here

    def tables(self) -> dict[str, Table]:
        """What these documents add to a collection."""
        keys, values = [], []
        for kind, tally in (self._tallies | self._correction_tallies).items():
            if kind.endswith(_OF_A_NAME):
                continue  # asked only of the document
            docs, names, votes = tally.entries()
            row, column = np.nonzero(votes)
            counted = mix(mix(key_of(kind), names[row]), self._label_keys[column])
            keys += [counted, mix(self.batch.digests[docs[row]], counted)]
            values += [votes[row, column]] * 2
        return {
            self._votes_table: Table.summing(np.concatenate(keys), np.concatenate(values)[:, None]),
            self._case_table: self._case.total(),
            LABELS: spell_labels(self.labels),
        }
