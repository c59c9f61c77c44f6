"""Running tasks in this process or in several. Results come in the order of their tasks."""

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from multiprocessing.connection import wait
from typing import Any, Protocol

from spacy_nonlocal.errors import NonlocalError
from spacy_nonlocal.jobs.worker_pipeline import T, Task, WorkerPipeline

# For each worker, how far the others may run ahead of a slow task. It bounds what is held.
TASKS_AHEAD = 8


class Executor(Protocol):
    def map(self, tasks: Iterable[Task[T]]) -> Iterator[T]: ...

    def close_collection(self) -> None:
        """Make the workers, which have no tasks left, close their collection."""


@contextmanager
def start_executor(
    pipeline: WorkerPipeline, n_process: int, scheduler: str | None
) -> Iterator[Executor]:
    if scheduler is not None:
        from spacy_nonlocal.jobs.dask import connect

        with connect(pipeline, scheduler) as cluster:
            yield cluster
    elif n_process == 1:
        yield InProcess(pipeline)
    else:
        processes = Processes()
        try:
            processes.start(pipeline, n_process)
            yield processes
        finally:
            processes.stop()


class InProcess:
    def __init__(self, pipeline: WorkerPipeline) -> None:
        self._pipeline = pipeline

    def map(self, tasks: Iterable[Task[T]]) -> Iterator[T]:
        return map(self._pipeline.run, tasks)

    def close_collection(self) -> None:
        self._pipeline.close_collection()


class Processes:
    """Each worker has a pipe of its own, so one that dies cannot leave a shared queue locked."""

    def __init__(self) -> None:
        self._workers: dict[Any, Any] = {}  # processes, by the connections to them

    def start(self, pipeline: WorkerPipeline, count: int) -> None:
        # A forked worker starts with the model loaded. Elsewhere, forking is not safe.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        for _ in range(count):
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(pipeline, theirs), daemon=True)
            process.start()
            theirs.close()
            self._workers[ours] = process

    def stop(self) -> None:
        for connection, process in self._workers.items():
            process.kill()
            process.join()
            connection.close()

    def map(self, tasks: Iterable[Task[T]]) -> Iterator[T]:
        remaining, idle = iter(tasks), list(self._workers)
        busy: dict[Any, int] = {}
        results: dict[int, T] = {}
        sent = given = 0
        task = next(remaining, None)
        while task is not None or given < sent:
            if task is not None and idle and sent - given < TASKS_AHEAD * len(self._workers):
                connection = idle.pop()
                with self._watching(connection):
                    connection.send(task)
                busy[connection], sent = sent, sent + 1
                task = next(remaining, None)  # read while the workers work
            elif given in results:
                yield results.pop(given)
                given += 1
            else:
                ready: list[Any] = wait(list(busy))
                for connection in ready:
                    with self._watching(connection):
                        result, error = connection.recv()
                    if error is not None:
                        raise error
                    results[busy.pop(connection)] = result
                    idle.append(connection)

    def close_collection(self) -> None:
        # Each idle worker is sent one.
        list(self.map([WorkerPipeline.close_collection] * len(self._workers)))

    @contextmanager
    def _watching(self, connection: Any) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            process = self._workers[connection]
            process.join(5)
            code = process.exitcode or 0
            how = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
            raise NonlocalError(
                f"A worker process {how}. If memory ran out, lower --n-process. Run the command "
                "again to carry on from here."
            ) from None


def _serve(pipeline: WorkerPipeline, connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears it too, and stops us
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    try:
        while True:
            connection.send(_attempt(pipeline, connection.recv()))
    except (EOFError, OSError):
        os._exit(1)


def _attempt(pipeline: WorkerPipeline, task: Task[T]) -> tuple[T | None, Exception | None]:
    try:
        return pipeline.run(task), None
    except (NonlocalError, OSError, MemoryError) as error:
        return None, error
    except Exception:  # it may not survive pickling, and its traceback would not
        return None, RuntimeError(f"A worker process failed:\n{traceback.format_exc()}")


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
