"""Lists of entries and of their mentions."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from spacy_nonlocal.entities.decisions import NO_ENTRY, plain_name
from spacy_nonlocal.review.contexts import contexts_at
from spacy_nonlocal.review.database import holding
from spacy_nonlocal.review.index.members import EntryRow, IndexTables
from spacy_nonlocal.review.store import DocumentFilter

Json = dict[str, Any]
Condition = tuple[str, list[Any]]
_PARTS_SHOWN = 40
_DETAILS = "label form page confidence decided ref is_editors link_confidence link_reason doubtful"


class IndexFilter(NamedTuple):
    search: str = ""
    label: str = ""
    doubtful: bool = False
    documents: DocumentFilter = DocumentFilter()


def in_documents(tables: IndexTables, chosen: DocumentFilter) -> Condition:
    """For members."""
    if not any(chosen):
        return "1", []
    numbers = json.dumps(tables.store.find_documents(chosen))
    return "document IN (SELECT value FROM json_each(?))", [numbers]


def entries_where(tables: IndexTables, chosen: IndexFilter) -> Condition:
    condition, values = holding("folded", chosen.search)
    if chosen.label:
        condition, values = f"{condition} AND label = ?", [*values, chosen.label]
    if chosen.doubtful:
        condition += " AND doubts"
    if any(chosen.documents):
        among, numbers = in_documents(tables, chosen.documents)
        having = f"SELECT entry FROM members WHERE {among} AND doubtful >= {int(chosen.doubtful)}"
        condition, values = f"{condition} AND id IN ({having})", [*values, *numbers]
    return condition, values


def list_entries(tables: IndexTables, chosen: IndexFilter, skip: int, limit: int) -> Json:
    """The largest first."""
    condition, values = entries_where(tables, chosen)
    (total,) = tables.db.execute(
        f"SELECT count(*) FROM entries WHERE {condition}", values
    ).fetchone()
    in_order = f"{condition} ORDER BY count DESC, id LIMIT ? OFFSET ?"
    entries = [show_entry(tables, each) for each in tables.entries(in_order, *values, limit, skip)]
    return {"entries": entries, "total": total, "more": skip + len(entries) < total}


def name_entry(tables: IndexTables, entry: EntryRow) -> Json:
    """Enough to show it in a line, and to ask for it again."""
    return {
        "key": tables.key_of_entry(entry.id),
        "name": entry.name,
        "label": entry.label,
        "id": entry.ref or None,
        "new_id": entry.new_id,
        "count": entry.mentions,
    }


def show_entry(tables: IndexTables, entry: EntryRow, parts: int = _PARTS_SHOWN) -> Json:
    def commonest(column: str) -> list[Any]:
        query = f"SELECT {column}, count(*) FROM members WHERE entry = ? GROUP BY 1"
        return tables.db.execute(
            f"{query} ORDER BY 2 DESC, 1 LIMIT ?", [entry.id, parts]
        ).fetchall()

    forms = commonest("form")
    query = "SELECT text FROM members WHERE entry = ? AND form = ? LIMIT 1"
    (text,) = tables.db.execute(query, [entry.id, forms[0][0]]).fetchone()
    copied = "kind", "latitude", "longitude", "first_date", "last_date", "doubts"
    return {
        **name_entry(tables, entry),
        **{name: getattr(entry, name) for name in copied},
        "text": plain_name(text),
        "forms": forms,
        "documents": [
            (tables.store.document(n).source, count) for n, count in commonest("document")
        ],
        "document_count": entry.documents,
    }


def list_mentions(tables: IndexTables, where: Condition, skip: int, limit: int) -> Json:
    """By date."""
    condition, values = where
    found = [n for (n,) in tables.db.execute(f"SELECT id FROM members WHERE {condition}", values)]
    shown = show_mentions(tables, sorted(found)[skip : skip + limit])
    return {"mentions": shown, "total": len(found), "more": skip + len(shown) < len(found)}


def show_mentions(tables: IndexTables, ids: Sequence[int]) -> list[Json]:
    names = _DETAILS.split()
    query = f"SELECT document, start, stop, {', '.join(names)} FROM members WHERE id = ?"
    rows = [tables.db.execute(query, [number]).fetchone() for number in ids]
    shown = contexts_at(tables.store, [row[:3] for row in rows])
    for context, (document, start, _, *details) in zip(shown, rows):
        context |= dict(zip(names, details)) | {"key": tables.key_of(document, start)}
        context["is_unlisted"] = context["ref"] == NO_ENTRY
    return shown


def entries_on_page(tables: IndexTables, document: int, start: int, end: int) -> dict[int, Json]:
    """By the start of each mention."""
    members = tables.members("document = ? AND start >= ? AND start < ?", document, start, end)
    named = {n: name_entry(tables, tables.entry(n)) for n in {member.entry for member in members}}
    return {m.start: {**named[m.entry], "key": tables.key_of(document, m.start)} for m in members}


def tally_documents(tables: IndexTables, label: str) -> dict[int, tuple[int, int]]:
    """The mentions of each document that has any, and how many are doubtful."""
    condition = "entry IN (SELECT id FROM entries WHERE label = ?1)" if label else "?1 = ''"
    query = f"SELECT document, count(*), sum(doubtful) FROM members WHERE {condition} GROUP BY 1"
    return {
        document: (count, doubts) for document, count, doubts in tables.db.execute(query, [label])
    }
