"""One Whoosh index of passages. Only this and the two `whoosh_` modules import whoosh."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.recogniser.collection.manifest import REBUILD
from spacy_nonlocal.recogniser.collection.stored_passages import COLUMNS, Passages, StoredPassage
from spacy_nonlocal.recogniser.collection.whoosh_files import Segment, count_passages
from spacy_nonlocal.recogniser.collection.whoosh_writing import Postings, write_whoosh
from spacy_nonlocal.utils.arrays import Indices, Mask, run_bounds

with warnings.catch_warnings():
    warnings.simplefilter("ignore", SyntaxWarning)
    warnings.simplefilter("ignore", DeprecationWarning)
    from whoosh.lang import porter

# A name's passages are under SAMPLED if expansion may draw on them, and under REST otherwise.
SAMPLED, REST = "name", "name_unsampled"


def stem(word: str) -> str:
    return porter.stem(word)


def write_index(
    folder: Path,
    passages: Passages,
    spellings: Sequence[str],
    names: Indices,
    holders: Indices,
    sampled: Mask,
) -> None:
    """Each entry of the arrays says that a passage holds one of the distinct `spellings`."""
    alphabetical = sorted(range(len(spellings)), key=spellings.__getitem__)
    order = np.argsort(np.argsort(alphabetical)[names] * len(passages) + holders)
    postings = {}
    for field, entries in ((SAMPLED, order[sampled[order]]), (REST, order[~sampled[order]])):
        bounds = run_bounds(names[entries])
        terms = [spellings[name] for name in names[entries[bounds[:-1]]].tolist()]
        postings[field] = Postings(terms, bounds, holders[entries])
    write_whoosh(folder, vars(passages), postings)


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

    def find(self, name: str, field: str = SAMPLED) -> list[int]:
        """The numbers of the passages that hold a name. It is a term, never a query."""
        return self.find_first([(name, self._count)], field)[0]

    def find_first(self, asked: Iterable[tuple[str, int]], field: str = SAMPLED) -> list[list[int]]:
        """For each name and limit, the first so many of them."""
        if self._segment is None:
            return [[] for _ in asked]
        find = self._segment.terms.passages
        with self._naming_damage():
            return [list(islice(find(field, name.encode()), limit)) for name, limit in asked]

    def names(self, field: str) -> Iterator[str]:
        if self._segment is not None and field in self._segment.terms.indexed_field_names():
            for holder, term in self._segment.terms.terms_from(field, b""):
                if holder != field:
                    break
                yield term.decode()

    def read(self, numbers: Indices | Sequence[int]) -> Passages:
        segment, rows = self._segment, np.asarray(numbers, dtype=np.int64)
        if segment is None or not len(rows):
            return Passages.of(())
        with self._naming_damage():
            if segment.has_stored_fields:  # format 1
                stored = (segment.stored_fields(row)["passage"] for row in rows.tolist())
                return Passages.of(StoredPassage(*fields) for fields in stored)
            return Passages(*(segment.column(name, rows) for name in COLUMNS))

    def __iter__(self) -> Iterator[StoredPassage]:
        return iter(self.read(range(self._count)))
