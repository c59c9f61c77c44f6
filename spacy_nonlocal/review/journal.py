"""A journal of every change made through the page, against which the decisions file is held."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from spacy_nonlocal.entities.decisions import Decision, Decisions
from spacy_nonlocal.entities.decisions.table import SAYING, Scope
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.database import transaction
from spacy_nonlocal.utils import files

_LOCK_SECONDS = 20.0
_KEYS = "123456789"
_SCHEMA = """
    CREATE TABLE IF NOT EXISTS journal (
        id INTEGER PRIMARY KEY, time DEFAULT CURRENT_TIMESTAMP, kind, found, written, answer
    );
    CREATE TABLE IF NOT EXISTS skipped (key PRIMARY KEY);
    CREATE TABLE IF NOT EXISTS label_keys (label PRIMARY KEY, key);
"""
_INSERT = "INSERT INTO journal (kind, found, written, answer) VALUES (?, ?, ?, ?)"
Kind = Literal["answer", "undo", "kept", "moved"]


class JournalEntry(NamedTuple):
    """One scope's part in a change. Where it has no row, that is a Decision that says nothing."""

    kind: Kind
    found: Decision  # in the file, before
    written: Decision  # in the file, after
    answer: Decision  # what the user's answers now come to, which is more if the file lost some


class Difference(NamedTuple):
    answer: Decision
    in_file: Decision

    @property
    def key(self) -> str:
        return files.seal({"rows": self})[:16]


@dataclass
class _History:
    answer: Decision
    # The columns that have been filled. What appears in another is the user's own addition.
    columns: set[str] = field(default_factory=set)
    # Each with what the answers came to before it.
    undoable: list[tuple[JournalEntry, Decision]] = field(default_factory=list)
    has_moved: bool = False


