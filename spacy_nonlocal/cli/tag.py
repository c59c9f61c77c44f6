"""The tag command."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options, running
from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.jobs.source import Source, check_collection_flags
from spacy_nonlocal.utils.progress import count_of

_OUTPUTS = (
    "A .jsonl, .conll, .csv, .spacy or .html file, or - for JSON lines on stdout. "
    "For TEI input, also .xml, or .zip for several files."
)


@options.with_reading()
def tag(
    reading: formats.ReadOptions,
    model: options.Model,
    inputs: options.Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help=_OUTPUTS)],
    collection: options.Collection = None,
    no_collection: options.NoCollection = False,
    decisions: options.Decisions = None,
    register: options.Registers = None,
    threshold: Annotated[
        float, typer.Option("--threshold", metavar="P", help="Drop entities less sure than this.")
    ] = 0.0,
    n_process: running.NProcess = 1,
    scheduler: running.Scheduler = None,
    skip_unreadable: running.SkipUnreadable = False,
) -> None:
    """Find the entities in documents. Run again, it carries on where it stopped.

    With neither collection flag, it first makes a collection of its own input.
    """
    check_collection_flags(collection, no_collection)
    if not 0 <= threshold <= 1:
        raise InputError("--threshold needs a probability, from 0 to 1.")
    _check_output(output, [*inputs, *options.existing(decisions, register)])
    running.use_one_thread()
    with running.importing():
        from spacy_nonlocal.entities.registers import read_registers
        from spacy_nonlocal.entities.registers.geonames import CREDIT
        from spacy_nonlocal.jobs.name_index import warn_of_unknown_refs
        from spacy_nonlocal.jobs.tagging import tag_to_output
        from spacy_nonlocal.pipeline.decision_users import open_decisions

    known = read_registers(register, reading.strict)
    with formats.reporting() as report:
        source = Source(inputs, reading, report, skip_unreadable)
        starting = running.workers(model, n_process, scheduler, output, collection)
        with starting as (pipeline, executor):
            decided = (
                open_decisions(decisions, pipeline.nlp, inputs, reading) if decisions else None
            )
            warn_of_unknown_refs(decided, known)
            done = tag_to_output(
                pipeline,
                executor,
                source,
                output,
                collection,
                no_collection,
                threshold,
                decided,
                known,
            )
    if done.unscored:
        warnings.warn(
            f"--threshold kept {count_of(done.unscored, 'entity', 'entities')} to which the "
            "pipeline gives no confidence.",
            NonlocalWarning,
            stacklevel=1,
        )
    found = f"{count_of(done.documents)} and {count_of(done.entities, 'entity', 'entities')}"
    place = "standard output" if str(output) == "-" else output
    lines = [f"Wrote {found} to {place}.", *[CREDIT] * known.has_geonames]
    running.print_summary(lines, done.resumed, source.skipped)


def _check_output(output: Path, inputs: list[Path]) -> None:
    if output.suffix.lower() != ".html":
        try:
            formats.output_format(output)
        except InputError as error:
            raise InputError(f"{error} For a report, end it in .html.") from None
    formats.check_output(output, inputs)
