"""The tagged collection in SQLite. It holds no decision, and never changes once it is written."""

import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

from spacy_nonlocal.entities.decisions import NOT_A_NAME, likely_missed, name_key, rank_questions
from spacy_nonlocal.entities.decisions.matching import PIECE
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.database import searchable, transaction
from spacy_nonlocal.utils import files

LAYOUT = 1  # a store with another layout is made anew
PAGE_CHARACTERS = 5_000
_SCHEMA = """
    PRAGMA journal_mode = OFF;
    PRAGMA synchronous = OFF;
    CREATE TABLE about (fingerprint, documents, mentions, labels);
    CREATE TABLE documents (id INTEGER PRIMARY KEY, source, folded, pages, lower_case);
    CREATE TABLE details (document INTEGER PRIMARY KEY, record);
    CREATE TABLE pages (document, number, start, stop, text, PRIMARY KEY (document, start));
    CREATE TABLE mentions (document, start, stop, label, text, confidence, before, after, key);
    CREATE TABLE questions (
        rank INTEGER PRIMARY KEY, key UNIQUE, name, label, tagged, missed, folded
    );
    CREATE INDEX mentions_in_order ON mentions (document, start);
"""
_MENTION = "SELECT start, stop, label, text, confidence FROM mentions"
_SAMPLE = "SELECT document, before, after, start, stop, label, text, confidence FROM mentions"
_QUESTION = "SELECT rank, key, name, label, tagged, missed FROM questions"
_DETAILS = ("fields", "tokens", "sentence_starts", "attributes", "marked")
_WORD_BEFORE, _WORD_AFTER = re.compile(r"\S*\s*\Z"), re.compile(r"\s*\S{0,20}")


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


class Document(NamedTuple):
    id: int
    source: str
    pages: int
    lower_case: str  # the words that it has both with and without capitals


class ReadingPage(NamedTuple):
    number: int  # from 1
    start: int
    end: int


class About(NamedTuple):
    fingerprint: str
    documents: int
    mentions: int
    labels: list[str]


def write_store(
    path: Path,
    fingerprint: str,
    tagged: Iterable[tuple[Record, list[Mention]]],
    model_labels: Iterable[str] = (),
) -> None:
    with files.replacing(path) as scratch, transaction(scratch) as db:
        db.executescript(_SCHEMA)
        for number, (record, mentions) in enumerate(tagged, 1):
            _add_document(db, number, record, mentions)
        db.execute("CREATE INDEX mentions_of_name ON mentions (key, label, confidence, document)")
        ranked = rank_questions(starmap(Mention, db.execute(_MENTION)))
        db.executemany(
            "INSERT OR IGNORE INTO questions VALUES (NULL, ?, ?, ?, ?, ?, ?)",
            (
                (name_key(q.name), q.name, q.label, q.tagged, q.missed, searchable(q.name))
                for q in ranked
            ),
        )
        by_label = "SELECT label, count(*) FROM mentions WHERE label != ? GROUP BY label"
        counts = dict(db.execute(by_label, [NOT_A_NAME]))
        about = fingerprint, sum(counts.values()), json.dumps(sorted({*counts, *model_labels}))
        db.execute("INSERT INTO about SELECT ?, count(*), ?, ? FROM documents", about)


def _add_document(
    db: sqlite3.Connection, number: int, record: Record, found: list[Mention]
) -> None:
    text = record.text
    mentions = sorted([*found, *likely_missed(text, found)])
    pages = [
        (number, n, start, end, text[start:end])
        for n, (start, end) in enumerate(_page_ranges(text, mentions), 1)
    ]
    words = set(PIECE.findall(text))
    lower_case = " ".join(sorted({w.lower() for w in words if w != w.lower()} & words))
    # As JSON, since a file's name need not be valid Unicode.
    source = json.dumps(record.source)
    about = number, source, searchable(record.source), len(pages), lower_case
    db.execute("INSERT INTO documents VALUES (?, ?, ?, ?, ?)", about)
    details = json.dumps({name: getattr(record, name) for name in _DETAILS})
    db.execute("INSERT INTO details VALUES (?, ?)", (number, details))
    db.executemany("INSERT INTO pages VALUES (?, ?, ?, ?, ?)", pages)
    db.executemany(
        "INSERT INTO mentions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        ((number, *m[:5], *_neighbours(text, m), name_key(m.text)) for m in mentions),
    )


