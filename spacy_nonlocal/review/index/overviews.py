"""What the map, the timeline and the network show."""

import json
from collections import Counter, defaultdict

from spacy_nonlocal.entities.registers.geonames import credit_for
from spacy_nonlocal.reports.name_network import count_pairs
from spacy_nonlocal.review.index.browsing import Condition, Json, in_documents, name_entry
from spacy_nonlocal.review.index.members import IndexTables
from spacy_nonlocal.review.store import DocumentFilter

_MOST_PLACES, _MOST_PEOPLE, _MOST_COMPANIONS = 3_000, 40, 12


def _largest(
    tables: IndexTables, condition: str, chosen: DocumentFilter, most: int
) -> dict[int, int]:
    """The entries with most mentions in the chosen documents, and those numbers."""
    if not any(chosen):
        query, values = f"SELECT id, count FROM entries WHERE {condition}", list[object]()
    else:
        among, values = in_documents(tables, chosen)
        query = f"SELECT entry, count(*) FROM members WHERE {among} GROUP BY 1"
        query += f" HAVING entry IN (SELECT id FROM entries WHERE {condition})"
    return dict(tables.db.execute(f"{query} ORDER BY 2 DESC, 1 LIMIT ?", [*values, most]))


def show_map(tables: IndexTables, chosen: DocumentFilter) -> Json:
    places = []
    for number, count in _largest(tables, "latitude IS NOT NULL", chosen, _MOST_PLACES).items():
        entry = tables.entry(number)
        point = {"latitude": entry.latitude, "longitude": entry.longitude}
        places.append({**name_entry(tables, entry), **point, "count": count})
    unplaced = _largest(tables, "latitude IS NULL AND kind = 'place'", chosen, -1)
    credit = credit_for(place["id"] for place in places)
    return {"places": places, "unplaced": len(unplaced), "credit": credit}


def show_network(tables: IndexTables, chosen: DocumentFilter) -> Json:
    counts = _largest(tables, "kind = 'person'", chosen, _MOST_PEOPLE)
    among, values = in_documents(tables, chosen)
    at = {entry: number for number, entry in enumerate(counts)}
    passages = defaultdict(list)
    query = f"SELECT DISTINCT passage, entry FROM members WHERE passage IS NOT NULL AND {among}"
    query += " AND +entry IN (SELECT value FROM json_each(?))"
    for passage, entry in tables.db.execute(query, [*values, json.dumps([*counts])]):
        passages[passage].append(at[entry])
    pairs = sorted(count_pairs(passages.values()).items())
    return {
        "people": [{**name_entry(tables, tables.entry(e)), "count": n} for e, n in counts.items()],
        "pairs": [{"one": one, "other": other, "count": n} for (one, other), n in pairs],
    }


def over_time(tables: IndexTables, entry: int) -> list[Json]:
    days: Counter[str] = Counter()
    query = "SELECT document, count(*) FROM members WHERE entry = ? GROUP BY 1"
    for document, count in tables.db.execute(query, [entry]):
        days[tables.store.document(document).day] += count
    return [{"date": day, "count": count} for day, count in sorted(days.items()) if day]


def beside(entry: int) -> Condition:
    """For the members of the passages in which an entry appears."""
    return "passage IN (SELECT passage FROM members WHERE entry = ?)", [entry]


def companions(tables: IndexTables, entry: int) -> list[Json]:
    """Those who appear with it most, and in how many passages."""
    condition, values = beside(entry)
    query = f"SELECT entry, count(DISTINCT passage) FROM members WHERE {condition} AND +entry != ?"
    query += " GROUP BY +entry ORDER BY 2 DESC, 1 LIMIT ?"
    rows = tables.db.execute(query, [*values, entry, _MOST_COMPANIONS]).fetchall()
    return [{**name_entry(tables, tables.entry(other)), "together": n} for other, n in rows]
