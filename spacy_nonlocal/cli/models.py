"""The pipeline that a command is given, and the collection that it is to use."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.jobs.model_folder import restore_interrupted

if TYPE_CHECKING:
    from spacy.language import Language

Model = Annotated[
    str, typer.Argument(metavar="MODEL", help="A pipeline's folder, or an installed one's name.")
]
Collection = Annotated[
    Path | None,
    typer.Option("--collection", metavar="DIR", help="A collection that you made or trust."),
]
NoCollection = Annotated[
    bool, typer.Option("--no-collection", help="Use evidence from each document alone.")
]


def load_model(path: str | Path) -> "Language":
    """A trained pipeline from a folder or an installed package, or else a ModelError."""
    from spacy_nonlocal.jobs.loading import load_pipeline

    restore_interrupted(Path(path))
    return load_pipeline(path)


def check_collection_flags(collection: Path | None, no_collection: bool) -> None:
    if collection is not None and no_collection:
        raise InputError("Give --collection or --no-collection, not both.")
