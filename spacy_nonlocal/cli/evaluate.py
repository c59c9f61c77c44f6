"""The evaluate command."""

import json
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import models, options
from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.progress import track

if TYPE_CHECKING:
    from spacy.language import Language


def evaluate(
    model: models.Model,
    gold: Annotated[
        Path, typer.Argument(metavar="GOLD", help="An annotated file or folder, or - for stdin.")
    ],
    collection: models.Collection = None,
    no_collection: models.NoCollection = False,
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
    encoding: options.Encoding = None,
    text_field: options.TextField = None,
    labels: options.Labels = None,
    strict: options.Strict = False,
    token_column: options.TokenColumn = None,
    tag_column: options.TagColumn = None,
    sentences_per_document: options.SentencesPerDocument = options.SENTENCES_PER_DOCUMENT,
) -> None:
    """Score a model against annotated documents.

    With neither collection flag, it makes a collection of GOLD's text first.
    """
    models.check_collection_flags(collection, no_collection)
    ignored, label_map = ignore or [], _parse_renamings(renamings or ())
    if output is not None:
        if output.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{output}: -o writes an .html page. For data, use --json > FILE.")
        formats.check_output(output, [gold])

    from spacy_nonlocal.evaluation import compare
    from spacy_nonlocal.jobs.predictions import entity_labels, predict, score, score_retrieval
    from spacy_nonlocal.reports import write_error_report

    names = [model] if against is None else [model, against]
    pipelines = [models.load_model(name) for name in names]
    makers = _makers_of(collection, names, pipelines) if collection else []
    with options.reading(
        encoding=encoding,
        text_field=text_field,
        labels=labels,
        strict=strict,
        token_column=token_column,
        tag_column=tag_column,
        sentences_per_document=sentences_per_document,
    ) as (settings, report):
        pairs = formats.read_annotated([gold], pipelines[0], settings, report)
        records, docs = zip(*track(pairs, "Reading", "documents"))
    predicted = [
        list(predict(nlp, records, collection if nlp in makers else None, no_collection))
        for nlp in pipelines
    ]
    met = {entity.label_ for side in (docs, *predicted) for doc in side for entity in doc.ents}
    met = met.union(label_map.values(), *map(entity_labels, pipelines))
    if unknown := sorted({*ignored, *label_map} - met):
        warnings.warn(
            f"--ignore or --map names {', '.join(unknown)}, which neither side has. "
            f"The labels are: {', '.join(map(repr, sorted(met)))}.",
            NonlocalWarning,
            stacklevel=1,
        )
    results = [score(nlp, docs, own, ignored, label_map) for nlp, own in zip(pipelines, predicted)]
    comparison = compare(results[0], results[1]) if against is not None else None
    quality = score_retrieval(pipelines[0], docs, ignored, label_map) if retrieval else None
    if as_json:
        extra = {"against": comparison.to_json() if comparison else None}
        extra |= {"retrieval": quality.to_json()} if quality else {}
        print(json.dumps(results[0].to_json() | extra, indent=2))
    else:
        print("\n\n".join(part.table() for part in (results[0], comparison, quality) if part))
    if output is not None:
        write_error_report(output, results[0], docs, predicted[0])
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


def _makers_of(
    folder: Path, names: Sequence[str], pipelines: Sequence["Language"]
) -> list["Language"]:
    """The pipelines whose counts the collection holds. There must be one."""
    from spacy_nonlocal.collection.manifest import Manifest
    from spacy_nonlocal.pipeline.indexing import (
        Indexer,
        collection_users,
        use_collection,
        wants_collection,
    )

    signature = Manifest.read(folder).signature.fingerprint
    makers = [
        p
        for p in pipelines
        if collection_users(p) and Indexer(p).signature.fingerprint == signature
    ]
    if not makers:
        use_collection(pipelines[0], folder)  # refuses, and says why
    for name, nlp in zip(names, pipelines):
        if nlp not in makers and wants_collection(nlp):
            print(
                f"Note: {name} did not make {folder}, so it gets a collection of the gold text.",
                file=sys.stderr,
            )
    return makers
