"""Cutting documents into tasks. The cuts depend on the documents alone, never on the workers."""

import hashlib
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

from spacy_nonlocal.formats import Record
from spacy_nonlocal.progress import track

_OVERHEAD = 100  # a document costs something however short it is
_TOKEN = 10  # so does a token that the file gives
_SMALLEST_SHARE = 6


def size_of(record: Record) -> int:
    """In letters, roughly what it costs to hold and to work on."""
    fields = len(repr(record.fields)) if record.fields else 0
    return len(record.text) + fields + _OVERHEAD + _TOKEN * len(record.tokens or ())


def in_chunks(records: Iterable[Record], size: int) -> Iterator[list[Record]]:
    chunk: list[Record] = []
    filled = 0
    for record in records:
        chunk.append(record)
        filled += size_of(record)
        if filled >= size:
            yield chunk
            chunk, filled = [], 0
    if chunk:
        yield chunk


def in_tapering_chunks(records: Iterable[Record], size: int) -> Iterator[list[Record]]:
    """Chunks that shrink towards the end of the input, so that workers finish together."""
    held: deque[tuple[Record, int]] = deque()
    waiting = 0

    def take(wanted: float) -> list[Record]:
        nonlocal waiting
        chunk, goal = [], waiting - wanted
        while held and waiting > goal:
            record, cost = held.popleft()
            chunk.append(record)
            waiting -= cost
        return chunk

    for record in records:
        held.append((record, size_of(record)))
        waiting += held[-1][1]
        while waiting >= 3 * size:
            yield take(size)
    while held:
        yield take(max(waiting / 3, size / _SMALLEST_SHARE))


def work_key(context: str, records: Iterable[Record]) -> str:
    """Names some work by all that its result depends on, so that stale work is never found."""
    digest = hashlib.sha256(context.encode())
    for record in records:
        details = record.source, record.fields, record.tokens, record.sentence_starts
        digest.update(ascii((len(record.text), *details, record.attributes)).encode())
        digest.update(record.text.encode("utf-8", "surrogatepass"))
    return digest.hexdigest()


class Outcome(Protocol):
    @property
    def documents(self) -> int: ...


R = TypeVar("R", bound=Outcome)


def with_progress(outcomes: Iterable[R], what: str, total: int | None) -> Iterator[R]:
    """The bar counts documents, though the work comes in chunks."""
    steps = (step for each in outcomes for step in (each, *[None] * (each.documents - 1)))
    return (step for step in track(steps, what, "documents", total) if step is not None)
