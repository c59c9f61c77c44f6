"""A collection that a bundled model made keeps a copy of it, for when a later release has another.

The counts in a collection suit only the model that made them. So while such a collection is in
use, its copy takes the place of the bundled model.
"""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.util import load_config

from spacy_nonlocal import models
from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.recogniser.collection.manifest import REBUILD
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.progress import tell


def _components(nlp: Language) -> list[Any]:
    return [each for _, each in nlp.components if getattr(each, "bundled", None)]


def keep_bundled(nlp: Language, collection: Path) -> None:
    """Copy each bundled model into a collection that it has helped to make."""
    for name in {each.bundled for each in _components(nlp) if each.name in nlp.pipe_names}:
        folder, copy = models.folders()[name], collection / name
        if copy.exists():
            continue
        # Not copytree, which would pass on the permissions of a read-only installation.
        with files.replacing(copy) as scratch:
            for file in filter(Path.is_file, folder.rglob("*")):
                target = scratch / file.relative_to(folder)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, target)


def other_copy(name: str, collection: Path | None) -> Path | None:
    """The collection's copy of a bundled model, if it has one and that is not this release's."""
    if collection is None:
        return None
    copy = collection / name
    with suppress(OSError, ValueError, LookupError, TypeError):  # loading it names the damage
        header = json.loads((copy / models.COMPONENT / "model.json").read_bytes())
        if header["seal"] == models.header_of(models.folders()[name])["seal"]:
            return None
    return copy if copy.is_dir() else None


def refuse_other_code(copy: Path) -> None:
    """spaCy would call whatever installed functions, and load whatever packages, a config names."""

    def code_of(model: Path) -> set[str]:
        config = load_config(model / "config.cfg", interpolate=True)
        return set(_code_in({section: config[section] for section in ("nlp", "components")}))

    try:
        is_plain = code_of(copy) <= code_of(models.folders()[copy.name])
    except Exception:  # the parser raises errors of many types
        is_plain = False
    if not is_plain:
        raise CollectionError(f"{copy / 'config.cfg'} is damaged or has been altered. {REBUILD}")


def _code_in(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        for key, inner in value.items():
            if key.startswith("@") or key in ("factory", "source", "lang"):
                yield f"{key} = {inner}"
            yield from _code_in(inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _code_in(inner)


def tell_of(copy: Path) -> None:
    tell(
        f"Note: the collection {copy.parent} was made with another release's {copy.name}, so its "
        f"copy of that model, {copy}, is used. For this release's, index the documents into a new "
        "folder.",
        warn=True,
    )


def bundled_of(nlp: Language, collection: Path | None) -> ExitStack:
    """Give the pipeline the models that suit the collection. Closing the result undoes that."""
    with ExitStack() as undo:
        for component in _components(nlp):
            copy = other_copy(component.bundled, collection)
            changed = copy != component.bundled_copy
            undo.callback(component.use_bundled(copy))
            if copy and changed:
                tell_of(copy)
        return undo.pop_all()
