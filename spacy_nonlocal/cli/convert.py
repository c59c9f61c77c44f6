"""The convert command."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.progress import track

if TYPE_CHECKING:
    from spacy.tokens import Doc


def convert(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT", help="Files, folders, or - for stdin.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .jsonl, .conll, .spacy or .csv file, or -.")
    ],
    lang: options.Lang = "en",
    encoding: options.Encoding = None,
    text_field: options.TextField = None,
    labels: options.Labels = None,
    strict: options.Strict = False,
    token_column: options.TokenColumn = None,
    tag_column: options.TagColumn = None,
    sentences_per_document: options.SentencesPerDocument = options.SENTENCES_PER_DOCUMENT,
) -> None:
    """Convert annotated files, and report any repairs."""
    from spacy_nonlocal.jobs.loading import blank_pipeline

    formats.output_format(output)
    formats.check_output(output, inputs)
    documents = 0
    entities: Counter[str] = Counter()
    with options.reading(
        encoding=encoding,
        text_field=text_field,
        labels=labels,
        strict=strict,
        token_column=token_column,
        tag_column=tag_column,
        sentences_per_document=sentences_per_document,
    ) as (settings, report):
        nlp = blank_pipeline(lang)

        def counted() -> Iterator[tuple[formats.Record, "Doc"]]:
            nonlocal documents
            pairs = formats.read_annotated(inputs, nlp, settings, report, allow_plain=True)
            for record, doc in track(pairs, "Converting", "documents"):
                documents += 1
                entities.update(span.label_ for span in doc.ents)
                yield record, doc

        formats.write_documents(output, counted())
    by_label = ", ".join(f"{label} {count:,}" for label, count in entities.most_common(20))
    print(
        f"Wrote {documents:,} document{'' if documents == 1 else 's'} and {entities.total():,} "
        f"entit{'y' if entities.total() == 1 else 'ies'}{f' ({by_label})' if by_label else ''} "
        f"to {'standard output' if str(output) == '-' else output}.",
        file=sys.stderr,
    )
