"""From tagged documents, decisions and registers to the entries of an index of names."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import cast

from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonlocal import formats
from spacy_nonlocal.entities.decisions import NO_ENTRY, Decisions, UnmatchedRows, apply_decisions
from spacy_nonlocal.entities.grouping import CONTEXT, DecidedWho, Entry
from spacy_nonlocal.entities.linking import make_index
from spacy_nonlocal.entities.registers import Register, RegisterPaths, read_registers
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Record, Report
from spacy_nonlocal.formats.pagination import Pages
from spacy_nonlocal.formats.report import shown
from spacy_nonlocal.jobs.inputs import Data, Documents, Item, paths_in
from spacy_nonlocal.mentions import DocumentKey, Kind, Mention, kind_of
from spacy_nonlocal.pipeline.decision_users import open_decisions
from spacy_nonlocal.utils.garbage import seldom_collecting
from spacy_nonlocal.utils.progress import tell, track

_USUAL_LABELS: dict[Kind | None, str] = {"person": "PER", "place": "LOC", "body": "ORG"}


@seldom_collecting()
def index_names(
    data: Data, options: ReadOptions, decisions_file: Path | None, registers: RegisterPaths = None
) -> list[Entry]:
    decisions = decisions_for(data, options, decisions_file)
    register = read_registers(registers, options.strict)
    with formats.reporting() as report:
        records = track(_records(data, options, report), "Reading", "documents")
        return checked_entries(records, decisions, register)


def decisions_for(data: Data, options: ReadOptions, path: Path | None) -> Decisions:
    return open_decisions(path, None, paths_in(data), options) if path else Decisions()


def checked_entries(
    records: Iterable[Record], decisions: Decisions, register: Register
) -> list[Entry]:
    """As `entries_of`, with a warning for each decision that cannot do what it says."""
    unmatched = UnmatchedRows(decisions)
    entries = entries_of(records, decisions, register, unmatched)
    for message in unmatched.messages():
        tell(message, warn=True)
    warn_of_unknown_refs(decisions, register)
    return entries


def warn_of_unknown_refs(decisions: Decisions | None, register: Register) -> None:
    for row, place in zip(decisions.rows, decisions.places) if decisions else ():
        if register.entries and row.ref not in ("", NO_ENTRY) and not register.find(row.ref):
            tell(
                f"{place}: no register has the id {shown(row.ref)}, so it is a new one.", warn=True
            )


@seldom_collecting()
def entries_of(
    records: Iterable[Record],
    decisions: Decisions,
    register: Register | None = None,
    unmatched: UnmatchedRows | None = None,
) -> list[Entry]:
    """The one way from documents with `spans` to an index, for every command, function and page."""
    mentions: list[Mention] = []
    metadata = {}
    for key, record in keyed(records):
        if unmatched and decisions:
            unmatched.see(record.source, record.text)
        mentions += mentions_of(record, key, decisions)
        metadata[key] = record.metadata
    return make_index(mentions, metadata, register or Register())


def keyed(records: Iterable[Record]) -> Iterator[tuple[DocumentKey, Record]]:
    seen: Counter[str] = Counter()
    for record in records:
        yield (record.source, seen[record.source]), record
        seen[record.source] += 1


def mentions_of(record: Record, key: DocumentKey, decisions: Decisions) -> Iterator[Mention]:
    """A document's mentions as the index takes them, with all that the decisions say of them."""
    text, pages, (document, repeat) = record.text, Pages(record.fields), key
    spans = with_marked(record.spans or [], record.marked)
    written = {span[:2]: span for span in spans}
    who = DecidedWho(decisions, document) if decisions.has_groups or decisions.has_refs else None
    for span in apply_decisions(decisions, document, text, spans) if decisions else spans:
        start, end, label = span[:3]
        name, before = text[start:end], text[max(0, start - CONTEXT) : start]
        said_group, said_ref = who.group_and_ref(name, start, before) if who else ("", "")
        old = written.get((start, end)) or Mention(start, end, label)
        group = (span.group if span is not old else "") or said_group
        group = group or (old.group if old.label == label else "")
        ref, confidence = old.ref, old.ref_confidence
        # A decision overrules a link of ours, but not an editor's.
        if not ref or confidence is not None:
            if decided := said_ref or (span.ref if span.decided else ""):
                ref, confidence = decided, 1.0
            elif old.label != label and kind_of(old.label) != kind_of(label):
                ref, confidence = "", None
        point = old.point if ref == old.ref else None
        yield Mention(
            start, end, label, name, None, span.decided, group, ref, confidence, point,
            document, repeat, pages.at(start), before,
        )  # fmt: skip


def with_marked(found: list[Mention], marked: list[Mention]) -> list[Mention]:
    """The names that an editor marked, in place of any that a model found there."""
    if not marked:
        return found
    taken = {at for span in marked for at in range(span.start, span.end)}
    return sorted(
        [span for span in found if taken.isdisjoint(range(span.start, span.end))]
        + [
            span._replace(label=_USUAL_LABELS.get(kind_of(span.label), span.label))
            for span in marked
        ]
    )


def _records(data: Data, options: ReadOptions, report: Report) -> Iterator[Record]:
    """Docs are taken one at a time, since they may come from `nlp.pipe` and not fit in memory."""
    is_several = isinstance(data, Iterable) and not isinstance(data, str | Doc)
    items = iter(cast(Iterable[Item], data if is_several else [data]))
    first = list(islice(items, 1))
    if first and not isinstance(first[0], Doc | Example):
        yield from formats.read_spans(Documents([*first, *items]).paths, options, report)
        return
    # Beside the first Doc, a path or anything else is refused.
    yield from records_of_docs(Documents([*first, item]).docs[1] for item in chain(first, items))


def records_of_docs(docs: Iterable[Doc]) -> Iterator[Record]:
    has_text = is_tagged = False
    for record in formats.records_of(docs, annotated=True):
        has_text |= bool(record.text)
        is_tagged |= record.spans is not None
        yield record
    if has_text and not is_tagged:
        raise InputError("The Docs have not been tagged. Pass them through nlp.pipe first.")
