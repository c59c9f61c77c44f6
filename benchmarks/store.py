"""A folder of things that are slow to make, each under a key of all that it depends on."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from filelock import FileLock

from spacy_nonlocal.utils import files


def stored(root: Path, name: str, key: dict[str, Any], make: Callable[[Path], object]) -> Path:
    """A folder that `make` has filled, now or for the same key before.

    The name is only for people. Of two processes that want the same folder, one waits.
    """
    folder = root.absolute() / f"{name}-{files.seal(key)[:16]}"
    root.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_name(f".{folder.name}.lock")):
        if not folder.exists():
            unfinished = folder.with_name(f".{folder.name}.unfinished")
            files.remove(unfinished)
            unfinished.mkdir()
            make(unfinished)
            os.replace(unfinished, folder)
    return folder
