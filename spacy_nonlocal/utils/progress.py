"""Progress bars and notes on standard error. The commands turn them on; the library is silent."""

import multiprocessing
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from spacy_nonlocal.errors import NonlocalWarning

T = TypeVar("T")

_shown: ContextVar[bool] = ContextVar("shown", default=False)


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)


def tell(message: str, warn: bool = False) -> None:
    """A command prints the message. The library gives it as a warning, or not at all."""
    if _shown.get():
        print(message, file=sys.stderr)
    elif warn:
        warnings.warn(message, NonlocalWarning, stacklevel=2)


def count_of(number: int, one: str = "document", many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def track(items: Iterable[T], what: str, unit: str, total: int | None = None) -> Iterable[T]:
    """Pass `items` through, with a bar if the work lasts more than a moment."""
    return _bar(items, what, unit, total) if _shown.get() else items


def track_sized(
    items: Iterable[T], size: Callable[[T], int], what: str, unit: str, total: int
) -> Iterator[T]:
    """As `track`, for items that are done when they come and count by their size."""
    if not _shown.get() or multiprocessing.parent_process():  # workers' bars would collide
        yield from items
        return
    with _bar(None, what, unit, total, scale=True) as bar:
        for item in items:
            bar.update(size(item))
            yield item


def _bar(
    items: Iterable[Any] | None, what: str, unit: str, total: int | None, scale: bool = False
) -> Any:
    from tqdm import tqdm

    # A log file keeps every redraw, so it gets few.
    interval = 0.2 if sys.stderr.isatty() else 15.0
    stream = getattr(sys.stderr, "unescaped", sys.stderr)  # a bar is drawn with control characters
    return tqdm(
        items,
        desc=what,
        unit=f" {unit}",
        total=total,
        file=stream,
        dynamic_ncols=stream.isatty(),
        mininterval=interval,
        delay=1.0,
        unit_scale=scale,
    )
