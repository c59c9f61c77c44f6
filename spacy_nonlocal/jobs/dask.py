"""Running tasks on a Dask cluster. Nothing else imports Dask."""

import pickle
import sys
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from spacy_nonlocal.errors import InputError, NonlocalError
from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline

# A scheduler imports this module too, and has no need of spaCy.
if TYPE_CHECKING:
    from spacy_nonlocal.jobs.worker_pipeline import Task

T = TypeVar("T")

_TASKS_AHEAD = 4  # for each worker
_CARRY_ON = "Run the command again to carry on from here."

# A pipeline's caches are not safe for threads, so a worker's threads take turns with it.
_turn = threading.Lock()
_pipelines: dict[str, "WorkerPipeline"] = {}


@contextmanager
def connect(pipeline: "WorkerPipeline", address: str) -> Iterator["Cluster"]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install the extra: pip install 'spacy-nonlocal[dask]'"
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Give the address that "
            "`dask scheduler` printed."
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # a task carries its documents
        yield Cluster(client, pipeline, address)


class Cluster:
    def __init__(self, client: Any, pipeline: "WorkerPipeline", address: str) -> None:
        self._client, self._pipeline, self._address = client, pipeline, address
        self._run = uuid.uuid4().hex
        self._room, self._counted_at = 0, float("-inf")

    def map(self, tasks: Iterable["Task[T]"]) -> Iterator[T]:
        futures: deque[Any] = deque()
        for task in tasks:
            # As bytes, so that Dask does not search the documents for keys and tasks.
            payload = pickle.dumps((self._pipeline, task))
            with self._explaining():
                futures.append(self._client.submit(run_task, self._run, payload, pure=False))
                room = self._count_room()
            while futures and (len(futures) >= room or futures[0].done()):
                yield self._result(futures.popleft())
        while futures:
            yield self._result(futures.popleft())

    def close_collection(self) -> None:
        with self._explaining():
            self._client.run(end_run, self._run, on_error="ignore")

    def _count_room(self) -> int:
        """Workers come and go, so they are counted now and then."""
        if time.monotonic() - self._counted_at > 5:
            workers = len(self._client.nthreads())
            if not workers and not self._room:
                print(f"Waiting for a worker to join {self._address}.", file=sys.stderr)
            self._room, self._counted_at = _TASKS_AHEAD * max(workers, 1), time.monotonic()
        return self._room

    def _result(self, future: Any) -> Any:
        with self._explaining():
            result, error = future.result()
        if error is not None:
            raise error
        return result

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise NonlocalError(
                "Several Dask workers in turn died on the same documents. They may need a higher "
                f"--memory-limit. {_CARRY_ON}"
            ) from None
        except ImportError as error:
            raise NonlocalError(
                f"The cluster at {self._address} lacks a package ({error}). Install the same "
                "ones for the scheduler and the workers as here."
            ) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise NonlocalError(
                f"The Dask scheduler at {self._address} was lost, or dropped the work. {_CARRY_ON}"
            ) from None


def end_run(run: str) -> None:
    if (pipeline := _pipelines.pop(run, None)) is not None:
        pipeline.close_collection()


def run_task(run: str, payload: bytes) -> tuple[Any, Exception | None]:
    """What a worker does. It keeps the pipeline of the latest run."""
    with _turn:
        pipeline, task = pickle.loads(payload)
        if run not in _pipelines:
            _pipelines.clear()
            _pipelines[run] = pipeline
        try:
            return _pipelines[run].run(task), None
        except (NonlocalError, OSError) as error:
            return None, error
