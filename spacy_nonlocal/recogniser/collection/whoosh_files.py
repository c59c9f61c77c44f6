"""Whoosh's readers, less their own unpickling. Whoosh itself is left as it is for other code."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from spacy_nonlocal.recogniser.collection import unpickling
from spacy_nonlocal.recogniser.collection.tables import map_file
from spacy_nonlocal.utils.arrays import Indices

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    from whoosh import columns
    from whoosh.codec import whoosh3
    from whoosh.filedb import compound, structfile

SEGMENT_ID = "passages"
BLOCK_MAGIC = whoosh3.WHOOSH3_HEADER_MAGIC  # begins a term's postings
# Whether the postings are inline, seven statistics, and the postings' offset and length.
TERM_INFO = struct.Struct("!BfIBBfIIqi")
_CONTENTS, _SEGMENT = "_MAIN_1.toc", f"MAIN_{SEGMENT_ID}"
_CONTENTS_HEADER = 14  # bytes: the sizes of numbers, their byte order, and versions


class _File(structfile.StructFile):
    def read_pickle(self) -> Any:
        return unpickling.load(self.file)

    def subset(self, offset: int, length: int, name: str | None = None) -> "_File":
        return _Part(self.file, offset, length)


class _Part(_File):
    """One of the files inside a mapped segment."""

    def __init__(self, pages: Any, offset: int, length: int) -> None:
        super().__init__(compound.SubFile(pages, offset, length))
        self._pages, self._offset = pages, offset

    def get(self, position: int, length: int) -> bytes:
        start = self._offset + position
        return self._pages[start : start + length]


class _Terms(whoosh3.W3TermsReader):
    def passages(self, field: str, term: bytes) -> Iterator[int]:
        entry = self._tindex.get(self._keycoder(field, term))
        if entry is None:
            return
        if entry[0]:  # a pickle follows, which Whoosh would load
            raise ValueError("a term has its postings inline")
        postings = self._postfile.get(*TERM_INFO.unpack(entry)[-2:])
        stream = io.BufferedReader(io.BytesIO(postings))
        if stream.read(len(BLOCK_MAGIC)) != BLOCK_MAGIC:
            raise ValueError("a term's postings are missing")
        size = 1
        while size > 0:  # that of the last block is negative
            size = int.from_bytes(stream.read(4), "big", signed=True)
            end = stream.tell() + abs(size)
            if unpickling.load(stream)[3]:  # the level of compression
                gaps = unpickling.loads(zlib.decompress(stream.read(end - stream.tell())))[0]
            else:
                gaps = unpickling.load(stream)[0]
            yield from accumulate(gaps)


def count_passages(folder: Path) -> int:
    """An index of no passages has no segment."""
    with _File((folder / _CONTENTS).open("rb")) as contents:
        contents.seek(_CONTENTS_HEADER)
        unpickling.loads(contents.read_string())  # the schema: always the same, unless forged
        contents.read(8)  # the generation, and a spare number
        return sum(segment._doccount for segment in contents.read_pickle())


class Segment:
    """The one segment of an index. It is mapped, as forked readers cannot share a plain file."""

    def __init__(self, folder: Path, count: int) -> None:
        self._pages, self._count = map_file(folder / f"{_SEGMENT}.seg"), count
        # Whoosh's own mapping would copy the whole segment.
        self._parts = parts = compound.CompoundStorage(_File(self._pages), use_mmap=False)
        terms, postings, stored = (f"{_SEGMENT}.{end}" for end in ("trm", "pst", "_stored.col"))
        self.terms = _Terms(
            None, parts.open_file(terms), parts.file_length(terms), parts.open_file(postings)
        )
        self.has_stored_fields = parts.file_exists(stored)
        if self.has_stored_fields:
            self._stored = columns.CompressedBytesColumn().reader(
                parts.open_file(stored), 0, parts.file_length(stored), count
            )

    def stored_fields(self, number: int) -> dict[str, Any]:
        return unpickling.loads(self._stored[number])

    def column(self, name: str, numbers: Indices) -> list[bytes]:
        """Some values of a VarBytesColumn, which ends in their lengths, offsets and type codes."""
        pages, (first, size) = self._pages, self._parts.range(f"{_SEGMENT}.{name}.col")
        at, found = first + size - 3, []
        for code in reversed(pages[at : at + 2].decode()):
            kind = {"B": ">u1", "H": ">u2", "I": ">u4", "q": ">i8"}[code]
            at -= self._count * np.dtype(kind).itemsize
            # The view is not kept, since a file with views of it cannot be closed.
            found.append(np.frombuffer(pages, kind, self._count, at)[numbers].astype(np.int64))
        starts, ends = first + found[0], first + found[0] + found[1]
        return [pages[start:end] for start, end in zip(starts.tolist(), ends.tolist())]

    def close(self) -> None:
        self._pages.close()
