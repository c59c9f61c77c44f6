"""A collection as one stream of words, with its documents in the order in which they were added."""

from collections.abc import Iterator

import numpy as np

from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.shards import ORDER, PASSAGES, POSITIONS, SHARDS
from spacy_nonlocal.recogniser.collection.stored_passages import StoredPassage
from spacy_nonlocal.utils.arrays import Indices, bounds_of


class Stream:
    def __init__(self, collection: Collection) -> None:
        self._collection, self._shards = collection, collection.manifest.shards
        self._bounds = bounds_of([int(self._order(shard)[-1, 0]) for shard in self._shards])
        self._starts = {int(s, 16): at for s, at in zip(self._shards, self._bounds.tolist())}

    def _order(self, shard: str) -> Indices:
        path = self._collection.folder / SHARDS / shard / PASSAGES / ORDER
        return np.memmap(path, "<i8", "r").reshape(-1, 3)

    def beside(self, digest: int, length: int, reach: int) -> Iterator[tuple[int, StoredPassage]]:
        """The passages within reach of a document's ends, if it is in the collection.

        Each comes with where it starts, counting from the first of the document's `length` words.
        """
        key = np.array([digest], dtype=np.uint64)
        shard, start, end = self._collection.counts(POSITIONS, key, 3)[0].tolist()
        if shard in self._starts:
            start, end = start + self._starts[shard], end + self._starts[shard]
            for at, passage in self._between(start - reach, start):
                yield at - start, passage
            for at, passage in self._between(end, end + reach):
                yield at - end + length, passage

    def _between(self, low: int, high: int) -> Iterator[tuple[int, StoredPassage]]:
        for number in np.flatnonzero((self._bounds[1:] > low) & (self._bounds[:-1] < high)):
            shard, first = self._shards[number], int(self._bounds[number])
            order = self._order(shard)[:-1]
            begin = np.searchsorted(order[:, 1], low - first, side="right")
            starts, _, numbers = order[begin : np.searchsorted(order[:, 0], high - first)].T
            yield from zip((first + starts).tolist(), self._collection.index(shard).read(numbers))
