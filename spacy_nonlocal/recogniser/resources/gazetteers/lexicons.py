"""Lists of names in files: plain text, CSV, TSV or Excel tables, and spaCy patterns."""

import csv
import itertools
import json
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.formats.annotations.columns.cells import Row, Rows
from spacy_nonlocal.formats.annotations.columns.sniffing import TITLE_ROWS
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.sizes import count_list_lines
from spacy_nonlocal.formats.opening.streams import TextFile, open_bytes, open_text, split_lines
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.reading import suffix_of
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.utils.files import replacing

MOST_SOURCES = 10
MOST_SPELLINGS = 1_000
TABLE_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_NAME_HEADERS = ("name", "names", "entry", "entity", "text", "pattern", "term", "phrase", "word")
_LABEL_HEADERS = ("label", "type", "category", "list", "tag")
_TEXT_ATTRIBUTES = ("ORTH", "TEXT", "LOWER", "NORM")
# Text that a spreadsheet would run. Counting leading apostrophes in makes the guard reversible.
_FORMULA = re.compile(r"'*\s*[-=+@－＝＋＠]")
_NUMBER = re.compile(r"[-+]?[\d.,]+")


@dataclass
class LexiconEntry:
    """A name that was found, with its evidence."""

    name: str
    label: str
    score: float = 0.0
    sources: list[str] = field(default_factory=list)


def write_lexicon(path: Path, entries: Iterable[LexiconEntry]) -> None:
    """Write a table for a person to edit in a spreadsheet."""
    delimiter = TABLE_DELIMITERS[path.suffix.lower()]
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream,
    ):
        writer = csv.writer(stream, delimiter=delimiter)
        writer.writerow(["name", "label", "score", "sources"])
        for entry in entries:
            sources = list(dict.fromkeys(entry.sources))
            if len(sources) > MOST_SOURCES:
                sources[MOST_SOURCES:] = [f"and {len(sources) - MOST_SOURCES} more"]
            row = entry.name, entry.label, f"{entry.score:.3f}", " | ".join(sources)
            writer.writerow(map(_guarded, row))


def _guarded(cell: str) -> str:
    """Put an apostrophe before a formula, also after a semicolon, where some locales split."""
    return ";".join(f"'{part}" if _FORMULA.match(part) else part for part in cell.split(";"))


def _unguarded(cell: str) -> str:
    parts = cell.split(";")
    return ";".join(part.removeprefix("'") if _FORMULA.match(part) else part for part in parts)


def read_lexicon(path: str | Path) -> dict[str, list[str]]:
    """Map each list's name to its entries. Those without a label are listed under the file's."""
    path = Path(path)
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Give a .txt, .csv, .tsv or .jsonl list.")
    reading = Reading(ReadOptions(), annotated=False)
    try:
        if suffix_of(path) == ".xlsx":
            pairs = list(_workbook_entries(path, reading))
        else:
            count_list_lines(path)
            with open_text(path, path.name, reading) as file:
                pairs = list(_entries(file, suffix_of(path), reading))
    except InputError as error:
        # --encoding names the encoding of documents, and does not reach a list.
        place, undecodable, _ = str(error).partition(": these bytes are not ")
        if undecodable:
            raise InputError(f"{place}: the encoding cannot be told. Save it as UTF-8.") from None
        raise
    for note in reading.report.notes:
        message = note.replace("--encoding names another", "if that is wrong, save it as UTF-8")
        warnings.warn(
            f"{reading.report.places[note][0]}: {message}.", NonlocalWarning, stacklevel=2
        )
    name = Path(path.name.removesuffix(".gz")).stem
    lists: dict[str, dict[str, None]] = {}
    for label, entry in pairs:
        if words := entry.split():
            lists.setdefault(label.strip() or name, {})[" ".join(words)] = None
    if not lists:
        raise InputError(f"{path} holds no names that can be used. Add some, or leave it out.")
    return {label: list(entries) for label, entries in lists.items()}


def _workbook_entries(path: Path, reading: Reading) -> Iterator[tuple[str, str]]:
    from spacy_nonlocal.formats.documents.xlsx import read_sheets  # openpyxl is slow to import

    with open_bytes(path) as (head, stream), ExitStack() as stack:
        sheets = read_sheets(ByteFile(path, path.name, head, stream, stack), reading)
    for title, rows in sheets:
        width = max(map(len, rows), default=0)
        padded = (cells and cells + [""] * (width - len(cells)) for cells in rows)
        yield from _table_entries(enumerate(padded, 1), f"{path}, sheet {title!r}", reading)


