"""The decisions file, which others may edit at any time, and a record of what was put in it."""

import json
import sqlite3
import threading
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.entities.decisions import Decision, Decisions, change_decisions, read_decisions
from spacy_nonlocal.entities.decisions.table import Scope
from spacy_nonlocal.entities.decisions.table_file import move_decisions
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.database import transaction

_SCHEMA = """
    CREATE TABLE IF NOT EXISTS answers (scope PRIMARY KEY, given, earlier);
    CREATE TABLE IF NOT EXISTS skipped (key PRIMARY KEY);
"""


class Change(NamedTuple):
    """All that is needed to undo it."""

    added: list[Decision]
    removed: list[Decision]


class DecisionsFile:
    """Hold `lock` from reading the decisions to changing them."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self._record = path, folder / "answers.sqlite"
        self.lock = threading.RLock()
        self._content: bytes | None = None
        self._decisions = Decisions()
        try:
            with transaction(self._record) as db:
                db.executescript(_SCHEMA)
                rows = db.execute("SELECT given, earlier FROM answers").fetchall()
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"{self._record} is damaged ({error}). Delete it: your decisions are in {path}."
            ) from None
        pairs = [(_loads(given), earlier and _loads(earlier)) for given, earlier in rows]
        self._given = {given.scope: (given, earlier) for given, earlier in pairs}

    def read(self) -> Decisions:
        """The file as it is now. A clock would miss an edit made within one of its ticks."""
        with self.lock:
            content = self.path.read_bytes() if self.path.exists() else None
            if content != self._content:
                self._decisions = read_decisions(self.path, missing_ok=True)
                self._content = content
            return self._decisions

    def change(self, add: Sequence[Decision] = (), remove: Sequence[Decision] = ()) -> Change:
        with self.lock:
            gone = [row for row in remove if row in self.read().rows]
            replaced = change_decisions(self.path, add=add, remove=gone)
            if not (gone or replaced):
                self._follow_append(add)
            earlier = {row.scope: row for row in replaced}
            self._note([(row, earlier.get(row.scope)) for row in add], forget=gone)
            return Change(list(add), list(dict.fromkeys([*gone, *replaced])))

    def _follow_append(self, rows: Sequence[Decision]) -> None:
        """Most answers only add lines to the end, and then the rest need not be parsed again."""
        old, new, known = self._content, self.path.read_bytes(), self._decisions
        if old and new.startswith(old) and new.count(b"\n", len(old)) == len(rows):
            first = old.count(b"\n") + 1
            places = [f"{self.path}, line {first + n}" for n in range(len(rows))]
            self._decisions = Decisions([*known.rows, *rows], [*known.places, *places])
            self._content = new

    def undo(self, change: Change) -> int:
        """Rows that were edited since are left as they are. Returns how many those are."""
        with self.lock:
            now, given = self.read(), {row.scope: row for row in change.added}
            scopes = {row.scope: row for row in (*change.added, *change.removed)}
            edited = {s for s, row in scopes.items() if _current(now, row) != given.get(s)}
            restored = [row for row in change.removed if row.scope not in edited]
            self.change(restored, [row for row in change.added if row.scope not in edited])
            return len(edited)

    def move(self, starts: Mapping[Scope, int]) -> None:
        """Give some rows a new `start`, in the file and in the record."""

        def moved(row: Decision) -> Decision:
            return row._replace(start=starts.get(row.scope, row.start))

        with self.lock:
            move_decisions(self.path, starts)
            old = [pair for scope, pair in self._given.items() if scope in starts]
            new = [(moved(given), earlier and moved(earlier)) for given, earlier in old]
            self._note(new, forget=[given for given, _ in old])

    def lost(self) -> list[Decision]:
        """Answers that the file no longer has, as when a spreadsheet saves an older copy."""
        with self.lock:
            now = self.read()
            return [
                given
                for given, earlier in self._given.values()
                if given != (row := _current(now, given)) and row in (None, earlier)
            ]

    def settle_lost(self, restore: bool) -> Change:
        with self.lock:
            if restore:
                return self.change(self.lost())
            self._note([], forget=self.lost())
            return Change([], [])

    def _note(
        self, given: list[tuple[Decision, Decision | None]], forget: Iterable[Decision]
    ) -> None:
        with transaction(self._record) as db:
            for row in forget:
                self._given.pop(row.scope, None)
                db.execute("DELETE FROM answers WHERE scope = ?", [json.dumps(row.scope)])
            for row, earlier in given:
                self._given[row.scope] = row, earlier
                values = json.dumps(row.scope), json.dumps(row), earlier and json.dumps(earlier)
                db.execute("REPLACE INTO answers VALUES (?, ?, ?)", values)

    def skipped(self) -> list[str]:
        """The keys of the names that were put off, the longest ago first."""
        with transaction(self._record) as db:
            return [key for (key,) in db.execute("SELECT key FROM skipped ORDER BY rowid")]

    def skip(self, key: str, skipped: bool) -> None:
        with transaction(self._record) as db:
            db.execute("DELETE FROM skipped WHERE key = ?", [key])
            if skipped:
                db.execute("INSERT INTO skipped VALUES (?)", [key])


def _current(decisions: Decisions, row: Decision) -> Decision | None:
    return decisions.row(row.name, row.document, row.start)


def _loads(row: str) -> Decision:
    return Decision(*json.loads(row))
