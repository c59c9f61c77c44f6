"""From one JSON value, or one row of a table of texts, to a record."""

from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.json.json_spans import (
    find_spans,
    is_task,
    key_like,
    quoted_spans,
    read_claim,
    whole_number,
)
from spacy_nonlocal.formats.json.json_values import is_pair
from spacy_nonlocal.formats.offsets import settle
from spacy_nonlocal.formats.records import Range, Record, join_words, locate
from spacy_nonlocal.formats.report import Reading, shown
from spacy_nonlocal.formats.streams import SURROGATE
from spacy_nonlocal.formats.tag_schemes import NUMBER, begins_with_b, decode_tags, name_number

TEXT_NAMES = ("data", "body", "content", "contents", "full_text", "sentence", "article", "document")
_TAG_KEYS = ("ner_tags", "ner", "ner_labels", "bio_tags", "labels", "tags", "label", "entities")
_ID_KEYS = ("id", "_id", "doc_id", "document_id")
_NOT_TEXT = (*_ID_KEYS, "answer", "label", "created_at", "updated_at", "annotator", "url", "date")


def make_record(value: Any, source: str, place: str, reading: Reading) -> Record | None:
    """The record, or None if it is not to be used as annotated data."""
    data = _as_object(value, place)
    answer = data.get("answer")
    if reading.annotated and answer in ("reject", "ignore"):
        reading.note("a record whose answer is not 'accept' was left out", place)
        return None
    found = find_spans(data, reading, place) if reading.annotated else None
    words, breaks = _words(data)
    key, text = _find_text(data, words is not None, found[1] if found else [], reading, place)
    if words is not None:
        words = [_whole_characters(word, reading, place) or " " for word in words]
    if text is None:
        text, tokens = join_words(words or [])
        record = Record(text, source, place, tokens=tokens)
    else:
        record = Record(_whole_characters(text, reading, place), source, place)
        record.tokens = _tokens(data, words, record.text)
    record.fields = {name: item for name, item in data.items() if (name, name) != ("text", key)}
    name = data.get(key_like(data, *_ID_KEYS) or "id")
    if isinstance(name, str | int) and name != "":
        record.source = SURROGATE.sub("\ufffd", str(name))
    record.sentence_starts = _sentence_starts(data, record, breaks)
    if not reading.annotated:
        return record

    tags = _find_tags(data, words, place) if found is None or not found[1] else None
    if tags is not None and (found is None or found[0] != "spans"):
        _read_tags(record, tags, words or [], breaks, reading)
    elif found is not None:
        _read_spans(record, *found, reading)
    elif answer == "accept":
        reading.note("an accepted record with no spans was read as having no names", place)
        record.spans = []
    if record.tokens is None and words is not None:
        reading.note("tokens that do not match their text were left out", place)
    return record


def _as_object(value: Any, place: str) -> dict[str, Any]:
    if is_pair(value):
        text, annotation = value
        return {
            **(annotation if isinstance(annotation, dict) else {"spans": annotation}),
            "text": text,
        }
    if isinstance(value, str):
        return {"text": value}
    if not isinstance(value, dict):
        raise InputError(f'{place}: {shown(value)} is not a record such as {{"text": "..."}}.')
    return value


def _whole_characters(text: str, reading: Reading, place: str) -> str:
    """JSON can hold half an emoji, which can be neither tokenized nor saved."""
    if text.isascii() or not SURROGATE.search(text):
        return text
    reading.repair("half of a surrogate pair", "replaced by U+FFFD", place)
    return SURROGATE.sub("\ufffd", text)


