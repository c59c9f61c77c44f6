"""Slow work in another process, where it cannot hold up an answer."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from spacy_nonlocal.jobs.executors import Processes
from spacy_nonlocal.jobs.worker_pipeline import T, Task, WorkerPipeline


class Background:
    """Runs one task at a time, in the order given."""

    def __init__(self, process: Processes, queue: ThreadPoolExecutor) -> None:
        self._process, self._queue = process, queue

    def submit(self, task: Task[T]) -> "Future[T]":
        return self._queue.submit(lambda: next(self._process.map([task])))


@contextmanager
def background(pipeline: WorkerPipeline) -> Iterator[Background]:
    """Enter this before any thread starts and any lock is taken, since it may fork."""
    process, queue = Processes(), ThreadPoolExecutor(1)
    try:
        process.start(pipeline, 1)
        yield Background(process, queue)
    finally:
        queue.shutdown(wait=False, cancel_futures=True)
        process.stop()
