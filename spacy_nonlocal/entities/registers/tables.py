"""Registers that are tables: CSV, TSV or Excel."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import TypeVar

from spacy_nonlocal.entities.registers.columns import columns_of, header_among, kind_named
from spacy_nonlocal.entities.registers.ids import SCHEMES, authority
from spacy_nonlocal.entities.registers.types import RegisterEntry
from spacy_nonlocal.entities.registers.values import (
    is_unknown,
    point_from,
    point_of,
    sex_in,
    year_of,
    years_of,
)
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.cells import Rows
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.options import MAX_NAME_CHARACTERS
from spacy_nonlocal.formats.report import Reading, shown
from spacy_nonlocal.mentions import Kind

T = TypeVar("T")
Row = tuple[str, list[str]]  # its place, and its cells

_ABOVE_HEADER = 10  # rows of titles and remarks
_SEVERAL = re.compile(r"[;|\n]| / ")
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f]")
_ESCAPED = re.compile("'+[=+\\-@＝＋－＠]")  # as our own tables keep a cell from being a formula
_COUNT = re.compile(r" \(\d+\)$")  # as our own tables count a variant
_IN_THOUSANDS = re.compile(r"\d{1,3}([,. ]\d{3})+")  # as a spreadsheet may show an id
_NO_HEADER = (
    "a register needs a first row that names its columns, with `name` or `surname` among them"
)
_kind_named = lru_cache(maxsize=256)(kind_named)


def entries_in_text(
    file: TextFile, suffix: str, reading: Reading
) -> Iterator[tuple[str, RegisterEntry]]:
    rows = Rows(file, "\t,;|" if suffix in (".tsv", ".tab") else ",;\t|")
    title = file.name.partition(".")[0]
    placed = ((file.place(line), cells) for line, cells in rows)
    if len(header_among(rows.sample()[:_ABOVE_HEADER])) == 1:
        # In a single column, the comma of "Lee, Ann" parts no cells.
        placed = ((at, [f"{rows.separator} ".join(map(str.strip, row))]) for at, row in placed)
    table = _RegisterTable(placed, title, reading)
    if not table.columns:
        raise InputError(f"{file.path}: {_NO_HEADER}.")
    return table.entries()


def entries_in_sheets(file: ByteFile, reading: Reading) -> Iterator[tuple[str, RegisterEntry]]:
    """Every sheet that has a column of names."""
    from spacy_nonlocal.formats.documents.xlsx import read_sheets

    tables = {}
    for title, rows in read_sheets(file, reading):
        place = f"{file.path}, sheet {shown(title)}"
        numbered = [(f"{place}, row {n}", cells) for n, cells in enumerate(rows, 1) if cells]
        named = title if kind_named(title) else file.name.partition(".")[0]
        if numbered:
            tables[place] = _RegisterTable(numbered, named, reading)
    if not any(table.columns for table in tables.values()):
        raise InputError(f"{file.path}: {_NO_HEADER}.")
    # A workbook that `names` wrote lists every mention again.
    for place, table in tables.items():
        if table.columns and not (table.lists_mentions and len(tables) > 1):
            yield from table.entries()
        else:
            reading.note("a sheet that is no register was skipped", place)


class _RegisterTable:
    def __init__(self, rows: Iterable[Row], title: str, reading: Reading) -> None:
        self._rows = (row for row in rows if any(row[1]))
        self._reading, self._place = reading, ""
        header = header_among(cells for _, cells in islice(self._rows, _ABOVE_HEADER))
        self.columns = columns_of(header)
        self._width = len(header)
        self.lists_mentions = {"document", "start", "end"} <= {*header}
        named = [header[at] for at in self.columns.get("name", ())]
        self._kind = next(filter(None, map(kind_named, [*named, title])), None)

    def entries(self) -> Iterator[tuple[str, RegisterEntry]]:
        for place, cells in self._rows:
            self._place = place
            if any(map(str.strip, cells[self._width :])):
                self._report("register row with more cells than the header", "left out")
                continue
            values = {
                column: found
                for column, positions in self.columns.items()
                if (found := [t for at in positions if at < len(cells) and (t := _text(cells[at]))])
            }
            if entry := self._entry(values):
                yield self._place, entry

    def _report(self, fault: str, remedy: str, detail: object = "") -> None:
        self._reading.repair(fault, remedy, f"{self._place}: {detail}" if detail else self._place)

    def _read(self, parse: Callable[..., T], *cells: str) -> T | None:
        if not any(cells):
            return None
        try:
            return parse(*cells)
        except ValueError as error:
            self._report("value in a register that cannot be read", "left empty", error)
            return None

    def _entry(self, values: dict[str, list[str]]) -> RegisterEntry | None:
        def one(column: str) -> str:
            return " ".join(values[column][0].split()) if column in values else ""

        def several(column: str) -> tuple[str, ...]:
            return _parts(";".join(values[column])) if column in values else ()

        forenames, surnames = several("forename"), several("surname")
        composed = " ".join([*forenames, *surnames[:1]])
        names = [*_parts(";".join(values.get("name", ())).replace("\n", " ")), composed]
        names += _other_names(several("others"), names[0])
        names = list(dict.fromkeys(filter(None, names)))
        if not names or max(map(len, names)) > MAX_NAME_CHARACTERS:
            fault = f"a name of over {MAX_NAME_CHARACTERS:,} characters" if names else "no name"
            self._report(f"register row with {fault}", "left out")
            return None
        life = self._read(years_of, one("dates")) or (None, None)
        born = self._read(year_of, one("born")) or life[0]
        died = self._read(year_of, one("died")) or life[1]
        if born and died and born > died:
            self._report("death before birth in a register", "left empty")
            born = died = None
        point = self._read(point_from, one("latitude"), one("longitude"))
        point = point or self._read(point_of, one("point"))
        sex = sex_in(one("sex")) if "sex" in values else ""
        kind: Kind | None = _kind_named(one("kind")) or self._kind
        if kind is None:
            kind = "person" if sex or forenames or surnames else "place" if point else None
        latitude, longitude = point or (None, None)
        ids = (self._read(_authority, one(s), s) for s in SCHEMES if s in values)
        return RegisterEntry(
            _id(one("id")),
            tuple(names),
            kind,
            born,
            died,
            sex,
            latitude,
            longitude,
            authorities=tuple(filter(None, ids)),
            forenames=forenames,
            surnames=surnames,
            titles=several("title"),
            within=several("within"),
            relatives=tuple(
                (relation, _id(other))
                for relation in ("father", "mother", "spouse")
                for other in several(relation)
            ),
        )


def _text(cell: str) -> str:
    cell = (cell if cell.isprintable() else _CONTROL.sub(" ", cell)).strip()
    return cell[1:] if cell[:1] == "'" and _ESCAPED.match(cell) else cell


def _parts(cell: str) -> tuple[str, ...]:
    return tuple(" ".join(part.split()) for part in _SEVERAL.split(cell) if part.strip())


def _other_names(parts: tuple[str, ...], name: str) -> list[str]:
    """Commas part "Lizzy, Miss Bennet" too, but not "Bennet, Lizzy" or "Bath, Somerset"."""
    if len(parts) == 1 and "," in parts[0]:
        pieces = [piece.strip() for piece in parts[0].split(",")]
        is_turned = {*pieces[0].split()} <= {*name.replace(",", " ").split()}
        if len(pieces) > 2 or not is_turned:
            return pieces
    return [_COUNT.sub("", part) for part in parts]


def _id(cell: str) -> str:
    """pandas writes 12.0 in a column that has gaps."""
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdecimal() else cell.removeprefix("#")


def _authority(cell: str, scheme: str) -> tuple[str, str] | None:
    digits = re.sub(r"\D", "", cell) if _IN_THOUSANDS.fullmatch(cell) else cell
    found = authority(_id(digits), scheme)
    if found is None and not is_unknown(cell):
        raise ValueError(f"{shown(cell)} is not a {scheme} id")
    return found
