"""Learners run in processes of their own, one for each core.

CRFsuite holds the interpreter lock, has no seed, and can take its process down with it. A fresh
interpreter settles all three, and unlike multiprocessing it asks nothing of the caller's script.
"""

import math
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from numbers import Integral
from pathlib import Path
from typing import Any

from spacy_nonlocal.errors import InputError, ModelError, NonlocalError

_CONTROL_GROUPS, _OWN_GROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
# The path must lose the current folder before anything is imported, and yet a clone may be there.
_START = """
import sys
sys.path[:] = filter(None, sys.path)
from importlib import machinery, util
spec = machinery.PathFinder.find_spec("spacy_nonlocal", sys.argv[1:])
sys.modules[spec.name] = util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])
from spacy_nonlocal.recogniser.learning.workers import serve
serve()
"""

_n_process: ContextVar[int] = ContextVar("n_process", default=-1)
# The user's own: the commands set the variable later, for the matrix library alone.
_THREADS_ASKED = os.environ.get("OMP_NUM_THREADS", "")


def count_cores() -> int:
    """Those that this process may use: in a container, often far fewer than the machine has."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min([len(affinity(0)) if affinity else os.cpu_count() or 1, *_quotas()])


def _quotas() -> Iterator[int]:
    """In cores, the quotas of this process's Linux control group and of those that hold it."""
    try:
        lines = _OWN_GROUPS.read_text("utf-8", "replace").splitlines()
    except OSError:
        return
    for _, controllers, name in (line.split(":", 2) for line in lines):
        if not controllers:  # version 2
            root, settings = _CONTROL_GROUPS, ["cpu.max"]
        elif "cpu" in controllers.split(","):
            root, settings = _CONTROL_GROUPS / "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (root / each for each in (group, *group.parents)):
            with suppress(OSError, ValueError):  # no such group here, or "max"
                text = " ".join((folder / setting).read_text() for setting in settings)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield math.ceil(quota / period)


def count_processes(n_process: int) -> int:
    if not isinstance(n_process, Integral) or (n_process < 1 and n_process != -1):
        raise InputError("--n-process needs a number from 1 up, or -1 for one a core.")
    return count_cores() if n_process == -1 else n_process


def count_threads() -> int:
    """For work outside the interpreter. A worker process leaves the other cores to its peers."""
    if multiprocessing.parent_process() is not None:
        return 1
    cores = count_processes(_n_process.get())
    return min(cores, int(_THREADS_ASKED) or cores) if _THREADS_ASKED.isdecimal() else cores


@contextmanager
def limiting_processes(n_process: int) -> Iterator[None]:
    """A setting of the run and not of the model, which is the same with any number."""
    token = _n_process.set(count_processes(n_process))
    try:
        yield
    finally:
        _n_process.reset(token)


class Workers:
    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(count_processes(_n_process.get()))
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
        here = os.path.realpath(os.curdir)
        folders = [folder for folder in sys.path if os.path.realpath(folder) != here]
        environment = {**os.environ, **limits, "PYTHONPATH": os.pathsep.join(folders)}
        pipe = subprocess.PIPE
        command = [sys.executable, "-c", _START, str(Path(__file__).parents[3])]
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment)
        self._running.append(process)
        with process:
            assert process.stderr is not None
            errors, complaint = process.stderr, bytearray()
            listener = threading.Thread(target=lambda: complaint.extend(errors.read()))
            listener.start()
            try:
                answer = _ask(process, prepare)
            except BaseException:
                process.kill()
                raise
            finally:
                listener.join()
        if process.returncode:
            last_words = complaint.decode(errors="replace").strip().rpartition("\n")[2]
            raise ModelError(
                f"A training process ended with status {process.returncode}. "
                + (last_words or "It may have run out of memory: lower --n-process.")
            )
        return answer


def _ask(process: "subprocess.Popen[bytes]", prepare: Callable[[], Callable[[], Any]]) -> Any:
    """Arrays go straight through the pipes, with no copy on either side."""
    assert process.stdin is not None and process.stdout is not None
    job = prepare()
    # If the process has died, its status and its last words say why.
    with suppress(OSError), process.stdin:
        pickle.dump(job, process.stdin, pickle.HIGHEST_PROTOCOL)
    del job
    try:
        return pickle.load(process.stdout)
    except (EOFError, pickle.UnpicklingError):
        process.stdout.read()
        if process.wait():
            return None
        raise


def serve() -> None:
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
    pickle.dump(result, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
