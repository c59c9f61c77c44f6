"""Each quoted passage counts once: in its own message if that is given, or else as a document.

A message's text never depends on what it is read with. What is found only in quotations is
known when all the input has been read, and so it comes last.
"""

import hashlib
import json
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain, groupby
from typing import NamedTuple

from spacy_nonlocal.errors import NonlocalError
from spacy_nonlocal.formats.metadata import complete_fields
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_UNSPACED = "\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W_{_UNSPACED}]+")
# What a program adds or drops as it turns HTML into text, and a writer's mark for a cut.
_NOT_COMPARED = re.compile(
    r"<[^<>\s]*[@/][^<>\s]*>|https?://\S+|\[(?:image|cid):[^\[\]]*\]|(?i:[<\[(]snip\w*[>\])])"
    r"|^ *\d\d?\. ",
    re.M,
)
_PIECE = re.compile(r"(?<=\n)|(?<=[.!?…\]] )|(?<=[。！？])")
_TELLING = 6  # words; a shorter paragraph, such as a greeting, may recur by chance
_PHRASE = 40  # words that are looked up at once


class Quotation(NamedTuple):
    text: str
    fields: dict[str, str]


@dataclass
class MailRecord(Record):
    """A message, which carries what it quotes until `settle_quotations` takes that from it."""

    quotations: list[Quotation] = field(default_factory=list)


def settle_quotations(records: Iterable[Record], reading: Reading) -> Iterator[Record]:
    rest = iter(records)
    for first in rest:
        if not isinstance(first, MailRecord):
            yield first
            continue
        try:
            # With no name, the database is a temporary file that SQLite itself removes.
            with closing(sqlite3.connect("", check_same_thread=False)) as database:
                yield from _settled(chain([first], rest), _ReadMail(database), reading)
        except sqlite3.OperationalError as error:
            raise NonlocalError(
                f"{first.place}: quotations cannot be compared ({error}). "
                "Make room in the temporary folder, or name another in TMPDIR."
            ) from None


def _settled(records: Iterable[Record], mail: "_ReadMail", reading: Reading) -> Iterator[Record]:
    for record in records:
        if isinstance(record, MailRecord):
            mail.add(record.text)
            mail.put_off(record)
            record = Record(record.text, record.source, record.place, record.fields)
        yield record
    for source, place, number, quotation in mail.quotations():
        text = _unread_part(quotation.text, mail)
        if not text:
            reading.note("a quotation of a message that is read elsewhere was left out", place)
            continue
        mail.add(quotation.text)
        reading.note("text that is found only in a quotation became a document of its own", place)
        name = f"{source}:quoted-{number}"
        fields = {"id": name, **quotation.fields, "quoted_in": source}
        complete_fields(fields, text, place, reading)
        yield Record(text, name, place, fields)


def _unread_part(text: str, mail: "_ReadMail") -> str:
    paragraphs = text.split("\n\n")
    unread = [_unread_pieces(paragraph, mail) for paragraph in paragraphs]
    kept = [a == b for a, b in zip(paragraphs, unread) if len(_words(a)) >= _TELLING]
    if kept and all(kept):
        return text
    return "\n\n".join(filter(None, unread)).strip()


def _unread_pieces(paragraph: str, mail: "_ReadMail") -> str:
    """A writer may have cut a paragraph short, or typed an answer into it."""
    words = _words(paragraph)
    if mail.holds(words):
        return ""
    runs = groupby(_PIECE.split(paragraph), lambda piece: mail.holds(_words(piece)))
    joined = ((read, "".join(pieces)) for read, pieces in runs)
    # A few words that were read elsewhere may be half of a name here.
    enough = min(2 * _TELLING, len(words) / 2)
    kept = [run for read, run in joined if not read or len(_words(run)) < enough]
    return "".join(kept).strip() if len("".join(kept)) < len(paragraph) else paragraph


def _words(text: str) -> list[str]:
    return _WORD.findall(_NOT_COMPARED.sub(" ", text).lower())


class _ReadMail:
    """The words of the messages so far, and their quotations. They need not fit in memory."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._run = database.execute
        self._run("CREATE VIRTUAL TABLE texts USING fts5(words, content='', tokenize=ascii)")
        self._run("CREATE TABLE paragraphs (digest BLOB PRIMARY KEY) WITHOUT ROWID")
        self._run("CREATE TABLE quotations (source, place, number, text, fields)")

    def add(self, text: str) -> None:
        paragraphs = [_words(paragraph) for paragraph in text.split("\n\n")]
        self._run("INSERT INTO texts VALUES (?)", [" ".join(chain(*paragraphs))])
        for words in paragraphs:
            self._run("INSERT OR IGNORE INTO paragraphs VALUES (?)", [_digest(words)])

    def holds(self, words: list[str]) -> bool:
        """Whether these words were read in this order, however the lines were wrapped."""
        whole = self._run("SELECT 1 FROM paragraphs WHERE digest = ?", [_digest(words)])
        if not words or whole.fetchone():
            return True
        starts = {*range(0, len(words) - _PHRASE, _PHRASE), max(0, len(words) - _PHRASE)}
        phrases = {" ".join(words[start : start + _PHRASE]) for start in starts}
        query = "SELECT 1 FROM texts WHERE texts MATCH ? LIMIT 1"
        return all(self._run(query, [f'"{phrase}"']).fetchone() for phrase in phrases)

    def put_off(self, record: MailRecord) -> None:
        # A path need not be valid Unicode, which JSON can hold and SQLite cannot.
        for number, (text, fields) in enumerate(record.quotations, 1):
            row = record.source, json.dumps(record.place), number, text, json.dumps(fields)
            self._run("INSERT INTO quotations VALUES (?, ?, ?, ?, ?)", row)

    def quotations(self) -> Iterator[tuple[str, str, int, Quotation]]:
        for source, place, number, text, fields in self._run("SELECT * FROM quotations"):
            yield source, json.loads(place), number, Quotation(text, json.loads(fields))


def _digest(words: list[str]) -> bytes:
    return hashlib.blake2b(" ".join(words).encode(), digest_size=12).digest()
