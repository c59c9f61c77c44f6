"""Writing a store, anew or from an earlier one."""

import hashlib
import json
import re
import secrets
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from itertools import starmap
from pathlib import Path

from spacy_nonlocal.entities.decisions import NOT_A_NAME, likely_missed, name_key, rank_questions
from spacy_nonlocal.entities.decisions.matching import PIECE
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.chunks import identity_of
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.database import searchable, transaction
from spacy_nonlocal.review.store.reading import DETAILS, LAYOUT, About, Store
from spacy_nonlocal.utils import files

PAGE_CHARACTERS = 5_000
# What is not known is '', and a `source` is JSON, since a file's name need not be valid Unicode.
_SCHEMA = f"""
    PRAGMA user_version = {LAYOUT};
    CREATE TABLE about ({", ".join(About._fields)});
    CREATE TABLE documents (
        id INTEGER PRIMARY KEY, position, identity, source, repeat, folded, pages,
        title, date, earliest, latest, sender, recipient, place
    );
    CREATE TABLE correspondents (document, name, PRIMARY KEY (name, document)) WITHOUT ROWID;
    CREATE TABLE details (document INTEGER PRIMARY KEY, lower_case, marked, record);
    CREATE TABLE pages (
        id INTEGER PRIMARY KEY, document, number, start, stop, text, UNIQUE (document, start)
    );
    CREATE VIRTUAL TABLE words USING fts5(folded, content='', tokenize='ascii');
    CREATE TABLE mentions (document, start, stop, label, text, confidence, before, after, key);
    CREATE TABLE questions (
        rank INTEGER PRIMARY KEY, key UNIQUE, name, label, tagged, missed, gain, folded
    );
    CREATE INDEX mentions_in_order ON mentions (document, start);
"""
_WORD_BEFORE, _WORD_AFTER = re.compile(r"\S*\s*\Z"), re.compile(r"\s*\S{0,20}")


def identity(record: Record, repeat: int) -> str:
    """Changes with anything that the store holds of a document."""
    marks = ascii((repeat, record.marked)).encode()
    return hashlib.sha256(identity_of(record) + marks).hexdigest()[:32]


def write_store(
    path: Path,
    numbers: Mapping[str, int],
    tagged: Iterable[tuple[Record, int, list[Mention]]],
    about: About,
    earlier: Store | None = None,
) -> None:
    """`numbers` has the id of every document by its `identity`, in the order of the input.

    Each is taken from `tagged`, with its `repeat` and its mentions, or else from `earlier`.
    """
    with files.replacing(path) as scratch:
        if earlier:
            shutil.copyfile(earlier.path, scratch)
        with transaction(scratch) as db:
            db.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;")
            if not earlier:
                db.executescript(_SCHEMA)
            for number, known in db.execute("SELECT id, identity FROM documents").fetchall():
                if known not in numbers:
                    _remove_document(db, number)
            for record, repeat, mentions in tagged:
                if (own := identity(record, repeat)) not in numbers:
                    raise InputError(
                        "The input changed while it was tagged. Run the command again."
                    )
                _add_document(db, numbers[own], own, record, repeat)
                _add_text(db, numbers[own], record.text, mentions)
            order = enumerate(numbers.values())
            db.executemany("UPDATE documents SET position = ? WHERE id = ?", order)
            _add_questions(db)
            _describe(db, about)


def _remove_document(db: sqlite3.Connection, number: int) -> None:
    pages = db.execute("SELECT id, text FROM pages WHERE document = ?", [number]).fetchall()
    unindex = "INSERT INTO words (words, rowid, folded) VALUES ('delete', ?, ?)"
    db.executemany(unindex, [(page, searchable(text)) for page, text in pages])
    db.execute("DELETE FROM documents WHERE id = ?", [number])
    for table in ("correspondents", "details", "pages", "mentions"):
        db.execute(f"DELETE FROM {table} WHERE document = ?", [number])


def _add_document(
    db: sqlite3.Connection, number: int, own: str, record: Record, repeat: int
) -> None:
    said = record.metadata
    when = said.when
    dates = (when.earliest.isoformat(), when.latest.isoformat()) if when else ("", "")
    parts = said.senders, said.recipients, said.places
    names = [[each.name or each.ref for each in part] for part in parts]
    shown = [*map("; ".join, names)]
    folded = searchable(" ".join([record.source, said.title, said.date, *shown]))
    values = own, json.dumps(record.source), repeat, folded, 0, said.title, said.date, *dates
    db.execute(f"INSERT INTO documents VALUES (?, 0{', ?' * 12})", [number, *values, *shown])
    correspondents = [(number, name) for name in {*names[0], *names[1]}]
    db.executemany("INSERT INTO correspondents VALUES (?, ?)", correspondents)
    words = set(PIECE.findall(record.text))
    lower_case = " ".join(sorted({w.lower() for w in words if w != w.lower()} & words))
    details = json.dumps(record.marked), json.dumps({n: getattr(record, n) for n in DETAILS})
    db.execute("INSERT INTO details VALUES (?, ?, ?, ?)", (number, lower_case, *details))


def _add_text(db: sqlite3.Connection, number: int, text: str, found: list[Mention]) -> None:
    mentions = sorted([*found, *likely_missed(text, found)])
    for count, (start, end) in enumerate(_page_ranges(text, mentions), 1):
        values = number, count, start, end, text[start:end]
        page = db.execute("INSERT INTO pages VALUES (NULL, ?, ?, ?, ?, ?)", values).lastrowid
        words = searchable(text[start:end])
        db.execute("INSERT INTO words (rowid, folded) VALUES (?, ?)", (page, words))
    db.execute("UPDATE documents SET pages = ? WHERE id = ?", (count, number))
    db.executemany(
        "INSERT INTO mentions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        ((number, *m[:5], *_neighbours(text, m), name_key(m.text)) for m in mentions),
    )


def _add_questions(db: sqlite3.Connection) -> None:
    db.execute(
        "CREATE INDEX IF NOT EXISTS mentions_of_name ON mentions (key, label, confidence, document)"
    )
    db.execute("DELETE FROM questions")
    mentions = db.execute("SELECT start, stop, label, text, confidence FROM mentions")
    ranked = rank_questions(starmap(Mention, mentions))
    db.executemany(
        "INSERT OR IGNORE INTO questions VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        ((name_key(each.name), *each, searchable(each.name)) for each in ranked),
    )


def _describe(db: sqlite3.Connection, about: About) -> None:
    by_label = "SELECT label, count(*) FROM mentions WHERE label != ? GROUP BY label"
    counts = dict(db.execute(by_label, [NOT_A_NAME]))
    (documents,) = db.execute("SELECT count(*) FROM documents").fetchone()
    labels = json.dumps(sorted({*counts, *about.labels}))
    about = about._replace(
        stamp=secrets.token_hex(8), documents=documents, mentions=sum(counts.values())
    )
    db.execute("DELETE FROM about")
    db.execute(f"INSERT INTO about VALUES (?{', ?' * (len(about) - 1)})", [*about[:-1], labels])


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
