"""From one JSON value, or one row of a table of texts, to a record."""

from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.countings import ClaimedRecord
from spacy_nonlocal.formats.annotations.json.fields import key_like, whole_number
from spacy_nonlocal.formats.annotations.json.json_spans import quoted_spans, read_claim
from spacy_nonlocal.formats.annotations.json.json_tokens import (
    attached_words,
    find_tags,
    find_tokens,
    find_words,
    flat,
    read_tags,
    sentence_starts,
)
from spacy_nonlocal.formats.annotations.json.label_studio import (
    is_flat_export,
    is_task,
    refuse_address,
)
from spacy_nonlocal.formats.annotations.json.shapes import as_object, in_usual_shape
from spacy_nonlocal.formats.annotations.json.span_fields import SIGNATURE, SpanFields, find_spans
from spacy_nonlocal.formats.annotations.json.task_texts import (
    is_hypertext,
    joined_text,
    rendered_text,
)
from spacy_nonlocal.formats.annotations.spacing import join_tokens
from spacy_nonlocal.formats.opening.streams import SURROGATE
from spacy_nonlocal.formats.records import Record, locate
from spacy_nonlocal.formats.report import Reading, shown

TEXT_NAMES = ("data", "body", "content", "contents", "full_text", "sentence", "article", "document")
_ID_KEYS = ("id", "_id", "doc_id", "document_id")
_NOT_TEXT = (*_ID_KEYS, "answer", "label", "created_at", "updated_at", "annotator", "url", "date")


def make_record(value: Any, source: str, place: str, reading: Reading) -> Record | None:
    """The record, or None if it is not to be used as annotated data.

    Spans that are given by offsets stay claims until `settle_file` has found what they count.
    """
    given = as_object(value, place)
    data = in_usual_shape(given)
    if reading.annotated and data.get("answer") in ("reject", "ignore"):
        reading.note("a record whose answer is not 'accept' was left out", place)
        return None
    found = find_spans(data, reading, place) if reading.annotated else SpanFields([], None)
    words, breaks = find_words(data)
    key, text, items = _text_and_spans(data, words, found.items or [], reading, place)
    if words is not None:
        words = [_whole_characters(word, reading, place) or " " for word in words]
    if text is None:
        text, tokens = join_tokens(words or [], attached_words(data))
        record = ClaimedRecord(text, source, place, tokens=tokens, joined=True)
    else:
        record = ClaimedRecord(_whole_characters(text, reading, place), source, place)
        record.tokens = find_tokens(data, words, record.text)
    # A document to be tagged keeps its other cells as they were typed.
    kept = data if reading.annotated or words is not None else given
    record.fields = {name: item for name, item in kept.items() if (name, name) != ("text", key)}
    name = data.get(key_like(data, *_ID_KEYS) or "id")
    if isinstance(name, str | int) and name != "":
        record.source = SURROGATE.sub("\ufffd", str(name))
    record.sentence_starts = sentence_starts(data, record, breaks)
    if reading.annotated:
        if found.items is not None:
            found = found._replace(items=items)
        _annotate(record, data, found, words, breaks, reading)
    return record


def _annotate(
    record: ClaimedRecord,
    data: dict[str, Any],
    found: SpanFields,
    words: list[str] | None,
    breaks: list[int],
    reading: Reading,
) -> None:
    tags = find_tags(data, words)
    if tags is not None and (found.items or "spans" in found.keys):
        # Beside a text, spans may be newer than the tags. Beside bare tokens they repeat them.
        unnamed = tags.are_numbers() and reading.options.labels is None
        if not record.joined or unnamed or len(tags.values) != len(words or ()):
            tags = None
    if tags is not None:
        read_tags(record, tags, words, breaks, reading)
    elif found.items is not None:
        record.claims = [read_claim(item, record, reading) for item in found.items]
        record.spans, record.words = [], words if found.items else None
        if "unannotated" not in found.keys:
            _read_unannotated(record)
    elif data.get("answer") == "accept":
        reading.note("an accepted record with no spans was read as having no names", record.place)
        record.spans = []
    elif not found.keys:
        _refuse_unread_names(data, record)
    for key in [*found.keys, SIGNATURE]:
        record.fields.pop(key, None)
    if record.tokens is None and words is not None:
        reading.note("tokens that do not match their text were left out", record.place)


