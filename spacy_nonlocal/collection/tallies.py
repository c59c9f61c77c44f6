"""Counts by key over a document, and over the rest of the collection."""

from functools import cached_property

import numpy as np

from spacy_nonlocal.arrays import AnyArray, Counts, Indices, Keys, Mask, Table, mix
from spacy_nonlocal.collection.reader import Collection


class OtherDocuments:
    """The collection as each document of a batch sees it: without that document."""

    def __init__(self, collection: Collection, digests: Keys, blind: Mask | None = None) -> None:
        self.collection = collection
        self.holds = collection.holds(digests)
        # Training keeps some documents from seeing it, so that the model can do without.
        self.sees = np.ones(len(digests), dtype=bool) if blind is None else ~blind
        # What the documents counted when they were indexed, where decisions have changed it since.
        self.as_indexed: dict[str, Tally] = {}


class Tally:
    """What a batch's documents count. Counts are whole numbers, so their order cannot matter."""

    def __init__(self, name: str, doc: Indices, keys: Keys, values: AnyArray) -> None:
        self.name = name
        self._doc, self._keys, self._values = doc, keys, values.astype(np.int64, copy=False)

    def entries(self) -> tuple[Indices, Keys, Counts]:
        """The document, key and values of everything counted."""
        return self._doc, self._keys, self._values

    def total(self) -> Table:
        return Table.summing(self._keys, self._values)

    @cached_property
    def _by_document(self) -> Table:
        return Table.summing(mix(self._doc, self._keys), self._values)

    def in_document(self, doc: Indices, keys: Keys) -> Counts:
        return self._by_document[mix(doc, keys)]

    def in_others(self, others: OtherDocuments, doc: Indices, keys: Keys) -> Counts:
        counts: Counts = others.collection.counts(self.name, keys, self._values.shape[1])
        if others.holds.any():
            own = others.as_indexed.get(self.name, self)
            counts -= own.in_document(doc, keys) * others.holds[doc, None]
        # Below zero only if the document was indexed with other tokens or sentences.
        return np.where(others.sees[doc, None], np.maximum(counts, 0), 0)
