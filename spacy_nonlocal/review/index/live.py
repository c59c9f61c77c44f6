"""The index that the page shows, which is made again in the background after every change."""

import json
import os
import shutil
import sqlite3
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from spacy_nonlocal.entities.decisions import Decision, Decisions
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.background import Background, Kept, told
from spacy_nonlocal.review.database import transaction
from spacy_nonlocal.review.decisions_file import DecisionsFile, changed_rows
from spacy_nonlocal.review.index.catching_up import count_withdrawn
from spacy_nonlocal.review.index.making import INDEX_LAYOUT, MakeIndex, made_from
from spacy_nonlocal.review.index.members import IndexTables
from spacy_nonlocal.review.index.patched import PatchedIndex, WholeIndex
from spacy_nonlocal.review.store import Store
from spacy_nonlocal.utils import files

_KEPT = 6  # whole indexes, to which an undo can go back
_RETRY_SECONDS = 10.0  # after a failure, since room may have been made on the disk


class LiveIndex:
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
        self._wholes: list[WholeIndex] = []
        self._running: tuple[WholeIndex, Future[PatchedIndex]] | None = None
        self._open: PatchedIndex | None = None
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
                self._wholes.append(WholeIndex(path, source, decisions))

    def use(self, store: Store) -> None:
        """An earlier index will do for a while, if all its documents are still there."""
        with self._file.lock:
            self._close()
            self._store, self._running, self._failed = store, None, None
            self._made_from = made_from(store, self._register)
            self._keep([each for each in self._wholes if self._has_documents_of(each)])

    def _has_documents_of(self, whole: WholeIndex) -> bool:
        with transaction(whole.path) as db:
            (numbers,) = db.execute("SELECT documents FROM about").fetchone()
        return {*json.loads(numbers)} <= self._store.documents.keys()

    def _keep(self, wholes: list[WholeIndex]) -> None:
        for whole in self._wholes:
            if whole not in wholes:
                files.remove(whole.path)
        self._wholes = wholes

    def _close(self) -> None:
        if self._open:
            self._open.close()
        self._open = None

    @property
    def is_updating(self) -> bool:
        """Whether what was last shown is not yet the whole index of the decisions as they are."""
        if self._open is None or self._open.whole.made_from != self._made_from:
            return True
        return self._open.whole.decisions.rows != self._open.shown.rows

    @property
    def failure(self) -> str:
        return self._failed[1] if self._failed and self.is_updating else ""

    def begin(self) -> None:
        with self._file.lock:
            self._advance(self._file.read())

    @contextmanager
    def tables(self, needed: bool = True) -> Iterator[IndexTables | None]:
        """With the decisions as they are now. None until the first index is made.

        If it is not `needed`, it only keeps up, and no whole one is made for it.
        """
        with self._file.lock:
            self._advance(self._file.read(), needed)
            yield self._open.tables if needed and self._open else None

    @contextmanager
    def ready_tables(self) -> Iterator[IndexTables]:
        with self.tables() as tables:
            if tables is None:
                raise InputError(self.failure or "The index is being made. Try again in a moment.")
            yield tables

    def _advance(self, decisions: Decisions, remake: bool = True) -> None:
        if self._running and self._running[1].done():
            (whole, outcome), self._running = self._running, None
            try:
                patched = outcome.result()
            except Exception as error:  # whatever it is, answers can still be saved
                self._failed = (
                    whole.decisions,
                    f"The index cannot be brought up to date: {told(error)}",
                )
                self._retry_at = time.monotonic() + _RETRY_SECONDS
            else:
                self._adopt(patched)
        if self._wholes and not (self._open and decisions is self._open.shown):
            self._show(decisions)
        has_failed = (
            self._failed and self._failed[0] is decisions and time.monotonic() < self._retry_at
        )
        if remake and self.is_updating and self._running is None and not has_failed:
            whole = WholeIndex(next(self._paths), self._made_from, decisions)
            task = MakeIndex(self._store, decisions, self._kept_register, whole.path)
            self._running = (
                whole,
                self._worker.submit(task, partial(self._prepare, whole, self._store)),
            )

    def _prepare(self, whole: WholeIndex, store: Store, _: None) -> PatchedIndex:
        """Catch up with what was answered while it was made, without holding up a request."""
        patched, shown = PatchedIndex(whole, store, self._register), self._open
        steps = [*shown.steps] if shown else []
        since = [n for n, step in enumerate(steps) if step is whole.decisions]
        for step in steps[since[0] + 1 :] if since else steps[-1:]:
            if not _withdraws(patched.shown, step):
                patched.go_on_to(step)
        return patched

    def _adopt(self, patched: PatchedIndex) -> None:
        self._close()
        self._open, whole = patched, patched.whole
        self._failed = None
        same = [each for each in self._wholes if each.made_from == whole.made_from]
        self._keep([*same[1 - _KEPT :], whole])
        with suppress(OSError):  # it only makes the next start quicker
            _link(whole.path, draft := next(self._paths))
            os.replace(draft, self._saved)

    def _show(self, decisions: Decisions) -> None:
        known = [whole for whole in self._wholes if whole.decisions.rows == decisions.rows]
        if known and not (self._open and self._open.whole is known[-1]):
            self._reopen(known[-1])
        if self._open and self._open.go_back_to(decisions):
            return
        if self._open is None or _withdraws(self._open.shown, decisions):
            # Where a name was before it was decided, only an index without that decision knows.
            def distance(whole: WholeIndex) -> tuple[int, int]:
                rows = changed_rows(whole.decisions, decisions)
                return count_withdrawn(rows, whole.decisions, decisions), len(rows)

            self._reopen(min(reversed(self._wholes), key=distance))
        assert self._open
        self._open.go_on_to(decisions)

    def _reopen(self, whole: WholeIndex) -> None:
        self._close()
        self._open = PatchedIndex(whole, self._store, self._register)


def _withdraws(old: Decisions, new: Decisions) -> bool:
    return count_withdrawn(changed_rows(old, new), old, new) > 0


def _link(source: Path, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)
