"""Decisions, and which of them holds at a mention."""

import pickle
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import chain
from typing import Literal, NamedTuple

from spacy_nonlocal.entities.decisions.matching import NameFinder, finder_of, name_key
from spacy_nonlocal.formats.report import shown
from spacy_nonlocal.utils import files

NOT_A_NAME = "O"
NO_ENTRY = "none"
_SHORTEST_IN_CAPITALS = 4
_MOST_RECALLED = 1_000_000  # numbers, each of about 40 bytes
Wordings = dict[str, list[int]]  # names as a text writes them, and where each starts
Scope = tuple[str, str, int | None]  # a name's key, a document or "", an offset or None
SAYING = ("label", "becomes", "group", "ref")  # the other columns say what a row is about
WhoColumn = Literal["group", "ref"]


class Decision(NamedTuple):
    """One row of the table. The fields are its columns, and an empty one says nothing."""

    name: str
    label: str = ""  # NOT_A_NAME, or any label
    document: str = ""  # only in the document with this id
    start: int | None = None  # only at this character offset of that document
    becomes: str = ""  # the name with its boundaries mended
    group: str = ""  # names with the same group are one entry of the index
    ref: str = ""  # the id of the register's entry that is meant, or NO_ENTRY

    @property
    def scope(self) -> Scope:
        return name_key(self.name), self.document, self.start

    @property
    def narrowness(self) -> int:
        return bool(self.document) + (self.start is not None)

    @property
    def says_something(self) -> bool:
        return bool(self.label or self.becomes or self.group or self.ref)

    def fault(self) -> str | None:
        """What makes the row unusable, with the remedy."""
        if not name_key(self.name):
            return "the name is empty. Fill it in, or delete the row"
        if self.label == "0":
            return "the label is a zero. For what is not a name, write the letter O"
        if self.start is not None and not self.document:
            return "`start` is an offset in one document. Fill in `document`, or empty `start`"
        if self.becomes and self.label == NOT_A_NAME:
            return "what is not a name has no boundaries to mend. Empty `becomes` or `label`"
        if self.becomes and not {*name_key(self.name).split()} & {*name_key(self.becomes).split()}:
            return (
                f"`becomes` moves a name's boundaries, so {shown(self.becomes)} must share a word "
                f"with {shown(self.name)}. To join two spellings, give them the same `group`"
            )
        return None


