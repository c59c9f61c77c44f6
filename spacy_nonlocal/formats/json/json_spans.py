"""Finding the annotation in a JSON record, whichever tool exported it."""

from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.offsets import Claim
from spacy_nonlocal.formats.records import Range
from spacy_nonlocal.formats.report import Reading, shown

_SPAN_KEYS = ("entities", "ents", "label", "labels", "annotations", "annotation", "mentions", "ner")
_TASK_KEYS = ("annotations", "completions")
_NEVER_GOLD = ("tokens", "sents", "sentences", "predictions", "drafts", "relations", "unannotated")
_OFFSET_KEYS = (
    ("start", "end"),
    ("start_offset", "end_offset"),
    ("start_char", "end_char"),
    ("startOffset", "endOffset"),
    ("begin", "end"),
)
_LABEL_KEYS = ("label", "labels", "type", "tag", "entity", "entity_type", "entity_group")


def key_like(data: dict[str, Any], *names: str) -> str | None:
    """The first of the names that the record has, in any case."""
    for name in names:
        if name in data:
            return name
    spelt = {key.strip().lower(): key for key in data}
    return next((spelt[name.lower()] for name in names if name.lower() in spelt), None)


def is_task(data: dict[str, Any]) -> bool:
    """Whether this is Label Studio's full export."""
    return isinstance(data.get("data"), dict) and "text" not in data


def find_spans(data: dict[str, Any], reading: Reading, place: str) -> tuple[str, list[Any]] | None:
    """The key that holds the spans, and the spans as the file gives them."""
    # What is written here keeps the input's own fields, so its spans must come first.
    if (key := key_like(data, "spans")) and isinstance(data[key], list):
        return key, data[key]
    for key in _TASK_KEYS:
        if isinstance(data.get(key), list) and isinstance(data.get("data"), dict):
            results = _task_results(data[key], reading, place)
            return None if results is None else (key, results)
    usual = [key for name in _SPAN_KEYS if (key := key_like(data, name))]
    lists = [key for key in usual if isinstance(data[key], list)]
    # Classes such as ["sport"] go under the same keys, and are not spans.
    filled = [key for key in lists if any(map(_may_be_span, data[key]))]
    filled = filled or [
        key
        for key, value in data.items()
        if key not in _NEVER_GOLD and isinstance(value, list) and value and _is_span(value[0])
    ]
    for key in filled or [key for key in lists if not data[key]]:
        return key, data[key]
    for key in usual:
        if isinstance(data[key], dict) and isinstance(data[key].get("entities"), list):
            return key, data[key]["entities"]
    return None


def _may_be_span(item: Any) -> bool:
    """A list of nothing but names is a sentence's tags."""
    if isinstance(item, list):
        return not all(isinstance(part, str) and not part.isdecimal() for part in item)
    return isinstance(item, dict)


def _is_span(item: Any) -> bool:
    return (
        isinstance(item, dict)
        and {"start", "end"} <= {*item}
        and bool({"labels", "label"} & {*item})
    )


def _task_results(annotations: list[Any], reading: Reading, place: str) -> list[Any] | None:
    done = []
    for annotation in annotations:
        if not isinstance(annotation, dict) or not isinstance(annotation.get("result", []), list):
            raise InputError(f"{place}: {shown(annotation)} is not a Label Studio annotation.")
        if annotation.get("was_cancelled") or annotation.get("skipped"):
            reading.note("a cancelled annotation was left out", place)
        else:
            done.append(annotation)
    if not done:
        return None
    done = [annotation for annotation in done if annotation.get("ground_truth")] or done
    versions = [
        [value for result in annotation.get("result", []) if (value := _span_value(result))]
        for annotation in done
    ]
    if any(sorted(map(str, version)) != sorted(map(str, versions[-1])) for version in versions):
        reading.repair("task with annotations that differ", "read from the last", place)
    return versions[-1]


def _span_value(result: Any) -> dict[str, Any] | None:
    """A result's span. Choices, comments and relations have none."""
    value = result.get("value") if isinstance(result, dict) else None
    if not isinstance(value, dict) or "start" not in value:
        return None
    return value if "labels" in value or result.get("type") in ("labels", None) else None


def quoted_spans(items: list[Any]) -> list[str]:
    return [i["text"] for i in items if isinstance(i, dict) and isinstance(i.get("text"), str)]


def read_claim(item: Any, tokens: list[Range] | None, reading: Reading, place: str) -> Claim:
    start = end = label = quoted = None
    if isinstance(item, list) and len(item) >= 3:
        start, end, label = item[:3]
        if isinstance(start, str) and whole_number(start) is None:
            label, start, end = item[:3]
    elif isinstance(item, dict):
        for first, last in _OFFSET_KEYS:
            if (first_key := key_like(item, first)) and (last_key := key_like(item, last)):
                start, end = item[first_key], item[last_key]
                break
        else:
            start, end = _token_offsets(item, tokens or [])
        label = item.get(key_like(item, *_LABEL_KEYS))
        quoted = item.get(key_like(item, "text"))
    if isinstance(label, list) and label:
        if len(label) > 1:
            reading.repair("span with several labels", "given the first", place)
        label = label[0]
    if type(label) is int:
        label = _name_label(label, reading, place)
    start, end = whole_number(start), whole_number(end)
    if (
        start is None
        or end is None
        or not isinstance(label, str)
        or not label.strip().isprintable()
        or not label.strip()
    ):
        raise InputError(
            f"{place}: {shown(item)} is not a span. It needs a start, an end and a label."
        )
    return Claim(
        start, end, label.strip(), quoted if isinstance(quoted, str) and quoted else None, place
    )


def _name_label(number: int, reading: Reading, place: str) -> str:
    labels = reading.options.labels or ()
    if not 0 <= number < len(labels):
        raise InputError(
            f"{place}: a span's label is the number {number}. "
            "Name the numbers in order, from 0, with --labels."
        )
    return labels[number]


def _token_offsets(item: dict[str, Any], tokens: list[Range]) -> tuple[int | None, int | None]:
    """Prodigy's `token_end` is inclusive."""
    first, last = whole_number(item.get("token_start")), whole_number(item.get("token_end"))
    if first is None or last is None or not 0 <= first <= last < len(tokens):
        return None, None
    return tokens[first][0], tokens[last][1]


def whole_number(value: Any) -> int | None:
    """An offset, which may have been through a spreadsheet and come out as "12" or 12.0."""
    if type(value) is int:
        return value
    if isinstance(value, str) and value.strip().isdecimal() and len(value) < 15:
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else None
