"""The names command."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.utils.garbage import seldom_collecting
from spacy_nonlocal.utils.progress import count_of
from spacy_nonlocal.utils.terminal import printable


@options.with_reading()
@seldom_collecting()
def names(
    reading: formats.ReadOptions,
    inputs: options.Inputs,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            help="A .csv, .xlsx, .jsonl, .html, .xml (TEI), .geojson or .gexf file, or -. "
            "For marked TEI, also .zip. With no ending, a folder of web pages.",
        ),
    ],
    decisions: options.Decisions = None,
    register: options.Registers = None,
    title: Annotated[str, typer.Option(help="The title of a folder of web pages.")] = "",
) -> None:
    """Make an index of the people and places in tagged files."""
    from spacy_nonlocal.entities.registers import read_registers
    from spacy_nonlocal.entities.registers.geonames import credit_for
    from spacy_nonlocal.jobs.linking import link_tei
    from spacy_nonlocal.jobs.name_index import index_names
    from spacy_nonlocal.jobs.publishing import SITE_FOLDER, publish
    from spacy_nonlocal.reports.name_tables import writer_for

    read = [*inputs, *options.existing(decisions, register)]
    if not output.suffix and str(output) != "-":
        SITE_FOLDER.check(output, read)
        entries = publish(inputs, output, reading, decisions, register, title)
    elif title:
        raise InputError("--title is for a folder of web pages. Give -o a name with no ending.")
    elif output.suffix.lower() == ".zip":
        formats.check_output(output, read)
        known = read_registers(register, reading.strict)
        entries = link_tei(inputs, output, reading, decisions, known)
    else:
        write = writer_for(output)
        formats.check_output(output, read)
        entries = index_names(inputs, reading, decisions, register)
        write(output, entries)
    labels = Counter(entry.label for entry in entries)
    by_label = ", ".join(f"{printable(label)} {count:,}" for label, count in labels.most_common(20))
    print(
        f"Wrote {count_of(len(entries), 'entry', 'entries')}{f' ({by_label})' if by_label else ''} "
        f"for {count_of(sum(len(entry.mentions) for entry in entries), 'mention')} "
        f"to {'standard output' if str(output) == '-' else output}.",
        file=sys.stderr,
    )
    if links := [link for entry in entries for link in entry.links]:
        linked = sum(link.entry is not None for link in links)
        doubtful = sum(link.entry is None and bool(link.candidates) for link in links)
        print(
            f"Linked {count_of(linked, 'mention')}, left {doubtful:,} open with candidates, and "
            f"found no entry for {len(links) - linked - doubtful:,}.",
            file=sys.stderr,
        )
    if credit := credit_for(entry.id for entry in entries):
        print(credit, file=sys.stderr)
