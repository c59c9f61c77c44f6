"""Changing the index."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import Field

from spacy_nonlocal.entities.decisions import NO_ENTRY, plain_name
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.mentions import kind_of
from spacy_nonlocal.review.asking import Label, Name, Number, known_spelling
from spacy_nonlocal.review.index.browsing import name_entry
from spacy_nonlocal.review.index.identifying import show_who
from spacy_nonlocal.review.index.members import EntryRow, FiledMention, IndexTables
from spacy_nonlocal.review.index.moving import Destination, Move, NameInUse, free_name, namesakes
from spacy_nonlocal.review.index.relabelling import label_rows
from spacy_nonlocal.review.routes.base import Action, Json, Routes
from spacy_nonlocal.utils.progress import count_of
from spacy_nonlocal.utils.terminal import printable

_CONTEXTS = 5


class _Merge(Action):
    keys: Annotated[list[str], Field(min_length=1)]
    names: list[Name] = []  # as they were shown
    counts: list[Number] = []  # of their mentions, likewise
    name: Annotated[Name, Field(min_length=1)]


class _Portion(Action):
    """All of an entry, or one form, its mentions in one document, or some single ones."""

    key: str
    name: Name | None = None  # as it was shown
    count: Number | None = None  # of the mentions that are meant, likewise
    form: str | None = None
    document: str | None = None
    mentions: list[str] = []

    @property
    def is_local(self) -> bool:
        return self.document is not None or bool(self.mentions)


class _Whither(Action):
    """One of these four."""

    ref: Name = ""  # of a register's entry
    to: Name = ""  # the key of an entry of the index
    new: Name = ""  # the name of a new entry
    label: Label | None = None  # only their kind is changed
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
            for key, count in zip(asked.keys, asked.counts):
                _refuse_unseen(entry := tables.entry_at(key), entry.mentions, count)
            name = plain_name(asked.name)
            main = max(entries.values(), key=lambda e: (bool(e.ref), e.name == name, e.mentions))
            members = [m for number in entries for m in tables.members("entry = ?", number)]
            if not (main.ref and main.name == name):
                _refuse_namesakes(tables, name, members, [*entries])
            joining = [member for member in members if member.entry != main.id]
            move = Move(tables, self.file.read(), joining, Destination(name, main.ref, main))
            return self._move(asked, tables, move)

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
            move = Move(tables, self.file.read(), members, Destination(name), True, asked.is_local)
            return self._move(asked, tables, move, among)

    def move(self, asked: _Moving) -> Json:
        """File some or all of an entry under another, which may be the register's or a new one."""
        with self.bench.index.ready_tables() as tables:
            entry, among, members = _chosen(tables, asked)
            if not members:
                raise InputError(f"“{entry.name}” no longer has those mentions. Look again.")
            if asked.label:
                return self._relabel(asked, tables, members, asked.label, among)
            to = self._destination(asked, tables, members)
            move = Move(tables, self.file.read(), members, to, True, asked.is_local)
            return self._move(asked, tables, move, among)

    def identify(self, asked: _Identifying) -> Json:
        """After an exception, `next` is the question about the rest."""
        with self.bench.index.ready_tables() as tables:
            chosen, every = tables.member_at(asked.key), tables.at_places(asked.places)
            is_late = asked.seen is not None and asked.seen < self.file.version
            if chosen not in every or (is_late and any(member.ref for member in every)):
                raise InputError("That has been answered since it was asked. Look again.")
            here = [member for member in every if member.document == chosen.document]
            members = {"everywhere": every, "document": here, "mention": [chosen]}[asked.scope]
            rest = sorted({*every} - {*members})
            following = rest and show_who(tables, rest, self.bench.register, _CONTEXTS)
            if asked.label:
                return {**self._relabel(asked, tables, members, asked.label), "next": following}
            to = self._destination(asked, tables, members, keeps_name=members is every)
            to = to._replace(ref=to.ref or NO_ENTRY)  # which settles the question
            move = Move(tables, self.file.read(), members, to, False, members is not every)
            return {**self._move(asked, tables, move), "next": following}

    def _destination(
        self,
        asked: _Whither,
        tables: IndexTables,
        members: list[FiledMention],
        keeps_name: bool = False,
    ) -> Destination:
        """`keeps_name`: given the name that their entry has, the mentions stay in it."""
        source = tables.entry(members[0].entry)
        is_whole = sum(member.entry == source.id for member in members) == source.mentions
        if name := plain_name(asked.new):
            is_whole |= keeps_name and name == source.name and not source.ref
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
        self, asked: Action, tables: IndexTables, move: Move, among: Sequence[FiledMention] = ()
    ) -> Json:
        there = move.to.entry
        moved = move.members or tables.members("entry = ? LIMIT 1", there and there.id)
        reply = self.save(asked, move.rows())
        if move.kept_by_editor:
            kept = count_of(move.kept_by_editor, "mention")
            reply["note"] = f"The files themselves link {kept}, which stayed."
        return reply | self._outcome(tables, moved, among)

    def _relabel(
        self,
        asked: Action,
        tables: IndexTables,
        members: list[FiledMention],
        label: str,
        among: Sequence[FiledMention] = (),
    ) -> Json:
        decisions = self.file.read()
        label = known_spelling(label, tables.store, decisions)
        rows = label_rows(tables, decisions, members, label)
        return self.save(asked, rows, about=["label"]) | self._outcome(tables, members, among)

    def _outcome(
        self, tables: IndexTables, moved: list[FiledMention], among: Sequence[FiledMention]
    ) -> Json:
        """The entry that now has the mentions, if any has, and a key to those left behind."""
        left = min({*among} - {*moved}, default=None)
        rest, entry = left and tables.key_of(left.document, left.start), None
        # The change is saved, so nothing may now make it look refused.
        with suppress(InputError), self.bench.index.ready_tables() as after:
            key = after.key_of(moved[0].document, moved[0].start)
            entry = name_entry(after, after.entry_at(key))
        return {"rest": rest, "entry": entry}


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
    _refuse_unseen(entry, len(members), asked.count)
    return entry, every, members


def _refuse_unseen(entry: EntryRow, count: int, shown: int | None) -> None:
    """The index is made again in the background, and may since have filed others here."""
    if shown not in (None, count):
        raise InputError(
            f"“{entry.name}” has gained or lost mentions since it was shown. Nothing was changed. "
            "Look again."
        )


def _refuse_namesakes(
    tables: IndexTables, name: str, members: list[FiledMention], own: list[int]
) -> None:
    if others := namesakes(tables, name, members, own):
        raise NameInUse(name, [name_entry(tables, entry) for entry in others])
