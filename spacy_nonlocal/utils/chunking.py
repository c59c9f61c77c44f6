"""Cutting a stream into chunks. The cuts depend on the items alone, never on the workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

_SMALLEST_SHARE = 6


def in_chunks(
    items: Iterable[T], size_of: Callable[[T], int], size: int, most: int = 0
) -> Iterator[list[T]]:
    """Chunks of about `size`, and of at most `most` items if that is given."""
    chunk: list[T] = []
    filled = 0
    for item in items:
        chunk.append(item)
        filled += size_of(item)
        if filled >= size or len(chunk) == most:
            yield chunk
            chunk, filled = [], 0
    if chunk:
        yield chunk


def in_tapering_chunks(
    items: Iterable[T], size_of: Callable[[T], int], size: int
) -> Iterator[list[T]]:
    """Chunks that shrink towards the end of the input, so that workers finish together."""
    held: deque[tuple[T, int]] = deque()
    waiting = 0

    def take(wanted: float) -> list[T]:
        nonlocal waiting
        chunk, goal = [], waiting - wanted
        while held and waiting > goal:
            item, cost = held.popleft()
            chunk.append(item)
            waiting -= cost
        return chunk

    for item in items:
        held.append((item, size_of(item)))
        waiting += held[-1][1]
        while waiting >= 3 * size:
            yield take(size)
    while held:
        yield take(max(waiting / 3, size / _SMALLEST_SHARE))
