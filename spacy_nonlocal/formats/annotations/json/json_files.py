"""Files of JSON or JSON Lines."""

from collections.abc import Iterator

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.row_files import TABULAR
from spacy_nonlocal.formats.annotations.json.json_records import make_record
from spacy_nonlocal.formats.annotations.json.json_values import json_items, looks_like_json
from spacy_nonlocal.formats.annotations.json.shapes import paragraphs
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_JSON = (".json", ".jsonl", ".ndjson")


def read_json(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record] | None:
    if suffix in _JSON or (suffix not in TABULAR and looks_like_json(file.head)):
        return _records(file, suffix, reading)
    return None


def _records(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record]:
    for value, line, number in json_items(file, suffix, reading):
        place, source = file.place(line), f"{file.name}:{line}"
        if number is not None:
            place, source = f"{place}, record {number}", f"{source}:{number}"
        if value is None and number is not None:
            reading.note("a null in place of a record was skipped", place)
            continue
        parts = paragraphs(value)
        for part_number, part in enumerate(parts, 1):
            name = f"{source}:{part_number}" if len(parts) > 1 else source
            try:
                record = make_record(part, name, place, reading)
            except InputError as error:
                reading.fail(error)
            else:
                if record is not None:
                    yield record
