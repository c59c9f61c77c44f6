"""Which cells of a sheet are decisions, and which of them a change touches."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import count
from pathlib import Path

from spacy_nonlocal.entities.decisions.matching import plain_name
from spacy_nonlocal.entities.decisions.sheets import Sheet
from spacy_nonlocal.entities.decisions.table import (
    NO_ENTRY,
    NOT_A_NAME,
    SAYING,
    Decision,
    Decisions,
    Scope,
)
from spacy_nonlocal.entities.decisions.text_sheet import TextSheet
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.report import shown

CHECKED = "start_checked"  # this column says that `start` counts the text as it is read today
_FIRST_COLUMNS = Decision._fields[:-1]  # `ref` is added when it is used
_OFFSET = re.compile(r"([0-9]{1,12})(?:\.0+)?")  # pandas writes 12.0 in a column that has gaps

RowsByScope = dict[Scope, list[Decision]]


class SheetTable:
    """The file that has these bytes. It can be changed once, and is then to be `saved`."""

    def __init__(self, path: Path, data: bytes, encoding: str | None) -> None:
        self.data, self._encoding = data, encoding
        self.sheet = sheet = _open_sheet(path, data, encoding)
        if not sheet.rows:
            first = next(row for row in count() if sheet.is_free(row, ()))
            for column, name in enumerate(_FIRST_COLUMNS):
                sheet.put(first, column, name)
        header = next((n for n, cells in sheet.rows.items() if _is_header(cells.values())), None)
        if header is None:
            raise InputError(
                f"{path}: a decisions file needs a first row that names its columns, with `name` "
                "and `label` among them."
            )
        self._header, self._columns = header, dict[str, int]()
        for column, name in sheet.rows[header].items():
            if (name := name.lower()) in self._columns:
                raise InputError(f"{sheet.place(header)}: two columns are `{name}`. Rename one.")
            if name in (*Decision._fields, CHECKED):
                self._columns[name] = column
        self._rows = dict(self._read())
        self._numbers: dict[Scope, list[int]] = {}
        for number, row in self._rows.items():
            self._numbers.setdefault(row.scope, []).append(number)
        decided = {number: row for number, row in self._rows.items() if row.says_something}
        self.decisions = Decisions(decided.values(), [*map(sheet.place, decided)])

    def _read(self) -> Iterator[tuple[int, Decision]]:
        columns = [self._columns.get(name, -1) for name in Decision._fields]
        for number, cells in self.sheet.rows.items():
            if number > self._header and any(texts := [cells.get(at, "") for at in columns]):
                row = _decision_in(*texts)
                if isinstance(row, str):
                    raise InputError(f"{self.sheet.place(number)}: {row}.")
                yield number, row

    def checked_scopes(self) -> set[Scope]:
        column = self._columns.get(CHECKED, -1)
        checked = (row for number, row in self._rows.items() if self.sheet.get(number, column))
        return {row.scope for row in checked if row.says_something}

    def rows_of(self, scope: Scope) -> list[Decision]:
        rows = (self._rows[number] for number in self._numbers.get(scope, ()))
        return [row for row in rows if row.says_something]

    def rows_after(self, add: Iterable[Decision], remove: Iterable[Decision]) -> RowsByScope:
        """For each scope that a change is about, all the rows that it would have.

        An added decision takes the place of any row with its name, document and start, whole: to
        keep that row's group, say, start from `Decisions.row`. A row is removed only if it still
        says the same, and of two equal rows only one.
        """
        after: RowsByScope = {}
        for row in map(tidied, remove):
            if row in (rows := after.get(row.scope, self.rows_of(row.scope))):
                rows.remove(row)
                after[row.scope] = rows
        return after | {row.scope: [row] for row in map(tidied, add)}

    def put(self, wanted: RowsByScope) -> None:
        """Give these scopes these rows. All other rows, and all other columns, stay."""
        last = max(self._rows, default=self._header)
        free = (row for row in count(last + 1) if self.sheet.is_free(row, self._columns.values()))
        for scope, rows in wanted.items():
            numbers = self._numbers.get(scope, [])
            places = self._places_of(rows, numbers)
            for number, row in zip([*places, *(next(free) for _ in rows[len(places) :])], rows):
                if fault := row.fault():
                    raise InputError(f"The decision on {shown(row.name)} cannot be saved: {fault}.")
                self._write(number, row)
            for number in numbers:
                if number not in places and self._rows[number].says_something:
                    self._remove(number)

    def _places_of(self, rows: list[Decision], numbers: list[int]) -> list[int]:
        """Rows that are there already stay beside their notes. Others take the last places."""
        left = iter(numbers)
        same = [next((n for n in left if self._rows[n] == row), -1) for row in rows]
        return same if -1 not in same else numbers[-len(rows) :]

    def move(self, starts: Mapping[Scope, int]) -> None:
        """Give the rows of these scopes a new `start`, and leave them where they are."""
        for number, row in list(self._rows.items()):
            if row.says_something and row.scope in starts:
                self._write(number, row._replace(start=starts[row.scope]))

    def _write(self, number: int, row: Decision) -> None:
        """A cell that already means the same keeps its spelling, and any formula."""
        old = self._rows.get(number, Decision(""))._asdict()
        changed = {name: value for name, value in row._asdict().items() if value != old[name]}
        if row.start is not None and not self.sheet.get(number, self._columns.get(CHECKED, -1)):
            changed[CHECKED] = "yes"
        for name, value in changed.items():
            if name not in self._columns:
                self._columns[name] = self.sheet.free_column(self._header)
                self.sheet.put(self._header, self._columns[name], name)
            self.sheet.put(number, self._columns[name], "" if value is None else str(value))
        self._rows[number] = row

    def _remove(self, number: int) -> None:
        """A row with the user's own notes stays, undecided."""
        row = self._rows[number]
        if self.sheet.has_notes(number, self._columns.values()):
            self._write(number, Decision(row.name, document=row.document, start=row.start))
        else:
            self.sheet.delete(number)
            del self._rows[number]

    def saved(self) -> "SheetTable":
        """The changed file, which is read back so that a fault of ours never reaches the disk."""
        path = self.sheet.path
        data = self.sheet.content(self._header, self._columns.values())
        saved = SheetTable(path, data, self._encoding)
        if not saved.sheet.has_cells_of(self.sheet):
            raise InputError(
                f"{path} would not read back as it was meant, so nothing was changed. "
                "Save it as .xlsx or as CSV in UTF-8 from your spreadsheet, and try again."
            )
        return saved