class Decisions:
    """The rows of a table. The narrowest that fits a mention holds; of equals, the last.

    `places` says where each row is, for messages. `contradictions` has a message for each row
    that a later one overrules.
    """

    def __init__(self, rows: Iterable[Decision] = (), places: Sequence[str] = ()) -> None:
        self.rows = tuple(rows)
        self.places = tuple(places) or tuple(f"row {n + 1}" for n in range(len(self.rows)))
        self.contradictions: list[str] = []
        self._by_scope: dict[Scope, Decision] = {}
        self._at_mentions: dict[str, dict[int, set[str]]] = {}  # keys, by document and offset
        self._places: dict[Scope, str] = {}
        self._recalled: dict[tuple[str, int, int], Wordings] = {}
        self._size_recalled = 0
        standing: dict[tuple[Scope, str], list[int]] = {}  # the rows that agree on a column
        for number, (row, place) in enumerate(zip(self.rows, self.places)):
            scope = row.scope
            for column in SAYING:
                if getattr(row, column):
                    self._compare(standing.setdefault((scope, column), []), number, column)
            self._places[scope] = place
            self._by_scope[scope] = _merged(self._by_scope.get(scope, row), row)
            if row.start is not None:
                starts = self._at_mentions.setdefault(row.document, {})
                starts.setdefault(row.start, set()).add(scope[0])

    def _compare(self, standing: list[int], later: int, column: str) -> None:
        new = getattr(self.rows[later], column)
        if standing and (old := getattr(self.rows[standing[0]], column)) != new:
            self.contradictions += [
                f"{self.places[first]}: {shown(self.rows[first].name)} has {column} "
                f"{shown(old)}, but {shown(new)} at {self.places[later]}, which is used. "
                "Delete one of the rows."
                for first in standing
            ]
            standing.clear()
        standing.append(later)

    def __reduce__(self) -> tuple[object, ...]:
        """Every task of a worker brings them, and the worker builds them once."""
        return _unpickled, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((self.rows, self.places))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def fingerprint(self) -> str:
        return files.seal({"rows": self.rows})

    @property
    def labels(self) -> list[str]:
        return sorted({row.label for row in self.rows} - {"", NOT_A_NAME})

    def row(self, name: str, document: str = "", start: int | None = None) -> Decision | None:
        """The decision with exactly this scope."""
        return self._by_scope.get((name_key(name), document, start))

    def row_or_blank(self, name: str, document: str = "", start: int | None = None) -> Decision:
        """Where there is none with this scope, one that says nothing yet."""
        return self.row(name, document, start) or Decision(name, "", document, start)

    def place_of(self, decision: Decision) -> str:
        return self._places[decision.scope]

    def fitting(self, name: str, document: str, start: int | None) -> Iterator[Decision]:
        """The decisions about a mention, the narrowest first."""
        rows = self._by_name.get(name_key(name), {})
        if document and start is not None and (row := rows.get((document, start))):
            yield row
        if document and (row := rows.get((document, None))):
            yield row
        if row := rows.get(("", None)):
            yield row

    def pointed_at(self, document: str) -> Container[int]:
        """The offsets that rows give. Elsewhere in a document, the same rows fit the same name."""
        return self._at_mentions.get(document, ())

    @cached_property
    def _by_name(self) -> dict[str, dict[tuple[str, int | None], Decision]]:
        rows: dict[str, dict[tuple[str, int | None], Decision]] = {}
        for (key, document, start), row in (self._in_capitals | self._by_scope).items():
            rows.setdefault(key, {})[document, start] = row
        return rows

    def may_say(self, column: WhoColumn, name: str) -> bool:
        """False if no row with this column filled has so much as the name's first word."""
        return name_key(name).partition(" ")[0] in self._words[column]

    @cached_property
    def _words(self) -> dict[str, set[str]]:
        words: dict[str, set[str]] = {"group": set(), "ref": set()}
        for column, found in words.items():
            for row in (row for row in self.rows if getattr(row, column)):
                key = name_key(row.name)
                found.update(f"{key} {key.upper()} {name_key(row.becomes)}".split(" "))
        return words

    @cached_property
    def _in_capitals(self) -> dict[Scope, Decision]:
        """A row also holds for its name in a heading. A short one might be an acronym there."""
        return {
            (key.upper(), document, None): row
            for (key, document, start), row in self._by_scope.items()
            if start is None and len(key) >= _SHORTEST_IN_CAPITALS and not row.becomes
        }

    def resolve(self, name: str, document: str = "", start: int | None = None) -> Decision | None:
        """The narrowest decision on the label or the boundaries of a mention."""
        return next((r for r in self.fitting(name, document, start) if r.label or r.becomes), None)

    def value_of(self, column: WhoColumn, name: str, document: str, start: int | None) -> str:
        """What it says of a mention, or "". A row that mends a name holds for what it becomes."""
        given = (getattr(row, column) for row in self.fitting(name, document, start))
        mended = (self._mended.get((column, name_key(name), each)) for each in (document, ""))
        return next(filter(None, chain(given, mended)), "")

    @cached_property
    def _mended(self) -> dict[tuple[str, str, str], str]:
        return {
            (column, name_key(row.becomes), row.document): value
            for row in self.rows
            for column, value in (("group", row.group), ("ref", row.ref))
            if row.becomes and value and row.start is None
        }

    @cached_property
    def has_groups(self) -> bool:
        return any(row.group for row in self.rows)

    @cached_property
    def has_refs(self) -> bool:
        return any(row.ref for row in self.rows)

    @cached_property
    def _finder(self) -> NameFinder:
        return NameFinder(
            k for k, _, start in (*self._by_scope, *self._in_capitals) if start is None
        )

    def occurrences(self, document: str, text: str) -> list[tuple[int, int]]:
        """The ranges of a document's text that some row may be about, in order."""
        found = self.wordings(document, text).items()
        return sorted((start, start + len(name)) for name, starts in found for start in starts)

    def wordings(self, document: str, text: str) -> Wordings:
        """The same by name. Checking, tagging and linking all ask, and a text is searched once."""
        key = document, len(text), hash(text)  # so that the text itself need not be kept
        if (found := self._recalled.get(key)) is None:
            if self._size_recalled > _MOST_RECALLED:
                self._recalled, self._size_recalled = {}, 0
            self._recalled[key] = found = self._search(document, text)
            self._size_recalled += 10 + 5 * len(found) + sum(map(len, found.values()))
        return found

    def _search(self, document: str, text: str) -> Wordings:
        found = defaultdict(list)
        for start, end, _ in self._finder.find(text):
            found[text[start:end]].append(start)
        for start, keys in self._at_mentions.get(document, {}).items():
            for key in keys if text[start : start + 1].strip() else ():
                for _, end, _ in finder_of(key).find_at(text, start):
                    if start not in (starts := found[text[start:end]]):
                        starts.append(start)
        return dict(found)


@lru_cache(maxsize=1)
def _unpickled(data: bytes) -> Decisions:
    return Decisions(*pickle.loads(data))


def _merged(old: Decision, new: Decision) -> Decision:
    becomes = "" if new.label == NOT_A_NAME else new.becomes or old.becomes
    label = new.label or ("" if becomes and old.label == NOT_A_NAME else old.label)
    group, ref = new.group or old.group, new.ref or old.ref
    return new._replace(label=label, becomes=becomes, group=group, ref=ref)


def mended_range(row: Decision, text: str, start: int, end: int) -> tuple[int, int] | None:
    """Where the row's `becomes` overlaps the occurrence of its name at `start:end`, if it does."""
    reach = 2 * len(row.becomes) + 40  # enough for any spacing, and not to begin inside its words
    low = max(0, start - reach)
    for first, last, _ in finder_of(name_key(row.becomes)).find(text[low : end + reach]):
        if low + first < end and low + last > start:
            return low + first, low + last
    return None
