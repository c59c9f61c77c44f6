"""The convert command."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.utils.progress import count_of, track

if TYPE_CHECKING:
    from spacy.tokens import Doc


@options.with_reading()
def convert(
    reading: formats.ReadOptions,
    inputs: options.Inputs,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="A .jsonl, .conll, .spacy or .csv file, or -.")
    ],
    lang: options.Lang = "en",
) -> None:
    """Convert annotated files or documents, and report any repairs."""
    from spacy_nonlocal.jobs.loading import blank_pipeline

    formats.output_format(output)
    formats.check_output(output, inputs)
    documents = 0
    entities: Counter[str] = Counter()
    with formats.reporting() as report:
        nlp = blank_pipeline(lang)

        def counted() -> Iterator[tuple[formats.Record, "Doc"]]:
            nonlocal documents
            pairs = formats.read_annotated(inputs, nlp, reading, report, plain="reported")
            for record, doc in track(pairs, "Converting", "documents"):
                documents += 1
                entities.update(span.label_ for span in doc.ents)
                yield record, doc

        formats.write_documents(output, counted())
    by_label = ", ".join(f"{label} {count:,}" for label, count in entities.most_common(20))
    print(
        f"Wrote {count_of(documents)} and {count_of(entities.total(), 'entity', 'entities')}"
        f"{f' ({by_label})' if by_label else ''} "
        f"to {'standard output' if str(output) == '-' else output}.",
        file=sys.stderr,
    )
