"""The folder that `train` writes, and what it may replace."""

import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.utils.folders import FolderOutput

_PIPELINE_PARTS = {"config.cfg", "meta.json", "tokenizer", "vocab"}
_COMPONENT_PARTS = {"model.json", "arrays.npz"}


def check_model_output(path: Path, inputs: Iterable[Path]) -> None:
    if str(path) == "-":
        raise InputError("A model is a folder, and cannot go to standard output. Give -o a name.")
    _MODEL_FOLDER.check(path, inputs)


def _refuse_other_files(path: Path) -> None:
    names = set(os.listdir(path)) - {".DS_Store"}
    # A model that has lost one part is still a model, and training again is its remedy.
    if names and len(_PIPELINE_PARTS - names) > 1:
        raise InputError(f"{path}: this folder is not a model. Give -o a new or empty folder.")
    with suppress(OSError, ValueError, KeyError, TypeError):
        names -= set(json.loads((path / "meta.json").read_bytes())["components"])
    others = sorted(name for name in names - _PIPELINE_PARTS if not _is_component(path / name))
    if others:
        raise InputError(
            f"{path}: replacing this model would delete {', '.join(others[:5])}, which training "
            "did not put there. Move that out, or give -o another name."
        )


def _is_component(path: Path) -> bool:
    return path.is_dir() and set(os.listdir(path)) <= _COMPONENT_PARTS


_MODEL_FOLDER = FolderOutput("model", _refuse_other_files)
replacing_model = _MODEL_FOLDER.replacing
