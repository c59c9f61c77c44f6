"""Lists of names in files: plain text, CSV or TSV, and spaCy patterns."""

import codecs
import csv
import io
import itertools
import json
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.files import replacing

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
class Entry:
    """A name that was found, with its evidence."""

    name: str
    label: str
    score: float = 0.0
    sources: list[str] = field(default_factory=list)


def write_lexicon(path: Path, entries: Iterable[Entry]) -> None:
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
    text, suffix = _read_text(path), path.suffix.lower()
    if suffix in (".jsonl", ".ndjson"):
        pairs = _pattern_entries(path, text)
    elif suffix in TABLE_DELIMITERS or "\t" in text.lstrip().partition("\n")[0].strip():
        pairs = _table_entries(path, text)
    elif suffix == ".json":
        raise InputError(f"{path}: give spaCy patterns one to a line, in a .jsonl file.")
    else:
        pairs = (("", line) for line in text.split("\n"))
    lists: dict[str, dict[str, None]] = {}
    for label, entry in pairs:
        if words := entry.split():
            lists.setdefault(label.strip() or path.stem, {})[" ".join(words)] = None
    if not lists:
        raise InputError(f"{path} holds no names that can be used. Add some, or leave it out.")
    return {label: list(entries) for label, entries in lists.items()}


def _read_text(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file. Give a .txt, .csv, .tsv or .jsonl list.")
    data = path.read_bytes()
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif b"\0" in data:
        raise InputError(f"{path} is not a text file. Unpack it, or save it as CSV in UTF-8.")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            warnings.warn(
                f"{path}, line {line}: this is not UTF-8, so the file was read as Windows-1252. "
                "If its names are not Western European, save it as UTF-8.",
                NonlocalWarning,
                stacklevel=3,
            )
            text = data.decode("cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _table_entries(path: Path, text: str) -> Iterator[tuple[str, str]]:
    rows = _rows(path, text)
    if not rows:
        return
    first = [cell.strip().lower() for cell in rows[0][1]]
    names = next((first.index(name) for name in _NAME_HEADERS if name in first), None)
    labels = next((first.index(name) for name in _LABEL_HEADERS if name in first), None)
    if names is not None or labels is not None:
        del rows[0]
        if names is None:
            names = int(labels == 0)
    else:
        names = 0
        seconds = [row[1].strip() for _, row in rows if len(row) > 1]
        if not any(map(_NUMBER.fullmatch, seconds)):
            labels = 1
    for line, row in rows:
        if any(cell.strip() for cell in row[len(first) :]):
            raise InputError(
                f"{path}, line {line}: this row has {len(row)} cells and the first has "
                f"{len(first)}. Put double quotes round a name that holds the separator."
            )
        row += [""] * (len(first) + 1)
        yield "" if labels is None else _unguarded(row[labels]), _unguarded(row[names])


def _rows(path: Path, text: str) -> list[tuple[int, list[str]]]:
    """The rows that are not blank, with their line numbers."""
    if hint := re.match(r"sep=([,;|\t])\n", text):
        delimiter, text = hint[1], text[hint.end() - 1 :]
    else:
        # Spreadsheets save "CSV" with semicolons wherever the comma is the decimal mark.
        first = re.sub(r'"[^"]*"', "", text.lstrip("\n").partition("\n")[0])
        is_tabbed = "\t" in first or path.suffix.lower() != ".csv"
        delimiter = "\t" if is_tabbed else ";" if ";" in first else ","
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, strict=True, skipinitialspace=True)
    rows, line = [], 1
    try:
        for row in reader:
            rows.append((line, row))
            line = reader.line_num + 1
    except csv.Error as error:
        if delimiter != "\t":
            raise InputError(
                f"{path}, line {line}: {error}. Check that its double quotes are paired."
            ) from None
        # Many TSV files use no quoting, so that a quote is part of the name.
        rows = [(number, row.split("\t")) for number, row in enumerate(text.split("\n"), 1)]
    return [(line, row) for line, row in rows if "".join(row).strip()]


def _pattern_entries(path: Path, text: str) -> Iterator[tuple[str, str]]:
    unusable = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
        except ValueError:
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
