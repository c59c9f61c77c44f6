"""From tagged documents and decisions to the entries of an index of names."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import cast

from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonlocal import formats
from spacy_nonlocal.entities.decisions import Decisions, UnmatchedRows, apply_decisions
from spacy_nonlocal.entities.grouping import CONTEXT, Entry, decided_group, group_mentions
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Record, Report
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.formats.pagination import Pages
from spacy_nonlocal.jobs.inputs import Data, Documents, Item, paths_in
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.pipeline.decision_users import open_decisions
from spacy_nonlocal.utils.progress import tell, track


def index_names(data: Data, options: ReadOptions, decisions_file: Path | None) -> list[Entry]:
    decisions = (
        open_decisions(decisions_file, None, paths_in(data), options)
        if decisions_file
        else Decisions()
    )
    unmatched = UnmatchedRows(decisions)
    with formats.reporting() as report:
        records = track(_records(data, options, report), "Reading", "documents")
        entries = entries_of(records, decisions, unmatched)
    for message in unmatched.messages():
        tell(message, warn=True)
    return entries


def entries_of(
    records: Iterable[Record], decisions: Decisions, unmatched: UnmatchedRows | None = None
) -> list[Entry]:
    mentions, groups, metadata = [], {}, {}
    seen: Counter[str] = Counter()
    for record in records:
        source, text, pages = record.source, record.text, Pages(record.fields)
        tagged = [span._replace(text=text[span.start : span.end]) for span in record.spans or ()]
        written = {mention.labelled_range: mention.group for mention in tagged}
        if decisions:
            if unmatched:
                unmatched.see(source, text)
            tagged = apply_decisions(decisions, source, text, tagged)
        for start, end, label, name, *_ in tagged:
            mention = Mention(
                start,
                end,
                label,
                name,
                document=source,
                repeat=seen[source],
                page=pages.at(start),
                before=text[max(0, start - CONTEXT) : start],
            )
            mentions.append(mention)
            if group := decided_group(decisions, mention) or written.get(mention.labelled_range):
                groups[mention] = group
        metadata[source, seen[source]] = Metadata.of(record.fields)
        seen[source] += 1
    return group_mentions(mentions, groups, metadata)


def _records(data: Data, options: ReadOptions, report: Report) -> Iterator[Record]:
    """Docs are taken one at a time, since they may come from `nlp.pipe` and not fit in memory."""
    is_several = isinstance(data, Iterable) and not isinstance(data, str | Doc)
    items = iter(cast(Iterable[Item], data if is_several else [data]))
    first = list(islice(items, 1))
    if first and not isinstance(first[0], Doc | Example):
        yield from formats.read_spans(Documents([*first, *items]).paths, options, report)
        return
    # Beside the first Doc, a path or anything else is refused.
    docs = (Documents([*first, item]).docs[1] for item in chain(first, items))
    has_text = is_tagged = False
    for record in formats.records_of(docs, annotated=True):
        has_text |= bool(record.text)
        is_tagged |= record.spans is not None
        yield record
    if has_text and not is_tagged:
        raise InputError("The Docs have not been tagged. Pass them through nlp.pipe first.")
