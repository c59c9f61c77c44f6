"""The decisions file, which others may edit at any time, and the journal of what was put in it."""

import threading
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.entities.decisions import Decision, Decisions
from spacy_nonlocal.entities.decisions.sheet_table import RowsByScope, SheetTable, tidied
from spacy_nonlocal.entities.decisions.table import SAYING, Scope
from spacy_nonlocal.entities.decisions.table_file import editing, open_table, save_table
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.journal import AnswerJournal, Difference, JournalEntry, row_in
from spacy_nonlocal.utils import files


class Change(NamedTuple):
    """All that is needed to undo it: every row of the scopes that it touched, after and before."""

    added: list[Decision]
    removed: list[Decision]


class DecisionsFile:
    """Hold `lock` from reading the decisions to changing them."""

    def __init__(self, path: Path, folder: Path, encoding: str | None = None) -> None:
        self.path, self._encoding = path, encoding
        self.lock = threading.RLock()
        self._journal = journal = AnswerJournal(folder / "answers.sqlite")
        self.skip, self.skipped, self.keys_for = journal.skip, journal.skipped, journal.keys_for
        self.version = 0  # counts the changes, ours and other programs'
        self._changed_in: dict[Scope, int] = {}
        self._noticed = Decisions()
        self._table: SheetTable | None = None
        self._compared: tuple[Decisions, list[Difference]] | None = None

    def read(self) -> Decisions:
        """The file as it is now."""
        with self.lock:
            self._table = open_table(self.path, self._encoding, self._table)
            return self._notice(self._table.decisions)

    def _notice(self, now: Decisions) -> Decisions:
        if now is not self._noticed and now.rows != self._noticed.rows:
            self.version += 1
            changed = changed_rows(self._noticed, now)
            self._changed_in |= dict.fromkeys((row.scope for row in changed), self.version)
        self._noticed = now
        return now

    def _is_unseen(self, scope: Scope, seen: int | None) -> bool:
        return seen is not None and self._changed_in.get(scope, 0) > seen

    @contextmanager
    def _editing(self) -> Iterator[SheetTable]:
        with self.lock, editing(self.path):
            table = open_table(self.path, self._encoding, self._table)
            self._notice(table.decisions)
            self._table = self._compared = None
            yield table

    def change(
        self,
        add: Sequence[Decision] = (),
        remove: Sequence[Decision] = (),
        about: Collection[str] = (),
        seen: int | None = None,
    ) -> Change:
        """`about` names the columns that the user chose, even if the file has them so already.

        `seen` is the version that the user had before her. No later change is overwritten, so a
        request that is repeated or late, or comes from an older tab, does no harm.
        """
        with self._editing() as table:
            wanted = table.rows_after(add, remove)
            for scope, rows in wanted.items():
                if self._is_unseen(scope, seen) and rows != (now := table.rows_of(scope)):
                    self._table = table
                    raise InputError(
                        f"The answer about “{(rows or now)[0].name}” has changed since this was "
                        "shown, perhaps in another tab. Nothing was changed. Look again."
                    )
            entries = [self._journal.entry_for(*pair, about) for pair in _outcomes(table, wanted)]
            return self._save(table, wanted, entries)

    def undo(self, change: Change, seen: int | None = None) -> int:
        """Rows that were edited since are left as they are. Returns how many those are."""
        after, before = _by_scope(change.added), _by_scope(change.removed)
        with self._editing() as table:
            scopes = after | before
            wanted = {
                scope: before.get(scope, [])
                for scope in scopes
                if table.rows_of(scope) == after.get(scope, []) and not self._is_unseen(scope, seen)
            }
            entries = [self._journal.entry_for_undo(*pair) for pair in _outcomes(table, wanted)]
            self._save(table, wanted, entries)
            return len(scopes) - len(wanted)

    def _save(self, table: SheetTable, wanted: RowsByScope, entries: list[JournalEntry]) -> Change:
        before = [row for scope in wanted for row in table.rows_of(scope)]
        table.put(wanted)
        self._table = save_table(table, self._journal.recording(entries)) if wanted else table
        self._notice(self._table.decisions)
        return Change([row for rows in wanted.values() for row in rows], before)

    def move(self, starts: dict[Scope, int]) -> None:
        """Give some rows a new `start`, in the file and in the journal."""
        with self._editing() as table:
            table.move(starts)
            save_table(table, self._journal.recording(self._journal.entries_for_move(starts)))

    def lost(self) -> list[Difference]:
        """Answers that the file no longer has, as when a spreadsheet saves an older copy."""
        with self.lock:
            now = self.read()
            if self._compared is None or self._compared[0] is not now:
                self._compared = now, self._journal.differences(now)
            return self._compared[1]

    def settle_lost(self, restore: bool, key: str | None = None) -> Change:
        """Choose the answers or the file, for the difference or the whole list with that key."""
        with self.lock:
            chosen = self.lost()
            if key not in (None, key_of(chosen)):
                chosen = [difference for difference in chosen if difference.key == key]
                if not chosen:
                    raise InputError(f"{self.path.name} has changed since. Look again, and choose.")
            if restore:
                with self._editing() as table:
                    answers = (difference.answer for difference in chosen)
                    wanted = {row.scope: [row] if row.says_something else [] for row in answers}
                    pairs = _outcomes(table, wanted)
                    entries = [self._journal.entry_for(*pair, SAYING) for pair in pairs]
                    return self._save(table, wanted, entries)
            kept = [JournalEntry("kept", row, row, row) for _, row in chosen]
            with self._journal.recording(kept):
                self._compared = None
            return Change([], [])


def changed_rows(old: Decisions, new: Decisions) -> list[Decision]:
    """Those that one of them has more often than the other."""
    return [row for row, _ in Counter(old.rows).items() ^ Counter(new.rows).items()]


def key_of(differences: list[Difference]) -> str:
    """Names what the user saw, so that a late request cannot settle what they did not."""
    return files.seal({"differences": differences})[:16]


def _by_scope(rows: list[Decision]) -> RowsByScope:
    found: RowsByScope = {}
    for row in map(tidied, rows):
        found.setdefault(row.scope, []).append(row)
    return found


def _outcomes(table: SheetTable, wanted: RowsByScope) -> Iterator[tuple[Decision, Decision]]:
    """What the rows of each scope come to, now and after the change."""
    after = Decisions(row for rows in wanted.values() for row in rows)
    for scope, rows in wanted.items():
        for like in (rows or table.rows_of(scope))[-1:]:
            yield row_in(table.decisions, like), row_in(after, like)
