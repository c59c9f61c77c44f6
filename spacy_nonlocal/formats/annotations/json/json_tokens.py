"""The tokens, sentences and tags of a JSON record."""

import re
from typing import Any, NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.json.fields import TAG_KEYS, WORD_KEYS, key_like
from spacy_nonlocal.formats.annotations.spacing import join_tokens
from spacy_nonlocal.formats.annotations.tag_schemes import (
    NUMBER,
    begins_with_b,
    decode_tags,
    is_marked,
    name_number,
)
from spacy_nonlocal.formats.records import Range, Record, locate
from spacy_nonlocal.formats.report import Reading, shown

_FLAG_KEYS = ("spaces", "trailing_whitespace", "space_after")


class Tags(NamedTuple):
    key: str
    values: list[Any]

    def are_numbers(self) -> bool:
        return any(NUMBER.fullmatch(str(tag)) for tag in self.values)


def flat(value: list[Any]) -> tuple[list[Any], list[int]]:
    """A list of sentences as one list, and where each begins."""
    if not value or not all(isinstance(part, list) for part in value):
        return value, []
    items: list[Any] = []
    breaks = []
    for part in filter(None, value):
        breaks.append(len(items))
        items += part
    return items, breaks


def find_words(data: dict[str, Any]) -> tuple[list[str] | None, list[int]]:
    """The tokens, and the first of each sentence."""
    for name in WORD_KEYS:
        if (key := key_like(data, name)) and isinstance(data[key], list):
            items, breaks = flat(data[key])
            words: list[Any] = [i.get("text") if isinstance(i, dict) else i for i in items]
            # A plain list of sentences is not a list of tokens.
            if all(isinstance(word, str) for word in words) and (breaks or name != "sentences"):
                return words, breaks
    return None, []


def attached_words(data: dict[str, Any]) -> set[int]:
    """The tokens that the record says no space follows."""
    flags = data.get(key_like(data, *_FLAG_KEYS) or "")
    flags = flat(flags)[0] if isinstance(flags, list) else []
    return {i for i, flag in enumerate(flags) if flag is False}


def find_tokens(data: dict[str, Any], words: list[str] | None, text: str) -> list[Range] | None:
    if words is not None:
        return locate(words, text)
    # Doc.to_json gives offsets alone.
    items = data.get("tokens")
    if isinstance(items, list) and items and all(isinstance(item, dict) for item in items):
        ranges = [(item.get("start"), item.get("end")) for item in items]
        if all(type(a) is int and type(b) is int and a < b for a, b in ranges):
            return locate(filter(None, (text[a:b] for a, b in ranges)), text)
    return None


def sentence_starts(data: dict[str, Any], record: Record, breaks: list[int]) -> list[int] | None:
    if breaks and record.tokens:
        return [record.tokens[i][0] for i in breaks]
    items = data.get("sents")
    if isinstance(items, list) and items and all(isinstance(item, dict) for item in items):
        starts = [item.get("start") for item in items]
        if all(type(start) is int and 0 <= start <= len(record.text) for start in starts):
            return sorted(starts)
    return None


def split_tags(cell: str) -> list[str] | None:
    """The tags in a string such as "B-PER I-PER O", or None if it is something else."""
    tags = re.split(r"[\s,]+", cell.strip())
    return tags if _are_tags(tags) else None


def _are_tags(values: list[Any]) -> bool:
    """Whether these are tags, and not the classes of a document."""
    if not values or not all(isinstance(value, str) for value in values):
        return False
    if len(values) == 1:
        return re.fullmatch("O|[BUS]-[A-Z_]+", values[0]) is not None
    return all(is_marked(tag) or tag == "-" for tag in values) or 3 * values.count("O") > len(
        values
    )


def find_tags(data: dict[str, Any], words: list[str] | None) -> Tags | None:
    """One tag for each token. Beside a plain text, only what can hardly be anything else."""
    for name in TAG_KEYS:
        if (key := key_like(data, name)) is None:
            continue
        if isinstance(data[key], str) and (tags := split_tags(data[key])):
            return Tags(key, tags)
        if isinstance(data[key], list):
            values = flat(data[key])[0]
            if words is None:
                if _are_tags(values):
                    return Tags(key, values)
            elif not any(isinstance(tag, dict | list) for tag in values):
                are_spans = any(
                    isinstance(v, list) and len(set(map(type, v))) > 1 for v in data[key]
                )
                if (values or not words or name == "ner_tags") and not are_spans:
                    return Tags(key, values)
    return None


def read_tags(
    record: Record, found: Tags, words: list[str] | None, breaks: list[int], reading: Reading
) -> None:
    place = record.place
    if words is None:
        words = record.text.split()
        if len(words) != len(found.values) == len(record.text):
            words = list(record.text)
        record.tokens = locate(words, record.text)
    if len(found.values) != len(words):
        raise InputError(
            f"{place}: there are {len(words)} tokens, but {len(found.values)} tags under "
            f'{shown(found.key)}. Give each token one tag, and list the tokens under "tokens".'
        )
    if record.tokens is None:
        reading.repair("text that does not match its tokens", "rebuilt from them", place)
        record.text, record.tokens = join_tokens(words)
        record.sentence_starts = [record.tokens[i][0] for i in breaks] or None
    tags = []
    for tag in found.values:
        if tag is not None and NUMBER.fullmatch(str(tag)):
            tag = name_number(tag, reading, place)
        elif tag is not None and not (isinstance(tag, str) and tag.isprintable()):
            raise InputError(f"{place}: {shown(tag)} is not a tag such as 'B-PER' or 'O'.")
        tags.append((tag or "").strip())
    record.spans, record.unannotated = decode_tags(
        tags, record.tokens, breaks, begins_with_b(tags), reading, lambda _: place
    )
    del record.fields[found.key]
