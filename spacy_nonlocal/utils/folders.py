"""A folder that a command writes: whether it may, and replacing it whole or not at all."""

import ctypes
import glob
import os
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.utils import files

_AT_FDCWD, _EXCHANGE = -100, 2


class FolderOutput(NamedTuple):
    what: str  # such as "model"
    refuse_other_files: Callable[[Path], None]  # raises if replacing the folder would lose any

    def check(self, path: Path, inputs: Iterable[Path]) -> None:
        """Refuse, before any work is done, a place where saving would fail or lose something."""
        place = Path(os.path.realpath(path))
        for given in inputs:
            source = Path(os.path.realpath(given))
            if source.is_relative_to(place):
                raise InputError(
                    f"{path}: saving the {self.what} here would replace {given}, which is an "
                    "input. Give -o another name."
                )
            if place.is_relative_to(source):
                raise InputError(
                    f"{path}: the {self.what} would lie inside the input {given}. "
                    "Write it somewhere else."
                )
        if Path.cwd().is_relative_to(place) or os.path.ismount(place):
            raise InputError(
                f"{path}: this folder cannot be replaced. Give -o a new folder inside it."
            )
        restore_interrupted(place)
        self._refuse_occupied(path)
        nearest = next(folder for folder in place.parents if folder.exists())
        try:
            os.rmdir(tempfile.mkdtemp(prefix=".", dir=nearest))
        except OSError as error:
            raise InputError(
                f"{path}: cannot write in {nearest} ({error.strerror}). Give -o another place."
            ) from None

    @contextmanager
    def replacing(self, path: Path) -> Iterator[Path]:
        """Yield a scratch folder to fill. It becomes `path` if the block succeeds."""
        place = Path(os.path.realpath(path))
        place.parent.mkdir(parents=True, exist_ok=True)
        scratch = place.with_name(f".{place.name}.{uuid.uuid4().hex[:8]}.tmp")
        with _taking_turns(place.parent):
            _restore(place)
            killed_runs = place.parent.glob(f".{glob.escape(place.name)}.{'[0-9a-f]' * 8}.tmp")
            for leftover in [*killed_runs, _set_aside(place)]:
                files.remove(leftover)
            try:
                scratch.mkdir()
                yield scratch
                files.sync(scratch)
                self._refuse_occupied(path)  # files may have come since the check
                _put_in_place(scratch, place)
            except OSError as error:
                raise InputError(
                    f"{path}: the {self.what} could not be saved ({error.strerror or error}). "
                    "Whatever was there is unchanged."
                ) from None
            finally:
                _restore(place)
                files.remove(scratch)

    def _refuse_occupied(self, path: Path) -> None:
        if path.is_dir():
            self.refuse_other_files(path)
        elif path.exists():
            raise InputError(
                f"{path}: this is a file, and a {self.what} is a folder. Give -o another name."
            )


def _put_in_place(scratch: Path, place: Path) -> None:
    """Afterwards `scratch` holds what was at `place`, if anything was."""
    if not place.exists():
        os.rename(scratch, place)
    elif not _exchange(scratch, place):
        os.rename(place, _set_aside(place))
        os.rename(scratch, place)
        os.rename(_set_aside(place), scratch)  # a half-deleted folder must never be restored


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, if the system and the file system can."""
    paths = os.fsencode(one), os.fsencode(other)
    with suppress(AttributeError, OSError):
        if sys.platform == "linux":
            swap = ctypes.CDLL(None).renameat2
            return swap(_AT_FDCWD, paths[0], _AT_FDCWD, paths[1], _EXCHANGE) == 0
        if sys.platform == "darwin":
            return ctypes.CDLL(None).renamex_np(*paths, _EXCHANGE) == 0
    return False


def restore_interrupted(path: Path) -> None:
    """Put back a folder that a killed run had set aside, where folders cannot be swapped."""
    place = Path(os.path.realpath(path))
    if not place.exists() and _set_aside(place).is_dir():
        with _taking_turns(place.parent):
            _restore(place)


def _restore(place: Path) -> None:
    if not place.exists() and _set_aside(place).is_dir():
        os.rename(_set_aside(place), place)


def _set_aside(place: Path) -> Path:
    return place.with_name(f".{place.name}.previous")


@contextmanager
def _taking_turns(folder: Path) -> Iterator[None]:
    """Lock the folder itself, which leaves no lock file. Not every system can."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield
