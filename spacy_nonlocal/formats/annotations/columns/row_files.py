"""Telling a file of tokens from a table of texts, and both from prose."""

import re
from collections import Counter
from collections.abc import Iterable

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.cells import Rows
from spacy_nonlocal.formats.annotations.columns.sniffing import (
    TITLE_ROWS,
    Cells,
    ColumnLayout,
    find_layout,
    is_document_mark,
)
from spacy_nonlocal.formats.annotations.columns.text_tables import find_text_header, read_table
from spacy_nonlocal.formats.annotations.columns.token_rows import ColumnReader
from spacy_nonlocal.formats.annotations.tag_schemes import is_marked
from spacy_nonlocal.formats.opening.streams import TextFile, split_lines
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_COLUMNS = (".conll", ".conllu", ".iob", ".iob2", ".bio", ".bioes", ".bmes")
_TABLES = (".csv", ".tsv")
TABULAR = (*_COLUMNS, *_TABLES)
_BLANKS, _PUNCTUATION = "\t ", ",;\t|"
_COLUMNS_LISTED = 30
_COLUMN_MARKS = ("-DOCSTART-", "# newdoc", "# sent_id")
_TEXT_HEADER = re.compile(r'(?=.*[,;\t])("?\w+"?[,;\t])*"?text"?([,;\t]"?\w+"?)*')
_TAGGED_LINE = re.compile(
    r"[\t ,;\"](?:O|[BIESLU]-[\w-]+|[A-Z]+-[BIES])(?:[\t ,;\"|]|$)|^(?:O|[BI]-\w+)\s"
)


def read_rows(file: TextFile, suffix: str, reading: Reading) -> Iterable[Record] | None:
    """The records of a file that is made of rows, or None for prose."""
    options = reading.options
    named = options.token_column is not None or options.tag_column is not None
    lines = [line.strip() for line in split_lines(file.head[:4000])]
    declared = named or suffix in TABULAR or any(line.startswith(_COLUMN_MARKS) for line in lines)
    tagged = declared or _mostly_tagged(lines, options.labels is not None)
    # A pipe has no name to say that it is a table, but its first line may.
    headed = not suffix and bool(lines) and _TEXT_HEADER.fullmatch(lines[0]) is not None
    may_hold_texts = suffix in _TABLES or headed or options.text_field is not None
    if not tagged and (not may_hold_texts or suffix == ".txt"):
        return None

    tried = []
    for separators in (_PUNCTUATION, _BLANKS) if suffix == ".csv" else (_BLANKS, _PUNCTUATION):
        rows = Rows(file, separators)
        try:
            sample = rows.sample()
        except InputError:
            if suffix == ".csv":
                raise
            continue
        tried.append((rows, sample))
        header = find_text_header(sample, reading) if rows.separator != " " else None
        if suffix in _COLUMNS or not may_hold_texts:
            header = None
        if header is not None and options.text_field and not named and not _has_outside(sample):
            return read_table(file, rows, header, reading)
        layout = find_layout(sample, file.path, reading) if tagged else None
        if layout is not None and _holds_tokens(layout, sample, header, declared, suffix, reading):
            return ColumnReader(file, rows, layout, reading).records()
        if header is not None:
            return read_table(file, rows, header, reading)
        if suffix == ".csv" and any(len(cells) > 1 for cells in sample):
            break
    return _without_tags(file, *tried[0], suffix, reading) if suffix in TABULAR else None


def _mostly_tagged(lines: list[str], numeric: bool) -> bool:
    """A quick look, which spares nearly all prose the search for columns."""
    lines = [line for line in lines if line and not line.startswith("#")]
    if numeric and len(lines) > 1 and all(line[-1].isdigit() for line in lines[1:-1]):
        return True
    short = [line for line in lines if line.count(" ") < 16 or "  " in line]
    return sum(bool(_TAGGED_LINE.search(line)) for line in short) > max(1, 0.4 * len(lines))


def _content(sample: list[Cells]) -> list[Cells]:
    return [cells for cells in sample if _is_content(cells)]


def _is_content(cells: Cells) -> bool:
    return bool(cells) and not is_document_mark(cells) and not cells[0].startswith("#")


def _has_outside(sample: list[Cells]) -> bool:
    return 3 * sum("O" in cells for cells in sample) > len(sample)


def _holds_prose(sample: list[Cells], at: int) -> bool:
    cells = [row[at].strip() for row in sample if len(row) > at]
    wordy = sum(cell.count(" ") > 1 or len(cell) > 40 for cell in cells)
    return 2 * wordy >= max(1, len(cells) - 1)


def _holds_tokens(
    layout: ColumnLayout,
    sample: list[Cells],
    text_header: Cells | None,
    declared: bool,
    suffix: str,
    reading: Reading,
) -> bool:
    options = reading.options
    if suffix in _COLUMNS or layout.tag is None or options.tag_column or options.token_column:
        return True
    rows = _content(sample)
    if _holds_prose(rows, layout.token):
        return False
    if not any(map(is_marked, layout.seen_tags)) and options.labels is None:
        # A column of numbers or blanks beside short texts is no proof of tags.
        return text_header is None and (reading.annotated or suffix != ".csv")
    if declared:
        return True
    # Verse may have an O on every other line, but its lines do not all have the same length.
    regular = sum(len(cells) == layout.width for cells in rows) / max(1, len(rows))
    if any(len(tag) > 1 and is_marked(tag) for tag in layout.seen_tags):
        return regular >= 0.6
    return regular >= 0.9 and layout.tag > 0 and len(rows) > 2


def _without_tags(
    file: TextFile, rows: Rows, sample: list[Cells], suffix: str, reading: Reading
) -> Iterable[Record]:
    content = _content(sample)
    if not content and not any(_is_content(cells) for _, cells in rows):
        return []
    if content:
        width = Counter(map(len, content)).most_common(1)[0][0]
        prose = any(_holds_prose(content, i) for i in range(width))
        if suffix in _TABLES and prose:
            header = next(cells for cells in content if len(cells) == width)
            return read_table(file, rows, header, reading)
        if not reading.annotated and (suffix in _COLUMNS or (suffix, width) == (".tsv", 1)):
            numbered = width > 1 and all(cells[0][:1].isdigit() for cells in content)
            layout = (
                ColumnLayout(width, token=1, number=0) if numbered else ColumnLayout(width, token=0)
            )
            return ColumnReader(file, rows, layout, reading).records()
    # A title above the header fills fewer cells than it does.
    first = max(content[:TITLE_ROWS], key=lambda cells: sum(map(bool, cells)), default=[])
    raise InputError(
        f"{file.path}: no column of texts or of tags was found. Name the one that holds the text "
        "with --text-field, or those of tokens and tags with --token-column and --tag-column. "
        f"The columns are: {', '.join(map(shown, first[:_COLUMNS_LISTED])) or 'none'}."
    )
