"""The index of names as the review shows it, and merging and splitting its entries.

Grouping a large collection takes a while, so it is done in the background and kept in SQLite.
A merge or a split changes that copy at once.
"""

import json
import os
import sqlite3
from collections import Counter
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from spacy_nonlocal.entities.decisions import Decisions, plain_name
from spacy_nonlocal.entities.grouping import decided_group
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.background import Background
from spacy_nonlocal.review.database import searchable, transaction
from spacy_nonlocal.review.decisions_file import Change, DecisionsFile
from spacy_nonlocal.review.exports import index_entries
from spacy_nonlocal.review.regrouping import form_of, group_rows, last_word
from spacy_nonlocal.review.store import Store
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.terminal import printable

_SCHEMA = """
    CREATE TABLE about (decisions);
    CREATE TABLE entries (id INTEGER PRIMARY KEY, name, size, folded, shown);
    CREATE TABLE members (key PRIMARY KEY, entry, word, mention) WITHOUT ROWID;
    CREATE INDEX members_of_entry ON members (entry);
    CREATE INDEX members_by_word ON members (word);
    CREATE INDEX entries_by_size ON entries (size DESC);
"""
_FIELDS = ("document", "start", "end", "text", "label", "before", "page", "repeat")  # of a member
_PARTS_SHOWN = 40
_PATIENCE = 0.5  # seconds, after which the page is told to ask again


def _key(mention: Mention) -> str:
    """An entry goes by the key of one of its mentions, which outlasts any regrouping."""
    return json.dumps([mention.document, mention.repeat, mention.start])


def _stored(mention: Mention) -> str:
    return json.dumps([getattr(mention, field) for field in _FIELDS])


def _restored(stored: str) -> Mention:
    return Mention(**dict(zip(_FIELDS, json.loads(stored))))


def _add_entry(
    db: sqlite3.Connection, name: str, mentions: list[Mention], entry_id: str | None = None
) -> None:
    forms = Counter(map(form_of, mentions))
    documents = Counter(mention.document for mention in mentions)
    shown = {
        "key": _key(mentions[0]),
        "name": name,
        "id": entry_id,
        "label": Counter(mention.label for mention in mentions).most_common(1)[0][0],
        "text": Counter(plain_name(mention.text) for mention in mentions).most_common(1)[0][0],
        "count": len(mentions),
        "forms": forms.most_common(_PARTS_SHOWN),
        "documents": documents.most_common(_PARTS_SHOWN),
        "document_count": len(documents),
    }
    values = name, len(mentions), "\n".join(map(searchable, [name, *forms])), json.dumps(shown)
    entry = db.execute("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?)", values).lastrowid
    words = {text: last_word(text) for text in {mention.text for mention in mentions}}
    members = ((_key(m), entry, words[m.text], _stored(m)) for m in mentions)
    db.executemany("REPLACE INTO members VALUES (?, ?, ?, ?)", members)


def _members(db: sqlite3.Connection, column: str, value: object) -> dict[Mention, str]:
    """Each with the name of its entry."""
    query = f"SELECT mention, name FROM members JOIN entries ON entry = id WHERE {column} = ?"
    return {_restored(mention): name for mention, name in db.execute(query, [value])}


@dataclass(frozen=True)
class _Regroup:
    store: Store
    decisions: Decisions
    path: Path
    register: Register

    def __call__(self, _: WorkerPipeline) -> str:
        with files.replacing(self.path) as scratch, transaction(scratch) as db:
            db.executescript(_SCHEMA)
            for entry in index_entries(self.store, self.decisions, self.register):
                _add_entry(db, entry.name, entry.mentions, entry.id)
            made_with = self.decisions.fingerprint + self.register.fingerprint
            db.execute("INSERT INTO about VALUES (?)", [made_with])
        return made_with


