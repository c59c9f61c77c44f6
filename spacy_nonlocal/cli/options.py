"""The arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions

Command = Callable[..., None]

Inputs = Annotated[
    list[Path], typer.Argument(metavar="INPUT", help="Files, folders, or - for stdin.")
]
Model = Annotated[
    str,
    typer.Argument(
        metavar="MODEL", help="english, multilingual, a model's folder, or an installed package."
    ),
]
Collection = Annotated[
    Path | None,
    typer.Option("--collection", metavar="DIR", help="A collection that index made."),
]
NoCollection = Annotated[
    bool, typer.Option("--no-collection", help="Use evidence from each document alone.")
]
Decisions = Annotated[
    Path | None,
    typer.Option("--decisions", metavar="FILE", help="A table of names and their right labels."),
]
Registers = Annotated[
    list[Path] | None,
    typer.Option(
        "--register",
        metavar="FILE",
        help="People, places and bodies to link to: TEI, a table or geonames. May be repeated.",
    ),
]
Lang = Annotated[str, typer.Option("--lang", metavar="CODE", help="spaCy's code for the language.")]

_READING = {
    "encoding": Annotated[
        str | None,
        typer.Option(
            "--encoding", metavar="NAME", help="The files' encoding, if it cannot be told."
        ),
    ],
    "text_field": Annotated[
        str | None,
        typer.Option(
            "--text-field", metavar="NAME", help="The field or XML element that holds the text."
        ),
    ],
    "labels": Annotated[
        str | None,
        typer.Option("--labels", metavar="O,B-PER,...", help="Names for numeric tags, from 0 up."),
    ],
    "strict": Annotated[bool, typer.Option("--strict", help="Refuse input that needs repair.")],
    "token_column": Annotated[
        str | None,
        typer.Option("--token-column", metavar="COLUMN", help="A header name, or a number from 1."),
    ],
    "tag_column": Annotated[
        str | None,
        typer.Option("--tag-column", metavar="COLUMN", help="A header name, or a number from 1."),
    ],
    "sentences_per_document": Annotated[
        int,
        typer.Option(
            "--sentences-per-document",
            metavar="N",
            help="The grouping for column files with no document marks; 0 keeps a file whole.",
        ),
    ],
    "split_tei": Annotated[
        bool,
        typer.Option("--split-tei", help="Read each letter or diary entry of TEI as a document."),
    ],
    "omit_notes": Annotated[
        bool,
        typer.Option("--omit-notes", help="Leave out the editors' notes and back matter of TEI."),
    ],
}


def with_reading(*only: str) -> Callable[[Command], Command]:
    """Give a command the reading options, or only some. It gets them as one argument, `reading`."""
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=getattr(ReadOptions, name),
            annotation=_READING[name],
        )
        for name in only or _READING
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            reading = ReadOptions.of(**{flag.name: given.pop(flag.name) for flag in flags})
            command(reading=reading, **given)

        own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
        run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in (*own, *flags)}
        return run

    return decorate


def existing(decisions: Path | None, registers: list[Path] | None) -> list[Path]:
    """The files beside the input that an output must not replace."""
    return [path for path in (decisions, *(registers or ())) if path and path.is_file()]


def check_text(arguments: dict[str, str | None]) -> None:
    """Python keeps the bytes of an argument that it cannot decode, which nothing can look up."""
    for name, text in arguments.items():
        if any("\ud800" <= letter <= "\udfff" for letter in text or ""):
            raise InputError(f"{name} is not valid text. Set the terminal's encoding to UTF-8.")
