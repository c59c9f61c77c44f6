"""The index that the page shows, which is made again in the background after every change."""

import json
import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.entities.decisions import Decision, Decisions
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.background import Background, Kept, told
from spacy_nonlocal.review.database import transaction
from spacy_nonlocal.review.decisions_file import DecisionsFile, changed_rows
from spacy_nonlocal.review.index.catching_up import catch_up, count_withdrawn
from spacy_nonlocal.review.index.making import INDEX_LAYOUT, MakeIndex, made_from
from spacy_nonlocal.review.index.members import IndexTables
from spacy_nonlocal.review.store import Store
from spacy_nonlocal.utils import files

_KEPT = 6  # whole indexes, to which an undo can go back
_RETRY_SECONDS = 10.0  # after a failure, since room may have been made on the disk
_NEVER_WRITING = """
    PRAGMA journal_mode = MEMORY; PRAGMA temp_store = MEMORY; PRAGMA cache_spill = OFF;
    PRAGMA cache_size = -65536; BEGIN;
"""


class _Whole(NamedTuple):
    path: Path
    made_from: str
    decisions: Decisions


class LiveIndex:
    """Later decisions are applied to a whole index in a transaction that is never committed."""

    def __init__(
        self,
        store: Store,
        file: DecisionsFile,
        saved: Path,
        worker: Background,
        register: Register,
        kept_register: Kept[Register],
    ) -> None:
        self._file, self._saved, self._worker = file, saved, worker
        self._register, self._kept_register = register, kept_register
        self._paths = (saved.parent / "scratch" / f"index-{n}.sqlite" for n in count())
        self._wholes: list[_Whole] = []
        self._running: tuple[_Whole, Future[None]] | None = None
        self._open: tuple[_Whole, sqlite3.Connection] | None = None
        self._shown = Decisions()
        self._failed: tuple[Decisions, str] | None = None
        self._retry_at = 0.0
        self._store = store
        with suppress(sqlite3.DatabaseError, OSError, ValueError, TypeError):
            self._take_up_saved()
        self.use(store)

    def _take_up_saved(self) -> None:
        _link(self._saved, path := next(self._paths))
        with transaction(path) as db:
            if db.execute("PRAGMA user_version").fetchone() == (INDEX_LAYOUT,):
                source, rows = db.execute("SELECT made_from, decisions FROM about").fetchone()
                decisions = Decisions(Decision(*row) for row in json.loads(rows))
                self._wholes.append(_Whole(path, source, decisions))

    def use(self, store: Store) -> None:
        """An earlier index will do for a while, if all its documents are still there."""
        with self._file.lock:
            self._close()
            self._store, self._running, self._failed = store, None, None
            self._made_from = made_from(store, self._register)
            self._keep([each for each in self._wholes if self._has_documents_of(each)])

    def _has_documents_of(self, whole: _Whole) -> bool:
        with transaction(whole.path) as db:
            (numbers,) = db.execute("SELECT documents FROM about").fetchone()
        return {*json.loads(numbers)} <= self._store.documents.keys()

    def _keep(self, wholes: list[_Whole]) -> None:
        for whole in self._wholes:
            if whole not in wholes:
                files.remove(whole.path)
        self._wholes = wholes

    def _close(self) -> None:
        if self._open:
            self._open[1].close()
        self._open = None

    @property
    def is_updating(self) -> bool:
        """Whether what was last shown is not yet the whole index of the decisions as they are."""
        whole = self._open and self._open[0]
        is_current = whole and whole.made_from == self._made_from
        return not (whole and is_current and whole.decisions.rows == self._shown.rows)

    @property
    def failure(self) -> str:
        return self._failed[1] if self._failed and self.is_updating else ""

    def begin(self) -> None:
        with self._file.lock:
            self._advance(self._file.read())

    @contextmanager
    def tables(self, needed: bool = True) -> Iterator[IndexTables | None]:
        """With the decisions as they are now. None until the first index is made."""
        with self._file.lock:
            if needed:
                self._advance(self._file.read())
            yield IndexTables(self._open[1], self._store) if needed and self._open else None

    @contextmanager
    def ready_tables(self) -> Iterator[IndexTables]:
        with self.tables() as tables:
            if tables is None:
                raise InputError(self.failure or "The index is being made. Try again in a moment.")
            yield tables

    def _advance(self, decisions: Decisions) -> None:
        if self._running and self._running[1].done():
            (whole, outcome), self._running = self._running, None
            try:
                outcome.result()
            except Exception as error:  # whatever it is, answers can still be saved
                self._failed = (
                    whole.decisions,
                    f"The index cannot be brought up to date: {told(error)}",
                )
                self._retry_at = time.monotonic() + _RETRY_SECONDS
            else:
                self._adopt(whole)
        if self._wholes and not (self._open and decisions is self._shown):
            self._show(decisions)
        has_failed = (
            self._failed and self._failed[0] is decisions and time.monotonic() < self._retry_at
        )
        if self.is_updating and self._running is None and not has_failed:
            whole = _Whole(next(self._paths), self._made_from, decisions)
            task = MakeIndex(self._store, decisions, self._kept_register, whole.path)
            self._running = whole, self._worker.submit(task)

    def _adopt(self, whole: _Whole) -> None:
        self._close()
        self._failed = None
        same = [each for each in self._wholes if each.made_from == whole.made_from]
        self._keep([*same[1 - _KEPT :], whole])
        with suppress(OSError):  # it only makes the next start quicker
            _link(whole.path, draft := next(self._paths))
            os.replace(draft, self._saved)

    def _show(self, decisions: Decisions) -> None:
        changed = changed_rows(self._shown, decisions)
        is_known = any(whole.decisions.rows == decisions.rows for whole in self._wholes)
        if not self._open or is_known or count_withdrawn(changed, self._shown, decisions):
            # Where a name was before it was decided, only an index without that decision knows.
            def distance(whole: _Whole) -> tuple[int, int]:
                rows = changed_rows(whole.decisions, decisions)
                return count_withdrawn(rows, whole.decisions, decisions), len(rows)

            self._close()
            whole = min(reversed(self._wholes), key=distance)
            db = sqlite3.connect(whole.path, isolation_level=None, check_same_thread=False)
            db.executescript(_NEVER_WRITING)
            self._open, self._shown = (whole, db), whole.decisions
            changed = changed_rows(whole.decisions, decisions)
        tables = IndexTables(self._open[1], self._store)
        catch_up(tables, changed, self._shown, decisions, self._register)
        self._shown = decisions


def _link(source: Path, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
