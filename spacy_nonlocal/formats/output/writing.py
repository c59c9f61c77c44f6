"""Output files: encoded a chunk at a time, anywhere, and joined in order."""

from __future__ import annotations

import gzip
import os
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import IO, TYPE_CHECKING

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.brat import partner
from spacy_nonlocal.formats.documents.tei.inclusions import included_files
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.output import encoders, mention_table, tei_output
from spacy_nonlocal.formats.reading import Paths, as_paths, input_files, suffix_of
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.utils.files import replacing

if TYPE_CHECKING:
    from spacy.tokens import Doc

_ENCODERS = {
    ".jsonl": encoders.jsonl_line,
    ".conll": encoders.conll_lines,
    ".csv": mention_table.mentions_line,
    ".xml": tei_output.names_line,
    ".zip": tei_output.names_line,
}
_GZIP_BLOCK = 1 << 18


@dataclass(frozen=True)
class OutputFormat:
    """The joined bytes depend on the documents alone, and not on how they were cut into chunks."""

    suffix: str
    gzipped: bool = False

    @property
    def is_tei(self) -> bool:
        return self.suffix in (".xml", ".zip")

    def check(self, records: Iterable[Record]) -> None:
        """Refuse input that cannot be written as TEI, before any time is spent on it."""
        for number, record in enumerate(records):
            if tei_output.tei_source(record).text and number and self.suffix == ".xml":
                raise tei_output.second_file(record.place)

    def encode(self, pairs: Iterable[tuple[Record, Doc]]) -> bytes:
        if self.suffix == ".spacy":
            return _encode_docbin(pairs)
        return b"".join(_ENCODERS[self.suffix](record, doc) for record, doc in pairs)

    def join(self, chunks: Iterable[bytes], stream: IO[bytes]) -> None:
        if self.suffix == ".zip":
            return tei_output.join_zip(chunks, stream)
        if self.suffix == ".spacy":
            chunks = [_join_docbins(chunks)]
        elif self.suffix == ".csv":
            chunks = mention_table.join_csv(chunks)
        elif self.suffix == ".xml":
            chunks = tei_output.join_xml(chunks)
        if not self.gzipped:
            for chunk in chunks:
                stream.write(chunk)
            return
        with gzip.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0) as packed:
            for block in _even_blocks(chunks):
                packed.write(block)


def output_format(path: str | os.PathLike[str]) -> OutputFormat:
    path = Path(path)
    if str(path) == "-":
        return OutputFormat(".jsonl")
    suffix, gzipped = suffix_of(path), path.name.lower().endswith(".gz")
    suffix = ".xml" if suffix == ".tei" else suffix
    if suffix in (*_ENCODERS, ".spacy") and not (gzipped and suffix in (".spacy", ".zip")):
        return OutputFormat(suffix, gzipped)
    raise InputError(
        f"{path}: the output's name must end in .jsonl, .conll or .csv (each with .gz if you "
        "like) or in .spacy, or be - for standard output. TEI input can also be written to "
        ".xml, or to .zip for several files."
    )


def write_documents(path: str | os.PathLike[str], pairs: Iterable[tuple[Record, Doc]]) -> None:
    """Write the whole file, or leave what was there."""
    path = Path(path)
    form = output_format(path)
    remaining = iter(pairs)
    size = 256 if form.suffix == ".spacy" else 1
    chunks = (form.encode(chain([first], islice(remaining, size - 1))) for first in remaining)
    write_chunks(path, chunks)


def write_chunks(path: Path, chunks: Iterable[bytes]) -> None:
    form = output_format(path)
    if str(path) == "-":
        form.join(chunks, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        return
    with replacing(path) as scratch, scratch.open("wb") as stream:
        form.join(chunks, stream)


def check_output(path: str | os.PathLike[str], inputs: Paths) -> None:
    """Refuse an output file that would replace an input, or be read as one."""
    path = Path(path)
    if str(path) == "-":
        return
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give the output a file name.")
    sources = as_paths(inputs)
    for place in {Path(os.path.realpath(path)), Path(os.path.realpath(path.parent), path.name)}:
        for folder in (source.resolve() for source in sources if source.is_dir()):
            if place.is_relative_to(folder) and not any(
                part.startswith(".") for part in place.relative_to(folder).parts
            ):
                raise InputError(
                    f"{path}: the output lies in the input folder {folder}, where it would be "
                    "read as input. Write it somewhere else."
                )
    if not path.exists():
        return
    reading = Reading(ReadOptions(), False, on_error=lambda _: None)
    for file in input_files(sources, reading):
        included = (part for part, _ in included_files(file.path, file.name, reading))
        for source in filter(None, (file.path, partner(file.path, ".ann", ".txt"), *included)):
            if _is_same(path, source):
                raise InputError(f"{path}: this is also an input. Give the output another name.")


def _is_same(path: Path, source: Path) -> bool:
    try:
        found = os.fstat(sys.stdin.fileno()) if str(source) == "-" else source.stat()
    except (OSError, ValueError):
        return False
    return os.path.samestat(path.stat(), found)


def _even_blocks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """What some compressors write depends on the sizes of the pieces that they are given."""
    held = bytearray()
    for chunk in chunks:
        held += chunk
        while len(held) >= _GZIP_BLOCK:
            yield bytes(held[:_GZIP_BLOCK])
            del held[:_GZIP_BLOCK]
    yield bytes(held)


def _encode_docbin(pairs: Iterable[tuple[Record, Doc]]) -> bytes:
    from spacy.tokens import DocBin

    docs = DocBin(store_user_data=True)
    for record, doc in pairs:
        own = doc.user_data
        doc.user_data = encoders.docbin_user_data(record, doc)
        try:
            docs.add(doc)
        finally:
            doc.user_data = own
    return docs.to_bytes()


def _join_docbins(chunks: Iterable[bytes]) -> bytes:
    from spacy.tokens import DocBin

    docs = DocBin(store_user_data=True)
    for chunk in chunks:
        docs.merge(DocBin(store_user_data=True).from_bytes(chunk))
    return docs.to_bytes()
