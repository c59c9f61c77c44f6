"""Writing files and folders whole or not at all."""

import hashlib
import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path at which to make a file; it becomes `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        yield scratch
        sync(scratch)
        os.replace(scratch, path)
    finally:
        remove(scratch)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """On Windows, a file that a traceback keeps open must not raise an error that hides it."""
    with tempfile.TemporaryDirectory(prefix="spacy-nonlocal-", ignore_cleanup_errors=True) as name:
        yield Path(name)


def sync(path: Path) -> None:
    """Push a file, or every file in a folder, to the disk."""
    for file in path.rglob("*") if path.is_dir() else [path]:
        if file.is_file():
            with file.open("r+b") as stream:
                os.fsync(stream.fileno())


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def seal(content: dict[str, Any]) -> str:
    """The checksum of some JSON, however it is laid out."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
