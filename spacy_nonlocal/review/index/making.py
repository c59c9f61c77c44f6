"""The index of a store and its decisions, and the SQLite file that holds one."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from spacy_nonlocal.entities.decisions import NO_ENTRY, Decisions, UnmatchedRows
from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.grouping.titles import titles_before
from spacy_nonlocal.entities.registers import Link, Register
from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.linking import wants_links
from spacy_nonlocal.jobs.name_index import entries_of
from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline
from spacy_nonlocal.mentions import DocumentKey, Mention, kind_of
from spacy_nonlocal.reports.name_network import passages_of
from spacy_nonlocal.review.background import Kept
from spacy_nonlocal.review.database import searchable, transaction
from spacy_nonlocal.review.index.doubt import is_doubtful, link_doubt
from spacy_nonlocal.review.index.planning import last_word, titled_form
from spacy_nonlocal.review.store import Store
from spacy_nonlocal.utils import files

INDEX_LAYOUT = 1
_SCHEMA = f"""
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    PRAGMA user_version = {INDEX_LAYOUT};
    CREATE TABLE about (made_from, decisions, documents);
    CREATE TABLE unmatched (name_key, document, start, reason);
    CREATE TABLE entries (
        id INTEGER PRIMARY KEY, name, label, kind,
        ref,  -- the id of the register's entry, or ''
        new_id, latitude, longitude, first_date, last_date,
        -- The rest is summed up from the members.
        count, documents, doubts, fixed_name, folded
    );
    CREATE TABLE members (
        id INTEGER PRIMARY KEY,  -- by date
        entry, document, start, stop, label, text,
        titles, form, word,  -- "Mr.", "Mr. Bennet" and "bennet"
        page, passage, confidence, decided,
        fixed_name, ref, is_editors,  -- its own group and ref, if they were given
        link_confidence, link_reason, candidates,
        link_doubt, doubtful,
        following, follows  -- the number of its Following, and whether it is a short form there
    );
"""
_INDEXES = """
    CREATE INDEX members_of_entry ON members (entry, form, document, doubtful, fixed_name);
    CREATE INDEX members_in_order ON members (document, start, entry, doubtful);
    CREATE INDEX members_by_word ON members (word);
    CREATE INDEX members_of_passage ON members (passage, entry) WHERE passage IS NOT NULL;
    CREATE INDEX members_in_doubt ON members (entry, form, link_doubt) WHERE link_doubt > 0;
    CREATE INDEX entries_by_size ON entries (count DESC);
    CREATE INDEX entries_by_ref ON entries (ref);
    CREATE INDEX entries_by_name ON entries (name);
"""


def records_of(store: Store, decisions: Decisions, register: Register) -> Iterator[Record]:
    """As in `tag`, an editor's names count only where names are linked."""
    links = wants_links(register, decisions)
    return (record if links else replace(record, marked=[]) for record in store.records())


def made_from(store: Store, register: Register) -> str:
    return f"{store.about.stamp} {register.fingerprint}"


@dataclass(frozen=True)
class MakeIndex:
    store: Store
    decisions: Decisions
    register: Kept[Register]
    path: Path

    def __call__(self, _: WorkerPipeline) -> None:
        write_index(self.path, self.store, self.decisions, self.register.value)


def write_index(path: Path, store: Store, decisions: Decisions, register: Register) -> None:
    sureness: dict[tuple[int, int, int], float | None] = {}

    def noted() -> Iterator[Record]:
        for number, record in zip(store.documents, records_of(store, decisions, register)):
            sureness.update({(number, *m[:2]): m.confidence for m in record.spans or ()})
            yield record

    unmatched = UnmatchedRows(decisions)
    entries = entries_of(noted(), decisions, register, unmatched)
    reasons = [(*scope, reason) for scope, reason in unmatched.reasons().items()]
    reasons += [
        (*row.scope, f"No register has the id “{row.ref}”.")
        for row in decisions.rows
        if register.entries and row.ref not in ("", NO_ENTRY) and not register.find(row.ref)
    ]
    with files.replacing(path) as scratch, transaction(scratch) as db:
        db.executescript(_SCHEMA)
        about = json.dumps(decisions.rows), json.dumps([*store.documents])
        db.execute("INSERT INTO about VALUES (?, ?, ?)", (made_from(store, register), *about))
        db.executemany("INSERT INTO unmatched VALUES (?, ?, ?, ?)", reasons)
        for entry in entries:
            add_entry(db, entry)
        members = _members(entries, store, register, sureness)
        db.executemany(f"INSERT INTO members VALUES (NULL{', ?' * 23})", members)
        db.executescript(_INDEXES)
        for number in range(1, len(entries) + 1):
            sum_up(db, number)


