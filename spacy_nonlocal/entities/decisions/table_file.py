"""Reading a decisions file, and changing it without losing anybody's edits."""

import re
import shutil
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from spacy_nonlocal.entities.decisions.matching import plain_name
from spacy_nonlocal.entities.decisions.sheets import Cells, WorkbookSheet, open_sheet
from spacy_nonlocal.entities.decisions.table import NO_ENTRY, NOT_A_NAME, Decision, Decisions, Scope
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.report import shown
from spacy_nonlocal.utils import files

T = TypeVar("T")
CHECKED = "start_checked"  # this column says that `start` counts the text as it is read today
_LOCK_SECONDS = 20
_OFFSET = re.compile(r"([0-9]{1,12})(?:\.0+)?")  # pandas writes 12.0 in a column that has gaps


def read_decisions(path: str | Path, *, missing_ok: bool = False) -> Decisions:
    """The decisions in a CSV, TSV or Excel file. A row with only a name is not yet a decision."""
    if not missing_ok and not Path(path).is_file():
        raise InputError(f"{path}: there is no such decisions file. Check the path.")
    table = _Table(Path(path))
    return Decisions(table.decisions.values(), [table.sheet.place(n) for n in table.decisions])


def checked_scopes(path: Path) -> set[Scope]:
    table = _Table(path)
    return {row.scope for number, row in table.decisions.items() if table.is_checked(number)}


def change_decisions(
    path: str | Path, *, add: Iterable[Decision] = (), remove: Iterable[Decision] = ()
) -> list[Decision]:
    """Change the file as it is now, or create it. It is on disk when this returns.

    An added decision takes the place of any row with its name, document and start, whole: to keep
    that row's group, say, start from `Decisions.row`. A row is removed only if it still says the
    same. Other rows and columns stay.

    Returns the decisions that were replaced, so `add=replaced, remove=added` undoes a change.
    """
    added, removed = [*map(_tidied, add)], {*map(_tidied, remove)}
    for decision in added:
        if fault := decision.fault():
            raise InputError(f"The decision on {shown(decision.name)} cannot be saved: {fault}.")
    return _edit(Path(path).resolve(), lambda table: table.change(added, removed))


def move_decisions(path: Path, starts: Mapping[Scope, int]) -> None:
    """Give the rows of these scopes a new `start`, and leave them where they are in the file."""
    _edit(path.resolve(), lambda table: table.move(starts))


def _edit(path: Path, change: Callable[["_Table"], T]) -> T:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(f".{path.name}.lock"), timeout=_LOCK_SECONDS):
            table = _Table(path)
            result = change(table)
            with files.replacing(path) as scratch:
                table.sheet.save(scratch)
                if path.exists():
                    shutil.copymode(path, scratch)
    except Timeout:
        raise InputError(f"{path}: another process is still changing it. Try again.") from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). If a spreadsheet has it open, close it."
        ) from None
    return result


@lru_cache(maxsize=1 << 14)  # a review reads the same rows again with every answer
def _tidied(row: Decision) -> Decision:
    label = NOT_A_NAME if row.label.strip() == "o" else row.label.strip()
    name, becomes, group = map(plain_name, (row.name, row.becomes, row.group))
    ref = " ".join(pointer.removeprefix("#") for pointer in row.ref.split())
    ref = NO_ENTRY if ref.lower() == NO_ENTRY else ref
    return Decision(name, label, row.document.strip(), row.start, becomes, group, ref)


def _is_header(cells: Cells) -> bool:
    names = {cell.strip().lower() for cell in cells}
    return "name" in names and not names.isdisjoint({"label", "group", "becomes", "ref"})


class _Table:
    def __init__(self, path: Path) -> None:
        self.sheet = sheet = open_sheet(path, _is_header)
        if not any(sheet.rows):
            for column, name in enumerate(Decision._fields[:-1]):  # `ref` is added when it is used
                sheet.put(0, column, name)
        header = next((n for n, cells in enumerate(sheet.rows) if _is_header(cells)), None)
        if header is None:
            raise InputError(
                f"{path}: a decisions file needs a first row that names its columns, with `name` "
                "and `label` among them."
            )
        self._header = header
        names = [cell.strip().lower() for cell in sheet.rows[header]]
        self._columns = {
            name: names.index(name) for name in (*Decision._fields, CHECKED) if name in names
        }
        if twice := [name for name in self._columns if names.count(name) > 1]:
            raise InputError(f"{sheet.place(header)}: two columns are `{twice[0]}`. Rename one.")
        self._rows = {n: self._read(n) for n in range(header + 1, len(sheet.rows))}
        self.decisions = {n: r for n, r in self._rows.items() if r.says_something}
        for number, decision in self.decisions.items():
            if fault := decision.fault():
                raise InputError(f"{sheet.place(number)}: {fault}.")

    def _read(self, row: int) -> Decision:
        cells = {name: self.sheet.get(row, column) for name, column in self._columns.items()}
        start = cells.pop("start", "")
        cells.pop(CHECKED, "")
        offset = _OFFSET.fullmatch(start)
        if start and not offset:
            raise InputError(
                f"{self.sheet.place(row)}: `start` is {shown(start)}. Give the mention's offset as "
                "a whole number, or leave it empty."
            )
        return _tidied(Decision(**cells, start=int(offset[1]) if offset else None))

    def is_checked(self, row: int) -> bool:
        return CHECKED in self._columns and self.sheet.get(row, self._columns[CHECKED]) != ""

    def move(self, starts: Mapping[Scope, int]) -> None:
        self._refuse_formulas()
        for number, row in self.decisions.items():
            if row.scope in starts:
                self._write(number, row._replace(start=starts[row.scope]))

    def change(self, added: list[Decision], removed: set[Decision]) -> list[Decision]:
        self._refuse_formulas()
        new = {decision.scope: decision for decision in added}
        old = {n: row for n, row in self._rows.items() if row.scope in new}
        place = {row.scope: n for n, row in old.items()}
        end = max(n for n, cells in enumerate(self.sheet.rows) if any(cells)) + 1
        for scope, decision in new.items():
            if scope not in place:
                place[scope], end = end, end + 1
            self._write(place[scope], decision)
        gone = {n for n, row in self.decisions.items() if row in removed or n in old}
        for number in sorted(gone - {*place.values()}, reverse=True):
            self._remove(number)
        return [row for n, row in old.items() if n in self.decisions]

    def _refuse_formulas(self) -> None:
        """Saving a workbook drops the values of its formulas until a spreadsheet opens it."""
        if isinstance(self.sheet, WorkbookSheet):
            for number in self.decisions:
                if any(self.sheet.is_formula(number, at) for at in self._columns.values()):
                    raise InputError(
                        f"{self.sheet.place(number)}: a formula makes this decision, and would "
                        "lose its value. Paste the values in place of the formulas."
                    )

    def _write(self, row: int, decision: Decision) -> None:
        checked = {CHECKED: "" if decision.start is None else "yes"}
        for name, value in (decision._asdict() | checked).items():
            text = "" if value is None else str(value)
            if text and name not in self._columns:
                self._columns[name] = max(map(len, self.sheet.rows))
                self.sheet.put(self._header, self._columns[name], name)
            if name in self._columns:
                self.sheet.put(row, self._columns[name], text)

    def _remove(self, row: int) -> None:
        """A row with the user's own notes stays, undecided."""
        cells = self.sheet.rows[row]
        if any(cell.strip() for at, cell in enumerate(cells) if at not in self._columns.values()):
            self._write(row, self._rows[row]._replace(label="", becomes="", group="", ref=""))
        else:
            self.sheet.delete(row)
