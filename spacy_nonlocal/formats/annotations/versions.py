"""Making one document of the several records that an annotation tool exports for one text."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from spacy_nonlocal.formats.annotations.json.label_studio import (
    DIFFERENT_VERSIONS,
    is_flat_export,
    recency,
)
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown


def merge_versions(records: Iterable[Record], reading: Reading) -> Iterator[Record]:
    """Prodigy's records come last, since any later file may add to one."""
    by_input: dict[tuple[str, str], Record] = {}
    for record in _latest_of_each_task(records, reading):
        if (input_hash := record.fields.get("_input_hash")) is None:
            yield record
        elif (first := by_input.setdefault((str(input_hash), record.text), record)) is not record:
            _add_pass(first, record, reading)
    yield from by_input.values()


def _task(record: Record) -> object:
    if is_flat_export(record.fields) and "id" in record.fields:
        return record.fields["id"], record.text
    return object()


def _latest_of_each_task(records: Iterable[Record], reading: Reading) -> Iterator[Record]:
    """Label Studio's flat exports have a record for each annotator, one after the other."""
    for task, group in groupby(records, _task):
        if not isinstance(task, tuple):
            yield next(group)
            continue
        *earlier, latest = sorted(group, key=lambda record: recency(record.fields))
        if any(set(other.spans or ()) != set(latest.spans or ()) for other in earlier):
            reading.repair(*DIFFERENT_VERSIONS, latest.place)
        yield latest


def _add_pass(record: Record, later: Record, reading: Reading) -> None:
    """Texts are often annotated a label at a time. Where two passes disagree, the later wins."""
    reading.note("Prodigy records for one text were merged", later.place)
    if later.spans is None:
        return
    if record.spans is None:
        record.spans, record.unannotated = later.spans, later.unannotated
        return
    kept = []
    for span in record.spans:
        if not any(new.start < span.end and span.start < new.end for new in later.spans):
            kept.append(span)
        elif span not in later.spans:
            place = f"{later.place}: {shown(record.text[span.start : span.end])}"
            reading.repair("span that a later record contradicts", "replaced", place)
    record.spans = sorted(kept + later.spans)
    record.unannotated = [
        (max(start, other_start), min(end, other_end))
        for start, end in record.unannotated
        for other_start, other_end in later.unannotated
        if max(start, other_start) < min(end, other_end)
    ]
