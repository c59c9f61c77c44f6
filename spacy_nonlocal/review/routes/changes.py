"""Changing the index."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from spacy_nonlocal.entities.decisions import NO_ENTRY, plain_name
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.mentions import kind_of
from spacy_nonlocal.review.asking import Name, Number
from spacy_nonlocal.review.index.browsing import name_entry
from spacy_nonlocal.review.index.identifying import show_who
from spacy_nonlocal.review.index.members import EntryRow, FiledMention, IndexTables
from spacy_nonlocal.review.index.moving import Destination, Move, NameInUse, free_name, namesakes
from spacy_nonlocal.review.routes.base import Action, Json, Routes
from spacy_nonlocal.utils.progress import count_of
from spacy_nonlocal.utils.terminal import printable

_CONTEXTS = 5


class _Merge(Action):
    keys: Annotated[list[str], Field(min_length=1)]
    names: list[Name] = []  # as they were shown
    name: Annotated[Name, Field(min_length=1)]


class _Portion(Action):
    """All of an entry, or one form, its mentions in one document, or some single ones."""

    key: str
    name: Name | None = None  # as it was shown
    form: str | None = None
    document: str | None = None
    mentions: list[str] = []


class _Whither(Action):
    """One of these three."""

    ref: Name = ""  # of a register's entry
    to: Name = ""  # the key of an entry of the index
    new: Name = ""  # the name of a new entry
    to_name: Name | None = None  # as it was shown


class _Moving(_Portion, _Whither):
    pass


class _Identifying(_Whither):
    key: str  # of the mention that was chosen
    places: list[tuple[Number, Number]]  # all that the question was about
    scope: Literal["everywhere", "document", "mention"] = "everywhere"


class ChangeRoutes(Routes):
    writes = "merge", "split", "move", "identify"

    def merge(self, asked: _Merge) -> Json:
        """Make one entry of several. With one key, this renames it."""
        with self.bench.index.ready_tables() as tables:
            shown = dict(zip(asked.keys, asked.names))
            entries = {
                e.id: e for key in asked.keys for e in [tables.entry_at(key, shown.get(key))]
            }
            name = plain_name(asked.name)
            main = max(entries.values(), key=lambda e: (bool(e.ref), e.name == name, e.mentions))
            members = [m for number in entries for m in tables.members("entry = ?", number)]
            if not (main.ref and main.name == name):
                _refuse_namesakes(tables, name, members, [*entries])
            joining = [member for member in members if member.entry != main.id]
            return self._move(asked, tables, joining, Destination(name, main.ref, main))

    def split(self, asked: _Portion) -> Json:
        with self.bench.index.ready_tables() as tables:
            entry, among, members = _chosen(tables, asked)
            if len(members) in (0, entry.mentions):
                raise InputError(f"“{entry.name}” cannot be split there. Look at the entry again.")
            name = Counter(member.form for member in members).most_common(1)[0][0]
            if asked.document:
                name = f"{entry.name} ({printable(asked.document)})"
            own = [entry.id] if asked.form == entry.name and not entry.ref else []
            name = free_name(tables, name, members, own)
            return self._move(asked, tables, members, Destination(name), among)

    def move(self, asked: _Moving) -> Json:
        """File some or all of an entry under another, which may be the register's or a new one."""
        with self.bench.index.ready_tables() as tables:
            entry, among, members = _chosen(tables, asked)
            if not members:
                raise InputError(f"“{entry.name}” no longer has those mentions. Look again.")
            to = self._destination(asked, tables, members, len(members) == entry.mentions)
            return self._move(asked, tables, members, to, among)

    def identify(self, asked: _Identifying) -> Json:
        """After an exception, `next` is the question about the rest."""
        with self.bench.index.ready_tables() as tables:
            chosen, every = tables.member_at(asked.key), tables.at_places(asked.places)
            is_late = asked.seen is not None and asked.seen < self.file.version
            if chosen not in every or (is_late and any(member.ref for member in every)):
                raise InputError("That has been answered since it was asked. Look again.")
            here = [member for member in every if member.document == chosen.document]
            members = {"everywhere": every, "document": here, "mention": [chosen]}[asked.scope]
            entry = tables.entry(members[0].entry)
            is_whole = members is every and not entry.ref or len(members) == entry.mentions
            to = self._destination(asked, tables, members, is_whole)
            to = to._replace(ref=to.ref or NO_ENTRY)  # which settles the question
            rest = sorted({*every} - {*members})
            following = rest and show_who(tables, rest, self.bench.register, _CONTEXTS)
            return {**self._move(asked, tables, members, to, keeps_rest=False), "next": following}

    def _destination(
        self, asked: _Whither, tables: IndexTables, members: list[FiledMention], is_whole: bool
    ) -> Destination:
        """`is_whole`: the mentions stand for all of their entry."""
        source = tables.entry(members[0].entry)
        if name := plain_name(asked.new):
            _refuse_namesakes(tables, name, members, [source.id] * is_whole)
            return Destination(name, entry=source if is_whole and not source.ref else None)
        if asked.to:
            entry = tables.entry_at(asked.to, asked.to_name)
            label = entry.label if kind_of(entry.label) != source.kind else ""
            return Destination(entry.name, entry.ref, entry, label)
        listed = self.bench.register.find(asked.ref, source.kind)
        known = tables.entries("ref = ? AND ref != ''", listed.id if listed else asked.ref)
        if not (listed or known):
            raise InputError(f"No register has the id “{asked.ref}”. Search for the entry again.")
        kind = listed.kind if listed else known[0].kind
        labels = (label for label in tables.store.about.labels if kind_of(label) == kind)
        label = next(labels, "") if kind not in (None, source.kind) else ""
        if known:
            return Destination(known[0].name, known[0].ref, known[0], label)
        assert listed
        return Destination(is_whole and source.fixed_name or listed.name, listed.id, None, label)

    def _move(
        self,
        asked: Action,
        tables: IndexTables,
        members: list[FiledMention],
        to: Destination,
        among: Sequence[FiledMention] = (),
        keeps_rest: bool = True,
    ) -> Json:
        move = Move(tables, self.file.read(), members, to, keeps_rest)
        staying = tables.key_of_entry(to.entry.id) if to.entry else None
        first = move.members[0] if move.members else None
        key = tables.key_of(first.document, first.start) if first else staying
        reply = self.save(asked, move.rows())
        # The page goes on with what is left behind.
        left = min({*among} - {*move.members}, default=None)
        reply["rest"] = left and tables.key_of(left.document, left.start)
        if move.kept_by_editor:
            kept = count_of(move.kept_by_editor, "mention")
            reply["note"] = f"The files themselves link {kept}, which stayed."
        with self.bench.index.ready_tables() as after:
            return {**reply, "entry": name_entry(after, after.entry_at(key or ""))}


def _chosen(
    tables: IndexTables, asked: _Portion
) -> tuple[EntryRow, list[FiledMention], list[FiledMention]]:
    """The entry, all its members, and those that are meant."""
    entry = tables.entry_at(asked.key, asked.name)
    every = members = tables.members("entry = ? ORDER BY id", entry.id)
    if asked.form is not None:
        members = [member for member in members if member.form == asked.form]
    if asked.document is not None:
        numbers = {each.id for each in tables.store.by_source.get(asked.document, ())}
        members = [member for member in members if member.document in numbers]
    if asked.mentions:
        single = {*map(tables.member_at, asked.mentions)}
        members = [member for member in members if member in single]
    return entry, every, members


def _refuse_namesakes(
    tables: IndexTables, name: str, members: list[FiledMention], own: list[int]
) -> None:
    if others := namesakes(tables, name, members, own):
        raise NameInUse(name, [name_entry(tables, entry) for entry in others])
