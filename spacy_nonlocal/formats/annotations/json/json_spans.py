"""Reading one span of a JSON record, however its tool spells it."""

from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.json.fields import key_like, whole_number
from spacy_nonlocal.formats.annotations.links import read_link
from spacy_nonlocal.formats.annotations.offsets import Claim
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_OFFSET_KEYS = (
    ("start", "end"),
    ("start_offset", "end_offset"),
    ("start_char", "end_char"),
    ("char_start", "char_end"),
    ("start_idx", "end_idx"),
    ("start_index", "end_index"),
    ("start_pos", "end_pos"),
    ("start_position", "end_position"),
    ("startOffset", "endOffset"),
    ("BeginOffset", "EndOffset"),
    ("begin", "end"),
)
_PAIR_KEYS = ("span", "offsets", "offset", "pos", "char_span")
_LABEL_KEYS = (
    "labels", "label", "type", "tag", "entity_type", "entity_group", "category", "entity",
)  # fmt: skip
# These may hold the span's text, or else a standard form of the name.
_NAME_KEYS = ("entity", "name", "mention", "word", "value", "surface")


def span_items(value: Any) -> list[Any] | None:
    """The spans in a field as one list, or None if it holds something else, such as classes."""
    if isinstance(value, dict):
        if isinstance(value.get("entities"), list):
            return span_items(value["entities"])
        return _spans_by_label(value)
    if value and not any(map(_may_be_span, value)):
        return None
    return [span for item in value for span in _pieces(item)]


def _may_be_span(item: Any) -> bool:
    """A list of nothing but names is a sentence's tags."""
    if isinstance(item, list):
        return not all(isinstance(part, str) and not part.isdecimal() for part in item)
    return isinstance(item, dict)


def _pieces(item: Any) -> list[Any]:
    """DataTurks gives one label to several `points`."""
    points = item.get("points") if isinstance(item, dict) else None
    if isinstance(points, list) and all(isinstance(point, dict) for point in points):
        return [{**point, "label": item.get("label")} for point in points]
    return [item]


def _spans_by_label(labels: dict[str, Any]) -> list[Any] | None:
    """From {label: [[start, end]]}, or CLUENER's {label: {name: [[start, end]]}}."""
    spans = []
    for label, found in labels.items():
        for name, pairs in found.items() if isinstance(found, dict) else [(None, found)]:
            if not isinstance(pairs, list) or not all(map(_is_pair, pairs)):
                return None
            spans += [{"start": s, "end": e, "label": label, "text": name} for s, e in pairs]
    return sorted(spans, key=lambda span: span["start"]) if spans or not labels else None


def _is_pair(value: Any) -> bool:
    return isinstance(value, list) and len(value) == 2 and all(type(n) is int for n in value)


def is_span(item: Any) -> bool:
    return None not in _parts(item)[:2]


def quoted_spans(items: list[Any]) -> list[str]:
    return [i["text"] for i in items if isinstance(i, dict) and isinstance(i.get("text"), str)]


def _parts(item: Any) -> tuple[int | None, int | None, Any, Any]:
    """The start, the end, the label and the quoted text."""
    start = end = label = quoted = None
    if isinstance(item, list) and len(item) >= 3:
        start, end, label = item[:3]
        if whole_number(start) is None:
            label, start, end = item[:3]
            if len(item) == 4 and isinstance(item[3], str):
                quoted, label = label, item[3]
    elif isinstance(item, dict):
        start, end = _offsets(item)
        label = item.get(key_like(item, *_LABEL_KEYS) or "")
        quoted = item.get(key_like(item, "text") or "")
    return whole_number(start), whole_number(end), label, quoted


def _offsets(item: dict[str, Any]) -> tuple[Any, Any]:
    for first, last in _OFFSET_KEYS:
        if (first_key := key_like(item, first)) and (last_key := key_like(item, last)):
            return item[first_key], item[last_key]
    for key in _PAIR_KEYS:
        pair = item.get(key)
        if isinstance(pair, list) and len(pair) == 1:
            pair = pair[0]
        if isinstance(pair, list) and _is_pair(pair):
            return pair[0], pair[1]
    start, length = whole_number(item.get("offset")), whole_number(item.get("length"))
    return (None, None) if start is None or length is None else (start, start + length)


def read_claim(item: Any, record: Record, reading: Reading) -> Claim:
    place = record.place
    start, end, label, quoted = _parts(item)
    if isinstance(item, dict):
        if start is None:
            start, end = _token_offsets(item, record)
            quoted = quoted or (None if start is None else record.text[start:end])
        elif not quoted and end is not None:
            quoted = _name_at(item, label, record.text, start, end)
    elif quoted is not None and label == record.text[start:end]:
        # Of four parts, the name comes first in some files and last in others.
        label, quoted = quoted, label
    unlabelled = label == []
    if isinstance(label, list) and label:
        if len(label) > 1:
            reading.repair("span with several labels", "given the first", place)
        label = label[0]
    if type(label) is int:
        label = _name_label(label, reading, place)
    label = " ".join(label.split()) if isinstance(label, str) else ""
    if start is None or end is None or not label.isprintable() or not (label or unlabelled):
        raise InputError(
            f"{place}: {shown(item)} is not a span. It needs a start, an end and a label, "
            'as in {"start": 0, "end": 4, "label": "LOC"}.'
        )
    if unlabelled:
        reading.repair("span with no label", "left unannotated", place)
    elif isinstance(item, dict) and item.get("answer") in ("reject", "ignore"):
        label = ""
    group = item.get("group") if isinstance(item, dict) else None
    quoted = quoted if isinstance(quoted, str) and quoted else None
    link = tuple(read_link(item).items()) if isinstance(item, dict) else ()
    return Claim(start, end, label, quoted, place, group if isinstance(group, str) else "", link)


def _name_at(item: dict[str, Any], label: Any, text: str, start: int, end: int) -> str | None:
    for name in map(item.get, _NAME_KEYS):
        if name != label and name in (text[start:end], text[start : end + 1]):
            return name
    return None


def _name_label(number: int, reading: Reading, place: str) -> str:
    labels = reading.options.labels or ()
    if not 0 <= number < len(labels):
        raise InputError(
            f"{place}: a span's label is the number {number}. "
            "Name the numbers in order, from 0, with --labels."
        )
    return labels[number]


def _token_offsets(item: dict[str, Any], record: Record) -> tuple[int | None, int | None]:
    """Prodigy's `token_end` is inclusive. Others list the `index` of every token."""
    first, last = whole_number(item.get("token_start")), whole_number(item.get("token_end"))
    if isinstance(indices := item.get("index"), list) and indices:
        first, last = whole_number(indices[0]), whole_number(indices[-1])
    tokens = record.tokens or []
    if first is None or last is None or not 0 <= first <= last < len(tokens):
        return None, None
    return tokens[first][0], tokens[last][1]