def _entries(file: TextFile, suffix: str, reading: Reading) -> Iterator[tuple[str, str]]:
    if suffix in (".jsonl", ".ndjson"):
        return _pattern_entries(file)
    if suffix == ".json":
        raise InputError(f"{file.path}: give spaCy patterns one to a line, in a .jsonl file.")
    tabbed = ["\t" in line.strip() for line in split_lines(file.head) if line.strip()]
    if suffix == ".csv":
        rows = Rows(file, ",;\t|")
        # A semicolon in one name does not make a table of a single column.
        widths = [len(cells) for cells in rows.sample() if cells]
        return _table_entries(
            rows if 2 * widths.count(1) <= len(widths) else Rows(file, ","), file.path, reading
        )
    if suffix == ".tsv" or any(tabbed[:1]) or 2 * sum(tabbed) > len(tabbed):
        return _table_entries(Rows(file, "\t"), file.path, reading)
    return (("", line.lstrip("\ufeff")) for _, line in file.lines())


def _table_entries(table: Iterable[Row], path: str, reading: Reading) -> Iterator[tuple[str, str]]:
    rows = [(line, [cell.strip() for cell in cells]) for line, cells in table if cells]
    if titles := _count_titles(rows):
        reading.note("a title above the list was skipped", f"{path}, line {rows[0][0]}")
        del rows[:titles]
    if not rows:
        return
    width = len(rows[0][1])
    names, labels = _header_columns(rows[0][1])
    if names is not None or labels is not None:
        del rows[0]
        if names is None:
            names = int(labels == 0)
    else:
        names = 0
        if not any(_NUMBER.fullmatch(row[1]) for _, row in rows if len(row) > 1):
            labels = 1
    for line, row in rows:
        if any(row[width:]):
            raise InputError(
                f"{path}, line {line}: this row has {len(row)} cells and the first has {width}. "
                "Put double quotes round a name that holds the separator, or begin with the "
                "header name,label."
            )
        row += [""] * (width + 1)
        yield "" if labels is None else _unguarded(row[labels]), _unguarded(row[names])


def _header_columns(cells: list[str]) -> tuple[int | None, int | None]:
    """The columns that this row calls the names and the labels."""
    spelt = [cell.lower() for cell in cells]
    return (
        next((spelt.index(name) for name in _NAME_HEADERS if name in spelt), None),
        next((spelt.index(name) for name in _LABEL_HEADERS if name in spelt), None),
    )


def _count_titles(rows: list[Row]) -> int:
    """Titles are narrower than the table, and a header or a blank row comes below them."""
    filled = [sum(map(bool, cells)) for _, cells in rows]
    for i, (line, cells) in enumerate(rows[:TITLE_ROWS]):
        columns = _header_columns(cells)
        if i == 0:
            if columns != (None, None) and filled[0] >= max(filled[:TITLE_ROWS]):
                return 0
            continue
        narrower = max(filled[:i]) < filled[i]
        set_apart = line > rows[i - 1][0] + 1
        if columns != (None, None) and (narrower or set_apart or None not in columns):
            return i
        if columns[0] is not None and i == 1 and cells[columns[0]].lower() in ("name", "names"):
            return i
        if set_apart and max(filled[:i]) < min(filled[i:]):
            return i
    return 0


def _pattern_entries(file: TextFile) -> Iterator[tuple[str, str]]:
    path, unusable = file.path, []
    for number, line in file.lines():
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            record = None
        if not (
            isinstance(record, dict)
            and isinstance(record.get("pattern"), str | list)
            and isinstance(record.get("label", ""), str)
        ):
            raise InputError(
                f"{path}, line {number}: expected one JSON object such as "
                '{"label": "LOC", "pattern": "New York"}.'
            )
        spellings = _spellings(record["pattern"])
        if not spellings:
            unusable.append(number)
        yield from ((record.get("label", ""), spelling) for spelling in spellings)
    if unusable:
        lines = ", ".join(map(str, unusable[:10])) + (", ..." if len(unusable) > 10 else "")
        warnings.warn(
            f"{path}: left out {len(unusable)} pattern(s), on line(s) {lines}. A list needs each "
            f"token's text ({', '.join(_TEXT_ATTRIBUTES)}); keep the others in an entity_ruler.",
            NonlocalWarning,
            stacklevel=3,
        )


def _spellings(pattern: str | list[object]) -> list[str]:
    """Every name that a pattern spells out; none if it describes tokens in any other way."""
    if isinstance(pattern, str):
        return [pattern]
    choices = [_token_choices(token) for token in pattern]
    if not choices or math.prod(map(len, choices)) > MOST_SPELLINGS:
        return []
    return [" ".join(words) for words in itertools.product(*choices)]


def _token_choices(token: object) -> list[str]:
    if not isinstance(token, dict):
        return []
    tests = {key.upper(): value for key, value in token.items()}
    operator = tests.pop("OP", "1")
    if len(tests) != 1 or operator not in ("1", "?"):
        return []
    [(attribute, value)] = tests.items()
    words = value["IN"] if isinstance(value, dict) and list(value) == ["IN"] else [value]
    if attribute not in _TEXT_ATTRIBUTES or not isinstance(words, list):
        return []
    if not all(isinstance(word, str) for word in words):
        return []
    return [*words, ""] if operator == "?" else words
