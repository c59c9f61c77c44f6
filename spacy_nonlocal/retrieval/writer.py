"""Adding shards to a collection: one writer at a time, all of them or none."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from spacy_nonlocal import files
from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.retrieval.manifest import MANIFEST, Maker, Manifest
from spacy_nonlocal.retrieval.shards import COUNTS, PASSAGES, SHARDS, sample_size
from spacy_nonlocal.retrieval.tables import DOCUMENTS, merge_tables, open_tables
from spacy_nonlocal.settings import Expansion, from_config

_LOCK = "writer.lock"
_MERGED_AT_ONCE = 12  # each source keeps some twenty files open


class CollectionWriter:
    def __init__(self, folder: Path, maker: Maker) -> None:
        self.folder, self._maker = folder, maker
        self._lock = FileLock(folder / _LOCK, timeout=0)
        self._claimed: set[int] = set()

    def __enter__(self) -> "CollectionWriter":
        folder = self.folder
        if folder.is_file() or (
            folder.is_dir()
            and not (folder / MANIFEST).exists()
            and any(not path.name.startswith((_LOCK, f".{MANIFEST}")) for path in folder.iterdir())
        ):
            raise CollectionError(
                f"{folder} exists and is not a collection. Name a new or an empty folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire()
        except Timeout:
            raise CollectionError(
                f"Another process is writing to the collection {folder}. Wait for it to finish; "
                "the collection can be read meanwhile."
            ) from None
        try:
            self._open()
        except BaseException:
            self._lock.release()
            raise
        return self

    def _open(self) -> None:
        known = Manifest.read(self.folder) if (self.folder / MANIFEST).exists() else None
        if known is None or (not known.generation and known.maker != self._maker):
            # Shards that another model began, and never committed, must not be taken up.
            files.remove(self.folder / SHARDS)
            known = Manifest(self._maker)
            known.write(self.folder)
        known.require(self._maker, self.folder)
        known.verify(self.folder)
        (self.folder / SHARDS).mkdir(exist_ok=True)
        self.manifest = known
        self._held = open_tables(self.folder / known.counts).get(DOCUMENTS)

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def claim(self, digest: int) -> bool:
        """Whether a document is new to the collection and to this run. It is so only once."""
        if digest in self._claimed:
            return False
        if self._held is not None and self._held[np.array([digest], dtype=np.uint64)].any():
            return False
        self._claimed.add(digest)
        return True

    def is_written(self, shard: str) -> bool:
        return (self.folder / SHARDS / shard).is_dir()

    def commit(self, shards: Sequence[str]) -> None:
        old = self.manifest
        if shards or not old.generation:
            new = replace(old, generation=old.generation + 1, shards=[*old.shards, *shards])
            counts = self.folder / new.counts
            sources = [self.folder / SHARDS / shard / COUNTS for shard in shards]
            self._merge([self.folder / old.counts, *sources], counts)
            files.sync(counts)
            checksums = {name: sum_ for name, sum_ in old.checksums.items() if SHARDS in name}
            for folder in [counts, *(self.folder / SHARDS / shard / PASSAGES for shard in shards)]:
                for path in sorted(folder.iterdir()):
                    if path.is_file() and path.stat().st_size:
                        checksums[path.relative_to(self.folder).as_posix()] = files.checksum(path)
            held = open_tables(counts).get(DOCUMENTS)
            new = replace(new, checksums=checksums, documents=len(held.keys) if held else 0)
            new.write(self.folder)
            self.manifest = new
        self._tidy()

    def _merge(self, sources: list[Path], target: Path) -> None:
        scratch = self.folder / "merging"
        files.remove(scratch)
        size = sample_size(from_config(Expansion, self._maker.expansion))
        try:
            step = 0
            while not step or len(sources) > 1:
                step += 1
                merge_tables(sources[:_MERGED_AT_ONCE], scratch / str(step), size)
                for spent in sources[:_MERGED_AT_ONCE]:
                    if spent.parent == scratch:
                        files.remove(spent)
                sources = [*sources[_MERGED_AT_ONCE:], scratch / str(step)]
            files.remove(target)
            sources[0].rename(target)
        finally:
            files.remove(scratch)

    def _tidy(self) -> None:
        """The counts before the last commit stay, for readers that are just opening them."""
        committed = set(self.manifest.shards)
        for shard in list((self.folder / SHARDS).iterdir()):
            files.remove(shard / COUNTS if shard.name in committed else shard)
        wanted = (self.manifest.counts, f"counts-{self.manifest.generation - 1}")
        for leftover in [*self.folder.glob("counts-*"), *self.folder.glob(f".{MANIFEST}.*")]:
            if leftover.name not in wanted:
                files.remove(leftover)
