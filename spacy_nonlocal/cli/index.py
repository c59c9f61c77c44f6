"""The index command."""

from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal.cli import models, options, running
from spacy_nonlocal.cli.running import count_of
from spacy_nonlocal.errors import InputError


def index(
    model: models.Model,
    inputs: running.Inputs,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="COLLECTION", help="A folder, new or not.")
    ],
    n_process: running.NProcess = 1,
    scheduler: running.Scheduler = None,
    skip_unreadable: running.SkipUnreadable = False,
    encoding: options.Encoding = None,
    text_field: options.TextField = None,
    labels: options.Labels = None,
    strict: options.Strict = False,
    token_column: options.TokenColumn = None,
    tag_column: options.TagColumn = None,
    sentences_per_document: options.SentencesPerDocument = options.SENTENCES_PER_DOCUMENT,
) -> None:
    """Make a collection of documents, or add to one. Run again, it carries on where it stopped."""
    _check_output(output, inputs)
    running.use_one_thread()
    from spacy_nonlocal.jobs.indexing import add_to_collection
    from spacy_nonlocal.jobs.source import Source

    with options.reading(
        encoding=encoding,
        text_field=text_field,
        labels=labels,
        strict=strict,
        token_column=token_column,
        tag_column=tag_column,
        sentences_per_document=sentences_per_document,
    ) as (settings, report):
        source = Source(inputs, settings, report, skip_unreadable)
        with running.workers(model, n_process, scheduler, output) as (pipeline, executor):
            done = add_to_collection(pipeline, executor, source, output, source.unreadable)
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
