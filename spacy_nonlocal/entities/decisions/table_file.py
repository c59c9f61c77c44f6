"""Reading a decisions file, and changing it without losing anybody's edits."""

import errno
import glob
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path

from filelock import FileLock, Timeout

from spacy_nonlocal.entities.decisions.sheet_table import SheetTable
from spacy_nonlocal.entities.decisions.sheets import over_limit
from spacy_nonlocal.entities.decisions.table import Decision, Decisions
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.streams import open_bytes
from spacy_nonlocal.formats.options import MAX_DECISIONS_BYTES
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.progress import tell

_LOCK_SECONDS = 20
_MAKE_ROOM = " Make room on the disk, and try again."
_CLOSE = " If a spreadsheet has it open, close it. Otherwise see who may write in its folder."
_REMEDIES = {
    errno.ENOSPC: _MAKE_ROOM,
    errno.EDQUOT: _MAKE_ROOM,
    errno.EACCES: _CLOSE,
    errno.EPERM: _CLOSE,
    errno.EBUSY: _CLOSE,
}


def read_decisions(path: str | Path, *, encoding: str | None = None) -> Decisions:
    """The decisions in a CSV, TSV or Excel file. A row with only a name is not yet a decision."""
    if not Path(path).is_file():
        raise InputError(f"{path}: there is no such decisions file. Check the path.")
    table = open_table(Path(path), encoding)
    if table.sheet.assumption:
        tell(table.sheet.assumption)
    return table.decisions


def change_decisions(
    path: str | Path,
    *,
    add: Iterable[Decision] = (),
    remove: Iterable[Decision] = (),
    encoding: str | None = None,
) -> None:
    """Change the file as it is now, or create it. It is on disk when this returns."""
    with editing(Path(path)):
        table = open_table(Path(path), encoding)
        table.put(table.rows_after(add, remove))
        save_table(table)


def open_table(path: Path, encoding: str | None, known: SheetTable | None = None) -> SheetTable:
    """Empty if there is no such file, and `known` if that has the file's bytes.

    A clock would miss an edit made within one of its ticks.
    """
    data = _content(path)
    return known if known and known.data == data else SheetTable(path, data, encoding)


def _content(path: Path) -> bytes:
    if not path.exists():
        return b""
    blocks = []
    with open_bytes(path) as (_, stream):
        while block := stream.read(1 << 20):
            blocks.append(block)
            if sum(map(len, blocks)) > MAX_DECISIONS_BYTES:
                raise over_limit(path, MAX_DECISIONS_BYTES, "bytes")
    return b"".join(blocks)


@contextmanager
def editing(path: Path) -> Iterator[None]:
    """Keeps our other processes out, from `open_table` to `save_table`."""
    real = path.resolve()
    try:
        real.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(real.with_name(f".{real.name}.lock"), timeout=_LOCK_SECONDS):
            for left_by_a_kill in real.parent.glob(f".{glob.escape(real.name)}.{'?' * 8}.tmp"):
                files.remove(left_by_a_kill)
            yield
    except Timeout:
        raise InputError(f"{path}: another process is still changing it. Try again.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}), so nothing was changed."
            + _REMEDIES.get(error.errno or 0, "")
        ) from None


def save_table(
    table: SheetTable, recording: AbstractContextManager[object] | None = None
) -> SheetTable:
    """Returns the table as it reads back. `recording` is held around the one step that counts."""
    path, saved = table.sheet.path.resolve(), table.saved()
    if refusal := _read_only(table.sheet.path):
        raise InputError(refusal)
    with ExitStack() as last, files.replacing(path) as scratch:
        scratch.write_bytes(saved.data)
        files.sync(scratch)
        if path.exists():
            shutil.copymode(path, scratch)
        last.enter_context(recording or nullcontext())
        if _content(path) != table.data:
            raise InputError(f"{table.sheet.path}: another program has just saved it. Try again.")
    return saved


def caution_for(table: SheetTable) -> str:
    """What will be refused when the file is to be changed, and another way. Mostly nothing."""
    return _read_only(table.sheet.path) or table.sheet.caution


def _read_only(path: Path) -> str:
    if not path.exists() or (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
        return ""
    return f"{path} is read-only, so takes no answers. Allow writing, or give a copy of it."