def _find_text(
    data: dict[str, Any], has_words: bool, spans: list[Any], reading: Reading, place: str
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
    elif (key := key_like(holder, "text")) and not (has_words and isinstance(holder[key], list)):
        return key, _checked(holder[key], key, place)
    elif has_words:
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


def _flat(value: list[Any]) -> tuple[list[Any], list[int]]:
    """A list of sentences as one list, and where each begins."""
    if not value or not all(isinstance(part, list) for part in value):
        return value, []
    items: list[Any] = []
    breaks = []
    for part in filter(None, value):
        breaks.append(len(items))
        items += part
    return items, breaks


def _words(data: dict[str, Any]) -> tuple[list[str] | None, list[int]]:
    for name in ("tokens", "words", "text"):
        if (key := key_like(data, name)) and isinstance(data[key], list):
            items, breaks = _flat(data[key])
            words: list[Any] = [
                item.get("text") if isinstance(item, dict) else item for item in items
            ]
            if all(isinstance(word, str) for word in words):
                return words, breaks
    return None, []


def _tokens(data: dict[str, Any], words: list[str] | None, text: str) -> list[Range] | None:
    if words is not None:
        return locate(words, text)
    # Doc.to_json gives offsets alone.
    items = data.get("tokens")
    if isinstance(items, list) and items and all(isinstance(item, dict) for item in items):
        ranges = [(item.get("start"), item.get("end")) for item in items]
        if all(type(a) is int and type(b) is int and a < b for a, b in ranges):
            return locate(filter(None, (text[a:b] for a, b in ranges)), text)
    return None


def _sentence_starts(data: dict[str, Any], record: Record, breaks: list[int]) -> list[int] | None:
    if breaks and record.tokens:
        return [record.tokens[i][0] for i in breaks]
    items = data.get("sents")
    if isinstance(items, list) and items and all(isinstance(item, dict) for item in items):
        starts = [item.get("start") for item in items]
        if all(type(start) is int and 0 <= start <= len(record.text) for start in starts):
            return sorted(starts)
    return None


def _find_tags(
    data: dict[str, Any], words: list[str] | None, place: str
) -> tuple[str, list[Any]] | None:
    if words is None:
        return None
    for name in _TAG_KEYS:
        if (key := key_like(data, name)) and isinstance(data[key], list):
            tags = _flat(data[key])[0]
            if (words and not tags and name != "ner_tags") or any(
                isinstance(tag, dict | list) for tag in tags
            ):
                continue
            if len(tags) != len(words):
                raise InputError(
                    f"{place}: there are {len(words)} tokens, but {len(tags)} tags under "
                    f"{shown(key)}. Give each token one tag."
                )
            return key, tags
    return None


def _read_tags(
    record: Record,
    found: tuple[str, list[Any]],
    words: list[str],
    breaks: list[int],
    reading: Reading,
) -> None:
    key, given = found
    place = record.place
    if record.tokens is None:
        reading.repair("text that does not match its tokens", "rebuilt from them", place)
        record.text, record.tokens = join_words(words)
    tags = []
    for tag in given:
        if tag is not None and NUMBER.fullmatch(str(tag)):
            tag = name_number(tag, reading, place)
        elif tag is not None and not (isinstance(tag, str) and tag.isprintable()):
            raise InputError(f"{place}: {shown(tag)} is not a tag such as 'B-PER' or 'O'.")
        tags.append((tag or "").strip())
    record.spans, record.unannotated = decode_tags(
        tags, record.tokens, breaks, begins_with_b(tags), reading, lambda _: place
    )
    del record.fields[key]


def _read_spans(record: Record, key: str, items: list[Any], reading: Reading) -> None:
    place = record.place
    claims = [read_claim(item, record.tokens, reading, place) for item in items]
    record.spans = []
    for item, span in zip(items, settle(record.text, claims, reading, place)):
        if isinstance(item, dict) and item.get("answer") in ("reject", "ignore"):
            record.unannotated.append(span[:2])
        else:
            record.spans.append(span)
    del record.fields[key]
    # Prodigy's yes-or-no view asks about one span, and says nothing of the other words.
    if record.fields.get("_view_id") == "ner" and "unannotated" not in record.fields:
        record.unannotated.append((0, len(record.text)))
    ranges = record.fields.pop("unannotated", [])
    for item in ranges if isinstance(ranges, list) else [ranges]:
        ends = [whole_number(end) for end in item] if isinstance(item, list) else []
        if len(ends) != 2 or ends[0] is None or ends[1] is None:
            raise InputError(f"{place}: 'unannotated' must be a list of [start, end] pairs.")
        record.unannotated.append((ends[0], ends[1]))
