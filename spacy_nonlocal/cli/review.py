"""The review command."""

import os
import sys
import threading
import webbrowser
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options, running
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.report import shown
from spacy_nonlocal.jobs.source import check_collection_flags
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
        typer.Option(
            "--port",
            metavar="N",
            min=0,
            max=65535,
            help="By default the last one, or any that is free.",
        ),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
    n_process: running.NProcess = 1,
    skip_unreadable: running.SkipUnreadable = False,
) -> None:
    """Correct the names and their index in your browser, and export it.

    The page is served to this machine only. Run again, it tags only new documents.
    """
    check_collection_flags(collection, no_collection)
    if decisions.suffix.lower() not in _TABLES:
        raise InputError(f"{decisions}: the decisions file must end in .csv, .tsv or .xlsx.")
    formats.check_output(decisions, [*inputs, *options.existing(None, register)])
    running.use_one_thread()
    with running.importing():
        from spacy_nonlocal.entities.decisions.table_file import caution_for, open_table
        from spacy_nonlocal.entities.registers import read_registers
        from spacy_nonlocal.pipeline.decision_users import open_decisions
        from spacy_nonlocal.pipeline.register_users import names_in
        from spacy_nonlocal.review import preparing
        from spacy_nonlocal.review.background import background
        from spacy_nonlocal.review.decisions_file import DecisionsFile
        from spacy_nonlocal.review.server import serve
        from spacy_nonlocal.review.workbench import Workbench

    if decisions.exists():
        # A fault in it is told before any time is spent.
        open_decisions(decisions, options=reading)
        if caution := caution_for(open_table(decisions, reading.encoding)):
            tell(caution)
    known = read_registers(register, reading.strict)
    folder, evidence = preparing.folder_for(decisions), names_in(known)
    given = inputs, reading, skip_unreadable, collection, no_collection
    preparation = preparing.Preparation(folder, *given)
    with ExitStack() as serving:
        with formats.reporting() as report:
            source = preparation.source(report)
            starting = running.workers(model, n_process, None, folder, collection)
            with starting as (pipeline, executor):
                workers = [serving.enter_context(background(pipeline)) for _ in range(2)]
                serving.enter_context(preparing.locking(folder, decisions))
                file = DecisionsFile(decisions, folder, reading.encoding)
                preparing.follow_mentions(file, inputs, reading)
                target = folder / preparing.STORE
                prepared = preparation.run(pipeline, executor, source, evidence, target)
        store = prepared.store
        mentions = count_of(store.about.mentions, "mention")
        found = f"Found {mentions} in {count_of(store.about.documents)}."
        running.print_summary([found], 0, source.skipped)
        for twins in [each for each in store.by_source.values() if each[1:]][:1]:
            tell(
                f"Note: several documents have one id, such as {shown(twins[0].source)}. An answer "
                "about one holds in all of them, so give each its own."
            )

        def announce(address: str) -> None:
            tell(f"Answers are saved in {decisions}. Open this address, and stop with Ctrl+C:")
            print(address, flush=True)
            if not no_browser and _has_desktop():
                # Some browsers do not return until they are closed.
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        serve(Workbench(preparation, prepared, file, workers, known, evidence), port, announce)


def _has_desktop() -> bool:
    """Without one, a browser for terminals would take over this one."""
    has_windows = sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ})
    return has_windows and sys.stdout.isatty()
