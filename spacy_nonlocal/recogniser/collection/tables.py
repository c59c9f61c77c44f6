"""A collection's count tables on disk, and their merging in bounded memory."""

import mmap
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from spacy_nonlocal.utils.arrays import AnyArray, Keys, Table, range_sums, rank_in_run, run_bounds

DOCUMENTS = "documents"  # by digest
SAMPLE = "sample"  # by name, many rows to a key: a passage's priority and its shard

_BYTES_AT_ONCE = 1 << 24  # in merging
_RESIDENT_BYTES = 1 << 28

_mapped: "weakref.WeakSet[mmap.mmap]" = weakref.WeakSet()


def write_tables(folder: Path, tables: Mapping[str, Table]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        _append(folder, name, table)


def _append(folder: Path, name: str, table: Table) -> None:
    for suffix, array, dtype in (("keys", table.keys, "<u8"), ("values", table.values, "<i8")):
        with (folder / f"{name}.{suffix}").open("ab") as stream:
            stream.write(np.ascontiguousarray(array, dtype).data)


def open_tables(folder: Path) -> dict[str, Table]:
    """The tables that have any rows, mapped into memory."""
    tables = {}
    for path in sorted(folder.glob("*.keys")):
        if path.stat().st_size:
            keys, values = _map(path, "<u8"), _map(path.with_suffix(".values"), "<i8")
            tables[path.stem] = Table(keys, values.reshape(len(keys), -1))
    return tables


def _map(path: Path, dtype: str) -> AnyArray:
    return np.frombuffer(map_file(path), dtype)


def map_file(path: Path) -> mmap.mmap:
    with path.open("rb") as stream:
        pages = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    _mapped.add(pages)
    return pages


def release_pages() -> None:
    """Hand back the pages read so far, if the mapped files are too large to keep in memory."""
    in_use = [pages for pages in _mapped if not pages.closed]
    if hasattr(mmap, "MADV_DONTNEED") and sum(map(len, in_use)) > _RESIDENT_BYTES:
        for pages in in_use:
            pages.madvise(mmap.MADV_DONTNEED)


def merge_tables(sources: Sequence[Path], target: Path, sample_size: int) -> None:
    """Keys are spread evenly, so equal slices of their range hold about equally many rows."""
    target.mkdir(parents=True)
    opened = [open_tables(source) for source in sources]
    sizes: dict[str, int] = {}
    for name, table in (item for tables in opened for item in tables.items()):
        sizes[name] = sizes.get(name, 0) + table.keys.nbytes + table.values.nbytes
    for name, size in sizes.items():
        slices = size // _BYTES_AT_ONCE + 1
        edges = np.array([(i << 64) // slices for i in range(slices)], dtype=np.uint64)
        for i in range(slices):
            parts = [_slice(tables[name], edges[i : i + 2]) for tables in opened if name in tables]
            keys, values = (np.concatenate(column) for column in zip(*parts))
            order = np.argsort(keys, kind="stable")  # which merges the sorted parts
            keys, values = keys[order], values.take(order, axis=0)
            _append(
                target,
                name,
                _lowest(keys, values, sample_size) if name == SAMPLE else _summed(keys, values),
            )
            release_pages()


def _slice(table: Table, edges: Keys) -> tuple[Keys, AnyArray]:
    start, end = [*np.searchsorted(table.keys, edges).tolist(), len(table.keys)][:2]
    return table.keys[start:end], table.values[start:end]


def _summed(keys: Keys, values: AnyArray) -> Table:
    bounds = run_bounds(keys)
    return Table(keys[bounds[:-1]], range_sums(values, bounds))


def _lowest(keys: Keys, values: AnyArray, limit: int) -> Table:
    order = np.lexsort((values[:, 0], keys))
    kept = order[rank_in_run(keys[order]) < limit]
    return Table(keys[kept], values[kept])
