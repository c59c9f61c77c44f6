"""Learners run in processes of their own, one for each core.

CRFsuite holds the interpreter lock, has no seed, and can take its process down with it. A fresh
interpreter settles all three, and unlike multiprocessing it asks nothing of the caller's script.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from spacy_nonlocal.errors import ModelError, NonlocalError


def count_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Workers:
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(count_cores())
        self._running: list[subprocess.Popen[bytes]] = []

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._running:
            process.kill()
        self._threads.shutdown()

    def submit(self, prepare: Callable[[], Callable[[], Any]]) -> "Future[Any]":
        """`prepare` makes the call to run once a core is free, so waiting jobs hold no data."""
        return self._threads.submit(self._run, prepare)

    def _run(self, prepare: Callable[[], Callable[[], Any]]) -> Any:
        limits = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        environment = {**os.environ, **limits, "PYTHONPATH": os.pathsep.join(sys.path)}
        pipe = subprocess.PIPE
        command = [sys.executable, "-m", __name__]
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
        self._running.append(process)
        answer, complaint = process.communicate(pickle.dumps(prepare()))
        if process.returncode:
            last_words = complaint.decode(errors="replace").strip().rpartition("\n")[2]
            raise ModelError(
                f"A training process ended with status {process.returncode}. "
                + (last_words or "It may have run out of memory: try fewer documents or cores.")
            )
        return pickle.loads(answer)


def _serve() -> None:
    parent = os.getppid()

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            threading.Event().wait(1)
        os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        result = pickle.load(sys.stdin.buffer)()
    except (NonlocalError, OSError) as error:
        sys.exit(str(error))
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
