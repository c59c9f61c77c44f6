"""An index of names as JSON lines, CSV or an Excel workbook."""

import csv
import io
import re
import sys
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import Link
from spacy_nonlocal.entities.registers.geonames import credit_for
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.output.encoders import json_line
from spacy_nonlocal.formats.output.mention_table import encode_rows
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.reports.name_map import write_map
from spacy_nonlocal.reports.name_network import write_network
from spacy_nonlocal.reports.name_page import documents_of, write_name_page
from spacy_nonlocal.reports.name_register import write_register
from spacy_nonlocal.utils.files import replacing, temporary_folder
from spacy_nonlocal.utils.garbage import seldom_collecting
from spacy_nonlocal.utils.terminal import printable

# Each column's name, and its width in a workbook.
_POINT_COLUMNS = {"id": 20, "latitude": 11, "longitude": 11}
_ENTRY_COLUMNS = {
    "name": 32, "label": 9, "count": 9, "variants": 60, "documents": 60, "entry": 9,
    **_POINT_COLUMNS, "first_date": 12, "last_date": 12, "new_id": 28, "candidates": 40,
}  # fmt: skip
_MENTION_COLUMNS = {
    "name": 32, "label": 9, "text": 28, "document": 32, "page": 8, "start": 9, "end": 9, "entry": 9,
    **_POINT_COLUMNS, "link_confidence": 16, "link_reason": 60,
}  # fmt: skip
_MOST_CANDIDATES = 5
_LONGEST_CELL = 30_000  # Excel's limit is 32,767 characters
_ROWS_PER_SHEET = 1_048_575  # below the header
_NOT_IN_XML = re.compile("[\ufffe\uffff]")

Writer = Callable[[Path, list[Entry]], None]


def writer_for(path: Path) -> Writer:
    writers: dict[str, Writer] = {
        ".jsonl": _write_jsonl,
        ".csv": _write_csv,
        ".xlsx": _write_workbook,
        ".html": write_name_page,
        ".xml": write_register,
        ".geojson": write_map,
        ".gexf": write_network,
    }
    if writer := writers.get(".jsonl" if str(path) == "-" else path.suffix.lower()):
        return writer
    raise InputError(
        f"{path}: the output's name must end in .csv, .xlsx, .jsonl, .html, .xml, .geojson or "
        ".gexf, or be - for standard output. To write marked TEI again with refs, end it in .zip. "
        "For a folder of web pages, give it no ending."
    )


def as_row(entry: Entry) -> dict[str, Any]:
    return {
        "name": entry.name,
        "label": entry.label,
        "count": len(entry.mentions),
        "variants": list(entry.variants),
        "documents": list(dict.fromkeys(mention.document for mention in entry.mentions)),
        "mentions": list(_mention_objects(entry)),
        **{field: getattr(entry, field) for field in (*_POINT_COLUMNS, "first_date", "last_date")},
        "new_id": entry.new_id or None,
    }


def link_details(mention: Mention, link: Link) -> dict[str, Any]:
    """An editor's link has no confidence. An open one has that of its best candidate."""
    is_editors = mention.ref and mention.ref_confidence is None
    candidates = [
        {"id": entry.id, "name": entry.name, "confidence": confidence}
        for entry, confidence, _ in (() if link.entry else link.candidates)
    ]
    return {
        "link_confidence": link.confidence
        if (link.entry or candidates) and not is_editors
        else None,
        "link_reason": link.reason,
        "candidates": candidates,
    }


def _mention_objects(entry: Entry) -> Iterator[dict[str, Any]]:
    for m, link in zip_longest(entry.mentions, entry.links):
        shown = {"document": m.document, "start": m.start, "end": m.end, "text": m.text}
        if m.page is not None:
            shown["page"] = m.page
        if link:
            shown |= link_details(m, link)
        yield shown


@seldom_collecting()
def _write_jsonl(path: Path, entries: list[Entry]) -> None:
    if str(path) == "-":
        sys.stdout.buffer.writelines(map(json_line, map(as_row, entries)))
        sys.stdout.buffer.flush()
        return
    with replacing(path) as scratch, scratch.open("wb") as stream:
        stream.writelines(map(json_line, map(as_row, entries)))


