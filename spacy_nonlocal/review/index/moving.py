"""The rows that put mentions under an entry. A merge, split, renaming or link does that."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import count
from typing import Any, NamedTuple

from spacy_nonlocal.entities.decisions import NO_ENTRY, Decision, Decisions, plain_name
from spacy_nonlocal.entities.decisions.table import WhoColumn
from spacy_nonlocal.entities.grouping.forms import fold
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review.index.members import EntryRow, FiledMention, IndexTables
from spacy_nonlocal.review.index.planning import plan_rows
from spacy_nonlocal.review.index.relabelling import label_rows, refuse_twin_rows


class Destination(NamedTuple):
    name: str
    ref: str = ""  # the id of a register's entry, or NO_ENTRY for someone who is in none
    entry: EntryRow | None = None  # where the index has it already
    label: str = ""  # for the mentions that have a label of another kind

    @property
    def is_linked(self) -> bool:
        return self.ref not in ("", NO_ENTRY)


class NameInUse(InputError):
    """Groups of one name are one entry, so this name would merge others in."""

    def __init__(self, name: str, entries: list[dict[str, Any]]) -> None:
        super().__init__(f"Another entry is called “{name}”. Merge them, or choose another name.")
        self.entries = entries


def namesakes(
    tables: IndexTables, name: str, members: list[FiledMention], besides: Iterable[int] = ()
) -> list[EntryRow]:
    """The entries that would join these mentions, if they were given a group of this name."""
    own, label = {*besides}, Counter(m.label for m in members).most_common(1)[0][0]
    documents = {member.document for member in members}

    def would_join(entry: EntryRow) -> bool:
        if entry.fixed_name == name or entry.label != label:
            return entry.fixed_name == name
        # A group named Mary does not take in the Mary of every other book.
        theirs = (member.document for member in tables.members("entry = ?", entry.id))
        return " " in name or entry.kind != "person" or not documents.isdisjoint(theirs)

    found = tables.entries("name = ?1 OR fixed_name = ?1", name)
    return [entry for entry in found if entry.id not in own and would_join(entry)]


def free_name(
    tables: IndexTables, name: str, members: list[FiledMention], besides: Iterable[int]
) -> str:
    own = [*besides]
    numbered = (f"{name} ({n})" if n > 1 else name for n in count(1))
    return next(each for each in numbered if not namesakes(tables, each, members, own))


class Move:
    """With `keeps_rest`, the same words elsewhere in a linked entry do not learn from this.

    With `is_local`, the mentions were chosen by where they stand, so their rows name a document.
    """

    def __init__(
        self,
        tables: IndexTables,
        decisions: Decisions,
        members: list[FiledMention],
        to: Destination,
        keeps_rest: bool = True,
        is_local: bool = False,
    ) -> None:
        self._tables, self._decisions, self.to = tables, decisions, to
        self._wanted: dict[WhoColumn, dict[FiledMention, str]] = {"group": {}, "ref": {}}
        self._willing: dict[FiledMention, str] = {}
        self._rows: list[Decision] = []
        movable = [m for m in members if not m.is_editors or m.entry == (to.entry and to.entry.id)]
        self.kept_by_editor = len(members) - len(movable)
        if members and not movable:
            raise InputError("The file itself links these names. Change their `ref` there.")
        self.members, self._local = movable, movable if is_local else []
        by_entry: defaultdict[int, list[FiledMention]] = defaultdict(list)
        for member in movable:
            by_entry[member.entry].append(member)
        for number, leaving in by_entry.items():
            self._leave(tables.entry(number), leaving, keeps_rest)
        if to.entry:
            self._name(to.entry)
        if to.label:
            others = [member for member in movable if member.label != to.label]
            self._rows += label_rows(tables, decisions, others, to.label)

    def _give_group(self, members: list[FiledMention], name: str) -> None:
        """Short forms need no row if all their fullest name gets one."""
        self._wanted["group"] |= {m: name for m in members if not m.follows}
        self._willing |= {m: name for m in members if m.follows}

    def _leave(self, source: EntryRow, leaving: list[FiledMention], keeps_rest: bool) -> None:
        to = self.to
        if to.ref or source.ref:
            unmarked = (member for member in leaving if not member.is_editors)
            self._wanted["ref"] |= dict.fromkeys(unmarked, to.ref or NO_ENTRY)
        if to.entry and source.id == to.entry.id:
            return
        gone, rest = {member.id for member in leaving}, list[FiledMention]()
        if len(leaving) < source.mentions:
            rest = [m for m in self._tables.members("entry = ?", source.id) if m.id not in gone]
        # A group has one link, so a part of one must leave it.
        if not to.is_linked or source.fixed_name:
            self._give_group(leaving, to.name)
            if to.label:  # only people's names have short forms
                self._wanted["group"] |= dict.fromkeys(leaving, to.name)
            left_behind = {m.following for m in rest if not m.follows}
            self._wanted["group"] |= {m: to.name for m in leaving if m.following in left_behind}
            lost = {m.following for m in leaving if not m.follows}
            lost -= set() if source.fixed_name else left_behind
            is_renamed = source.fixed_name == to.name  # those who leave take its name with them
            if orphans := [m for m in rest if is_renamed or (m.follows and m.following in lost)]:
                self._wanted["group"] |= dict.fromkeys(orphans, self._name_of_rest(source, rest))
        takes_name = source.fixed_name not in ("", to.name) and not any(m.fixed_name for m in rest)
        if source.ref and rest and takes_name:
            self._name_linked(rest, source.fixed_name, source.ref)
        if keeps_rest and source.ref:
            forms = {fold(member.form) for member in leaving}
            same = (m for m in rest if fold(m.form) in forms and not m.is_editors)
            self._wanted["ref"] |= dict.fromkeys(same, source.ref)

    def _name_of_rest(self, source: EntryRow, rest: list[FiledMention]) -> str:
        if source.fixed_name and source.fixed_name != self.to.name:
            return source.fixed_name
        forms = (form for form, _ in Counter(member.form for member in rest).most_common())
        name = next((x for x in (source.name, *forms) if x != self.to.name), f"{source.name} (2)")
        return free_name(self._tables, name, rest, [source.id])

    def _name(self, entry: EntryRow) -> None:
        name = self.to.name
        if entry.ref and name == entry.name:
            return
        own = self._tables.members("entry = ?", entry.id)
        if not entry.ref:
            self._give_group(own, name)
        elif grouped := [member for member in own if member.fixed_name]:
            self._give_group(grouped, name)
        else:
            self._name_linked(own, name, entry.ref)

    def _name_linked(self, own: list[FiledMention], name: str, ref: str) -> None:
        """One mention with both a group and a ref names the whole of a linked entry."""
        forms = Counter(member.form for member in own)
        one = max(own, key=lambda m: (m.is_editors, bool(m.ref), forms[m.form], -m.id))
        source = self._tables.store.document(one.document).source
        where = plain_name(one.text), source, one.start
        row = self._decisions.row_or_blank(*where)
        self._rows.append(row._replace(group=name, ref=row.ref if one.is_editors else ref))

    def rows(self) -> list[Decision]:
        added = {row.scope: row for row in self._rows}
        for column, wanted in self._wanted.items():
            if wanted:
                earlier = (row for row in self._decisions.rows if row.scope not in added)
                decisions = Decisions([*earlier, *added.values()]) if added else self._decisions
                added |= {row.scope: row for row in self._planned(decisions, column, wanted)}
        refuse_twin_rows(self._tables, [*added.values()])
        return [*added.values()]

    def _planned(
        self, decisions: Decisions, column: WhoColumn, wanted: dict[FiledMention, str]
    ) -> list[Decision]:
        tables, to = self._tables, self.to
        near = [m for m in tables.ending_in({m.word for m in wanted}) if m not in wanted]
        names = {number: tables.entry(number).name for number in {m.entry for m in near}}
        willing = self._willing if column == "group" else {}
        if column == "ref":  # an editor's link is deaf to rows, and the destination's own agree
            near = [member for member in near if not member.is_editors]
            willing = {
                m: to.ref for m in near if to.is_linked and to.entry and m.entry == to.entry.id
            }
        return plan_rows(
            decisions,
            column,
            {tables.mention(m): value for m, value in wanted.items()},
            {tables.mention(m): names[m.entry] for m in near if m not in willing},
            {tables.mention(m): willing[m] for m in near if m in willing},
            {*map(tables.mention, self._local)},
        )
