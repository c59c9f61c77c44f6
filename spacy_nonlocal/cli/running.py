"""What index and tag share: their options, and how they start."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.recogniser.learning.workers import count_processes
from spacy_nonlocal.utils.progress import count_of

if TYPE_CHECKING:
    from spacy_nonlocal.jobs.executors import Executor
    from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline

NProcess = Annotated[
    int, typer.Option("--n-process", metavar="N", help="Worker processes; -1 for one a core.")
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
]
SkipUnreadable = Annotated[
    bool,
    typer.Option("--skip-unreadable", help="List and pass over documents that cannot be read."),
]


def use_one_thread() -> None:
    """Work is shared among processes, and the threads of a matrix library only get in the way."""
    if "numpy" not in sys.modules:
        for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
            os.environ.setdefault(name, "1")


@contextmanager
def importing() -> Iterator[None]:
    """Modules last as long as the process, so the garbage collector need never look at them."""
    if "spacy" in sys.modules:  # the caller has objects of its own, which would be kept for ever
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)  # nor at a large index, only to free it as the process ends


@contextmanager
def workers(
    model: str, n_process: int, scheduler: str | None, output: Path, collection: Path | None = None
) -> Iterator[tuple["WorkerPipeline", "Executor"]]:
    from spacy_nonlocal.jobs.executors import start_executor
    from spacy_nonlocal.jobs.loading import load_pipeline, model_for
    from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline
    from spacy_nonlocal.jobs.workspace import explaining_write_failures

    count = count_processes(n_process)
    if n_process != 1 and scheduler is not None:
        raise InputError("Give --n-process or --scheduler, not both.")
    model = model_for(model, collection)
    pipeline = WorkerPipeline.of(load_pipeline(model), model)
    # Workers start before any lock is taken, so that none of them can inherit one.
    with start_executor(pipeline, count, scheduler) as executor, explaining_write_failures(output):
        yield pipeline, executor


def print_summary(sentences: list[str], resumed: int, skipped: int) -> None:
    if resumed:
        sentences = [*sentences, f"An earlier run had done {count_of(resumed)}."]
    if skipped:
        sentences = [*sentences, f"Skipped {count_of(skipped, 'unreadable document')}."]
    print(" ".join(sentences), file=sys.stderr)
