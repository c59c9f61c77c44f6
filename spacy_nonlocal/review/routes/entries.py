"""Looking at the index."""

from spacy_nonlocal.review.asking import Name
from spacy_nonlocal.review.index import browsing, overviews
from spacy_nonlocal.review.index.identifying import candidates_for
from spacy_nonlocal.review.index.members import EntryRow, IndexTables
from spacy_nonlocal.review.register_search import described
from spacy_nonlocal.review.routes.base import Json, Listing, Routes

_MOST_FORMS = 200


class _OfEntry(Listing):
    key: Name = ""
    id: Name = ""  # the register's or ours. The key serves once that is gone.
    form: Name = ""
    source: Name = ""
    beside: Name = ""  # another entry's key


class EntryRoutes(Routes):
    reads = "entries", "entry", "mentions", "map", "network", "choices"

    def _with(self, reply: Json) -> Json:
        return {**reply, "updating": self.bench.index.is_updating}

    def entries(self, asked: Listing) -> Json:
        chosen = browsing.IndexFilter(asked.search, asked.label, asked.doubtful, asked.documents)
        with self.bench.index.tables() as tables:
            if tables is None:
                return self._with({"entries": [], "total": 0, "more": False})
            return self._with(browsing.list_entries(tables, chosen, asked.skip, asked.limit))

    def entry(self, asked: _OfEntry) -> Json:
        register = self.bench.register
        with self.bench.index.tables() as tables:
            if tables is None:
                return self._with({"entry": None})
            entry = _entry_for(tables, asked)
            listed = register.find(entry.ref, entry.kind) if entry.ref else None
            unsure = [] if entry.ref else tables.members("entry = ? AND link_doubt > 0", entry.id)
            shown = {
                **browsing.show_entry(tables, entry, _MOST_FORMS),
                "registered": listed and described(listed),
                "candidates": candidates_for(tables, entry, unsure, register),
                "over_time": overviews.over_time(tables, entry.id),
                "companions": overviews.companions(tables, entry.id),
            }
            return self._with({"entry": shown})

    def mentions(self, asked: _OfEntry) -> Json:
        with self.bench.index.ready_tables() as tables:
            entry = _entry_for(tables, asked)
            parts = [("entry = ?", [entry.id]), browsing.in_documents(tables, asked.documents)]
            if asked.beside:
                other = tables.entry_at(asked.beside)
                parts[0] = "entry IN (?, ?)", [entry.id, other.id]
                parts += [overviews.beside(entry.id), overviews.beside(other.id)]
                parts[-2:] = [(f"+{condition}", values) for condition, values in parts[-2:]]
            if asked.form:
                parts.append(("form = ?", [asked.form]))
            if asked.source:
                parts.append(("document = ?", [tables.store.named(asked.source).id]))
            if asked.doubtful:
                parts.append(("doubtful", []))
            where = " AND ".join(part for part, _ in parts), [v for _, each in parts for v in each]
            return self._with(browsing.list_mentions(tables, where, asked.skip, asked.limit))

    def map(self, asked: Listing) -> Json:
        with self.bench.index.tables() as tables:
            return self._with(overviews.show_map(tables, asked.documents) if tables else {})

    def network(self, asked: Listing) -> Json:
        with self.bench.index.tables() as tables:
            return self._with(overviews.show_network(tables, asked.documents) if tables else {})

    def choices(self, asked: Listing) -> Json:
        """Where names could be filed: the register's entries, and the index's others."""
        listed = self.bench.register_search.find(asked.search, asked.limit)
        with self.bench.index.ready_tables() as tables:
            condition, values = browsing.entries_where(tables, browsing.IndexFilter(asked.search))
            found = tables.entries(f"{condition} ORDER BY count DESC LIMIT ?", *values, asked.limit)
            refs = {each.id for each in listed}
            counts = {ref: e.mentions for ref in refs for e in tables.entries("ref = ?", ref)}
            return {
                "listed": [{**described(each), "count": counts.get(each.id, 0)} for each in listed],
                "entries": [browsing.name_entry(tables, e) for e in found if e.ref not in refs],
            }


def _entry_for(tables: IndexTables, asked: _OfEntry) -> EntryRow:
    found = tables.entries("ref = ?1 OR new_id = ?1", asked.id) if asked.id else []
    return found[0] if len(found) == 1 else tables.entry_at(asked.key)
