"""From files to one register. Nothing that an entry points to is fetched."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import Any

from spacy_nonlocal.entities.registers.ids import made_id
from spacy_nonlocal.entities.registers.register import Register
from spacy_nonlocal.entities.registers.shelf import Shelf
from spacy_nonlocal.entities.registers.tables import entries_in_sheets, entries_in_text
from spacy_nonlocal.entities.registers.tei_lists import entries_in_tei, too_many_entries
from spacy_nonlocal.entities.registers.types import RegisterEntry
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.cells import Rows
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.sizes import count_list_lines
from spacy_nonlocal.formats.opening.streams import TextFile, open_bytes, open_text
from spacy_nonlocal.formats.options import MAX_REGISTER_ENTRIES, ReadOptions
from spacy_nonlocal.formats.reading import as_paths, suffix_of
from spacy_nonlocal.formats.report import Reading, reporting, shown
from spacy_nonlocal.utils.garbage import seldom_collecting

GEONAMES = "geonames"
RegisterPaths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None


def register_files(paths: RegisterPaths) -> list[Path]:
    """Those that are files. A file called geonames is one."""
    given = dict.fromkeys(as_paths(paths or ()))
    return [path for path in given if str(path) != GEONAMES or path.is_file()]


@seldom_collecting()
def read_registers(paths: RegisterPaths, strict: bool = False) -> Register:
    """Where two files have the same id for the same kind of thing, the earlier one holds."""
    given = as_paths(paths or ())
    files = register_files(given)
    shelf = Shelf(files, strict)
    with reporting() as report:

        def read() -> tuple[list[tuple[Any, ...]], dict[str, Any]]:
            entries = _entries(files, Reading(ReadOptions(strict=strict), False, report))
            return [*map(tuple, entries)], {part: dict(own) for part, own in vars(report).items()}

        rows, said = shelf.fetch("entries", read)
        for part, own in said.items():  # faults are told again each time
            dict.update(getattr(report, part), own)
    return Register(map(RegisterEntry._make, rows), bool({*given} - {*files}), shelf)


def _entries(files: list[Path], reading: Reading) -> Iterable[RegisterEntry]:
    entries: dict[object, RegisterEntry] = {}
    for rank, path in enumerate(files):
        for place, entry in _with_ids(_entries_in(path, reading), path, reading):
            entry = entry._replace(rank=rank) if rank else entry
            first = entries.setdefault((entry.id, entry.kind), entry)
            if first.names != entry.names:
                fault = "register entry whose id an earlier register or sheet has"
                reading.repair(fault, "left out", f"{place}: {shown(entry.id)}")
    return entries.values()


def _entries_in(path: Path, reading: Reading) -> Iterator[tuple[str, RegisterEntry]]:
    if str(path) == "-" or not path.exists() or path.is_dir():
        raise InputError(
            f"{path}: there is no such register. Give a TEI file, a table or the word {GEONAMES}."
        )
    with open_bytes(path) as (head, stream), ExitStack() as stack:
        file = ByteFile(path, path.name, head, stream, stack)
        if file.is_zip and "xl/workbook.xml" in file.archive.names:
            yield from entries_in_sheets(file, reading)
        elif file.opening.lstrip().startswith("<"):
            yield from entries_in_tei(file, reading)
        else:
            if path.is_file() and count_list_lines(path) > MAX_REGISTER_ENTRIES:
                _count_rows(path)
            text = TextFile(file.path, file.name, head, stream, reading)
            yield from entries_in_text(text, suffix_of(path), reading)


def _count_rows(path: Path) -> None:
    """Far quicker than making entries of them."""
    with open_text(path, path.name, Reading(ReadOptions(), False)) as file:
        rows = (line for line, cells in Rows(file, ",;\t|") if cells)
        if line := next(islice(rows, MAX_REGISTER_ENTRIES + 1, None), None):
            raise too_many_entries(file.place(line))


def _with_ids(
    found: Iterable[tuple[str, RegisterEntry]], path: Path, reading: Reading
) -> Iterable[tuple[str, RegisterEntry]]:
    """Check one file's ids, and make one for each entry that has none."""
    known: dict[object, tuple[str, RegisterEntry]] = {}
    for place, entry in found:
        sheet = place.rpartition(",")[0]
        key: object = (entry.id, sheet) if entry.id else entry
        earlier, other = known.setdefault(key, (place, entry))
        if other is not entry and other == entry:
            reading.repair("register entry that is there twice", "read once", place)
        elif other is not entry:
            raise InputError(
                f"{place}: the id {shown(entry.id)} is also that of {shown(other.name)} "
                f"({earlier}). Give each entry an id of its own."
            )
        if len(known) > MAX_REGISTER_ENTRIES:
            raise too_many_entries(place)
    if not known:
        raise InputError(
            f"{path}: this register has no entries. It needs TEI `person`, `place` or `org` "
            "elements, or rows under a column called `name`."
        )
    taken = Counter(entry.id for _, entry in known.values())
    for key, (place, entry) in known.items():
        if not entry.id:
            # The first of several namesakes keeps its id when another is added below it.
            plain = made_id(entry.name, entry.kind)
            own = made_id(entry.name, entry.kind, str(taken[plain])) if taken[plain] else plain
            taken[plain] += 1
            known[key] = place, entry._replace(id=own)
    return known.values()
