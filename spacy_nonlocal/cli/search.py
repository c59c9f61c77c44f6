"""The search command."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal.cli import options
from spacy_nonlocal.utils.terminal import columns

if TYPE_CHECKING:
    from spacy_nonlocal.recogniser.retrieval.search import Concordance

_CHARACTERS_AROUND = 45


def search(
    collection: Annotated[
        Path, typer.Argument(metavar="COLLECTION", help="A folder made by index.")
    ],
    name: Annotated[str, typer.Argument(metavar="NAME", help="One or more words, in any case.")],
    context: Annotated[
        str | None, typer.Option(metavar="SENTENCE", help="Put the passages most like this first.")
    ] = None,
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="The most passages to show.")] = 20,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not a table.")] = False,
) -> None:
    """List a collection's passages that hold a name."""
    from spacy_nonlocal.jobs.loading import blank_pipeline
    from spacy_nonlocal.recogniser.collection.reader import Collection
    from spacy_nonlocal.recogniser.retrieval.search import concordance

    options.check_text({"NAME": name, "--context": context})
    opened, words = Collection.open(collection), None
    if context is not None:
        tokenizer = blank_pipeline(opened.manifest.signature.lang or "xx").tokenizer
        words = [token.text for token in tokenizer(context) if not token.is_space]
    found = concordance(opened, name, limit, words)
    if as_json:
        print(json.dumps({"name": name, **asdict(found)}, indent=2))
    elif found.passages:
        print(_table(found, ranked=context is not None))
    if not found.total:
        print(
            f"No passage holds {name!r}. Only words that look like names are indexed.",
            file=sys.stderr,
        )
    elif more := found.total - len(found.passages):
        print(f"{more:,} more, of {found.total:,}. Raise --limit to see them.", file=sys.stderr)


def _table(found: "Concordance", ranked: bool) -> str:
    from spacy_nonlocal.reports.excerpts import context

    rows = [["Weight", "First guess", "Source", "", "Passage"]]
    for passage in found.passages:
        before, after = context(passage.text, passage.start, passage.end, _CHARACTERS_AROUND)
        match = f"[{passage.text[passage.start : passage.end]}]{after}"
        rows.append([f"{passage.weight:.3f}", passage.label, passage.source, before.strip(), match])
    return columns(rows, "><<><") if ranked else columns([row[1:] for row in rows], "<<><")