def _entry_rows(entries: list[Entry]) -> Iterator[list[Any]]:
    for number, entry in enumerate(entries, 1):
        documents = [
            f"{document} ({count}{', ' + pages if pages else ''})"
            for document, count, pages in documents_of(entry)
        ]
        cells = [_listed(_with_counts(entry.variants)), _listed(documents)]
        linked = [entry.id, entry.latitude, entry.longitude, entry.first_date, entry.last_date]
        linked += [entry.new_id or None, _listed(_candidates(entry)) or None]
        yield [entry.name, entry.label, len(entry.mentions), *cells, number, *linked]


def _candidates(entry: Entry) -> list[str]:
    """Those of its open mentions, the likeliest first."""
    weights: Counter[str] = Counter()
    for link in () if entry.id else entry.links:
        for candidate, confidence, _ in link.candidates:
            weights[f"{candidate.id} ({candidate.name})"] += round(100 * confidence)
    return sorted(weights, key=lambda shown: (-weights[shown], shown))[:_MOST_CANDIDATES]


def _mention_rows(entries: list[Entry]) -> Iterator[list[Any]]:
    for number, entry in enumerate(entries, 1):
        for m, link in zip_longest(entry.mentions, entry.links):
            details = link_details(m, link) if link else {}
            cells = [entry.name, entry.label, m.text, m.document, m.page, m.start, m.end, number]
            cells += [entry.id, entry.latitude, entry.longitude]
            yield [*cells, details.get("link_confidence"), details.get("link_reason")]


def _with_counts(counts: Counter[str]) -> list[str]:
    return [f"{text} ({count})" for text, count in counts.items()]


def _listed(items: list[str]) -> str:
    """As many as a cell can hold, and how many are left."""
    length = 0
    for number, item in enumerate(items):
        length += len(item) + 2
        if length > _LONGEST_CELL:
            return "; ".join([*items[:number], f"and {len(items) - number:,} more"])
    return "; ".join(items)


def _write_csv(path: Path, entries: list[Entry]) -> None:
    with replacing(path) as scratch:
        # The byte-order mark is what makes Excel read UTF-8.
        header = "\ufeff".encode() + encode_rows([list(_ENTRY_COLUMNS)], csv.QUOTE_MINIMAL)
        scratch.write_bytes(header + encode_rows(list(_entry_rows(entries)), csv.QUOTE_NONNUMERIC))


def _write_workbook(path: Path, entries: list[Entry]) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    packed = io.BytesIO()
    with temporary_folder() as folder:
        book = Workbook(packed, {"constant_memory": True, "tmpdir": folder})
        try:
            if credit := credit_for(entry.id for entry in entries):
                book.set_properties({"comments": credit})
            _add_sheets(book, "Names", _ENTRY_COLUMNS, _entry_rows(entries))
            _add_sheets(book, "Mentions", _MENTION_COLUMNS, _mention_rows(entries))
            book.close()
        except FileCreateError as error:
            # Its frames hold a half-made zip file, which must go while `packed` is still open.
            traceback.clear_frames(error.args[0].__traceback__)
            raise error.args[0] from None
        finally:
            for stream in (s for sheet in book.worksheets() for s in (sheet.fh, sheet.row_data_fh)):
                with suppress(OSError, AttributeError):
                    stream.close()
    with replacing(path) as scratch:
        scratch.write_bytes(packed.getbuffer())


def _add_sheets(book: Any, title: str, columns: dict[str, int], rows: Iterator[list[Any]]) -> None:
    """One sheet, or more if the rows are too many for it."""
    _add_sheet(book, title, columns, islice(rows, _ROWS_PER_SHEET))
    for number, first in enumerate(rows, 2):
        part = chain([first], islice(rows, _ROWS_PER_SHEET - 1))
        _add_sheet(book, f"{title} {number}", columns, part)


def _add_sheet(book: Any, title: str, columns: dict[str, int], rows: Iterable[list[Any]]) -> None:
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 1)
    for column, width in enumerate(columns.values()):
        sheet.set_column(column, column, width)
    sheet.write_row(0, 0, list(columns), book.add_format({"bold": True}))
    # Without this mark, Excel would make a formula of such a cell when it is edited.
    quoted = book.add_format({"quote_prefix": True})
    number = 0
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, str):
                style = quoted if value.startswith(("=", "+", "-", "@")) else None
                sheet.write_string(number, column, _cell_text(value), style)
            elif value is not None:
                sheet.write_number(number, column, value)
    sheet.autofilter(0, 0, number, len(columns) - 1)


@lru_cache(maxsize=1024)
def _cell_text(value: str) -> str:
    text = _NOT_IN_XML.sub("\ufffd", printable(value))
    # Some releases of XlsxWriter take text between these tags for markup, and do not escape it.
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
