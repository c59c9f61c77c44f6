"""Finding the input files, telling their kinds apart, and handing each to its reader."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.brat import partner, read_brat
from spacy_nonlocal.formats.columns import ColumnReader
from spacy_nonlocal.formats.docbin import read_docbin
from spacy_nonlocal.formats.json_records import make_record
from spacy_nonlocal.formats.json_values import json_items, looks_like_json
from spacy_nonlocal.formats.layout import Cells, Layout, find_layout, is_document_mark
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, Report
from spacy_nonlocal.formats.rows import Rows
from spacy_nonlocal.formats.streams import TextFile, describe, open_text, split_lines
from spacy_nonlocal.formats.tables import find_text_header, read_table, widest_header

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_JSON = (".json", ".jsonl", ".ndjson")
_COLUMNS = (".conll", ".conllu", ".iob", ".iob2", ".bio", ".bioes", ".bmes", ".tsv")
_NOT_DOCUMENTS = re.compile(
    r"\.(conf|cfg|ini|toml|ya?ml|pyc?|db|pdf|docx?|od[st]|xlsx?|zip|tar|png|jpe?g|gif|tiff?|mp[34])"
)
_TAGGED_LINE = re.compile(
    r"[\t ,;\"](?:O|[BIESLU]-[\w-]+|[A-Z]+-[BIES])(?:[\t ,;\"|]|$)|^(?:O|[BI]-\w+)\s|NER?=|name="
)
_DEFAULTS = ReadOptions()


class InputFile(NamedTuple):
    path: Path
    # For people: the file's name, or its path below the folder that was given.
    name: str
    in_folder: bool


def read_texts(
    paths: Paths,
    options: ReadOptions = _DEFAULTS,
    on_error: Callable[[InputError], object] | None = None,
    report: Report | None = None,
) -> Iterator[Record]:
    """Every document in the files, folders or `-`, in a fixed order, with no annotation.

    With `on_error`, a document that cannot be read is passed to it and the rest are still read.
    """
    failures = 0

    def count_failure(error: InputError) -> None:
        nonlocal failures
        failures += 1
        if on_error is not None:
            on_error(error)

    reading = Reading(options, False, report or Report(), count_failure if on_error else None)
    paths = as_paths(paths)
    found = False
    for file in input_files(paths, reading):
        try:
            for record in read_file(file, reading):
                found = True
                yield record
        except InputError as error:
            reading.fail(error)
    if not found and not failures:
        raise InputError(f"{listed(paths)}: there are no documents here.")
    if report is None:
        reading.warn_of_repairs()


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(p) for p in paths]


def listed(paths: list[Path]) -> str:
    return ", ".join(map(describe, paths)) or "the input"


def suffix_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def input_files(paths: list[Path], reading: Reading) -> Iterator[InputFile]:
    for path in paths:
        if str(path) != "-" and not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
    given = set(paths)
    for path in paths:
        if str(path) == "-":
            yield InputFile(path, "stdin", False)
        elif path.is_dir():
            for file in _walk(path, reading, set()):
                if _NOT_DOCUMENTS.fullmatch(suffix_of(file)):
                    reading.note("a file that holds no documents was skipped", str(file))
                elif not partner(file, ".txt", ".ann"):
                    yield InputFile(file, _printable(file.relative_to(path).as_posix()), True)
        elif (annotations := partner(path, ".txt", ".ann")) not in given:
            yield InputFile(annotations or path, _printable(path.name), False)


def _printable(name: str) -> str:
    """File names need not be valid Unicode, but whatever is written out must be."""
    return os.fsencode(name).decode("utf-8", "replace")


def _walk(folder: Path, reading: Reading, seen: set[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in seen:
        return
    seen.add(real)
    try:
        names = sorted(os.listdir(folder))
    except OSError as error:
        reading.fail(InputError(f"{folder}: cannot be read ({error.strerror})."))
        return
    for name in names:
        path = folder / name
        if name.startswith(".") or name == "__MACOSX":
            continue
        if path.is_dir():
            yield from _walk(path, reading, seen)
        elif path.is_file() or not path.exists():
            yield path


def read_file(source: InputFile, reading: Reading) -> Iterator[Record]:
    suffix = suffix_of(source.path)
    if suffix == ".spacy":
        yield from read_docbin(source.path, source.name, reading)
    elif suffix == ".ann":
        yield read_brat(source.path, source.name, reading)
    else:
        with open_text(source.path, source.name, reading) as file:
            yield from _read_text_file(file, suffix, reading)


def _read_text_file(file: TextFile, suffix: str, reading: Reading) -> Iterable[Record]:
    options = reading.options
    if suffix in _JSON or (suffix not in (".csv", *_COLUMNS) and looks_like_json(file.head)):
        return _read_json(file, suffix, reading)
    tabular = suffix in (".csv", *_COLUMNS)
    named = options.token_column is not None or options.tag_column is not None
    # Other suffixes say nothing, and prose must not be taken for a table.
    tagged = not tabular and (named or _mostly_tagged(file.head, options))
    if tabular or tagged or (options.text_field and suffix != ".txt"):
        rows = Rows(file, ",;\t|" if suffix == ".csv" or not (tabular or tagged) else "\t ")
        if tagged and not named and rows.separator == " " and " " not in file.head[:200]:
            rows = Rows(file, ",;\t|")
        if (records := _read_rows(file, rows, suffix, tabular or tagged, reading)) is not None:
            return records
    return [Record(file.text(), file.name, file.path, {"id": file.name})]


def _mostly_tagged(head: str, options: ReadOptions) -> bool:
    lines = [line.strip() for line in split_lines(head[:4000])]
    if any(line.startswith(("-DOCSTART-", "# newdoc", "# sent_id")) for line in lines):
        return True
    lines = [line for line in lines if line and not line.startswith("#")]
    if options.labels and lines and all(line[-1].isdigit() for line in lines[1:-1]):
        return True
    short = [line for line in lines if line.count(" ") < 12 or "  " in line]
    return sum(bool(_TAGGED_LINE.search(line)) for line in short) > max(1, 0.4 * len(lines))


def _read_rows(
    file: TextFile, rows: Rows, suffix: str, may_be_tokens: bool, reading: Reading
) -> Iterable[Record] | None:
    """The records of a file of tokens or a table of texts. None means that it is neither."""
    sample = rows.sample()
    header = find_text_header(sample, reading) if rows.separator != " " else None
    prose = header is not None and (reading.options.text_field or _holds_prose(sample, header))
    if header is not None and prose and not _one_word_cells(sample, header):
        return read_table(file, rows, header, reading)
    layout = find_layout(sample, file.path, reading) if may_be_tokens else None
    if layout is not None and (suffix in _COLUMNS or not _prose_column(sample, layout.token)):
        return ColumnReader(file, rows, layout, reading).records()
    if header is not None:
        return read_table(file, rows, header, reading)
    content = [c for c in sample if c and not is_document_mark(c) and not c[0].startswith("#")]
    if suffix not in (".csv", *_COLUMNS):
        return None
    if not content:
        # The sample may be all blank lines, with something below them.
        if not any(c and not is_document_mark(c) and c[0][:1] != "#" for _, c in rows):
            return []
    elif suffix in (".csv", ".tsv") and any(
        _prose_column(sample, i) for i in range(len(content[-1]))
    ):
        return read_table(file, rows, widest_header(sample), reading)
    elif not reading.annotated and suffix != ".csv":
        return ColumnReader(file, rows, _untagged_layout(content), reading).records()
    raise InputError(
        f"{file.path}: no column of tags was found. Name the columns with --token-column and "
        "--tag-column, or a column of whole texts with --text-field."
    )


def _untagged_layout(content: list[Cells]) -> Layout:
    width = len(content[len(content) // 2])
    if width > 1 and all(cells[0][:1].isdigit() for cells in content):
        return Layout(width, token=1, number=0)
    return Layout(width, token=0)


def _prose_column(sample: list[Cells], at: int) -> bool:
    cells = [row[at].strip() for row in sample if len(row) > at]
    return 2 * sum(cell.count(" ") > 1 or len(cell) > 40 for cell in cells) >= max(
        1, len(cells) - 1
    )


def _holds_prose(sample: list[Cells], header: Cells) -> bool:
    return any(
        name.strip().lower() == "text" and _prose_column(sample, i) for i, name in enumerate(header)
    )


def _one_word_cells(sample: list[Cells], header: Cells) -> bool:
    """Whether a file that has the text field's name in its first rows is one of tokens anyway."""
    below = [cells for cells in sample if cells and cells is not header]
    return (
        bool(below)
        and all(" " not in "".join(cells) for cells in below)
        and any(cell == "O" for cells in below for cell in cells)
    )


def _read_json(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record]:
    for value, line, number in json_items(file, suffix, reading):
        place, source = file.place(line), f"{file.name}:{line}"
        if number is not None:
            place, source = f"{place}, record {number}", f"{source}:{number}"
        if value is None and number is not None:
            reading.note("a null in place of a record was skipped", place)
            continue
        try:
            record = make_record(value, source, place, reading)
        except InputError as error:
            reading.fail(error)
        else:
            if record is not None:
                yield record
