"""Whoosh's readers, less their own unpickling. Whoosh itself is left as it is for other code."""

import warnings
import zlib
from pathlib import Path
from typing import Any

from spacy_nonlocal.collection import unpickling
from spacy_nonlocal.collection.tables import map_file

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    from whoosh import columns, formats
    from whoosh.codec import whoosh3
    from whoosh.filedb import compound, structfile

SEGMENT_ID = "passages"
_CONTENTS, _SEGMENT = "_MAIN_1.toc", f"MAIN_{SEGMENT_ID}"
_CONTENTS_HEADER = 14  # bytes: the sizes of numbers, their byte order, and versions


class _File(structfile.StructFile):
    def read_pickle(self) -> Any:
        return unpickling.load(self.file)

    def subset(self, offset: int, length: int, name: str | None = None) -> "_File":
        return _File(compound.SubFile(self.file, offset, length), name=name)


class _Postings(whoosh3.W3LeafMatcher):
    def _read_data(self) -> None:
        block = self._postfile.get(self._dataoffset, self._nextoffset - self._dataoffset)
        self._data = unpickling.loads(zlib.decompress(block) if self._compression else block)


class _Terms(whoosh3.W3TermsReader):
    def passages(self, field: str, term: bytes) -> Any:
        entry = self._tindex.get(self._keycoder(field, term))
        if entry is None:
            return ()
        if entry[0]:  # a pickle follows, which Whoosh would load
            raise ValueError("a term has its postings inline")
        offset, length = whoosh3.W3TermInfo.from_bytes(entry).extent()
        return _Postings(self._postfile, offset, length, formats.Existence()).all_ids()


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
        self._pages = map_file(folder / f"{_SEGMENT}.seg")
        # Whoosh's own mapping would copy the whole segment.
        parts = compound.CompoundStorage(_File(self._pages), use_mmap=False)
        terms, postings, stored = (f"{_SEGMENT}.{end}" for end in ("trm", "pst", "_stored.col"))
        self.terms = _Terms(
            None, parts.open_file(terms), parts.file_length(terms), parts.open_file(postings)
        )
        self._stored = columns.CompressedBytesColumn().reader(
            parts.open_file(stored), 0, parts.file_length(stored), count
        )

    def stored_fields(self, number: int) -> dict[str, Any]:
        return unpickling.loads(self._stored[number])

    def close(self) -> None:
        self._pages.close()