def _read_unannotated(record: Record) -> None:
    # Prodigy's yes-or-no view asks about one span, and says nothing of the other words.
    if record.fields.get("_view_id") == "ner" and "unannotated" not in record.fields:
        record.unannotated.append((0, len(record.text)))
    ranges = record.fields.pop("unannotated", [])
    for item in ranges if isinstance(ranges, list) else [ranges]:
        ends = [whole_number(end) for end in item] if isinstance(item, list) else []
        if len(ends) != 2 or ends[0] is None or ends[1] is None:
            raise InputError(f"{record.place}: 'unannotated' must be a list of [start, end] pairs.")
        record.unannotated.append((ends[0], ends[1]))


def _refuse_unread_names(data: dict[str, Any], record: Record) -> None:
    """Names that are listed with no offsets, or in a broken cell, must not pass for none."""
    key = key_like(data, "entities", "ents", "spans", "ner", "ner_tags")
    value = data.get(key or "")
    parts = list(value.values()) if isinstance(value, dict) else value
    names = flat(parts)[0] if isinstance(parts, list) else []
    broken = isinstance(value, str) and value.lstrip().startswith("[")
    if broken or any(isinstance(name, str) and name and name in record.text for name in names):
        raise InputError(
            f"{record.place}: {shown(key)} holds {shown(value)}, which seems to be names with no "
            'offsets, or a broken list. Give them as spans such as [[0, 4, "LOC"]].'
        )


def _text_and_spans(
    data: dict[str, Any], words: list[str] | None, items: list[Any], reading: Reading, place: str
) -> tuple[str | None, str | None, list[Any]]:
    """The text's key, the text, and the spans with offsets into it."""
    exported = is_task(data) or is_flat_export(data)
    fields = data["data"] if is_task(data) else data
    # With no spans to point at a dialogue, any plain text comes first.
    plain = not items and (reading.options.text_field or key_like(fields, "text", *TEXT_NAMES))
    if exported and not plain and (joined := joined_text(fields, items)):
        return None, *joined
    key, text = _find_text(data, words, items, reading, place)
    if exported and text is not None:
        refuse_address(text, bool(items), place)
        if is_hypertext(key, items):
            return key, *rendered_text(text, items, place)
    return key, text, items


def _whole_characters(text: str, reading: Reading, place: str) -> str:
    """JSON can hold half an emoji, which can be neither tokenized nor saved."""
    if text.isascii() or not SURROGATE.search(text):
        return text
    reading.repair("half of a surrogate pair", "replaced by U+FFFD", place)
    return SURROGATE.sub("\ufffd", text)


def _find_text(
    data: dict[str, Any], words: list[str] | None, spans: list[Any], reading: Reading, place: str
) -> tuple[str | None, str | None]:
    """The text's key and the text. A record of tokens need have neither."""
    holder = data["data"] if is_task(data) else data
    chosen = reading.options.text_field
    if chosen is not None:
        for within in (data, holder):
            if (key := key_like(within, chosen)) is not None:
                return key, _checked(within[key], key, place)
        value: Any = data
        for part in chosen.split("."):
            value = value.get(part) if isinstance(value, dict) else None
        if value is not None:
            return chosen, _checked(value, chosen, place)
    elif (key := key_like(holder, "text")) and not (
        words is not None and isinstance(holder[key], list)
    ):
        return key, _checked(holder[key], key, place)
    elif words is not None:
        key = key_like(holder, *TEXT_NAMES)
        if key and isinstance(holder[key], str) and locate(words, holder[key]) is not None:
            return key, holder[key]
        return None, None
    else:
        keys = [k for k, v in holder.items() if isinstance(v, str) and k.lower() not in _NOT_TEXT]
        quoted = quoted_spans(spans)
        keys = [k for k in keys if all(part in holder[k] for part in quoted)] or keys
        usual = [k for k in keys if k.strip().lower() in TEXT_NAMES]
        # A lone field of another name may be all that is left of a record that lost its text.
        exported = bool(spans) or is_task(data) or "annotation_id" in data
        certain = usual or (keys if exported or len(holder) == 1 else [])
        if len(certain) == 1:
            if len(keys) > 1:
                reading.note(
                    "the text was taken from a likely field; --text-field chooses",
                    f"{place}: {shown(certain[0])}",
                )
            return certain[0], holder[certain[0]]
    fields = ", ".join(map(shown, list(holder)[:12])) or "none"
    raise InputError(
        f"{place}: there is no field {shown(chosen or 'text')}. "
        f"Name the one that holds the text with --text-field. The fields are: {fields}."
    )


def _checked(value: Any, key: str, place: str) -> str:
    if not isinstance(value, str):
        raise InputError(
            f"{place}: the field {shown(key)} holds {shown(value)}, which is not text. "
            "Mend it, or name another with --text-field."
        )
    return value
