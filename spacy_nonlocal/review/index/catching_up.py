"""Showing the latest decisions at once, in an index that was made before them.

Only the mentions that the changed rows are about are moved. What follows from that for others
comes with the next whole index, which takes this one's place.
"""

import json
from collections import Counter, defaultdict
from typing import NamedTuple

from spacy_nonlocal.entities.decisions import NO_ENTRY, NOT_A_NAME, Decision, Decisions
from spacy_nonlocal.entities.decisions.table import SAYING
from spacy_nonlocal.entities.grouping import Entry, decided_group, decided_ref
from spacy_nonlocal.entities.registers import Register, made_id
from spacy_nonlocal.mentions import Mention, kind_of
from spacy_nonlocal.review.index.making import add_entry, sum_up
from spacy_nonlocal.review.index.members import EntryRow, FiledMention, IndexTables
from spacy_nonlocal.review.index.planning import last_word

_MOST_WORDS = 300  # a larger change, which comes from a spreadsheet, waits for the whole index
_AMONG = "id IN (SELECT value FROM json_each(?))"


class _Said(NamedTuple):
    label: str
    group: str
    ref: str


def count_withdrawn(changed: list[Decision], old: Decisions, new: Decisions) -> int:
    """How many cells no longer say anything, or no longer remove a name."""

    def cells(decisions: Decisions, like: Decision) -> list[str]:
        row = decisions.row(like.name, like.document, like.start)
        return [getattr(row, column, "") for column in SAYING]

    pairs = (pair for row in changed for pair in zip(cells(old, row), cells(new, row)))
    return sum(was != now and (not now or was == NOT_A_NAME) for was, now in pairs)


def catch_up(
    tables: IndexTables, changed: list[Decision], old: Decisions, new: Decisions, register: Register
) -> None:
    words = {last_word(name) for row in changed for name in (row.name, row.becomes) if name}
    if len(words) > _MOST_WORDS:
        return
    placed = {row.start for row in (*old.rows, *new.rows)}
    alike: defaultdict[object, list[FiledMention]] = defaultdict(list)
    for m in tables.ending_in(words):
        start = m.start if m.start in placed else None
        alike[
            m.entry, m.document, start, m.text, m.titles, m.label, m.is_editors, m.fixed_name
        ].append(m)
    moves = _Moves(tables, register)
    for members in alike.values():
        mention = tables.mention(members[0])
        if (was := _said(old, mention)) != (now := _said(new, mention)):
            if members[0].is_editors:
                was, now = was._replace(ref=members[0].ref), now._replace(ref=members[0].ref)
            moves.apply(members, was, now)
    moves.finish()


def _said(decisions: Decisions, mention: Mention) -> _Said:
    row = decisions.resolve(mention.text, mention.document, mention.start)
    label = row.label if row and not row.becomes else ""
    return _Said(label, decided_group(decisions, mention), decided_ref(decisions, mention))


class _Moves:
    def __init__(self, tables: IndexTables, register: Register) -> None:
        self._tables, self._db, self._register = tables, tables.db, register
        self._touched: set[int] = set()
        self._followings: set[int] = set()
        self._made: dict[object, int] = {}

    def apply(self, members: list[FiledMention], was: _Said, now: _Said) -> None:
        first, ids = members[0], json.dumps([member.id for member in members])
        self._touched.add(first.entry)
        if now.label == NOT_A_NAME:
            self._db.execute(f"DELETE FROM members WHERE {_AMONG}", [ids])
            return
        label = now.label or first.label
        entry = self._entry_for(first, label, was, now)
        self._touched.add(entry)
        # A column that is set, even to what it was, has its indexes written again.
        own = {"entry": entry, "label": label, "fixed_name": now.group}
        changes = {k: v for k, v in own.items() if k == "label" or v != getattr(first, k)}
        if now.label:
            changes |= {"decided": True, "confidence": 1.0}
        if now.ref != was.ref:
            changes |= {"ref": now.ref, "link_confidence": float(bool(now.ref)), "link_doubt": 0}
            changes |= {"link_reason": "", "candidates": None, "doubtful": False}
        if now.group != was.group:
            self._followings |= {m.following for m in members if m.following is not None}
            changes |= {"following": None, "follows": False} if first.follows else {}
        columns = ", ".join(f"{column} = ?" for column in changes)
        self._db.execute(f"UPDATE members SET {columns} WHERE {_AMONG}", [*changes.values(), ids])

    def _entry_for(self, member: FiledMention, label: str, was: _Said, now: _Said) -> int:
        source = self._tables.entry(member.entry)
        if now.ref not in ("", NO_ENTRY):
            entry = self._linked(now.ref, label, source)
            if now.group and now.group != was.group:
                self._db.execute("UPDATE entries SET name = ? WHERE id = ?", [now.group, entry])
            return entry
        if (was.group, was.ref) == (now.group, now.ref) or (
            now.group == was.group and not source.ref
        ):
            if label == member.label or now.group:
                return source.id
            return self._named(
                source.name, label, source, "name = ? AND label = ?", source.name, label
            )
        if now.group:
            return self._named(now.group, label, source, "fixed_name = ? AND ref = ''", now.group)
        return self._named(member.form, label, source, "0")

    def _linked(self, ref: str, label: str, source: EntryRow) -> int:
        listed = self._register.find(ref, kind_of(label))
        for found in self._tables.entries("ref = ?", listed.id if listed else ref):
            return found.id
        entry = _like(source, listed.name if listed else source.name, label)
        entry.id, entry.new_id = listed.id if listed else ref, ""
        if listed:
            entry.latitude, entry.longitude = listed.latitude, listed.longitude
        return add_entry(self._db, entry)

    def _named(self, name: str, label: str, source: EntryRow, *existing: str) -> int:
        """`existing` is the condition for an entry that will do, and its values."""
        key = name, existing
        if key not in self._made:
            found = self._tables.entries(*existing)
            self._made[key] = (
                found[0].id if found else add_entry(self._db, _like(source, name, label))
            )
        return self._made[key]

    def finish(self) -> None:
        among = f"entry IN ({', '.join(map(str, self._touched))}) AND following = ?"
        for following in self._followings:
            query = f"SELECT DISTINCT entry FROM members WHERE {among} AND NOT follows"
            if len(entries := self._db.execute(query, [following]).fetchall()) == 1:
                query = f"UPDATE members SET entry = ? WHERE {among} AND follows"
                self._db.execute(query, [*entries[0], following])
        for entry in self._touched:
            sum_up(self._db, entry)


def _like(source: EntryRow, name: str, label: str) -> Entry:
    entry = Entry(name, name, label, Counter(), [], new_id=made_id(name, kind_of(label) or label))
    entry.first_date, entry.last_date = source.first_date, source.last_date
    return entry
