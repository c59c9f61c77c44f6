"""Choosing the fields that hold a record's spans, when it may have been through several tools.

doccano and Label Studio export again whatever was imported, so the `spans` that were written here
come back beside a person's corrections. The corrections win. But what is written here also keeps
the input's fields, so `spans` may be the newer. The writer then signs the fields that they replace.
"""

import hashlib
import json
from itertools import pairwise
from typing import Any, NamedTuple

from spacy_nonlocal.formats.annotations.docbin import GROUPS_UNUSED, holds_names
from spacy_nonlocal.formats.annotations.json.fields import SPAN_KEYS, key_like, unpack_fields
from spacy_nonlocal.formats.annotations.json.json_spans import is_span, span_items
from spacy_nonlocal.formats.annotations.json.label_studio import (
    holds_regions,
    is_flat_export,
    labelled_regions,
    task_regions,
)
from spacy_nonlocal.formats.report import Reading, shown

SIGNATURE = "supersedes"
_TASK_KEYS = ("annotations", "completions")
_DOCCANO_KEYS = ("label", "labels", "entities", "annotations")
_NEVER_GOLD = (
    "tokens", "sents", "sentences", "predictions", "drafts", "relations", "unannotated", "pages",
)  # fmt: skip


class SpanFields(NamedTuple):
    # The fields that are used up, out-of-date ones included.
    keys: list[str]
    # The spans as the file gives them, or None if nobody has annotated the record.
    items: list[Any] | None


def sign_older_annotation(data: dict[str, Any]) -> None:
    """Prepare a record's fields for new `text` and `spans`, which are to follow them."""
    data.pop("spans", None)
    data.pop(SIGNATURE, None)
    unpacked = unpack_fields(data)
    if (others := _other_fields(unpacked)) or is_flat_export(data):
        data[SIGNATURE] = _signature(unpacked, others)


def holds_spans(data: dict[str, Any]) -> bool:
    """Whether the record has a field for spans, empty or not."""
    return key_like(data, "spans") is not None or bool(_other_fields(data))


def find_spans(data: dict[str, Any], reading: Reading, place: str) -> SpanFields:
    own = key_like(data, "spans")
    spans = data.get(own or "")
    # Some data sets list their names as strings under the same key.
    if own and isinstance(spans, list) and not _is_names(spans) and not holds_regions(spans):
        return _own_or_corrected(data, own, reading, place)
    for key in _TASK_KEYS:
        if isinstance(data.get(key), list) and isinstance(data.get("data"), dict):
            regions = task_regions(data[key], reading, place)
            return SpanFields([] if regions is None else [key], regions)
    found = _newest(data, _other_fields(data), reading, place)
    if own and isinstance(spans, dict) and (groups := _span_groups(spans)) is not None:
        if not found.items:
            return SpanFields([*found.keys, own], groups)
        if groups:
            reading.note(GROUPS_UNUSED, place)
    return found


def _is_names(items: list[Any]) -> bool:
    return bool(items) and all(isinstance(item, str) for item in items)


def _span_groups(groups: dict[str, Any]) -> list[Any] | None:
    """The spans of spaCy's `doc.spans`. One with no label takes its group's name."""
    lists = {name: g for name, g in groups.items() if isinstance(g, list) and holds_names(name)}
    items = [
        {**item, "label": item.get("label") or name} if isinstance(item, dict) else item
        for name, group in lists.items()
        for item in group
    ]
    return items if lists else None


def _other_fields(data: dict[str, Any]) -> dict[str, list[Any]]:
    """The fields, but for our own `spans`, that hold spans or may be empty of them."""
    fields: dict[str, Any] = {}
    for key, value in data.items():
        name = key.strip().lower()
        if name in _NEVER_GOLD or not isinstance(value, list | dict):
            continue
        if holds_regions(value):
            fields[key] = value
        elif name in SPAN_KEYS:
            if (items := span_items(value)) is not None:
                fields[key] = items
        elif name != "spans" and isinstance(value, list) and value and _is_labelled(value[0]):
            fields[key] = value
    return fields


