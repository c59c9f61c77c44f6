"""An entry and its mentions, as rows of the index's file."""

import json
import sqlite3
from collections.abc import Iterable
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.mentions import Kind, Mention
from spacy_nonlocal.review.store import Store


class EntryRow(NamedTuple):
    id: int
    name: str
    label: str
    kind: Kind | None
    ref: str
    new_id: str
    latitude: float | None
    longitude: float | None
    first_date: str | None
    last_date: str | None
    mentions: int
    documents: int
    doubts: int
    fixed_name: str  # the group that a decision gave it


class FiledMention(NamedTuple):
    id: int
    entry: int
    document: int
    start: int
    stop: int
    label: str
    text: str
    titles: str
    form: str
    word: str
    fixed_name: str
    ref: str
    is_editors: bool
    following: int | None
    follows: bool


ENTRY = f"SELECT {', '.join(EntryRow._fields).replace('mentions', 'count')} FROM entries"
_MEMBER = f"SELECT {', '.join(FiledMention._fields)} FROM members"


class IndexTables:
    """Use it only while the lock that gave it is held."""

    def __init__(self, db: sqlite3.Connection, store: Store) -> None:
        self.db, self.store = db, store

    def entries(self, condition: str, *values: object) -> list[EntryRow]:
        return [*map(EntryRow._make, self.db.execute(f"{ENTRY} WHERE {condition}", values))]

    def entry(self, number: int) -> EntryRow:
        return self.entries("id = ?", number)[0]

    def members(self, condition: str, *values: object) -> list[FiledMention]:
        return [*map(FiledMention._make, self.db.execute(f"{_MEMBER} WHERE {condition}", values))]

    def ending_in(self, words: Iterable[str]) -> list[FiledMention]:
        return self.members("word IN (SELECT value FROM json_each(?))", json.dumps([*words]))

    def at_places(self, places: list[tuple[int, int]]) -> list[FiledMention]:
        """Each place is a document and a start."""
        pairs = "SELECT json_extract(value, '$[0]'), json_extract(value, '$[1]') FROM json_each(?)"
        return self.members(f"(document, start) IN ({pairs}) ORDER BY id", json.dumps(places))

    def mention(self, member: FiledMention) -> Mention:
        """As much of it as decisions look at."""
        source = self.store.documents[member.document].source
        where = member.start, member.stop, member.label, member.text
        return Mention(*where, document=source, before=f"{member.titles} ")

    def key_of(self, document: int, start: int) -> str:
        """An entry goes by the key of one of its mentions, which outlasts any regrouping."""
        found = self.store.documents[document]
        return json.dumps([found.source, found.repeat, start])

    def key_of_entry(self, entry: int) -> str:
        first = "SELECT min(id) FROM members WHERE entry = ?"
        query = f"SELECT document, start FROM members WHERE id = ({first})"
        return self.key_of(*self.db.execute(query, [entry]).fetchone())

    def member_at(self, key: str) -> FiledMention:
        try:
            source, repeat, start = json.loads(key)
            place = self.store.named(source, repeat).id, int(start)
            (member,) = self.members("document = ? AND start = ?", *place)
        except (ValueError, TypeError, OverflowError):
            raise InputError("That entry is no longer in the index. Choose it again.") from None
        return member

    def entry_at(self, key: str, name: str | None = None) -> EntryRow:
        """`name` is what the user saw it called."""
        entry = self.entry(self.member_at(key).entry)
        if name not in (None, entry.name):
            raise InputError(
                f"“{name}” has changed since it was shown, and is now under “{entry.name}”. "
                "Nothing was changed. Look again."
            )
        return entry
