"""The evaluate command."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.errors import InputError


@options.with_reading()
def evaluate(
    reading: formats.ReadOptions,
    model: options.Model,
    gold: Annotated[
        Path, typer.Argument(metavar="GOLD", help="An annotated file or folder, or - for stdin.")
    ],
    collection: options.Collection = None,
    no_collection: options.NoCollection = False,
    decisions: options.Decisions = None,
    ignore: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Leave a label out, on both sides. May be repeated."),
    ] = None,
    renamings: Annotated[
        list[str] | None,
        typer.Option(
            "--map", metavar="FROM=TO", help="Rename a label, on both sides. May be repeated."
        ),
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Compare with another pipeline.")
    ] = None,
    retrieval: Annotated[
        bool, typer.Option("--retrieval", help="Also score the model's triggers and ranking.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not tables.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.html", help="Also write a page of errors."),
    ] = None,
) -> None:
    """Score a model against annotated documents.

    With neither collection flag, it makes a collection of GOLD's text first.
    """
    label_map = _parse_renamings(renamings or ())
    if output is not None:
        if output.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{output}: -o writes an .html page. For data, use --json > FILE.")
        formats.check_output(output, [gold])

    from spacy_nonlocal.jobs.evaluating import evaluate_pipeline
    from spacy_nonlocal.reports import write_error_report

    scored = evaluate_pipeline(
        model,
        gold,
        reading,
        collection=collection,
        no_collection=no_collection,
        ignore=ignore or (),
        label_map=label_map,
        against=against,
        retrieval=retrieval,
        decisions=decisions,
    )
    print(json.dumps(scored.to_json(), indent=2) if as_json else scored.table())
    if output is not None:
        write_error_report(output, scored.scores, scored.gold, scored.predicted)
        print(f"Wrote the errors to {output}.", file=sys.stderr)


def _parse_renamings(renamings: Sequence[str]) -> dict[str, str]:
    label_map: dict[str, str] = {}
    for renaming in renamings:
        old, _, new = (part.strip() for part in renaming.partition("="))
        if not old or not new:
            raise InputError(f"--map {renaming} is not FROM=TO, as in --map PERSON=PER.")
        if label_map.setdefault(old, new) != new:
            raise InputError(f"--map gives {old} two names, {label_map[old]} and {new}. Keep one.")
    return label_map
