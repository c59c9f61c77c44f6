"""The tagged collection in SQLite. It holds no decision, and a file of it never changes."""

from spacy_nonlocal.review.store.reading import (
    About,
    Document,
    DocumentFilter,
    Specimen,
    Store,
    StoredQuestion,
)
from spacy_nonlocal.review.store.writing import identity, write_store

__all__ = [
    "About",
    "Document",
    "DocumentFilter",
    "Specimen",
    "Store",
    "StoredQuestion",
    "identity",
    "write_store",
]
