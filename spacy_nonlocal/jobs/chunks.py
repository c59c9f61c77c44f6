"""What a chunk of documents costs, what names it, and the progress through many."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from spacy_nonlocal.formats import Record
from spacy_nonlocal.utils.progress import track

_OVERHEAD = 100  # a document costs something however short it is
_TOKEN = 10  # so does a token that the file gives


def size_of(record: Record) -> int:
    """In letters, roughly what it costs to hold and to work on."""
    fields = len(repr(record.fields)) if record.fields else 0
    return len(record.text) + fields + _OVERHEAD + _TOKEN * len(record.tokens or ())


def work_key(context: str, records: Iterable[Record]) -> str:
    """Names some work by all that its result depends on, so that stale work is never found."""
    digest = hashlib.sha256(context.encode())
    for record in records:
        digest.update(identity_of(record))
    return digest.hexdigest()


def identity_of(record: Record) -> bytes:
    details = record.source, record.fields, record.tokens, record.sentence_starts, record.attributes
    return (ascii((len(record.text), *details, record.tei)) + record.text).encode(
        "utf-8", "surrogatepass"
    )


class Outcome(Protocol):
    @property
    def documents(self) -> int: ...


R = TypeVar("R", bound=Outcome)


def with_progress(outcomes: Iterable[R], what: str, total: int | None) -> Iterator[R]:
    """The bar counts documents, though the work comes in chunks."""
    steps = (step for each in outcomes for step in (each, *[None] * (each.documents - 1)))
    return (step for step in track(steps, what, "documents", total) if step is not None)
