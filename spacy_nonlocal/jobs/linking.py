"""Taking the links of an index back to the documents: to Docs, to `tag`'s output and to TEI."""

import json
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import quote

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_nonlocal import formats
from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import Link, Register
from spacy_nonlocal.errors import InputError, NoAnnotation
from spacy_nonlocal.formats import OutputFormat, ReadOptions, Record
from spacy_nonlocal.formats.annotations.docbin import spans_of
from spacy_nonlocal.formats.annotations.links import read_link
from spacy_nonlocal.formats.output import tei_output
from spacy_nonlocal.formats.output.encoders import confidence, json_line, marks_of_link
from spacy_nonlocal.formats.output.writing import write_chunks
from spacy_nonlocal.formats.reading import listed
from spacy_nonlocal.jobs.chunks import size_of
from spacy_nonlocal.jobs.name_index import (
    checked_entries,
    decisions_for,
    entries_of,
    keyed,
    records_of_docs,
)
from spacy_nonlocal.mentions import DocumentKey, Mention, kind_of
from spacy_nonlocal.pipeline.deciding import write_decisions
from spacy_nonlocal.pipeline.extensions import set_link
from spacy_nonlocal.reports.name_tables import link_details
from spacy_nonlocal.utils.chunking import in_chunks
from spacy_nonlocal.utils.progress import track

_ADDRESS = re.compile(r"https?://|urn:|\w+:[^/\s]+$")
_NOT_IN_POINTER = re.compile(r"""[\s\x00-\x1f\x7f%#<>"\[\]{}|\\^`\ufffe\uffff]""")
_LETTERS_IN_CHUNK = 300_000

Details = dict[str, Any]
Linked = tuple[Mention, Entry, Link]
Unpacked = tuple[str, list[Mention], Doc | Details]  # a text, its names, and the whole document


def wants_links(register: Register | None, decisions: Decisions | None) -> bool:
    return bool(register) or bool(decisions and decisions.has_refs)


class DocumentLinks:
    """An index, turned round so that each document's mentions can be looked up."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        self._found: dict[DocumentKey, list[Linked]] = defaultdict(list)
        for entry in entries:
            for mention, link in zip(entry.mentions, entry.links):
                self._found[mention.document_key].append((mention, entry, link))
        for found in self._found.values():
            found.sort(key=lambda each: each[0].start)
        self._ends = {key: [each[0].end for each in own] for key, own in self._found.items()}

    def _linked(self, document: DocumentKey, start: int, end: int, label: str) -> Linked | None:
        """A name has the link of the mention that it overlaps, which may be an editor's."""
        at = bisect_right(self._ends.get(document, ()), start)
        for linked in self._found.get(document, [])[at : at + 1]:
            if linked[0].start < end and kind_of(linked[0].label) == kind_of(label):
                return linked
        return None

    def set_on(self, doc: Doc, document: DocumentKey) -> None:
        for span in doc.ents:
            if linked := self._linked(document, span.start_char, span.end_char, span.label_):
                set_link(span, linked[1].id or "", _details(*linked))

    def json_line(self, tagged: Details, document: DocumentKey) -> bytes:
        marks: dict[object, Details] = {}  # the mentions of one wording share their link
        for span in tagged.get("spans", ()):
            if linked := self._linked(document, span["start"], span["end"], span["label"]):
                mention, entry, link = linked
                key = id(entry), id(link), mention.ref, mention.ref_confidence
                if key not in marks:
                    marks[key] = marks_of_link(entry.id or "", _details(*linked))
                span.pop("kb_id", None)
                span |= marks[key]
        return json_line(tagged)

    def tei_line(self, record: Record, document: DocumentKey) -> bytes:
        sureness = {span.start: span.confidence for span in record.spans or ()}
        names = [
            Mention(
                *mention.labelled_range,
                confidence=sureness.get(mention.start),
                ref=_pointers(entry),
                ref_confidence=link.confidence if entry.id else None,
            )
            for mention, entry, link in self._found.get(document, ())
        ]
        return tei_output.linked_names_line(record, names)


def _details(mention: Mention, entry: Entry, link: Link) -> Details:
    point = {"latitude": entry.latitude, "longitude": entry.longitude}
    return {"id": entry.id, **point, **link_details(mention, link)}


def _pointers(entry: Entry) -> str:
    """A ref that no register has may point to several entries. A register's id is one."""
    ids = [entry.id or ""] if entry.registered else (entry.id or "").split()
    return " ".join(
        each if _ADDRESS.match(each) and each.isprintable() and " " not in each else _fragment(each)
        for each in ids
    )