class LiveIndex:
    def __init__(
        self,
        store: Store,
        file: DecisionsFile,
        folder: Path,
        worker: Background,
        register: Register,
    ) -> None:
        self._register = register
        self._store, self._file, self._worker = store, file, worker
        self._path, self._draft = folder / "index.sqlite", folder / "scratch" / "index.sqlite"
        self._running: Future[str] | None = None
        self._made_with: str | None = None  # the fingerprint of the decisions and the register
        with suppress(sqlite3.DatabaseError), transaction(self._path) as db:
            (self._made_with,) = db.execute("SELECT decisions FROM about").fetchone()

    def show(self, search: str, limit: int) -> dict[str, Any]:
        """The largest entries that match. While `updating`, they may lack the latest answers."""
        if running := self._update():
            wait([running], _PATIENCE if self._made_with is None else 0)
        with self._file.lock:
            updating, rows = self._update() is not None, []
            if self._made_with is not None:
                query = "SELECT shown FROM entries WHERE instr(folded, ?) ORDER BY size DESC, id"
                with transaction(self._path) as db:
                    rows = db.execute(
                        f"{query} LIMIT ?", [searchable(search), limit + 1]
                    ).fetchall()
        entries = [json.loads(shown) for (shown,) in rows[:limit]]
        return {"entries": entries, "more": len(rows) > limit, "updating": updating}

    def _update(self) -> "Future[str] | None":
        with self._file.lock:
            decisions = self._file.read()
            wanted = decisions.fingerprint + self._register.fingerprint
            if self._running and self._running.done():
                outcome, self._running = self._running, None
                # One made before the latest merge would seem to undo it.
                if outcome.result() == wanted or self._made_with is None:
                    os.replace(self._draft, self._path)
                    self._made_with = outcome.result()
            if self._made_with == wanted:
                return None
            if self._running is None:
                task = _Regroup(self._store, decisions, self._draft, self._register)
                self._running = self._worker.submit(task)
            return self._running

    def merge(self, keys: list[str], name: str) -> Change:
        """Make one entry of several. With one key, this renames it."""
        with self._file.lock, transaction(self._path) as db:
            found = dict(self._entry(db, key) for key in keys)
            mentions = [mention for entry in found for mention in _members(db, "entry", entry)]
            return self._regroup(db, list(found), [(plain_name(name), mentions)])

    def split(self, key: str, form: str | None, document: str | None) -> Change:
        """Make an entry of its own of one form of a name, or of its mentions in one document."""
        with self._file.lock, transaction(self._path) as db:
            entry, name = self._entry(db, key)
            mentions = _members(db, "entry", entry)
            leaving = {m for m in mentions if form_of(m) == form or m.document == document}
            gone, rest = (
                sorted(leaving, key=lambda m: m.position),
                [m for m in mentions if m not in leaving],
            )
            if not gone or not rest:
                raise InputError(f"“{name}” cannot be split there. Look at the entry again.")
            if name == form:
                name = Counter(map(form_of, rest)).most_common(1)[0][0]
            new_name = form or f"{name} ({printable(document or '')})"
            return self._regroup(db, [entry], [(name, rest), (new_name, gone)])

    def _entry(self, db: sqlite3.Connection, key: str) -> tuple[int, str]:
        query = "SELECT id, name FROM entries JOIN members ON entry = id WHERE key = ?"
        if self._made_with is None or not (found := db.execute(query, [key]).fetchone()):
            raise InputError("That entry is no longer in the index. Choose it again.")
        return found

    def _regroup(
        self, db: sqlite3.Connection, old: list[int], new: list[tuple[str, list[Mention]]]
    ) -> Change:
        decisions = self._file.read()
        moving = {mention for _, mentions in new for mention in mentions}
        # Groups of one name are one entry, so a name that another group has will not do.
        taken = {row.group for row in decisions.rows}
        taken -= {decided_group(decisions, mention) for mention in moving}
        wanted: dict[Mention, str] = {}
        for name, mentions in new:
            numbered = (f"{name} ({n})" if n > 1 else name for n in count(1))
            name = next(each for each in numbered if each not in taken)
            taken.add(name)
            wanted |= dict.fromkeys(mentions, name)
            _add_entry(db, name, mentions)
        words = {last_word(text) for text in {mention.text for mention in moving}}
        near = (pair for word in words for pair in _members(db, "word", word).items())
        others = {mention: entry for mention, entry in near if mention not in moving}
        db.executemany("DELETE FROM entries WHERE id = ?", [(entry,) for entry in old])
        db.execute("UPDATE about SET decisions = ''")
        self._made_with = ""  # so that it is made again even if this change is undone
        return self._file.change(group_rows(decisions, wanted, others), about=("group",))
