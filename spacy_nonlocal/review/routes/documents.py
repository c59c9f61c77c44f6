"""Listing, reading and searching the texts."""

from pydantic import BaseModel

from spacy_nonlocal.review.asking import Name, Number
from spacy_nonlocal.review.index.browsing import entries_on_page, tally_documents
from spacy_nonlocal.review.reading import show_page
from spacy_nonlocal.review.routes.base import Json, Listing, Routes
from spacy_nonlocal.review.text_search import search_texts

_MOST_CORRESPONDENTS = 2_000


class _Turn(BaseModel):
    document: Number | None = None
    source: Name | None = None  # in place of the number, and it outlasts that
    repeat: Number = 0
    page: Number | None = None
    offset: Number = 0


class _Refreshing(BaseModel):
    everything: bool = False


class DocumentRoutes(Routes):
    reads, writes = ("collection", "documents", "page", "search"), ("refresh",)

    def collection(self, asked: Listing) -> Json:
        store = self.bench.store
        return {
            "file": self.file.path.name,
            "folder": str(self.bench.preparation.folder),
            "documents": store.about.documents,
            "mentions": store.about.mentions,
            "is_dated": any(document.day for document in store.documents.values()),
            "is_tei": store.about.is_tei and self.bench.preparation.can_be_read_again,
            "has_register": bool(self.bench.register),
            "correspondents": store.correspondents(_MOST_CORRESPONDENTS),
            "twins": [source for source, same in store.by_source.items() if same[1:]][
                : asked.limit
            ],
        }

    def documents(self, asked: Listing) -> Json:
        store = self.bench.store
        found = store.find_documents(asked.documents, asked.search)
        with self.bench.index.tables() as tables:
            counts = tally_documents(tables, asked.label) if tables else {}
        if asked.label or asked.doubtful:
            found = [n for n in found if n in counts and counts[n][1] >= asked.doubtful]
        shown = [store.document(n) for n in found[asked.skip : asked.skip + asked.limit]]
        return {
            "documents": [(each.id, each.source) for each in shown],
            "details": [{**each._asdict(), "names": counts.get(each.id, (0, 0))} for each in shown],
            "total": len(found),
            "more": asked.skip + len(shown) < len(found),
            "updating": self.bench.index.is_updating,
        }

    def page(self, asked: _Turn) -> Json:
        bench, store = self.bench, self.bench.store
        number = store.by_date[0] if asked.document is None else asked.document
        number = number if asked.source is None else store.named(asked.source, asked.repeat).id
        shown = show_page(store, self.file.read(), number, asked.page, asked.offset, bench.links)
        with bench.index.tables() as tables:
            found = entries_on_page(tables, number, shown["start"], shown["end"]) if tables else {}
        for piece in shown["pieces"]:
            if "label" in piece and piece["start"] in found:
                piece["entry"] = found[piece["start"]]
        at = store.by_date.index(number)
        before, after = store.by_date[max(0, at - 1) : at], store.by_date[at + 1 : at + 2]
        for side, neighbours in (("previous", before), ("next", after)):
            shown[side] = store.document(neighbours[0])._asdict() if neighbours else None
        return {**shown, "updating": bench.index.is_updating}

    def search(self, asked: Listing) -> Json:
        return search_texts(
            self.bench.store, asked.search, asked.documents, asked.skip, asked.limit
        )

    def refresh(self, asked: _Refreshing) -> Json:
        self.bench.refresh(asked.everything)
        return {}
