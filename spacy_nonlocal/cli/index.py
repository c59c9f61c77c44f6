"""The index command."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options, running
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.jobs.source import Source
from spacy_nonlocal.utils.progress import count_of


@options.with_reading()
def index(
    reading: formats.ReadOptions,
    model: options.Model,
    inputs: options.Inputs,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="COLLECTION", help="A folder, new or not.")
    ],
    n_process: running.NProcess = 1,
    scheduler: running.Scheduler = None,
    skip_unreadable: running.SkipUnreadable = False,
) -> None:
    """Make a collection of documents, or add to one. Run again, it carries on where it stopped."""
    _check_output(output, inputs)
    running.use_one_thread()
    with running.importing():
        from spacy_nonlocal.jobs.indexing import add_to_collection
        from spacy_nonlocal.pipeline.bundled import keep_bundled

    with formats.reporting() as report:
        source = Source(inputs, reading, report, skip_unreadable)
        with running.workers(model, n_process, scheduler, output, output) as (pipeline, executor):
            done = add_to_collection(pipeline, executor, source, output, source.unreadable)
            keep_bundled(pipeline.nlp, output)
    sentences = [f"Added {count_of(done.added)} to {output}, which holds {done.held:,}."]
    if done.repeated:
        sentences.append(f"Left out {count_of(done.repeated)} that it already had.")
    running.print_summary(sentences, done.resumed, source.skipped)


def _check_output(output: Path, inputs: list[Path]) -> None:
    if str(output) == "-":
        raise InputError("A collection is a folder, and cannot go to standard output. Name one.")
    place = output.resolve()
    for folder in (path.resolve() for path in inputs if path.is_dir()):
        if place.is_relative_to(folder) and not any(
            part.startswith(".") for part in place.relative_to(folder).parts
        ):
            raise InputError(
                f"{output}: the collection lies in the input folder {folder}, where it would be "
                "read as input. Write it somewhere else."
            )
