"""A whole index, with later decisions applied in a transaction that is never committed."""

import sqlite3
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.review.decisions_file import changed_rows
from spacy_nonlocal.review.index.catching_up import catch_up
from spacy_nonlocal.review.index.members import IndexTables
from spacy_nonlocal.review.store import Store

_NEVER_WRITING = """
    PRAGMA journal_mode = MEMORY; PRAGMA temp_store = MEMORY; PRAGMA cache_spill = OFF;
    PRAGMA cache_size = -65536; BEGIN;
"""
_MOST_STEPS = 30  # each holds a table of decisions in memory


class WholeIndex(NamedTuple):
    path: Path
    made_from: str
    decisions: Decisions


class PatchedIndex:
    """Each step has a savepoint, so that an undo is quick."""

    def __init__(self, whole: WholeIndex, store: Store, register: Register) -> None:
        self.whole, self._register = whole, register
        self.steps = [whole.decisions]
        db = sqlite3.connect(whole.path, isolation_level=None, check_same_thread=False)
        db.executescript(_NEVER_WRITING)
        self.tables = IndexTables(db, store)

    @property
    def shown(self) -> Decisions:
        return self.steps[-1]

    def go_back_to(self, decisions: Decisions) -> bool:
        """If it has shown them."""
        same = [n for n, step in enumerate(self.steps) if step.rows == decisions.rows]
        if same and (after := same[-1] + 1) < len(self.steps):
            self.tables.db.execute(f"ROLLBACK TO step{after}")
            self.tables.db.execute(f"RELEASE step{after}")
        if same:
            self.steps[same[-1] :] = [decisions]
        return bool(same)

    def go_on_to(self, decisions: Decisions) -> None:
        before = self.shown
        if len(self.steps) < _MOST_STEPS:
            self.tables.db.execute(f"SAVEPOINT step{len(self.steps)}")
            self.steps.append(decisions)
        catch_up(self.tables, changed_rows(before, decisions), before, decisions, self._register)
        self.steps[-1] = decisions

    def close(self) -> None:
        self.tables.db.close()
