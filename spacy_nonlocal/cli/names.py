"""The names command."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.utils.progress import count_of
from spacy_nonlocal.utils.terminal import printable


@options.with_reading()
def names(
    reading: formats.ReadOptions,
    inputs: options.Inputs,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .csv, .xlsx, .jsonl or .html file, or -.")
    ],
    decisions: options.Decisions = None,
) -> None:
    """Make an index of the people and places in tagged files."""
    from spacy_nonlocal.jobs.name_index import index_names
    from spacy_nonlocal.reports.name_tables import writer_for

    write = writer_for(output)
    formats.check_output(output, [*inputs, decisions] if decisions else inputs)
    entries = index_names(inputs, reading, decisions)
    write(output, entries)
    labels = Counter(entry.label for entry in entries)
    by_label = ", ".join(f"{printable(label)} {count:,}" for label, count in labels.most_common(20))
    print(
        f"Wrote {count_of(len(entries), 'entry', 'entries')}{f' ({by_label})' if by_label else ''} "
        f"for {count_of(sum(len(entry.mentions) for entry in entries), 'mention')} "
        f"to {'standard output' if str(output) == '-' else output}.",
        file=sys.stderr,
    )
