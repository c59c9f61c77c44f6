"""Writing a whole Whoosh index at once, many times faster than adding a document at a time.

Whoosh's own readers can read it, and the same content always makes the same bytes.
"""

import io
import pickle
import struct
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.collection.whoosh_files import BLOCK_MAGIC, SEGMENT_ID, TERM_INFO
from spacy_nonlocal.utils.arrays import Indices, bounds_of

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    from whoosh import analysis, columns, fields, formats, index
    from whoosh.codec import whoosh3
    from whoosh.filedb import filestore, filetables, structfile

_INDEX = "MAIN"


class Postings(NamedTuple):
    """A field's terms in order of their UTF-8, and the ascending document numbers of each."""

    terms: Sequence[str]
    bounds: Indices
    numbers: Indices


class _Timeless(filestore.FileStorage):
    """Whoosh copies its files' order and times into the index, which would make it vary."""

    def list(self) -> Any:
        return sorted(super().list())

    def file_modified(self, name: str) -> int:
        return 0


def write_whoosh(
    folder: Path, values: Mapping[str, Sequence[bytes]], postings: Mapping[str, Postings]
) -> None:
    """An index of one segment, with some columns of bytes and some fields of bare terms."""
    terms = fields.FieldType(formats.Existence(), analysis.IDAnalyzer())
    column = fields.COLUMN(columns.VarBytesColumn())
    schema = fields.Schema(**dict.fromkeys(postings, terms), **dict.fromkeys(values, column))
    folder.mkdir(parents=True)
    storage, codec, segments = _Timeless(str(folder)), whoosh3.W3Codec(), []
    if count := len(next(iter(values.values()))):
        segment = whoosh3.W3Segment(codec, _INDEX, count, SEGMENT_ID)
        for name, rows in values.items():
            _write_column(folder / codec.column_filename(segment, name), rows)
        terms_file, postings_file = map(segment.make_filename, (codec.TERMS_EXT, codec.POSTS_EXT))
        _write_terms(folder / terms_file, folder / postings_file, postings)
        segment.create_compound_file(storage)
        segments.append(segment)
    index.TOC(schema, segments, 1).write(storage, _INDEX)


def _write_column(path: Path, rows: Sequence[bytes]) -> None:
    """As a VarBytesColumn with offsets: the values, their lengths and offsets, and type codes."""
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    with path.open("wb") as stream:
        stream.write(b"".join(rows))
        codes = ""
        for array in (lengths, bounds_of(lengths)[:-1]):
            codes += next(code for code in "BHIq" if array.max() <= np.iinfo(code).max)
            stream.write(array.astype(f">{codes[-1]}").tobytes())
        stream.write(f"{codes}X".encode())


def _write_terms(terms_path: Path, postings_path: Path, postings: Mapping[str, Postings]) -> None:
    """The table of terms, and their postings: one uncompressed block for each."""
    # In memory, because the table asks for its position at every term.
    memory = io.BytesIO()
    file = structfile.StructFile(
        memory, onclose=lambda _: terms_path.write_bytes(memory.getvalue())
    )
    table, blocks = filetables.OrderedHashWriter(file), bytearray()
    table.extras["fieldmap"] = {field: number for number, field in enumerate(postings)}
    for field, (terms, bounds, numbers) in enumerate(postings.values()):
        starts, ends = bounds[:-1], bounds[1:]
        gaps = np.diff(numbers, prepend=0)
        gaps[starts] = numbers[starts]
        all_gaps, prefix = tuple(gaps.tolist()), struct.pack("!H", field)
        about = starts, ends, numbers[starts], numbers[ends - 1]
        for term, start, end, first, last in zip(terms, *(each.tolist() for each in about)):
            count = end - start
            # Every weight is one, and there are no lengths or values.
            block = pickle.dumps((count, last, 1.0, 0, 0, 0), 2)
            block += pickle.dumps((all_gaps[start:end], None, None), 2)
            block = BLOCK_MAGIC + struct.pack("!i", -len(block)) + block
            entry = TERM_INFO.pack(0, count, count, 0, 0, 1, first, last, len(blocks), len(block))
            table.add(prefix + term.encode(), entry)
            blocks += block
    table.close()
    postings_path.write_bytes(blocks)
