"""The pipeline that a command is given, and the collection that it is to use."""

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spacy_nonlocal.cli.model_folder import restore_interrupted
from spacy_nonlocal.errors import InputError

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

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


@contextmanager
def attached_collection(
    nlp: "Language", texts: Iterable["str | Doc"], collection: Path | None, no_collection: bool
) -> Iterator[Path | None]:
    """Attach what the flags ask for, and yield its folder.

    With neither flag, that is a temporary collection of `texts`, if the pipeline can use one.
    """
    from spacy_nonlocal.components import indexing

    check_collection_flags(collection, no_collection)
    with ExitStack() as stack:
        if collection is None and not no_collection and indexing.wants_collection(nlp):
            collection = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            indexing.build_collection(nlp, texts, collection)
        indexing.use_collection(nlp, collection)
        stack.callback(indexing.use_collection, nlp, None)
        yield collection
