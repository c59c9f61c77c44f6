"""Slow work in another process, where it cannot hold up an answer."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import Any, Generic

from spacy_nonlocal.jobs.executors import Processes
from spacy_nonlocal.jobs.worker_pipeline import T, Task, WorkerPipeline
from spacy_nonlocal.utils import files

_KEPT: dict[int, Any] = {}  # in a worker
_NUMBERS = count()


class Kept(Generic[T]):
    """Stands in a task for a large value, which the worker was sent once."""

    def __init__(self) -> None:
        self.number = next(_NUMBERS)

    @property
    def value(self) -> T:
        return _KEPT[self.number]


class Background:
    """Runs one task at a time, in the order given."""

    def __init__(self, process: Processes, queue: ThreadPoolExecutor) -> None:
        self._process, self._queue = process, queue
        self._last: Future[Any] | None = None

    def submit(self, task: Task[T], then: Callable[[T], Any] = lambda done: done) -> "Future[Any]":
        """`then` runs in this process, also in the background."""
        self._last = outcome = self._queue.submit(lambda: then(next(self._process.map([task]))))
        return outcome

    @property
    def is_busy(self) -> bool:
        return self._last is not None and not self._last.done()

    def keep(self, value: T) -> Kept[T]:
        kept = Kept[T]()
        self.submit(partial(_keep, kept.number, value)).result()
        return kept


def told(error: Exception) -> str:
    """Why a task failed, for the page."""
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs."
    if isinstance(error, OSError) and files.lacks_room(error):
        return f"{error.filename or 'A file'} could not be written. Make room on its disk."
    return str(error)


def _keep(number: int, value: object, _: WorkerPipeline) -> None:
    _KEPT[number] = value


def _give_way(_: WorkerPipeline) -> None:
    if hasattr(os, "nice"):
        os.nice(5)


@contextmanager
def background(pipeline: WorkerPipeline) -> Iterator[Background]:
    """Enter this before any thread starts and any lock is taken, since it may fork."""
    process, queue = Processes(), ThreadPoolExecutor(1)
    try:
        process.start(pipeline, 1)
        next(process.map([_give_way]))
        yield Background(process, queue)
    finally:
        queue.shutdown(wait=False, cancel_futures=True)
        process.stop()