def _is_labelled(item: Any) -> bool:
    return isinstance(item, dict) and {"start", "end", "label"} <= {*item}


def _signature(data: dict[str, Any], others: dict[str, list[Any]]) -> str:
    signed = [others, data.get("annotation_id"), data.get("updated_at")]
    return hashlib.sha256(json.dumps(signed, default=str).encode()).hexdigest()[:12]


def _own_or_corrected(data: dict[str, Any], own: str, reading: Reading, place: str) -> SpanFields:
    others = _other_fields(data)
    if not _was_corrected(data, own, others):
        return SpanFields([own], data[own])
    if is_flat_export(data) and not _last_from_doccano(data):
        others = {key: items for key, items in others.items() if holds_regions(items)}
        if SIGNATURE in data:
            # A control that stands before our spans was imported with them, or has been redone.
            keys = list(data)
            others = {k: v for k, v in others.items() if k in keys[keys.index(own) :]} or others
    found = _newest(data, others, reading, place, exported=True)
    if found.items is None:
        reading.note("'spans' that nobody has checked in Label Studio were left out", place)
    else:
        fields = ", ".join(map(shown, found.keys)) or "no span is left"
        reading.note("a tool's annotation replaces the older 'spans'", f"{place}: {fields}")
    return SpanFields([*found.keys, own, "unannotated"], found.items)


def _was_corrected(data: dict[str, Any], own: str, others: dict[str, list[Any]]) -> bool:
    keys = list(data)

    def follows_others(key: str) -> bool:
        return not {*others, "annotation_id"} & {*keys[keys.index(key) :]}

    # Prodigy corrects `spans` in place, and adds its answer.
    if "answer" in data and "_input_hash" in data and follows_others("answer"):
        return False
    as_written = ("text", own) in pairwise(keys) and follows_others(own)
    if as_written and SIGNATURE in data:
        return data[SIGNATURE] != _signature(data, others)
    usual = [key for key in others if key.strip().lower() in SPAN_KEYS]
    if any(map(holds_regions, others.values())) or any(
        is_span(item) for key in usual for item in others[key]
    ):
        return True
    # What is left is a record from which a person may have deleted every span.
    ours = all(isinstance(span, dict) and "confidence" in span for span in data[own])
    quoted = all(isinstance(span, dict) and "text" in span for span in data[own])
    if is_flat_export(data):
        return not as_written and (ours or quoted or "lead_time" in data)
    emptied = any(others.get(key) == [] for key in _DOCCANO_KEYS)
    return emptied and not as_written and (ours or quoted or "Comments" in data)


def _last_from_doccano(data: dict[str, Any]) -> bool:
    tools = [key for key in data if key in ("Comments", "annotation_id")]
    return tools[-1:] == ["Comments"]


def _newest(
    data: dict[str, Any],
    fields: dict[str, list[Any]],
    reading: Reading,
    place: str,
    exported: bool = False,
) -> SpanFields:
    controls = [key for key, items in fields.items() if holds_regions(items)]
    filled = [key for key, items in fields.items() if items]
    if _last_from_doccano(data):
        # doccano puts its own field after those that were imported, even if it is empty.
        candidates = fields if SIGNATURE in data else filled
        filled = [key for key in candidates if key in _DOCCANO_KEYS][-1:] or filled
    elif controls:
        regions = labelled_regions([item for key in controls for item in fields[key]])
        return SpanFields(controls, regions)
    if not filled:
        # Label Studio's flat exports leave out a control that marked nothing.
        annotated = data["annotation_id"] not in (None, "") if is_flat_export(data) else fields
        return SpanFields(list(fields)[:1], [] if annotated else None)
    usual = [key for key in filled if key.strip().lower() in SPAN_KEYS]
    if not usual:
        return SpanFields(filled, [item for key in filled for item in fields[key]])
    key = usual[-1] if exported else min(usual, key=lambda k: SPAN_KEYS.index(k.strip().lower()))
    for other in filled:
        if fields[other] != fields[key]:
            where = f"{place}: {shown(other)} beside {shown(key)}"
            reading.note("a second field of spans was left out", where)
    return SpanFields([key], fields[key])
