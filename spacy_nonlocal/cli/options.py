"""The options that every command which reads documents shares."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Report

if TYPE_CHECKING:
    pass

SENTENCES_PER_DOCUMENT = ReadOptions.sentences_per_document

Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The files' encoding, if it cannot be told."),
]
TextField = Annotated[
    str | None,
    typer.Option("--text-field", metavar="NAME", help="The JSON or CSV field that holds the text."),
]
Labels = Annotated[
    str | None,
    typer.Option("--labels", metavar="O,B-PER,...", help="Names for numeric tags, from 0 up."),
]
Strict = Annotated[bool, typer.Option("--strict", help="Refuse input that needs repair.")]
TokenColumn = Annotated[
    str | None,
    typer.Option("--token-column", metavar="COLUMN", help="A header name, or a number from 1."),
]
TagColumn = Annotated[
    str | None,
    typer.Option("--tag-column", metavar="COLUMN", help="A header name, or a number from 1."),
]
SentencesPerDocument = Annotated[
    int,
    typer.Option(
        "--sentences-per-document",
        metavar="N",
        help="The grouping for column files with no document marks; 0 keeps a file whole.",
    ),
]
Lang = Annotated[str, typer.Option("--lang", metavar="CODE", help="spaCy's code for the language.")]


@contextmanager
def reading(
    *,
    encoding: str | None = None,
    text_field: str | None = None,
    labels: str | None = None,
    strict: bool = False,
    token_column: str | None = None,
    tag_column: str | None = None,
    sentences_per_document: int = SENTENCES_PER_DOCUMENT,
) -> Iterator[tuple[ReadOptions, Report]]:
    """Yield the options and a report to read with. The report is printed when the block ends."""
    names = tuple(name.strip() for name in labels.split(",")) if labels is not None else None
    if names is not None and not all(names):
        raise InputError("--labels needs names with commas between them, as in O,B-PER,I-PER.")
    options = ReadOptions(
        encoding, text_field, names, strict, token_column, tag_column, sentences_per_document
    )
    report = Report()
    try:
        yield options, report
    finally:
        if summary := str(report):
            print(summary, file=sys.stderr)


def check_text(arguments: dict[str, str | None]) -> None:
    """Python keeps the bytes of an argument that it cannot decode, which nothing can look up."""
    for name, text in arguments.items():
        if any("\ud800" <= letter <= "\udfff" for letter in text or ""):
            raise InputError(f"{name} is not valid text. Set the terminal's encoding to UTF-8.")
