"""One Whoosh index of passages. Nothing else imports whoosh."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from spacy_nonlocal.collection.tables import map_file

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    from whoosh import analysis, fields, formats, index, reading, writing  # noqa: F401
    from whoosh.codec import whoosh3
    from whoosh.filedb import compound, filestore, structfile  # noqa: F401
    from whoosh.lang import porter

# A name's passages are under SAMPLED if expansion may draw on them, and under REST otherwise.
SAMPLED, REST = "name", "name_unsampled"


class StoredPassage(NamedTuple):
    words: list[str]
    spaced: bytes  # whether whitespace follows each word
    tags: list[int]  # the first stage's
    matchable: bytes  # whether each word is indexed
    document: int  # its digest
    source: str
    offset: int  # of its first word in the document
    mended: tuple[tuple[int, str], ...] = ()  # the place and the own spelling of respelt words

    @property
    def written(self) -> list[str]:
        """The words as the document has them."""
        words = list(self.words)
        for at, word in self.mended:
            words[at] = word
        return words


def stem(word: str) -> str:
    return porter.stem(word)


class _Timeless(filestore.FileStorage):
    """Whoosh copies its files' order and times into the index, which would make it vary."""

    def list(self) -> Any:
        return sorted(super().list())

    def file_modified(self, name: str) -> int:
        return 0


def _open_writer(folder: Path, schema: Any) -> Any:
    """A writer that always makes the same bytes of the same passages."""
    codec = whoosh3.W3Codec()
    codec.length_stats = False  # no field has lengths, and asking takes a fifth of the time
    # In place of a random name. It is taken off again because the index pickles its codec.
    codec.new_segment = lambda _, name: whoosh3.W3Segment(codec, name, segid="passages")
    writer = _Timeless(str(folder)).create_index(schema).writer(limitmb=256, codec=codec)
    del codec.new_segment
    return writer


def write_index(
    folder: Path, passages: Iterable[tuple[StoredPassage, list[str], list[str]]]
) -> None:
    """Index each passage under its sampled names and its other names, numbered as they come."""
    names = fields.FieldType(formats.Existence(), analysis.IDAnalyzer())
    schema = fields.Schema(**{SAMPLED: names, REST: names}, passage=fields.STORED)
    folder.mkdir(parents=True)
    writer = _open_writer(folder, schema)
    for passage, sampled, rest in passages:
        terms = {field: found for field, found in ((SAMPLED, sampled), (REST, rest)) if found}
        writer.add_document(passage=tuple(passage), **terms)
    writer.commit()


class _InPlace(filestore.FileStorage):
    """Whoosh's own mapping copies a whole segment, and forked readers cannot share a plain file."""

    def open_file(self, name: str, **options: Any) -> Any:
        if name.endswith(".seg"):
            return structfile.StructFile(map_file(Path(self.folder, name)), name=name, **options)
        return super().open_file(name, **options)


class PassageIndex:
    def __init__(self, folder: Path) -> None:
        storage = _InPlace(str(folder), supports_mmap=False, readonly=True)
        self._reader = storage.open_index().reader()

    def find(self, name: str, field: str = SAMPLED, limit: int | None = None) -> list[int]:
        """The numbers of the first passages that hold a name. It is a term, never a query."""
        try:
            return list(islice(self._reader.postings(field, name).all_ids(), limit))
        except reading.TermNotFound:
            return []

    def names(self, field: str) -> Iterator[str]:
        held = field in self._reader.indexed_field_names()
        return (term.decode() for term in self._reader.lexicon(field)) if held else iter(())

    def __getitem__(self, number: int) -> StoredPassage:
        return StoredPassage(*self._reader.stored_fields(number)["passage"])

    def __iter__(self) -> Iterator[StoredPassage]:
        return map(self.__getitem__, range(self._reader.doc_count_all()))
