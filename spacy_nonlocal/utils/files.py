"""Writing files and folders whole or not at all."""

import errno
import hashlib
import json
import os
import shutil
import sqlite3
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

CACHE_VARIABLE = "SPACY_NONLOCAL_CACHE"
MAX_SETTINGS_BYTES = 100_000_000  # of a file that describes a model or a collection
_NO_ROOM = {errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)}


def lacks_room(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in _NO_ROOM


@contextmanager
def writing_to(place: Path, scratch: Path | None = None) -> Iterator[None]:
    """A full disk's error names no file, or only a scratch one. This gives it the known place."""
    try:
        yield
    except OSError as error:
        named = Path(error.filename) if isinstance(error.filename, str | Path) else None
        if lacks_room(error) and (named is None or named.is_relative_to(scratch or place)):
            error.filename = os.fspath(place)
        raise
    except sqlite3.OperationalError as error:
        if str(error) in ("database or disk is full", "disk I/O error"):
            raise OSError(errno.ENOSPC, str(error), os.fspath(place)) from None
        raise


def writing_temporarily() -> AbstractContextManager[None]:
    return writing_to(Path(tempfile.gettempdir()))


def no_room_message(error: OSError) -> str:
    cause = f"could not be written ({error.strerror}). What was there is unchanged."
    if error.filename == tempfile.gettempdir():
        return (
            f"Temporary files in {error.filename} could not be written ({error.strerror}). "
            "Make room there, or name another folder in TMPDIR."
        )
    name = "Standard output" if error.filename in (None, "-") else error.filename
    return f"{name} {cause} Make room, and run the command again."


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path at which to make a file; it becomes `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with writing_to(path, scratch):
            yield scratch
            sync(scratch)
            os.replace(scratch, path)
    finally:
        remove(scratch)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """On Windows, a file that a traceback keeps open must not raise an error that hides it."""
    with writing_temporarily():
        made = tempfile.TemporaryDirectory(prefix="spacy-nonlocal-", ignore_cleanup_errors=True)
    with made as name, writing_to(Path(tempfile.gettempdir()), Path(name)):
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


def cache_folder() -> Path:
    if named := os.environ.get(CACHE_VARIABLE):
        return Path(named).expanduser()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "spacy-nonlocal"


def checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def seal(content: dict[str, Any]) -> str:
    """The checksum of some JSON, however it is laid out."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