def _open_sheet(path: Path, data: bytes, encoding: str | None) -> Sheet:
    if path.suffix.lower() != ".xlsx":
        return TextSheet(path, data, _is_header, encoding)
    from spacy_nonlocal.entities.decisions.workbook_sheet import WorkbookSheet  # slow to import

    return WorkbookSheet(path, data, _is_header)


def _is_header(cells: Iterable[str]) -> bool:
    names = {cell.strip().lower() for cell in cells}
    return "name" in names and not names.isdisjoint(SAYING)


@lru_cache(maxsize=1 << 15)  # a review reads the same rows again with every answer
def _decision_in(name: str, label: str, document: str, start: str, *others: str) -> Decision | str:
    """The decision in a row's cells, or what is wrong with them."""
    offset = _OFFSET.fullmatch(start)
    if start and not offset:
        return (
            f"`start` is {shown(start)}. Give the mention's offset as a whole number, "
            "or leave it empty"
        )
    row = tidied(Decision(name, label, document, int(offset[1]) if offset else None, *others))
    return (row.says_something and row.fault()) or row


def tidied(row: Decision) -> Decision:
    label = NOT_A_NAME if row.label.strip() == "o" else row.label.strip()
    name, becomes, group = map(plain_name, (row.name, row.becomes, row.group))
    ref = " ".join(pointer.removeprefix("#") for pointer in row.ref.split())
    ref = NO_ENTRY if ref.lower() == NO_ENTRY else ref
    return Decision(name, label, row.document.strip(), row.start, becomes, group, ref)
