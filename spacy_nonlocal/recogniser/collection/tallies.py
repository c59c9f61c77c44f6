"""Counts by key over a document, and over the rest of the collection."""

from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.sums import Sums, sorted_sums, sums_by_key
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Counts,
    Floats,
    Indices,
    Keys,
    Mask,
    Table,
    WordNumbers,
    lengths_of,
    mix,
    range_sums,
    within,
)

SENTENCES = "sentences"
_SENTENCES_AT_ONCE = 2000  # a whole book's take too much memory
_FEW_PAIRS = 600  # as in one sentence: comparing them all is quicker than making a table


class OtherDocuments:
    """The collection as each document of a batch sees it: without that document."""

    def __init__(self, collection: Collection, digests: Keys, blind: Mask | None = None) -> None:
        self.collection = collection
        self.holds = collection.holds(digests)
        # Training keeps some documents from seeing it, so that the model can do without.
        self.sees = np.ones(len(digests), dtype=bool) if blind is None else ~blind
        # What the documents counted when they were indexed, where decisions have changed it since.
        self.as_indexed: dict[str, Tally] = {}
        # (n_words,) how many times other documents hold each word's sentence, if any do.
        self.copies: Floats | None = None
        self.has_copies = np.zeros(len(digests), dtype=bool)

    def find_copies(self, batch: Batch) -> None:
        """So that a chapter gets no evidence from itself inside the whole book."""
        if self.collection.has_table(SENTENCES):
            tally = count_sentences(batch)
            doc, keys, _ = tally.entries()
            copies = tally.in_others(self, doc, keys) / tally.in_document(doc, keys)
            self.copies = copies[batch.sentence, 0] if copies.any() else None
            self.has_copies[doc[copies[:, 0] > 0]] = True


class Tally:
    """What a batch's documents count. Counts are whole numbers, so their order cannot matter."""

    def __init__(
        self, name: str, doc: Indices, keys: Keys, values: AnyArray, rows: Indices | None = None
    ) -> None:
        """`rows` are the words that were counted, so that copies of them can be left out."""
        self.name, self._rows = name, rows
        self._doc, self._keys, self._values = doc, keys, values.astype(np.int64, copy=False)

    def entries(self) -> tuple[Indices, Keys, Counts]:
        """The document, key and values of everything counted."""
        return self._doc, self._keys, self._values

    def total(self) -> Table:
        return sorted_sums(self._keys, self._values)

    @cached_property
    def _by_document(self) -> Sums:
        return sums_by_key(within(self._doc, self._keys), self._values)

    def in_document(self, doc: Indices, keys: Keys) -> Counts:
        if len(keys) * len(self._keys) <= _FEW_PAIRS:
            return (within(doc, keys)[:, None] == within(self._doc, self._keys)) @ self._values
        return self._by_document[within(doc, keys)]

    def in_others(self, others: OtherDocuments, doc: Indices, keys: Keys) -> Counts:
        counts: Counts = others.collection.counts(self.name, keys, self._values.shape[1])
        own = others.as_indexed.get(self.name, self)
        if others.holds.any():
            counts -= _only(others.holds, doc, own.in_document(doc, keys))
        # Below zero only if the document was indexed with other tokens or sentences.
        counts = _only(others.sees, doc, np.maximum(counts, 0, out=counts))
        if others.copies is not None:
            asking = others.has_copies[doc].nonzero()[0]
            counts[asking] = own._less_copies(
                counts[asking], others.copies, doc[asking], keys[asking]
            )
        return counts

    def _less_copies(self, counts: Counts, copies: Floats, doc: Indices, keys: Keys) -> Counts:
        """A copy may have been labelled otherwise, so it is the total that is made exact."""
        if self._rows is None:
            return counts
        at = np.flatnonzero(copies[self._rows] > 0)
        values = np.rint(self._values[at] * copies[self._rows[at], None]).astype(np.int64)
        left = (
            counts - sums_by_key(within(self._doc[at], self._keys[at]), values)[within(doc, keys)]
        )
        if left.min(initial=0) < 0:
            short = np.unique(np.flatnonzero(left < 0) // left.shape[1])
            kept = np.maximum(left[short], 0)
            total = np.maximum(left[short].sum(axis=1, keepdims=True), 0)
            left[short] = kept * total // np.maximum(kept.sum(axis=1, keepdims=True), 1)
        return left


def _only(wanted: Mask, doc: Indices, counts: Counts) -> Counts:
    """With zeros in the rows of the documents that are not wanted."""
    if not wanted.all():
        counts[~wanted[doc]] = 0
    return counts


def count_sentences(batch: Batch) -> Tally:
    """By their words, less the marks, which tokenizers and editions treat differently."""
    words = batch.words
    counted = words.column("alphanumeric", lambda new: _alphanumeric(words.forms[new]))
    keys = sentence_keys(words, batch.written, batch.bounds, counted)
    return Tally(SENTENCES, batch.doc[batch.bounds[:-1]], keys, np.ones((len(keys), 1)))


def sentence_keys(words: WordTable, word: WordNumbers, bounds: Indices, counted: Mask) -> Keys:
    """A key for each sentence, from its words in order. `counted` is by word number."""
    keys = np.empty(len(bounds) - 1, dtype=np.uint64)
    for first in range(0, len(keys), _SENTENCES_AT_ONCE):
        edges = bounds[first : first + _SENTENCES_AT_ONCE + 1]
        piece, edges = word[edges[0] : edges[-1]], edges - edges[0]
        counts = counted.take(piece)
        before = counts.cumsum() - counts
        position = before - before[edges[:-1]].repeat(lengths_of(edges))
        parts = mix(words.folded.take(piece), position) * counts
        keys[first : first + _SENTENCES_AT_ONCE] = range_sums(parts, edges)
    return keys


def _alphanumeric(forms: list[str]) -> Mask:
    return np.array([form[:1].isalnum() for form in forms], dtype=bool)
