"""Bringing the records of particular corpora and programs to the usual shape."""

import re
from itertools import accumulate
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.json.fields import key_like, unpack_fields
from spacy_nonlocal.formats.annotations.json.json_tokens import find_tags
from spacy_nonlocal.formats.annotations.json.json_values import is_pair, is_tagged_sentence
from spacy_nonlocal.formats.annotations.spacing import LANGUAGE_PREFIX
from spacy_nonlocal.formats.report import shown

_WORD_OF_TOKEN = ("orth", "text", "token", "word", "form")
_TAG_OF_TOKEN = ("ner", "ner_tag", "entity", "label")


def paragraphs(value: Any) -> list[Any]:
    """The value, or each paragraph if it is a document of spaCy 2's training format."""
    parts: Any = (
        value.get("paragraphs") if isinstance(value, dict) and "text" not in value else None
    )
    if not _is_list_of(parts, dict) or not all(
        _is_list_of(p.get("sentences"), dict) for p in parts
    ):
        return [value]
    records = []
    for part in parts:
        record = {"tokens": [sentence.get("tokens") for sentence in part["sentences"]]}
        record |= {"text": part["raw"]} if part.get("raw") else {}
        record |= {"entities": part["entities"]} if part.get("entities") else {}
        records.append(record)
    return records


def as_object(value: Any, place: str) -> dict[str, Any]:
    if is_tagged_sentence(value):
        return {"tokens": [row[0] for row in value], "ner_tags": [row[-1] for row in value]}
    if is_pair(value):
        text, annotation = value
        listed = {"entities": annotation} if isinstance(annotation, list) else annotation
        return {**listed, "text": text}
    if isinstance(value, str):
        return {"text": value}
    if not isinstance(value, dict):
        raise InputError(f'{place}: {shown(value)} is not a record such as {{"text": "..."}}.')
    if "%FEATURE_STRUCTURES" in value or "_referenced_fss" in value:
        raise InputError(
            f"{place}: this seems to be UIMA CAS JSON, which is not read. "
            "Export the documents from INCEpTION as WebAnno TSV 3."
        )
    return value


def in_usual_shape(given: dict[str, Any]) -> dict[str, Any]:
    data = unpack_fields(given)
    key = key_like(data, "tokens", "words")
    if key and isinstance(data[key], str) and find_tags(data, None):
        # What is left of a broken list is not a row of words.
        if not re.search(r"""\[['"].*['"],""", data[key]):
            data[key] = data[key].split()
    elif key and isinstance(data[key], list):
        _split_token_objects(data, key)
        if "text" not in data and _have_prefixes(data[key]):
            data[key] = [LANGUAGE_PREFIX.sub("", word) for word in data[key]]
    sentences: Any = data.get(key or "sentences")
    for name in ("ner", "ners", "entities"):
        if _is_list_of(sentences, list) and _is_list_of(data.get(name), list):
            data[name] = _spans_of_sentences(sentences, data[name])
    if "tokenized_text" in data and _is_list_of(data.get("ner"), list):
        # GLiNER numbers a span's first and last tokens.
        names = ("token_start", "token_end", "label")
        data["ner"] = [dict(zip(names, span)) for span in data["ner"]]
    return data


def _is_list_of(value: Any, kind: type) -> bool:
    return isinstance(value, list) and all(isinstance(item, kind) for item in value)


def _have_prefixes(words: list[Any]) -> bool:
    return len(words) > 1 and all(isinstance(w, str) and LANGUAGE_PREFIX.match(w) for w in words)


def _split_token_objects(data: dict[str, Any], key: str) -> None:
    """From tokens that carry their own tags to a list of each."""
    nested = _is_list_of(data[key], list)
    sentences = data[key] if nested else [data[key]]
    tokens = [token for sentence in sentences for token in sentence]
    if not tokens or not _is_list_of(tokens, dict):
        return
    word = key_like(tokens[0], *_WORD_OF_TOKEN)
    tag = next((name for name in _TAG_OF_TOKEN if any(name in token for token in tokens)), None)
    if word is None or (tag is None and word == "text"):
        return
    words = [[token.get(word) for token in sentence] for sentence in sentences]
    data[key] = words if nested else words[0]
    if tag is not None:
        data.setdefault("ner_tags", [token.get(tag) for token in tokens])
    if any("space" in token for token in tokens):
        data.setdefault("spaces", [bool(token.get("space", True)) for token in tokens])


def _spans_of_sentences(sentences: list[list[Any]], groups: list[list[Any]]) -> list[Any]:
    """As in SciERC, a list of spans for each sentence. They may count from its start."""
    spans = [span for group in groups for span in group]
    if len(groups) != len(sentences) or not all(
        isinstance(span, list) and [*map(type, span[:2])] == [int, int] for span in spans
    ):
        return groups
    starts = accumulate(map(len, sentences), initial=0)
    placed = [(start, span) for start, group in zip(starts, groups) for span in group]
    if all(span[0] >= start for start, span in placed):
        return spans
    return [[span[0] + start, span[1] + start, *span[2:]] for start, span in placed]
