"""Loading a saved pipeline, and saying which of its files is at fault if that fails."""

import warnings
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import spacy
import srsly
from spacy.language import Language

from spacy_nonlocal import models
from spacy_nonlocal.errors import InputError, ModelError, NonlocalError
from spacy_nonlocal.pipeline.bundled import other_copy, refuse_other_code, tell_of
from spacy_nonlocal.pipeline.crf_recogniser import families_of
from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.recogniser.text.tokenizers import adapt_tokenizer
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.folders import restore_interrupted

_RESTORE = "Restore the model from a copy, or train it again."
_READERS: dict[str, Callable[[Path], object]] = {
    "config.cfg": lambda path: spacy.util.load_config(path)["nlp"]["lang"],
    "meta.json": spacy.util.load_meta,
    "tokenizer": lambda path: path.is_dir() or srsly.read_msgpack(path),
    "vocab/strings.json": srsly.read_json,
    "vocab/lookups.bin": srsly.read_msgpack,
    "vocab/key2row": srsly.read_msgpack,
    "vocab/vectors.cfg": srsly.read_json,
    "vocab/vectors": lambda path: np.load(path, mmap_mode="r"),
}


class NoSuchModel(ModelError):
    """The name is not a folder, a bundled model or a package."""


def _is_bundled(name: str | Path) -> bool:
    """A model's folder of that name wins. One that only holds texts does not."""
    restore_interrupted(Path(name))
    return str(name) in models.folders() and not _has_model_files(Path(name))


def _has_model_files(folder: Path) -> bool:
    return any((folder / part).exists() for part in _READERS)


def model_for(name: str, collection: Path | None) -> str:
    """MODEL as it is, unless it is a bundled one and the collection has a copy of another one."""
    if _is_bundled(name) and (copy := other_copy(name, collection)):
        refuse_other_code(copy)
        tell_of(copy)
        return str(copy)
    return name


def load_pipeline(name: str | Path, overrides: dict[str, Any] | None = None) -> Language:
    """A trained pipeline from a folder, this package or another, or else a ModelError."""
    folder = models.folders()[str(name)] if _is_bundled(name) else Path(name)
    if folder.is_dir():
        if not _has_model_files(folder):
            raise ModelError(f"{folder} is not a model: it has no config.cfg. Make one with train.")
        # spaCy would carry on without the vocabulary's tables, and tag differently.
        if not (folder / "vocab").is_dir():
            raise ModelError(f"{folder / 'vocab'} is missing. {_RESTORE}")
        for path in (folder / "config.cfg", folder / "meta.json"):
            if path.is_file() and path.stat().st_size > files.MAX_SETTINGS_BYTES:
                limit = f"{files.MAX_SETTINGS_BYTES:,} bytes"
                raise ModelError(f"{path} is over the limit of {limit}. {_RESTORE}")
    elif not (str(name) and spacy.util.is_package(str(name))):
        raise NoSuchModel(
            f"There is no model at {name}, and no installed package of that name. Give the "
            f"folder that train wrote, or a ready model: {' or '.join(models.folders())}."
        )
    try:
        nlp = spacy.load(folder.resolve() if folder.is_dir() else str(name), config=overrides or {})
    except ModelError as error:
        if not folder.is_dir() or str(folder.resolve()) in str(error):
            raise
        # A refused setting does not know which file it came from.
        raise ModelError(f"{folder / 'config.cfg'}: {error}") from None
    except (NonlocalError, MemoryError):
        raise
    except Exception as error:  # spaCy and its parsers raise errors of many types
        raise _diagnosis(folder, error) from error
    _require_trained(nlp, name)
    for family in families_of(nlp):
        family.prepare()
    return nlp


def _diagnosis(folder: Path, error: Exception) -> ModelError:
    for part, read in _READERS.items() if folder.is_dir() else ():
        try:
            read(folder / part)
        except PermissionError:
            return ModelError(f"{folder / part} cannot be read. Check its permissions.")
        except Exception:
            fault = "damaged" if (folder / part).exists() else "missing"
            return ModelError(f"{folder / part} is {fault}. {_RESTORE}")
    return ModelError(
        f"The model {folder} cannot be loaded. Its config.cfg may be damaged, or need a package "
        f"that is not installed. spaCy says: {_brief(error)}"
    )


def _require_trained(nlp: Language, name: str | Path) -> None:
    for label, component in nlp.pipeline:
        try:
            if isinstance(component, Recogniser):
                component.trained()
            elif getattr(component, "is_trainable", False):
                # spaCy's own components show that they have no weights only when they run.
                with warnings.catch_warnings(), nlp.select_pipes(enable=_up_to(nlp, label)):
                    warnings.simplefilter("ignore")
                    nlp("A trial.")
        except Exception as error:
            raise ModelError(
                f"The model {name} cannot tag: its component {label!r} is not trained, or is "
                f"damaged. Train it first. ({_brief(error)})"
            ) from error


def _up_to(nlp: Language, label: str) -> list[str]:
    return nlp.pipe_names[: nlp.pipe_names.index(label) + 1]


def _brief(error: Exception) -> str:
    return " ".join(str(error).split())[:400] or type(error).__name__


def files_fingerprint(nlp: Language) -> str:
    """Changes with any file of a loaded pipeline, and with the releases that run it."""
    assert nlp.path is not None
    folder = Path(nlp.path)
    content = {package: version(package) for package in ("spacy", "spacy-nonlocal")}
    for part in ("config.cfg", "tokenizer", "vocab", *nlp.component_names):
        for path in (folder / part, *(folder / part).rglob("*")):
            if path.is_file():
                content[path.relative_to(folder).as_posix()] = files.checksum(path)
    return files.seal(content)


def blank_pipeline(lang: str) -> Language:
    try:
        nlp = spacy.blank(lang)
    except ImportError as error:
        raise InputError(
            f"--lang {lang} cannot be loaded. Give a code that spaCy knows, or xx for any "
            f"language. spaCy says: {error}"
        ) from None
    adapt_tokenizer(nlp)
    return nlp
