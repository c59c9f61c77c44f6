"""Tables with one document a row."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.cells import Rows
from spacy_nonlocal.formats.annotations.columns.html_cells import shown_text
from spacy_nonlocal.formats.annotations.columns.sniffing import Cells
from spacy_nonlocal.formats.annotations.json.fields import WORD_KEYS, unpack, unpack_fields
from spacy_nonlocal.formats.annotations.json.json_records import TEXT_NAMES, make_record
from spacy_nonlocal.formats.annotations.json.json_tokens import split_tags
from spacy_nonlocal.formats.annotations.json.span_fields import holds_spans
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_TITLE_ROWS = 20


def find_text_header(sample: list[Cells], reading: Reading) -> Cells | None:
    """The row that names the column of texts."""
    chosen = reading.options.text_field
    wanted = {chosen.strip().lower()} if chosen else {"text", *TEXT_NAMES}
    for cells in sample[:_TITLE_ROWS]:
        if wanted & {cell.strip().lower() for cell in cells}:
            return cells
    return None if chosen else _header_above_lists(sample)


def _header_above_lists(sample: list[Cells]) -> Cells | None:
    """The header of a table with a sentence a row, whose cells list its tokens and its tags."""
    rows = [cells for cells in sample[: 2 * _TITLE_ROWS] if cells]
    for cells, below in pairwise(rows):
        for name, cell in zip(cells, below):
            if name.strip().lower() in WORD_KEYS:
                listed = cell.startswith("[") and isinstance(unpack(cell), list)
                if listed or any(len(split_tags(c) or ()) == len(cell.split()) > 1 for c in below):
                    return cells
    return None


def read_table(file: TextFile, rows: Rows, header: Cells, reading: Reading) -> Iterator[Record]:
    below = iter(rows)
    if _filled(header) == 1 and not find_text_header([header], reading):
        header = next(
            (cells for cells in rows.sample()[:_TITLE_ROWS] if _filled(cells) > 1), header
        )
    if len(header) == 1 and header[0].count(" ") > 2 and not reading.options.text_field:
        header = ["text"]  # one column of texts, the first of which is no header
    else:
        for line, cells in below:
            if cells == header:
                break
            if cells:
                reading.note("a title above the header was skipped", file.place(line))
    names: list[str] = []
    for number, name in enumerate(map(str.strip, header), 1):
        names.append(name if name and name not in names else f"{name or 'column'} {number}")
    for line, cells in below:
        if not cells:
            continue
        try:
            place = file.place(line)
            data = _as_object(names, header, cells, place, reading)
            if record := make_record(data, file.source(line), place, reading):
                _read_html(record, data, reading)
                yield record
        except InputError as error:
            reading.fail(error)


def _read_html(record: Record, data: dict[str, Any], reading: Reading) -> None:
    """Where a row has spans or tokens, their offsets count the cell as it was typed."""
    if (
        reading.earlier
        or record.tokens is not None
        or not ("<" in record.text or "&" in record.text)
    ):
        return
    if not holds_spans(unpack_fields(data)):
        text = shown_text(record.text, record.place)
        if text != record.text:
            reading.note("HTML in a cell was read as a browser shows it", record.place)
            record.text = text


def _filled(cells: Cells) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _as_object(
    names: list[str], header: Cells, cells: Cells, place: str, reading: Reading
) -> dict[str, Any]:
    needed = max(i for i, name in enumerate(header, 1) if name.strip())
    if len(cells) < needed or any(map(str.strip, cells[len(names) :])):
        raise InputError(
            f"{place}: the row has {len(cells)} cells, but the header has {len(names)}. "
            "A cell that holds the separator or a line break must be in quotation marks."
        )
    return {name: cell for name, given, cell in zip(names, header, cells) if cell or given.strip()}
