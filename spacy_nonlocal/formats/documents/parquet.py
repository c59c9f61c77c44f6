"""Parquet. Each row is read as a record of JSON would be."""

import json
import math
from collections.abc import Iterator
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.json.json_records import make_record
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.options import MAX_MARKUP_BYTES
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading


def read_parquet(file: ByteFile, suffix: str, reading: Reading) -> Iterator[Record]:
    for number, row in enumerate(_rows(file, reading), 1):
        try:
            record = make_record(
                row, f"{file.name}:{number}", f"{file.path}, row {number}", reading
            )
        except InputError as error:
            reading.fail(error)
        else:
            if record is not None:
                yield record


def _rows(file: ByteFile, reading: Reading) -> Iterator[dict[str, Any]]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f"{file.path}: this is a Parquet file. To read it, run "
            "pip install 'spacy-nonlocal[parquet]'."
        ) from None
    stream = file.seekable
    try:
        table = pyarrow.parquet.ParquetFile(stream)
        for group in map(table.metadata.row_group, range(table.num_row_groups)):
            if group.total_byte_size > max(group.num_rows, 1) * MAX_MARKUP_BYTES:
                raise InputError(
                    f"{file.path}: its rows are over the limit of {MAX_MARKUP_BYTES:,} bytes "
                    "each. Split the documents, or leave out the large columns."
                )
        classes = {} if reading.options.labels else _class_names(table.schema_arrow.metadata)
        for batch in table.iter_batches(256, use_threads=False):
            for row in batch.to_pylist():
                yield {key: _plain(value, classes.get(key, [])) for key, value in row.items()}
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(
            f"{file.path}: this Parquet file is damaged or cut off ({type(error).__name__}). "
            "Copy it again."
        ) from None


def _class_names(metadata: dict[bytes, bytes] | None) -> dict[str, list[str]]:
    """The names of numeric tags, which Hugging Face's data sets keep in the schema."""
    try:
        features = json.loads((metadata or {})[b"huggingface"])["info"]["features"]
        items = {key: each[0] if isinstance(each, list) else each for key, each in features.items()}
        inner = {key: each.get("feature", each) for key, each in items.items()}
        return {
            key: list(map(str, each["names"])) for key, each in inner.items() if "names" in each
        }
    except (LookupError, TypeError, ValueError, AttributeError):
        return {}


def _plain(value: Any, classes: list[str]) -> Any:
    """The value as JSON can hold it. Binary data that is not text, such as a scan, is left out."""
    if isinstance(value, list | tuple):
        return [_plain(item, classes) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item, []) for key, item in value.items()}
    if isinstance(value, bytes):
        try:
            return value.decode()
        except UnicodeDecodeError:
            return None
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, int):
        return classes[value] if 0 <= value < len(classes) else value
    return value if value is None else str(value)
