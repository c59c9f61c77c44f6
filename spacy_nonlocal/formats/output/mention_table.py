"""The .csv output: one mention a row, with the other columns of the table that it came from.

The columns are known only when every document has been seen, so rows first travel as JSON.
"""

from __future__ import annotations

import csv
import io
import json
import re
import tempfile
from collections.abc import Container, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from spacy_nonlocal.formats.output.encoders import confidence, decision_marks, link_marks
from spacy_nonlocal.formats.pagination import Pages
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.utils.files import writing_temporarily

if TYPE_CHECKING:
    from spacy.tokens import Doc

_COLUMNS = ("document", "start", "end", "label", "text", "confidence", "before", "after")
_LINK_COLUMNS = ("kb_id", "latitude", "longitude", "link_confidence", "link_reason", "candidates")
_CONTEXT = 80
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_GAPS = re.compile(r"[\s\x00-\x1f]+")


def mentions_line(record: Record, doc: Doc) -> bytes:
    text, pages = record.text, Pages(record.fields)
    rows, added = [], {"page": None} if pages else {}
    for span in doc.ents:
        start, end = span.start_char, span.end_char
        before, after = text[max(0, start - _CONTEXT) : start], text[end : end + _CONTEXT]
        cells = [record.source, start, end, span.label_, text[start:end], confidence(span)]
        marks = decision_marks(span)
        added |= dict.fromkeys(("decided", "group") if marks else ())
        links = link_marks(span)
        added |= dict.fromkeys(_LINK_COLUMNS if links else ())
        links["candidates"] = "; ".join(each["id"] for each in links.get("candidates", ())) or None
        values = {"page": pages.at(start), **marks, **links}
        rows.append([*cells, before, after, values])
    return json.dumps([list(added), _other_columns(record, added), rows]).encode() + b"\n"


def _other_columns(record: Record, added: Container[str]) -> dict[str, Any]:
    columns = {}
    for name, value in record.fields.items():
        is_text = value == record.text and (value or name in _COLUMNS)
        if not is_text and not isinstance(value, list | dict):
            taken = name in _COLUMNS or name in added
            while taken:
                name = f"input_{name}"
                taken = name in record.fields
            columns[name] = value
    return {} if columns.keys() == {"id"} else columns  # a lone id is the column `document`


def join_csv(chunks: Iterable[bytes]) -> Iterator[bytes]:
    others: dict[str, None] = {}
    with writing_temporarily(), tempfile.TemporaryFile() as held:
        for chunk in chunks:
            held.write(chunk)
            for added, fields, _ in map(json.loads, chunk.splitlines()):
                others.update(dict.fromkeys([*added, *fields]))
        # The byte-order mark is what makes Excel read UTF-8.
        yield "\ufeff".encode() + encode_rows([[*_COLUMNS, *others]], csv.QUOTE_MINIMAL)
        held.seek(0)
        for added, fields, rows in map(json.loads, held):
            table = []
            for *cells, own in rows:
                values = fields | {name: own.get(name) for name in added}
                table.append([*cells, *map(values.get, others)])
            yield encode_rows(table, csv.QUOTE_NONNUMERIC)


def encode_rows(rows: list[list[Any]], quoting: Any) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer, quoting=quoting).writerows(map(_cell, row) for row in rows)
    return buffer.getvalue().encode("utf-8", "replace")


def _cell(value: Any) -> Any:
    """Text goes on one line, and no spreadsheet will run it as a formula."""
    if not isinstance(value, str):
        return value
    text = _GAPS.sub(" ", value).strip()
    return "'" + text if text.startswith(_FORMULA_STARTS) else text
