"""The review command."""

import os
import sys
import webbrowser
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options, running
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.jobs.source import Source, check_collection_flags
from spacy_nonlocal.utils.progress import count_of, tell

_TABLES = (".csv", ".tsv", ".xlsx")


@options.with_reading()
def review(
    reading: formats.ReadOptions,
    model: options.Model,
    inputs: options.Inputs,
    decisions: Annotated[
        Path,
        typer.Option(
            "--decisions", metavar="FILE", help="The .csv, .tsv or .xlsx file for your answers."
        ),
    ],
    register: options.Registers = None,
    collection: options.Collection = None,
    no_collection: options.NoCollection = False,
    port: Annotated[
        int,
        typer.Option("--port", metavar="N", min=0, max=65535, help="By default, any free one."),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    n_process: running.NProcess = 1,
    skip_unreadable: running.SkipUnreadable = False,
) -> None:
    """Correct the doubtful names in your browser, once each.

    The page is served to this machine only. Run again, it carries on without tagging anew.
    """
    check_collection_flags(collection, no_collection)
    if decisions.suffix.lower() not in _TABLES:
        raise InputError(f"{decisions}: the decisions file must end in .csv, .tsv or .xlsx.")
    formats.check_output(decisions, [*inputs, *options.existing(None, register)])
    running.use_one_thread()
    from spacy_nonlocal.entities.decisions.table_file import caution_for, open_table
    from spacy_nonlocal.entities.registers import read_registers
    from spacy_nonlocal.pipeline.decision_users import open_decisions
    from spacy_nonlocal.pipeline.register_users import names_in
    from spacy_nonlocal.review.background import background
    from spacy_nonlocal.review.decisions_file import DecisionsFile
    from spacy_nonlocal.review.preparing import folder_for, follow_mentions, locking, prepare
    from spacy_nonlocal.review.routes import Routes
    from spacy_nonlocal.review.server import serve

    if decisions.exists():
        # A fault in it is told before any time is spent.
        open_decisions(decisions, options=reading)
        if caution := caution_for(open_table(decisions, reading.encoding)):
            tell(caution)
    known = read_registers(register, reading.strict)
    folder = folder_for(decisions)
    with ExitStack() as serving:
        with formats.reporting() as report:
            source = Source(inputs, reading, report, skip_unreadable)
            with running.workers(model, n_process, None, folder, collection) as (
                pipeline,
                executor,
            ):
                workers = [serving.enter_context(background(pipeline)) for _ in range(2)]
                serving.enter_context(locking(folder, decisions))
                file = DecisionsFile(decisions, folder, reading.encoding)
                follow_mentions(file, inputs, reading)
                prepared = prepare(
                    pipeline, executor, source, folder, collection, no_collection, names_in(known)
                )
        about = prepared.store.about
        found = f"Found {count_of(about.mentions, 'mention')} in {count_of(about.documents)}."
        running.print_summary([found], 0, source.skipped)

        def announce(address: str) -> None:
            tell(f"Answers are saved in {decisions}. Open this address, and stop with Ctrl+C:")
            print(address, flush=True)
            if not no_browser and _has_desktop():
                webbrowser.open(address)

        routes = Routes(prepared, file, workers[0], workers[1], known)
        serve(routes, port, announce)


def _has_desktop() -> bool:
    """Without one, a browser for terminals would take over this one."""
    has_windows = sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ})
    return has_windows and sys.stdout.isatty()
