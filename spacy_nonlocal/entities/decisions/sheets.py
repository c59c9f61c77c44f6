"""A table of cells in a user's file, to be changed with all the rest left as it is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from itertools import count
from pathlib import Path

from spacy_nonlocal.errors import InputError

Cells = dict[int, str]
IsHeader = Callable[[Iterable[str]], bool]


class Sheet(ABC):
    """`rows` has the text of each cell that is not empty. Rows and columns count from 0.

    Rows keep their numbers whatever is put or deleted.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.rows: dict[int, Cells] = {}
        self.assumption = ""  # what had to be guessed to read it
        self.caution = ""  # what cannot be written to it, with the remedy
        self._edits: dict[int, Cells] = {}

    def get(self, row: int, column: int) -> str:
        return self.rows.get(row, {}).get(column, "")

    def put(self, row: int, column: int, text: str) -> None:
        if text == self.get(row, column):
            return
        self._edits.setdefault(row, {})[column] = text
        cells = self.rows.setdefault(row, {})
        cells[column] = text
        if not text:
            del cells[column]
        if not cells:
            del self.rows[row]

    def delete(self, row: int) -> None:
        for column in list(self.rows.get(row, ())):
            self.put(row, column, "")

    def has_notes(self, row: int, columns: Collection[int]) -> bool:
        """Whether the row holds anything besides the text in these columns."""
        return any(column not in columns for column in self.rows.get(row, ()))

    def is_free(self, row: int, columns: Collection[int]) -> bool:
        """Whether these columns of the row can be filled without harm."""
        return row not in self.rows

    def free_column(self, header: int) -> int:
        used = self._used_columns()
        return next(column for column in count(max(self.rows[header])) if column not in used)

    def _used_columns(self) -> set[int]:
        return {column for cells in self.rows.values() for column in cells}

    def has_cells_of(self, other: "Sheet") -> bool:
        """Whether the rows that are not empty are the same, wherever they stand."""
        mine, theirs = ([rows[n] for n in sorted(rows)] for rows in (self.rows, other.rows))
        return mine == theirs

    @abstractmethod
    def place(self, row: int) -> str: ...

    @abstractmethod
    def content(self, header: int, columns: Collection[int]) -> bytes:
        """The whole file, with the changes made to the table that has this header and columns."""


def over_limit(path: Path, limit: int, unit: str) -> InputError:
    return InputError(
        f"{path}: this is over the limit of {limit:,} {unit} for a decisions file. "
        "Copy the decisions alone into a new file."
    )
