"""Reading a collection as it stood when it was opened."""

import os
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.recogniser.collection.labels import LABELS, read_labels
from spacy_nonlocal.recogniser.collection.manifest import Manifest
from spacy_nonlocal.recogniser.collection.passage_index import PassageIndex
from spacy_nonlocal.recogniser.collection.shards import PASSAGES, SHARDS
from spacy_nonlocal.recogniser.collection.stored_passages import Passages, StoredPassage
from spacy_nonlocal.recogniser.collection.tables import DOCUMENTS, SAMPLE, open_tables
from spacy_nonlocal.utils.arrays import (
    Counts,
    Indices,
    KeyIndex,
    Keys,
    Mask,
    Table,
    bounds_of,
    owners,
    ranges,
)

# An open shard holds one file, and about a tenth of a megabyte.
_OPEN_FILES = os.sysconf("SC_OPEN_MAX") if hasattr(os, "sysconf") else 2048
_OPEN_SHARDS = min(max(_OPEN_FILES // 4, 32), 2500)
# An index in memory beats bisection, once a table is asked for one in so many of its keys.
_WORTH_INDEXING = 100
_MOST_INDEXED = 1 << 19  # keys in a table, which then take up to 8 MB


class Sample(NamedTuple):
    passages: Passages
    # One entry for each name in each passage.
    holders: Indices
    names: Keys


class Collection:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder, self.manifest = folder, manifest
        self._mapped: dict[str, Table] | None = self._map_tables()  # before a writer removes them
        self._indexes: dict[str, PassageIndex] = {}
        self._finders: dict[str, KeyIndex] = {}

    def _map_tables(self) -> dict[str, Table]:
        counts = self.folder / self.manifest.counts
        if not counts.is_dir():
            raise CollectionError(
                f"The collection {self.folder} has moved or changed. Attach it again."
            )
        return open_tables(counts)

    @property
    def _tables(self) -> dict[str, Table]:
        if self._mapped is None:
            self._mapped = self._map_tables()
        return self._mapped

    def close(self) -> None:
        """Let go of the files, which Windows cannot delete till then. Further use reopens them."""
        self._mapped = None  # a table's file is unmapped with its array
        while self._indexes:
            self._indexes.popitem()[1].close()

    @classmethod
    def open(cls, folder: Path) -> "Collection":
        manifest = Manifest.read(folder)
        if not manifest.generation:
            raise CollectionError(
                f"The collection {folder} is not finished. Index the same documents again: "
                "that carries on where it stopped."
            )
        manifest.verify(folder)
        return cls(folder.resolve(), manifest)

    def __reduce__(self) -> tuple[Any, ...]:
        return Collection, (self.folder, self.manifest)

    @property
    def labels(self) -> dict[int, str]:
        """The labels by class number: those that its maker declared, and any others found."""
        found = read_labels(self._tables[LABELS].keys) if LABELS in self._tables else {}
        return dict(enumerate(self.manifest.signature.labels, 1)) | found

    def counts(self, table: str, keys: Keys, width: int) -> Counts:
        if table not in self._tables:
            return np.zeros((len(keys), width), dtype=np.int64)
        held = self._tables[table]
        if table not in self._finders:
            if len(keys) * _WORTH_INDEXING < len(held.keys) or len(held.keys) > _MOST_INDEXED:
                return held[keys]
            self._finders[table] = KeyIndex(held.keys)
        at = self._finders[table].find(keys)
        rows = held.values.take(at, axis=0, mode="clip")
        rows[(at == len(held.keys)).nonzero()[0]] = 0
        return rows

    def has_table(self, table: str) -> bool:
        return table in self._tables

    def holds(self, digests: Keys) -> Mask:
        return self.counts(DOCUMENTS, digests, 1)[:, 0] > 0

    def index(self, shard: str) -> PassageIndex:
        if shard not in self._indexes:
            if len(self._indexes) >= _OPEN_SHARDS:
                # Shards are visited in turn, so the latest is needed last.
                self._indexes.popitem()[1].close()
            self._indexes[shard] = PassageIndex(self.folder / SHARDS / shard / PASSAGES)
        return self._indexes[shard]

    def sample(self, names: Mapping[int, str]) -> Sample:
        """The passages drawn for any of the names, which are given by key."""
        keys, nothing = np.array(sorted(names), dtype=np.uint64), np.zeros(0, dtype=np.int64)
        table = self._tables.get(SAMPLE) or Table(keys[:0], nothing.reshape(0, 2))
        starts = np.searchsorted(table.keys, keys)
        sizes = np.searchsorted(table.keys, keys, side="right") - starts
        shards, owner = table.values[ranges(starts, sizes), 1], owners(bounds_of(sizes))
        passages, holders, held, count = [], [nothing], [keys[:0]], 0
        for shard in np.unique(shards).tolist():
            index = self.index(f"{shard:015x}")
            asking, limits = np.unique(owner[shards == shard], return_counts=True)
            found = index.find_first(
                zip(map(names.__getitem__, keys[asking].tolist()), limits.tolist())
            )
            numbers, holder = np.unique(np.fromiter(chain(*found), np.int64), return_inverse=True)
            passages.append(index.read(numbers))
            holders.append(count + holder)
            held.append(np.repeat(keys[asking], list(map(len, found))))
            count += len(numbers)
        return Sample(Passages.joining(passages), np.concatenate(holders), np.concatenate(held))

    def sampled(self, names: Mapping[int, str]) -> Iterator[tuple[list[int], StoredPassage]]:
        """The same one by one, each with the keys of the names for which it was drawn."""
        passages, holders, held = self.sample(names)
        keys: list[list[int]] = [[] for _ in range(len(passages))]
        for holder, key in zip(holders.tolist(), held.tolist()):
            keys[holder].append(key)
        return zip(keys, passages)
