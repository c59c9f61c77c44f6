"""One document in each of the output formats."""

from __future__ import annotations

import json
import re
from typing import TYPE_CHECKING, Any

from spacy_nonlocal.formats.annotations.docbin import unannotated_ranges
from spacy_nonlocal.formats.annotations.json.span_fields import sign_older_annotation
from spacy_nonlocal.formats.pagination import Pages
from spacy_nonlocal.formats.records import Record, token_ranges
from spacy_nonlocal.utils.user_data import decision_key, link_key, link_of

if TYPE_CHECKING:
    from spacy.tokens import Doc, Span

_BREAKS = re.compile(r"[\t\r\n]")


def confidence(span: Span) -> float | None:
    extension = span.get_extension("ner_confidence")
    getter = extension and extension[2]  # `span._` would take several times as long
    value = getter(span) if getter else extension and span._.ner_confidence
    return None if value is None else round(float(value), 6)


def decision_marks(span: Span) -> dict[str, Any]:
    """`decided` and `group`, as far as a decision gave the mention either."""
    noted = span.doc.user_data.get(decision_key(span.start_char, span.end_char))
    if not noted or noted[0] != span.label_ or not span.has_extension("ner_decided"):
        return {}
    marks = {"decided": noted[1], "group": noted[2]}  # `span._` would take several times as long
    return {name: value for name, value in marks.items() if value}


def link_marks(span: Span) -> dict[str, Any]:
    """`kb_id`, the coordinates, and how sure the link is and why, as far as they are known."""
    details = link_of(span)
    return marks_of_link(span.kb_id_, details or {}) if details or span.kb_id else {}


def marks_of_link(kb_id: str, details: dict[str, Any]) -> dict[str, Any]:
    marks = {"kb_id": kb_id, **{key: details[key] for key in sorted(details.keys() - {"id"})}}
    return {name: value for name, value in marks.items() if value not in (None, "", [], ())}


def jsonl_line(record: Record, doc: Doc) -> bytes:
    text = record.text
    data = dict(record.fields)
    if "text" in data:
        # The text came from another field, and this one must not be lost.
        data["input_text"] = data.pop("text")
    sign_older_annotation(data)
    data["text"] = text
    data.pop("unannotated", None)
    if doc.has_annotation("ENT_IOB"):
        pages = Pages(record.fields)
        data["spans"] = [_span_object(span, text, pages) for span in doc.ents]
        if ranges := unannotated_ranges(doc):
            data["unannotated"] = ranges
    if record.tokens is not None and "tokens" not in data:
        data["tokens"] = [text[start:end] for start, end in token_ranges(doc)]
    if record.sentence_starts is not None and len(doc) and doc.has_annotation("SENT_START"):
        data["sents"] = [{"start": s.start_char, "end": s.end_char} for s in doc.sents]
    return json_line(data)


def json_line(data: dict[str, Any]) -> bytes:
    line = json.dumps(data, ensure_ascii=False)
    # Some readers break lines at these three. A lone surrogate can only be written escaped.
    for character in "\x85\u2028\u2029":
        line = line.replace(character, f"\\u{ord(character):04x}")
    return line.encode("utf-8", "backslashreplace") + b"\n"


def _span_object(span: Span, text: str, pages: Pages) -> dict[str, Any]:
    start, end = span.start_char, span.end_char
    data = {"start": start, "end": end, "label": span.label_, "text": text[start:end]}
    if (value := confidence(span)) is not None:
        data["confidence"] = value
    if (page := pages.at(start)) is not None:
        data["page"] = page
    return data | decision_marks(span) | link_marks(span)


def conll_lines(record: Record, doc: Doc) -> bytes:
    lines = ["-DOCSTART-\tO"]
    own_tokens = set(record.tokens or ())
    pending_break = True
    for token, starts_sentence in zip(doc, _sentence_starts(doc)):
        word, role = token.text, token.ent_iob_
        pending_break |= starts_sentence and role != "I"
        if word.isspace() and (
            _BREAKS.search(word) or (token.idx, token.idx + len(word)) not in own_tokens
        ):
            continue
        if pending_break:
            lines.append("")
            pending_break = False
        tag = f"{role}-{token.ent_type_}" if token.ent_type else "O" if role else "-"
        lines.append(f"{_BREAKS.sub(' ', word)}\t{tag}")
    return "\n".join([*lines, "", ""]).encode()


def _sentence_starts(doc: Doc) -> list[bool]:
    if doc.has_annotation("SENT_START"):
        return (doc.to_array("SENT_START") == 1).tolist()
    from spacy.pipeline import Sentencizer

    return Sentencizer().predict([doc])[0]


def docbin_user_data(record: Record, doc: Doc) -> dict[Any, Any]:
    data: dict[Any, Any] = {"source": record.source, **record.metadata.fields()}
    if record.fields:
        data["fields"] = json.dumps(record.fields)
    for span in doc.ents:
        if (value := confidence(span)) is not None:
            # This is where spaCy keeps the value of a span's extension.
            data["._.", "ner_confidence", span.start_char, span.end_char] = value
        keys = (key(span.start_char, span.end_char) for key in (decision_key, link_key))
        data |= {key: doc.user_data[key] for key in keys if key in doc.user_data}
    return data
