"""spaCy's DocBin."""

from __future__ import annotations

import json
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.links import read_link
from spacy_nonlocal.formats.metadata import ALL_KEYS, Metadata
from spacy_nonlocal.formats.opening.streams import describe, open_bytes
from spacy_nonlocal.formats.options import MAX_DOCBIN_BYTES
from spacy_nonlocal.formats.records import Range, Record, token_ranges
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.utils.user_data import decision_key, link_of

if TYPE_CHECKING:
    from spacy.tokens import Doc

_ATTRIBUTES = {"TAG": "tags", "POS": "pos", "MORPH": "morphs", "LEMMA": "lemmas"}
GROUPS_UNUSED = "span groups beside entities are not used"


def holds_names(group: str) -> bool:
    """Whether a span group of this name may hold names, and not coreference or sentences."""
    return not re.search("coref|cluster|chunk|sent(s|ences?)$", str(group).lower())


def read_docbin(path: Path, name: str, reading: Reading) -> Iterator[Record]:
    for number, doc in enumerate(_docs(path), 1):
        place = f"{describe(path)}, document {number}"
        try:
            record = _record(doc, f"{name}:{number}", place, reading.annotated)
            if record.spans and any(doc.spans.values()) and doc.ents:
                reading.note(GROUPS_UNUSED, place)
            yield record
        except InputError as error:
            reading.fail(error)


def records_of(docs: Iterable[Doc], annotated: bool) -> Iterator[Record]:
    """Docs in memory, read as those of a DocBin are."""
    for number, doc in enumerate(docs, 1):
        yield _record(doc, "", f"Document {number}", annotated)


def unannotated_ranges(doc: Doc) -> list[Range]:
    ranges: list[Range] = []
    previous = -2
    for i in (doc.to_array("ENT_IOB") == 0).nonzero()[0].tolist():
        token = doc[i]
        ranges.append((ranges.pop()[0] if previous == i - 1 else token.idx, token.idx + len(token)))
        previous = i
    return ranges


def _docs(path: Path) -> Iterator[Doc]:
    from spacy.tokens import DocBin
    from spacy.vocab import Vocab

    with open_bytes(path) as (_, stream):
        blocks = []
        size = 0
        unpacker = zlib.decompressobj()
        try:
            # DocBin unpacks everything at once, so the size is measured first.
            while block := stream.read(1 << 14):
                blocks.append(block)
                size += len(unpacker.decompress(block)) + len(block)
                if size > MAX_DOCBIN_BYTES or unpacker.unused_data:
                    break
            if size <= MAX_DOCBIN_BYTES:
                docs = DocBin(store_user_data=True).from_bytes(b"".join(blocks))
                yield from docs.get_docs(Vocab())
        except OSError:
            raise
        except Exception as error:  # spaCy and msgpack raise errors of many types for bad data
            raise InputError(
                f"{describe(path)}: this is not a DocBin, or is damaged or cut off "
                f"({type(error).__name__}). Make it again."
            ) from None
    if size > MAX_DOCBIN_BYTES:
        raise InputError(
            f"{describe(path)}: the DocBin is over the limit of {MAX_DOCBIN_BYTES:,} bytes "
            "unpacked. Split it into a folder of smaller ones."
        )


def _record(doc: Doc, source: str, place: str, annotated: bool) -> Record:
    named = doc.user_data.get("source")
    source = named if isinstance(named, str) and named else source
    record = Record(doc.text, source, place, _fields(doc), token_ranges(doc))
    if len(doc) and doc.has_annotation("SENT_START"):
        record.sentence_starts = [token.idx for token in doc if token.is_sent_start]
    for attribute, argument in _ATTRIBUTES.items():
        if len(doc) and doc.has_annotation(attribute):
            getter = "morph" if attribute == "MORPH" else attribute.lower() + "_"
            record.attributes[argument] = [str(getattr(token, getter)) for token in doc]
    if annotated and doc.has_annotation("ENT_IOB"):
        try:
            record.spans = spans_of(doc)
        except (ValueError, KeyError):
            raise InputError(f"{place}: the entity tags are damaged. Make it again.") from None
        record.unannotated = unannotated_ranges(doc)
    groups = [name for name in doc.spans if holds_names(name)]
    if annotated and groups and not record.spans:
        record.spans = [
            Mention(span.start_char, span.end_char, span.label_ or name)
            for name in groups
            for span in doc.spans[name]
        ]
        record.unannotated = []
    return record


def spans_of(doc: Doc) -> list[Mention]:
    """The entities, with their groups and links. NIL is what spaCy's own linker says for none."""
    spans = []
    for entity in doc.ents:
        span = Mention(entity.start_char, entity.end_char, entity.label_)
        match doc.user_data.get(decision_key(span.start, span.end)):
            case (span.label, _, str(group)) if group:
                span = span._replace(group=group)
        if entity.kb_id and entity.kb_id_ != "NIL":
            span = span._replace(**read_link({**(link_of(entity) or {}), "kb_id": entity.kb_id_}))
        spans.append(span)
    return spans


def _fields(doc: Doc) -> dict[str, Any]:
    """The fields that a DocBin written here carries as JSON, and what the Doc says of itself."""
    fields = _saved_fields(doc)
    saved = Metadata.of(fields).fields()
    own = Metadata.of({key: doc.user_data.get(key) for key in ALL_KEYS}).fields()
    return fields | {key: value for key, value in own.items() if value != saved.get(key)}


def _saved_fields(doc: Doc) -> dict[str, Any]:
    try:
        fields = json.loads(doc.user_data.get("fields", "{}"))
    except (TypeError, ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}
