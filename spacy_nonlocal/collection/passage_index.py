"""One Whoosh index of passages. Only this and `whoosh_files` import whoosh."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from spacy_nonlocal.collection.manifest import REBUILD
from spacy_nonlocal.collection.whoosh_files import SEGMENT_ID, Segment, count_passages
from spacy_nonlocal.errors import CollectionError

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    from whoosh import analysis, fields, formats, index, reading, writing  # noqa: F401
    from whoosh.codec import whoosh3
    from whoosh.filedb import filestore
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
    codec.new_segment = lambda _, name: whoosh3.W3Segment(codec, name, segid=SEGMENT_ID)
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
        writer.add_document(passage=_as_stored(passage), **terms)
    writer.commit()


def _as_stored(passage: StoredPassage) -> tuple[Any, ...]:
    """Equal strings become one object: a pickle's bytes depend on which objects are the same."""
    same = {word: word for word in passage.words}
    words = [same[word] for word in passage.words]
    source = same.setdefault(passage.source, passage.source)
    mended = tuple((at, same.setdefault(word, word)) for at, word in passage.mended)
    return tuple(passage._replace(words=words, source=source, mended=mended))


class PassageIndex:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        with self._naming_damage():
            self._count = count_passages(folder)
            self._segment = Segment(folder, self._count) if self._count else None

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        try:
            yield
        except (MemoryError, OSError):
            raise
        except Exception as error:  # Whoosh and pickle raise errors of many types
            raise CollectionError(f"{self._folder} is damaged: {error}. {REBUILD}") from None

    def close(self) -> None:
        if self._segment is not None:
            self._segment.close()

    def find(self, name: str, field: str = SAMPLED, limit: int | None = None) -> list[int]:
        """The numbers of the first passages that hold a name. It is a term, never a query."""
        if self._segment is None:
            return []
        term = name.encode()
        with self._naming_damage():
            return list(islice(self._segment.terms.passages(field, term), limit))

    def names(self, field: str) -> Iterator[str]:
        if self._segment is not None and field in self._segment.terms.indexed_field_names():
            for holder, term in self._segment.terms.terms_from(field, b""):
                if holder != field:
                    break
                yield term.decode()

    def __getitem__(self, number: int) -> StoredPassage:
        with self._naming_damage():
            if self._segment is None:
                raise IndexError("it has no passages")
            return StoredPassage(*self._segment.stored_fields(number)["passage"])

    def __iter__(self) -> Iterator[StoredPassage]:
        return map(self.__getitem__, range(self._count))