def _neighbours(text: str, mention: Mention) -> list[str]:
    before = _WORD_BEFORE.search(text[max(0, mention.start - 20) : mention.start])
    found = before, _WORD_AFTER.match(text, mention.end)
    return [word[0].strip().lower() if word else "" for word in found]


def _page_ranges(text: str, mentions: list[Mention]) -> Iterator[tuple[int, int]]:
    """Pages end with a paragraph if they can, and never inside a mention."""
    start, waiting = 0, mentions[::-1]
    while len(text) - start > PAGE_CHARACTERS:
        low, end = start + PAGE_CHARACTERS // 2, start + PAGE_CHARACTERS
        for gap in ("\r\n\r\n", "\n\n", "\n", " "):
            if (at := text.rfind(gap, low, end)) >= 0:
                end = at + len(gap)
                break
        while waiting and waiting[-1].start < end:
            end = max(end, waiting.pop().end)
        yield start, end
        start = end
    if start < len(text) or not text:
        yield start, len(text)


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        ((*counts, labels),) = self._rows("SELECT * FROM about")
        self.about = About._make([*counts, json.loads(labels)])

    def _rows(self, query: str, *values: object) -> list[Any]:
        with transaction(self.path) as db:
            return db.execute(query, values).fetchall()

    def _samples(self, query: str, *values: object) -> list[Specimen]:
        rows = self._rows(query, *values)
        return [
            Specimen(n, Mention(*mention), before, after) for n, before, after, *mention in rows
        ]

    def document(self, number: int) -> Document:
        query = "SELECT source, pages, lower_case FROM documents WHERE id = ?"
        for source, pages, lower_case in self._rows(query, number):
            return Document(number, json.loads(source), pages, lower_case)
        raise InputError(f"There is no document number {number}.")

    def find_documents(self, search: str, limit: int) -> list[tuple[int, str]]:
        query = "SELECT id, source FROM documents WHERE instr(folded, ?) ORDER BY id LIMIT ?"
        return [(n, json.loads(s)) for n, s in self._rows(query, searchable(search), limit)]

    def page(self, document: int, number: int | None, offset: int) -> ReadingPage:
        """The page with this number, or else the one that holds this offset."""
        column, value = ("start", offset) if number is None else ("number", max(1, number))
        query = f"SELECT number, start, stop FROM pages WHERE document = ? AND {column} <= ?"
        return ReadingPage(*self._rows(f"{query} ORDER BY start DESC LIMIT 1", document, value)[0])

    def text(self, document: int, start: int, end: int) -> str:
        first = "SELECT max(start) FROM pages WHERE document = ?1 AND start <= ?2"
        query = f"SELECT start, text FROM pages WHERE document = ?1 AND start >= ({first})"
        pages = self._rows(f"{query} AND start <= ?3 ORDER BY start", document, start, end)
        offset = pages[0][0] if pages else 0
        return "".join(text for _, text in pages)[start - offset : end - offset]

    def record(self, document: int) -> Record:
        """The whole document, as it was read."""
        ((details,),) = self._rows("SELECT record FROM details WHERE document = ?", document)
        pages = self._rows("SELECT text FROM pages WHERE document = ? ORDER BY start", document)
        text = "".join(page for (page,) in pages)
        record = Record(text, self.document(document).source, **json.loads(details))
        record.marked = [*starmap(Mention, record.marked)]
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
        query = f"{_QUESTION} WHERE rank > ? AND instr(folded, ?) ORDER BY rank LIMIT 200"
        rank = 0
        while rows := self._rows(query, rank, searchable(search)):
            yield from map(StoredQuestion._make, rows)
            rank = rows[-1][0]
