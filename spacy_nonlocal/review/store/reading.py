"""What can be asked of a store."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

from spacy_nonlocal.entities.decisions import NOT_A_NAME
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.database import holding, transaction

LAYOUT = 2  # a store with another layout is made anew
DETAILS = ("fields", "tokens", "sentence_starts", "attributes")
_MENTION = "SELECT start, stop, label, text, confidence FROM mentions"
_SAMPLE = "SELECT document, before, after, start, stop, label, text, confidence FROM mentions"
_QUESTION = "SELECT rank, key, name, label, tagged, missed, gain FROM questions"


class Specimen(NamedTuple):
    """A mention that may be shown as an example of its name."""

    document: int
    mention: Mention  # with the label NOT_A_NAME, one that the model may have missed
    before: str  # the neighbouring words, by which contexts are told apart
    after: str


class StoredQuestion(NamedTuple):
    rank: int
    key: str
    name: str
    label: str
    tagged: int
    missed: int
    gain: float


class Document(NamedTuple):
    """What is not known of it is empty."""

    id: int  # it keeps this for as long as it is unchanged
    source: str
    repeat: int  # the number of earlier documents with this source
    pages: int
    title: str
    date: str
    earliest: str  # the first and last day that the date allows
    latest: str
    sender: str
    recipient: str
    place: str

    @property
    def day(self) -> str:
        """Where it stands in time."""
        return self.latest if self.earliest.startswith("0001-01-01") else self.earliest


class DocumentFilter(NamedTuple):
    """`since` and `until` are years, months or days in ISO 8601."""

    since: str = ""
    until: str = ""
    correspondent: str = ""


class ReadingPage(NamedTuple):
    number: int  # from 1
    start: int
    end: int


class About(NamedTuple):
    context: str = ""  # the model, and all else but the documents on which the tagging depends
    last_id: int = 0  # none is used twice
    outdated: int = 0  # documents that were tagged before others came or went
    is_tei: bool = False  # all of them
    stamp: str = ""  # tells this file from every other
    documents: int = 0
    mentions: int = 0
    labels: Sequence[str] = ()


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        if self._rows("PRAGMA user_version") != [(LAYOUT,)]:
            raise sqlite3.DatabaseError("it is from another release")
        ((*counts, labels),) = self._rows("SELECT * FROM about")
        self.about = About._make([*counts, json.loads(labels)])

    def __reduce__(self) -> tuple[Any, ...]:
        return Store, (self.path,)

    def _rows(self, query: str, *values: object) -> list[Any]:
        with transaction(self.path) as db:
            return db.execute(query, values).fetchall()

    def _samples(self, query: str, *values: object) -> list[Specimen]:
        rows = self._rows(query, *values)
        return [
            Specimen(n, Mention(*mention), before, after) for n, before, after, *mention in rows
        ]

    @cached_property
    def documents(self) -> dict[int, Document]:
        """By id, in the order of the input."""
        rows = self._rows(f"SELECT {', '.join(Document._fields)} FROM documents ORDER BY position")
        return {n: Document(n, json.loads(source), *rest) for n, source, *rest in rows}

    @cached_property
    def by_date(self) -> list[int]:
        """The ids of the documents. Those with no date come last."""
        return sorted(self.documents, key=lambda number: self.documents[number].day or "z")

    @cached_property
    def by_source(self) -> dict[str, list[Document]]:
        found: dict[str, list[Document]] = {}
        for document in self.documents.values():
            found.setdefault(document.source, []).append(document)
        return found

    def identities(self) -> dict[str, int]:
        return dict(self._rows("SELECT identity, id FROM documents ORDER BY position"))

    def document(self, number: int) -> Document:
        if number not in self.documents:
            raise InputError(f"There is no document number {number}.")
        return self.documents[number]

    def named(self, source: str, repeat: int = 0) -> Document:
        for document in self.by_source.get(source, ()):
            if document.repeat == repeat:
                return document
        raise InputError(f"No document is called “{source}”. Choose one under Documents.")

    def find_documents(self, chosen: DocumentFilter, search: str = "") -> list[int]:
        """By date."""
        condition, values = holding("folded", search)
        if chosen.since or chosen.until:
            condition += " AND latest != '' AND latest >= ? AND earliest <= ?"
            values += [chosen.since, f"{chosen.until}z"]
        if chosen.correspondent:
            condition += " AND id IN (SELECT document FROM correspondents WHERE name = ?)"
            values += [chosen.correspondent]
        found = {n for (n,) in self._rows(f"SELECT id FROM documents WHERE {condition}", *values)}
        return [number for number in self.by_date if number in found]

    def correspondents(self, most: int) -> list[tuple[str, int]]:
        query = "SELECT name, count(*) FROM correspondents GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT ?"
        return self._rows(query, most)

    def pages_matching(self, query: str) -> list[tuple[int, int]]:
        """The document and the start of each page that matches a query of SQLite's FTS5."""
        found = "SELECT rowid FROM words WHERE words MATCH ?"
        return self._rows(f"SELECT document, start FROM pages WHERE id IN ({found})", query)

    def page(self, document: int, number: int | None, offset: int) -> ReadingPage:
        """The page with this number, or else the one that holds this offset."""
        column, value = ("start", offset) if number is None else ("number", max(1, number))
        query = f"SELECT number, start, stop FROM pages WHERE document = ? AND {column} <= ?"
        return ReadingPage(*self._rows(f"{query} ORDER BY start DESC LIMIT 1", document, value)[0])

    def text(self, document: int, start: int, end: int) -> str:
        return self.texts([(document, start, end)])[0]

    def texts(self, ranges: Sequence[tuple[int, int, int]]) -> list[str]:
        """Each range is a document, a start and an end."""
        first = "SELECT max(start) FROM pages WHERE document = ?1 AND start <= ?2"
        query = f"SELECT start, text FROM pages WHERE document = ?1 AND start >= ({first})"
        found = []
        with transaction(self.path) as db:
            for document, start, end in ranges:
                values = document, start, end
                pages = db.execute(f"{query} AND start <= ?3 ORDER BY start", values).fetchall()
                offset = pages[0][0] if pages else 0
                found.append("".join(text for _, text in pages)[start - offset : end - offset])
        return found

    def lower_case(self, document: int) -> str:
        """The words that it has both with and without capitals."""
        return self._rows("SELECT lower_case FROM details WHERE document = ?", document)[0][0]

    def marked(self, document: int) -> list[Mention]:
        """The names that an editor marked in it."""
        ((marked,),) = self._rows("SELECT marked FROM details WHERE document = ?", document)
        return [*starmap(Mention, json.loads(marked))]

    def record(self, document: int) -> Record:
        """The whole document as it was read, with the model's mentions as its `spans`."""
        with transaction(self.path) as db:
            return self._record(db, document)

    def records(self) -> Iterator[Record]:
        with transaction(self.path) as db:
            yield from (self._record(db, number) for number in self.documents)

    def _record(self, db: sqlite3.Connection, number: int) -> Record:
        query = "SELECT marked, record FROM details WHERE document = ?"
        marked, details = map(json.loads, db.execute(query, [number]).fetchone())
        pages = db.execute("SELECT text FROM pages WHERE document = ? ORDER BY start", [number])
        record = Record("".join(page for (page,) in pages), self.document(number).source, **details)
        query = f"{_MENTION} WHERE document = ? AND label != ? ORDER BY start"
        record.spans = [*starmap(Mention, db.execute(query, [number, NOT_A_NAME]))]
        record.marked = [*starmap(Mention, marked)]
        return record

    def mentions_in(self, document: int, start: int, end: int) -> list[Mention]:
        """Those that begin in this range."""
        query = f"{_MENTION} WHERE document = ? AND start >= ? AND start < ? ORDER BY start"
        return [*starmap(Mention, self._rows(query, document, start, end))]

    def label_counts(self, key: str) -> dict[str, int]:
        query = "SELECT label, count(*) FROM mentions WHERE key = ? GROUP BY 1 ORDER BY 2 DESC"
        return dict(self._rows(query, key))

    def count_documents(self, key: str) -> int:
        return self._rows("SELECT count(DISTINCT document) FROM mentions WHERE key = ?", key)[0][0]

    def sample(self, key: str, label: str, size: int) -> list[Specimen]:
        """Mentions from all over the collection, and the same ones every time."""
        some = "SELECT rowid FROM mentions WHERE key = ? AND label = ?"
        query = f"{_SAMPLE} WHERE rowid IN ({some} ORDER BY rowid * 40503 % 65521 LIMIT ?)"
        return self._samples(query, key, label, size)

    def least_sure(self, question: StoredQuestion) -> Specimen:
        """Of the mentions that have the question's label."""
        query = f"{_SAMPLE} WHERE key = ? AND label = ? ORDER BY confidence, document LIMIT 1"
        return self._samples(query, question.key, question.label)[0]

    def question(self, key: str) -> StoredQuestion | None:
        return next(map(StoredQuestion._make, self._rows(f"{_QUESTION} WHERE key = ?", key)), None)

    def questions(self, search: str = "") -> Iterator[StoredQuestion]:
        """In the order in which to ask them."""
        condition, words = holding("folded", search)
        query = f"{_QUESTION} WHERE rank > ? AND {condition} ORDER BY rank LIMIT 200"
        rank = 0
        while rows := self._rows(query, rank, *words):
            yield from map(StoredQuestion._make, rows)
            rank = rows[-1][0]