def add_entry(db: sqlite3.Connection, entry: Entry) -> int:
    """It is to be given its members, and then summed up."""
    values = [entry.name, entry.label, kind_of(entry.label), entry.id or "", entry.new_id]
    values += [entry.latitude, entry.longitude, entry.first_date, entry.last_date]  # type: ignore[list-item]
    query = f"INSERT INTO entries VALUES (NULL{', ?' * len(values)}, 0, 0, 0, '', '')"
    return db.execute(query, values).lastrowid or 0


def sum_up(db: sqlite3.Connection, entry: int) -> None:
    """An entry with no members goes."""
    sums = "count(*), count(DISTINCT document), total(doubtful), max(fixed_name)"
    count, *rest = db.execute(f"SELECT {sums} FROM members WHERE entry = ?", [entry]).fetchone()
    if not count:
        db.execute("DELETE FROM entries WHERE id = ?", [entry])
        return
    forms = "SELECT DISTINCT form FROM members WHERE entry = ?1"
    own = "SELECT name || ' ' || ref FROM entries WHERE id = ?1"
    folded = " ".join(searchable(name) for (name,) in db.execute(f"{own} UNION {forms}", [entry]))
    columns = "count = ?, documents = ?, doubts = CAST(? AS INTEGER), fixed_name = ?, folded = ?"
    db.execute(f"UPDATE entries SET {columns} WHERE id = ?", [count, *rest, folded, entry])


@lru_cache(maxsize=1 << 16)
def _written(text: str, titles: str) -> tuple[str, str, str, str]:
    return text, titles, titled_form(titles, text), last_word(text)


def _members(
    entries: list[Entry],
    store: Store,
    register: Register,
    sureness: dict[tuple[int, int, int], float | None],
) -> list[tuple[Any, ...]]:
    numbers: dict[DocumentKey, int] = {(d.source, d.repeat): d.id for d in store.documents.values()}
    listed = {entry.kind for entry in register.entries} | (
        {"place"} if register.has_geonames else set()
    )
    people = [entry for entry in entries if kind_of(entry.label) == "person"]
    # By identity, since a mention is slow to hash.
    passages = {id(m): n for n, passage in enumerate(passages_of(people)) for _, m in passage}
    followings = (each for entry in entries for each in entry.followings)
    follows = {
        id(mention): (number, is_short)
        for number, both in enumerate(followings)
        for is_short, mentions in enumerate(both)
        for mention in mentions
    }
    rows = []
    for number, entry in enumerate(entries, 1):
        kind = kind_of(entry.label)
        is_sought = kind is not None and not listed.isdisjoint({kind, None})
        for mention, link in zip(entry.mentions, entry.links or [Link()] * len(entry.mentions)):
            place = numbers[mention.document_key], mention.start, mention.end
            confidence = 1.0 if mention.decided else sureness.get(place)
            doubt = link_doubt(link, confidence, is_sought)
            rows.append(
                (
                    *(number, *place, mention.label),
                    *_written(mention.text, titles_before(mention.before)),
                    *(mention.page, passages.get(id(mention)), confidence, mention.decided),
                    *_link_columns(mention, link),
                    *(doubt, is_doubtful(link, confidence)),
                    *follows.get(id(mention), (None, 0)),
                )
            )
    turn = {number: at for at, number in enumerate(store.by_date)}
    return sorted(rows, key=lambda row: (turn[row[1]], row[2]))


def _link_columns(mention: Mention, link: Link) -> tuple[Any, ...]:
    is_editors = bool(mention.ref) and mention.ref_confidence is None
    offered = [
        (each.entry.id, each.entry.name, each.confidence, each.reason) for each in link.candidates
    ]
    said = link.confidence, link.reason, json.dumps(offered) if offered else None
    return mention.group, mention.ref, is_editors, *said
