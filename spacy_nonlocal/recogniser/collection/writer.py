"""Adding shards to a collection: one writer at a time, all of them or none."""

import sqlite3
import sys
import uuid
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from filelock import FileLock, Timeout

from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.recogniser.collection.manifest import (
    MANIFEST,
    CollectionSignature,
    Manifest,
    refuse_links,
)
from spacy_nonlocal.recogniser.collection.shards import (
    COUNTS,
    PASSAGES,
    SHARDS,
    has_whole_counts,
    sample_size,
)
from spacy_nonlocal.recogniser.collection.tables import DOCUMENTS, merge_tables, open_tables
from spacy_nonlocal.utils import files

_LOCK, _MERGING = "writer.lock", "merging"
_MERGED_AT_ONCE = 12  # each source keeps some twenty files open


def discard(path: Path) -> None:
    """Remove a file or folder so that, if this is cut short, no part keeps its name."""
    if path.exists():
        files.remove(path.rename(path.with_name(f"{uuid.uuid4().hex[:8]}.discarded")))


class DigestSet:
    """A set that overflows to a temporary file, since an archive's documents can be countless."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.execute("PRAGMA cache_size = -32000")  # kilobytes
        self._database.execute("CREATE TABLE digests (digest INTEGER PRIMARY KEY)")

    def add(self, digest: int) -> bool:
        """Whether the digest was new."""
        statement = "INSERT OR IGNORE INTO digests VALUES (?)"
        try:
            return self._database.execute(statement, (digest - 2**63,)).rowcount > 0
        except sqlite3.OperationalError as error:
            raise OSError(f"in the folder for temporary files, {error}") from None

    def close(self) -> None:
        self._database.close()


class CollectionWriter:
    def __init__(self, folder: Path, signature: CollectionSignature) -> None:
        self.folder, self._signature = folder, signature
        self._lock = FileLock(folder / _LOCK, timeout=0)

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
        refuse_links(folder)
        self._made_folder = not folder.exists()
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
            self._leave(failed=True)
            raise
        self._claimed = DigestSet()
        return self

    def _open(self) -> None:
        known = Manifest.read(self.folder) if (self.folder / MANIFEST).exists() else None
        if known is None or (not known.generation and known.signature != self._signature):
            # Shards that another model began, and never committed, must not be taken up.
            discard(self.folder / SHARDS)
            known = Manifest(self._signature)
            known.write(self.folder)
        known.require(self._signature, self.folder)
        known.verify(self.folder)
        (self.folder / SHARDS).mkdir(exist_ok=True)
        committed = set(known.shards)
        for shard in list(self.folder.glob(f"{SHARDS}/{'?' * 15}")):
            if shard.name not in committed and not has_whole_counts(shard):
                discard(shard)
        self.manifest = known
        self._held = open_tables(self.folder / known.counts).get(DOCUMENTS)

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        self._claimed.close()
        self._held = None  # which unmaps its file
        self._leave(failed=failure is not None)

    def _leave(self, failed: bool) -> None:
        """A new folder in which nothing was achieved is not left behind."""
        try:
            if failed and self._made_folder and not any(self.folder.glob(f"{SHARDS}/{'?' * 15}")):
                files.remove(self.folder / SHARDS)
                if sys.platform == "win32":  # where an open file cannot be removed
                    self._lock.release()
                files.remove(self.folder)
        finally:
            self._lock.release()

    def holds(self, digest: int) -> bool:
        return self._held is not None and bool(self._held[np.array([digest], np.uint64)].any())

    def claim(self, digest: int) -> bool:
        """Whether a document is new to the collection and to this run. It is so only once."""
        return not self.holds(digest) and self._claimed.add(digest)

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
        scratch = self.folder / _MERGING
        files.remove(scratch)
        size = sample_size(self._signature.settings)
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
            if shard.name in committed:
                files.remove(shard / COUNTS)
            else:
                discard(shard)
        wanted = (self.manifest.counts, f"counts-{self.manifest.generation - 1}")
        for pattern in ("counts-*", f".{MANIFEST}.*", "*.discarded", _MERGING):
            for leftover in list(self.folder.glob(pattern)):
                if leftover.name not in wanted:
                    files.remove(leftover)