class AnswerJournal:
    """It is only added to. It also keeps the questions that were put off, and labels' keys."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._histories: dict[Scope, _History] = {}
        with self._transaction() as db:
            db.executescript(_SCHEMA)
            try:
                _take_over_answers(db)
                query = "SELECT kind, found, written, answer FROM journal ORDER BY id"
                self._keys = dict(db.execute("SELECT label, key FROM label_keys ORDER BY rowid"))
                self._follow(JournalEntry(k, *map(_loads, rows)) for k, *rows in db.execute(query))
            except (ValueError, TypeError) as error:
                raise sqlite3.DatabaseError(error) from None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with transaction(self._path, _LOCK_SECONDS) as db:
                yield db
        except sqlite3.OperationalError as error:
            if "locked" in str(error):
                fault = "is in use by another program. Close that"
            else:
                fault = f"cannot be used ({error}). See that its disk has room and can be written"
            raise InputError(f"{self._path} {fault}, and try again. Nothing was changed.") from None
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"{self._path} is damaged ({error}). Move it away: your decisions file is not "
                "harmed, and a new record of answers will be begun."
            ) from None

    def _follow(self, entries: Iterable[JournalEntry]) -> None:
        for entry in entries:
            history = self._histories.setdefault(entry.answer.scope, _History(entry.found))
            if entry.kind == "undo":
                history.undoable.pop()
            else:
                history.undoable.append((entry, self._answer_beside(entry.found)))
            if entry.kind == "kept":
                history.columns.clear()
            history.answer = entry.answer
            history.has_moved |= entry.kind == "moved"
            history.columns.update(c for c in SAYING for row in entry[1:] if getattr(row, c))

    @contextmanager
    def recording(self, entries: list[JournalEntry]) -> Iterator[None]:
        """They are on disk before the file changes, so a kill in between shows as a difference."""
        with self._transaction() as db:
            ids = [(db.execute(_INSERT, _stored(entry)).lastrowid,) for entry in entries]
        try:
            yield
        except Exception:
            with suppress(InputError):  # the first fault is the one to be told
                with self._transaction() as db:
                    db.executemany("DELETE FROM journal WHERE id = ?", ids)
                entries = []
            raise
        finally:
            self._follow(entries)

    def differences(self, decisions: Decisions) -> list[Difference]:
        answers = (history.answer for history in self._histories.values())
        rows = (row_in(decisions, answer) for answer in answers)
        pairs = (Difference(self._answer_beside(row), row) for row in rows)
        return [pair for pair in pairs if _said(pair.answer) != _said(pair.in_file)]

    def _answer_beside(self, row: Decision) -> Decision:
        """The answer about a row of the file, with what the user has added to that row there."""
        history = self._histories.get(row.scope)
        if history is None or history.answer == row:
            return row
        return _mixed(history.answer, row, set(SAYING) - history.columns) or history.answer

    def entry_for(self, found: Decision, written: Decision, about: Collection[str]) -> JournalEntry:
        """An answer settles the columns that it changes or is `about`. Others may still differ."""
        changed = {c for c in SAYING if c in about or getattr(found, c) != getattr(written, c)}
        answer = _mixed(self._answer_beside(found), written, changed) or written
        return JournalEntry("answer", found, written, answer)

    def entry_for_undo(self, found: Decision, written: Decision) -> JournalEntry:
        """An earlier answer that the file had lost is missed again when the later one is undone."""
        history = self._histories.get(found.scope)
        for last, before in history.undoable[-1:] if history else ():
            if (last.found, last.written) == (written, found):
                return JournalEntry("undo", found, written, before)
        return self.entry_for(found, written, ())

    def entries_for_move(self, starts: dict[Scope, int]) -> list[JournalEntry]:
        """Answers move once only, though an older copy of the file may have to be mended again."""
        histories = (self._histories.get(scope) for scope in starts)
        old = [history.answer for history in histories if history and not history.has_moved]
        new = [row._replace(start=starts[row.scope]) for row in old]
        leaving = [JournalEntry("moved", row, undecided(row), undecided(row)) for row in old]
        return [*leaving, *(JournalEntry("moved", undecided(row), row, row) for row in new)]

    def skipped(self) -> list[str]:
        """The keys of the names that were put off, the longest ago first."""
        with self._transaction() as db:
            return [key for (key,) in db.execute("SELECT key FROM skipped ORDER BY rowid")]

    def skip(self, key: str, skipped: bool) -> None:
        with self._transaction() as db:
            db.execute("DELETE FROM skipped WHERE key = ?", [key])
            if skipped:
                db.execute("INSERT INTO skipped VALUES (?)", [key])

    def keys_for(self, labels: Sequence[str]) -> dict[str, str]:
        """The key of every label that was ever used, or "". One in use keeps its key for good."""
        if new := [label for label in labels if label not in self._keys]:
            for label in new:
                owners = {key: owner for owner, key in self._keys.items()}
                idle = [key for key in _KEYS if owners.get(key) not in labels]
                key = min(idle, key=owners.__contains__, default="")
                if key in owners and key:
                    del self._keys[owners[key]]
                self._keys[label] = key
            # The keys hold for this run even if the disk is full.
            with suppress(InputError), self._transaction() as db:
                db.execute("DELETE FROM label_keys")
                db.executemany("INSERT INTO label_keys VALUES (?, ?)", self._keys.items())
        return dict(self._keys)


def undecided(row: Decision) -> Decision:
    return Decision(row.name, document=row.document, start=row.start)


def row_in(decisions: Decisions, like: Decision) -> Decision:
    """What all the rows with that scope come to."""
    return decisions.row_or_blank(like.name, like.document, like.start)


def _said(row: Decision) -> list[str]:
    return [getattr(row, column) for column in SAYING]


def _mixed(row: Decision, other: Decision, columns: Iterable[str]) -> Decision | None:
    """The row with some columns of the other, if they go together."""
    mixed = row._replace(**{column: getattr(other, column) for column in columns})
    return None if mixed.fault() else mixed


def _take_over_answers(db: sqlite3.Connection) -> None:
    """Earlier releases kept only the last answer of each scope, and the row that it replaced."""
    if db.execute("SELECT 1 FROM sqlite_master WHERE name = 'answers'").fetchone():
        db.execute("BEGIN")
        for given, earlier in db.execute("SELECT given, earlier FROM answers").fetchall():
            answer = Decision(*json.loads(given))
            found = Decision(*json.loads(earlier)) if earlier else undecided(answer)
            db.execute(_INSERT, _stored(JournalEntry("answer", found, answer, answer)))
        db.execute("DROP TABLE answers")


def _stored(entry: JournalEntry) -> list[str]:
    rows = (entry.found._asdict(), entry.written._asdict(), entry.answer._asdict())
    filled = (
        {name: value for name, value in row.items() if value not in ("", None)} for row in rows
    )
    return [entry.kind, *map(json.dumps, filled)]


def _loads(row: str) -> Decision:
    return Decision(**json.loads(row))