def _fragment(entry_id: str) -> str:
    return "#" + _NOT_IN_POINTER.sub(lambda found: quote(found[0]), entry_id)


def link_docs(docs: Iterable[Doc], register: Register, decisions_file: Path | None) -> list[Doc]:
    docs = list(docs) if isinstance(docs, Iterable) else [docs]
    if not all(isinstance(doc, Doc) for doc in docs):
        raise InputError("link needs tagged Docs. Pass texts through nlp.pipe, or files to read.")
    records = list(records_of_docs(docs))
    decisions = decisions_for(docs, ReadOptions(), decisions_file)
    links = DocumentLinks(checked_entries(records, decisions, register))
    for doc, (document, _) in zip(docs, keyed(records)):
        if decisions:
            write_decisions(decisions, doc)
        links.set_on(doc, document)
    return docs


def waiting_format(form: OutputFormat) -> OutputFormat:
    """How tagged documents wait for their links. Docs are slow to unpack, so only if needed."""
    return OutputFormat(".jsonl" if form.is_tei or form.suffix == ".jsonl" else ".spacy")


def linked_chunks(
    chunks: Iterable[bytes],
    source: Iterable[Record],
    form: OutputFormat,
    register: Register,
    decisions: Decisions,
) -> Iterator[bytes]:
    """From waiting chunks to the output's, with links. Chunks and source are read twice."""
    unpack = _from_docbin if waiting_format(form).suffix == ".spacy" else _from_lines
    records = (record for _, record, _ in _with_records(map(unpack, chunks), source))
    links = DocumentLinks(entries_of(track(records, "Linking", "documents"), decisions, register))

    def encode(pairs: list[tuple[DocumentKey, Record, Any]]) -> bytes:
        if form.is_tei:
            return b"".join(links.tei_line(record, document) for document, record, _ in pairs)
        if unpack is _from_lines:
            return b"".join(links.json_line(tagged, document) for document, _, tagged in pairs)
        for document, _, doc in pairs:
            links.set_on(doc, document)
        return form.encode((record, doc) for _, record, doc in pairs)

    tagged = _with_records(map(unpack, chunks), source)
    return map(encode, in_chunks(tagged, lambda each: size_of(each[1]), _LETTERS_IN_CHUNK))


def _from_docbin(chunk: bytes) -> Iterator[Unpacked]:
    for doc in DocBin(store_user_data=True).from_bytes(chunk).get_docs(Vocab()):
        pairs = zip(spans_of(doc), map(confidence, doc.ents))
        yield doc.text, [span._replace(confidence=sureness) for span, sureness in pairs], doc


def _from_lines(chunk: bytes) -> Iterator[Unpacked]:
    for tagged in map(json.loads, chunk.splitlines()):
        spans = [
            Mention(
                span["start"],
                span["end"],
                span["label"],
                confidence=span.get("confidence"),
                group=span.get("group", ""),
                **(read_link(span) if span.get("kb_id", "NIL") != "NIL" else {}),
            )
            for span in tagged.get("spans", ())
        ]
        yield tagged["text"], spans, tagged


def _with_records(
    chunks: Iterable[Iterable[Unpacked]], source: Iterable[Record]
) -> Iterator[tuple[DocumentKey, Record, Any]]:
    """The chunks have the source's documents in order, but for any that had to be skipped."""
    records = iter(source)
    seen: Counter[str] = Counter()
    for text, spans, tagged in chain.from_iterable(chunks):
        record = next((each for each in records if each.text == text), None)
        if record is None:
            raise InputError("The input changed while it was tagged. Run the command again.")
        yield (record.source, seen[record.source]), replace(record, spans=spans), tagged
        seen[record.source] += 1


def link_tei(
    inputs: list[Path],
    output: Path,
    options: ReadOptions,
    decisions_file: Path | None,
    register: Register,
) -> list[Entry]:
    """Write marked TEI files again, with refs. One with no names is written as it is."""
    with formats.reporting() as report:
        reading = formats.read_spans(inputs, options, report, plain="expected")
        records = list(track(reading, "Reading", "documents"))
    formats.output_format(output).check(records)
    if not any(record.spans for record in records):
        raise NoAnnotation(
            f"{listed(inputs)}: no names are marked here. To mark and link them, run "
            f"`spacy-nonlocal tag MODEL INPUT --register FILE -o {output}`."
        )
    entries = checked_entries(records, decisions_for(inputs, options, decisions_file), register)
    links = DocumentLinks(entries)
    write_chunks(output, (links.tei_line(record, document) for document, record in keyed(records)))
    return entries
