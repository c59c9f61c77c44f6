"""The hidden folder beside an output, which holds a run's work until the output is whole."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from spacy_nonlocal.errors import InputError, NonlocalError
from spacy_nonlocal.utils import files


@dataclass(frozen=True)
class Workspace:
    folder: Path

    @property
    def collection(self) -> Path:
        return self.folder / "collection"

    @property
    def journal(self) -> Path:
        return self.folder / "journal"

    @property
    def streams(self) -> Path:
        return self.folder / "streams"

    @property
    def draft(self) -> Path:
        """A folder for the output while it is being joined."""
        return self.folder / "draft"

    def holds_work(self) -> bool:
        return self.collection.exists() or (
            self.journal.exists() and self.journal.stat().st_size > 0
        )


@contextmanager
def workspace_for(output: Path) -> Iterator[Workspace]:
    """It is removed at the end, unless the run fails with work that another could take up."""
    if str(output) == "-":
        with files.temporary_folder() as temporary:
            yield Workspace(temporary.resolve())
        return
    space = Workspace(output.parent.resolve() / f".{output.name}.unfinished")
    space.folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(space.folder / "lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another process is writing {output}. Wait for it to finish, or give -o another name."
        ) from None
    finished = False
    try:
        files.remove(space.draft)
        yield space
        finished = True
    finally:
        files.remove(space.draft)
        files.remove(space.streams)
        spent = finished or not space.holds_work()
        if sys.platform == "win32":  # where an open file cannot be removed
            lock.release()
        if spent:
            files.remove(space.folder)
        lock.release()


@contextmanager
def explaining_write_failures(target: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # the reader of standard output has had enough
        raise
    except OSError as error:
        if files.lacks_room(error) and error.filename == tempfile.gettempdir():
            raise
        name = "Standard output" if str(target) == "-" else os.fspath(target)
        place = f": {error.filename}" if error.filename not in (None, os.fspath(target)) else ""
        raise NonlocalError(
            f"{name} could not be written ({error.strerror or error}{place}). What was there is "
            "unchanged. Put that right and run the command again: it carries on from here."
        ) from None
