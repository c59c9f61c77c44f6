"""From records to annotated Docs, mending spans that a sequence of tags could not hold."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from spacy_nonlocal.errors import InputError, NoAnnotation
from spacy_nonlocal.formats.annotations.docbin import records_of
from spacy_nonlocal.formats.annotations.links import written_link
from spacy_nonlocal.formats.annotations.versions import merge_versions
from spacy_nonlocal.formats.documents.mail.threads import settle_quotations
from spacy_nonlocal.formats.metadata import ALL_KEYS
from spacy_nonlocal.formats.opening.streams import describe
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.reading import Paths, as_paths, input_files, listed, read_file
from spacy_nonlocal.formats.records import Range, Record, make_doc, set_sentences, token_ranges
from spacy_nonlocal.formats.report import Reading, Report, shown
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.utils.user_data import decision_key, link_key

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

_MISSING, _INSIDE, _OUTSIDE, _BEGIN = range(4)
_DEFAULTS = ReadOptions()
_EXPECTED = (
    'Expected are columns of tokens and tags, JSON such as {"text": "Oslo", "spans": [[0, 4, '
    '"LOC"]]}, or the export of an annotation tool; --token-column and --tag-column name columns '
    "that were not recognised."
)
_TAG_FIRST = "Find the names first, with `spacy-nonlocal tag MODEL INPUT -o tagged.jsonl`."


def read_annotated(
    paths: Paths,
    nlp: Language,
    options: ReadOptions = _DEFAULTS,
    report: Report | None = None,
    *,
    plain: Literal["refused", "reported", "expected"] = "refused",
) -> Iterator[tuple[Record, Doc]]:
    """Each document with its gold Doc. Repairs go into `report`, or else into one warning.

    A file with no annotation at all is refused, or passed over if it lies in a folder.
    Unless `plain` is "refused", its documents are given too, with every token unannotated.
    """
    reading = Reading(options, True, report or Report())
    spellings: dict[str, str] = {}
    records = settle_quotations(_records(as_paths(paths), reading, plain), reading)
    for record in merge_versions(records, reading):
        _compare_labels(record, spellings, reading)
        if plain == "expected" and record.spans is None:
            yield record, record.to_doc(nlp)
        else:
            yield record, _gold_doc(record, nlp, reading)
    if report is None:
        reading.warn_of_repairs()


def read_spans(
    paths: Paths,
    options: ReadOptions,
    report: Report,
    plain: Literal["refused", "expected"] = "refused",
) -> Iterator[Record]:
    """As `read_annotated`, for a caller that needs no Docs and so no time spent on tokenising."""
    reading = Reading(options, True, report)
    records = _records(as_paths(paths), reading, plain, _TAG_FIRST)
    for record in merge_versions(records, reading):
        record.spans = _disjoint(record, _trimmed(record, record.spans or [], reading), reading)
        yield record


def _records(
    paths: list[Path], reading: Reading, plain: str, remedy: str = _EXPECTED
) -> Iterator[Record]:
    found = False
    for file in input_files(paths, reading):
        path = describe(file.path)
        # Documents with no annotation wait until the file shows that it has some.
        waiting: list[Record] = []
        usable = False
        for record in read_file(file, reading):
            waiting.append(record)
            if usable or plain != "refused" or record.spans is not None:
                found = usable = True
                yield from waiting
                waiting = []
        if usable:
            continue
        if file.in_folder:
            reading.repair("file with no annotated documents", "skipped", path)
        elif any(record.text for record in waiting):
            raise NoAnnotation(f"{path}: no annotation was found. {remedy}")
        else:
            raise InputError(f"{path}: the file is empty, or holds no usable documents.")
    if not found:
        raise NoAnnotation(f"{listed(paths)}: there are no annotated documents here. {remedy}")


def copy_annotated(
    docs: Iterable[Doc], nlp: Language, options: ReadOptions, report: Report
) -> Iterator[tuple[Record, Doc]]:
    """As `read_annotated`, from Docs. The gold Docs are new ones, in the vocabulary of `nlp`."""
    records, reading = list(records_of(docs, annotated=True)), Reading(options, True, report)
    if all(record.spans is None for record in records):
        raise NoAnnotation("There are no annotated documents. Give Docs that have doc.ents set.")
    return ((record, _gold_doc(record, nlp, reading)) for record in records)


def without_entities(doc: Doc) -> Doc:
    """A copy with the same tokens, token attributes and sentences, ready to be tagged."""
    from spacy.tokens import Doc

    copy = Doc(
        doc.vocab, words=[t.text for t in doc], spaces=doc.to_array("SPACY").astype(bool).tolist()
    )
    kept: list[int | str] = ["NORM", "SENT_START"]
    kept += [name for name in ("TAG", "POS", "MORPH", "LEMMA") if doc.has_annotation(name)]
    if len(doc):
        values: Any = doc.to_array(kept)
        copy.from_array(kept, values)
    copy.user_data.update(
        {key: doc.user_data[key] for key in ("source", *ALL_KEYS) if key in doc.user_data}
    )
    return copy


def _compare_labels(record: Record, spellings: dict[str, str], reading: Reading) -> None:
    for label in dict.fromkeys(span.label for span in record.spans or ()):
        if (first := spellings.setdefault(label.casefold(), label)) != label:
            place = f"{record.place}: {shown(label)} and {shown(first)}"
            reading.note("labels that differ only in case are kept apart", place)


def _gold_doc(record: Record, nlp: Language, reading: Reading) -> Doc:
    import numpy

    if record.spans is None:
        reading.repair("document with no annotation", "kept as unannotated", record.place)
        return record.to_doc(nlp)
    spans = _disjoint(record, _trimmed(record, record.spans, reading), reading)
    doc = _split_tokens(record.to_doc(nlp), record, spans, reading)
    if not len(doc):
        return doc
    if record.sentence_starts is not None:
        set_sentences(doc, _whole_spans(record, record.sentence_starts, spans, reading))

    tokens = token_ranges(doc)
    starts, ends = [start for start, _ in tokens], [end for _, end in tokens]
    marks: Any = numpy.zeros((len(doc), 2), dtype="uint64")
    marks[:, 0] = _OUTSIDE
    for start, end in record.unannotated:
        marks[bisect_right(ends, start) : bisect_left(starts, end), 0] = _MISSING
        reading.note("unannotated tokens are not taken to be outside", _at(record, start, end))
    for span in spans:
        start, end, label = span.labelled_range
        first, last = bisect_left(starts, start), bisect_left(starts, end)
        marks[first:last, 0] = _INSIDE
        marks[first, 0] = _BEGIN
        marks[first:last, 1] = nlp.vocab.strings.add(label)
        if span.group:
            doc.user_data[decision_key(start, end)] = label, False, span.group
        if span.ref:
            doc.user_data[link_key(start, end)] = written_link(span)
            for token in doc[first:last]:
                token.ent_kb_id_ = span.ref
    return doc.from_array(["ENT_IOB", "ENT_TYPE"], marks)


def _at(record: Record, start: int, end: int) -> str:
    return f"{record.place}: {shown(record.text[start:end][:80])} at {start}"


def _trimmed(record: Record, spans: list[Mention], reading: Reading) -> list[Mention]:
    kept = []
    for span in spans:
        start, end, label = span.labelled_range
        covered = record.text[start:end]
        name = covered.strip()
        if not name:
            reading.repair("empty span", "dropped", _at(record, start, end))
            continue
        if name != covered:
            reading.repair("whitespace at a span's edge", "trimmed", _at(record, start, end))
            start += len(covered) - len(covered.lstrip())
        label = " ".join(label.split())
        if not label.isprintable() or not label:
            raise InputError(f"{_at(record, start, end)}: {shown(label)} is not a label. Mend it.")
        kept.append(span._replace(start=start, end=start + len(name), label=label))
    return kept


def _disjoint(record: Record, spans: list[Mention], reading: Reading) -> list[Mention]:
    """The spans in order. Of overlapping ones the longest is kept, then the earliest."""
    if all(a.end <= b.start for a, b in zip(spans, spans[1:])):
        return spans
    taken = bytearray(len(record.text))
    kept = []
    seen = set()
    for span in sorted(spans, key=lambda span: (span.start - span.end, span.start)):
        start, end = span.start, span.end
        if span.labelled_range in seen:
            reading.repair("duplicate span", "merged", _at(record, start, end))
        elif taken[start] or taken[end - 1]:
            reading.repair("overlapping span", "dropped for the longest", _at(record, start, end))
        else:
            taken[start:end] = b"\1" * (end - start)
            kept.append(span)
        seen.add(span.labelled_range)
    return sorted(kept)


def _split_tokens(doc: Doc, record: Record, spans: list[Mention], reading: Reading) -> Doc:
    tokens = token_ranges(doc)
    starts = [start for start, _ in tokens]
    cuts: dict[int, set[int]] = {}
    for span in spans:
        inner = [
            (i, edge)
            for edge in span[:2]
            if (i := bisect_left(starts, edge) - 1) >= 0 and edge < tokens[i][1]
        ]
        if inner:
            place = _at(record, span.start, span.end)
            reading.repair("span edge inside a token", "given a token boundary", place)
        for i, edge in inner:
            cuts.setdefault(i, set()).add(edge)
    if not cuts:
        return doc
    pieces: list[Range] = []
    origins = []
    for i, (start, end) in enumerate(tokens):
        edges = [start, *sorted(cuts.get(i, ())), end]
        pieces += zip(edges, edges[1:])
        origins += [i] * (len(edges) - 1)
    attributes = {name: [values[i] for i in origins] for name, values in record.attributes.items()}
    split = make_doc(doc.vocab, record.text, pieces, attributes)
    for token, i in zip(split, origins):
        if i not in cuts:
            token.norm_ = doc[i].norm_
    split.user_data.update(doc.user_data)
    return split


def _whole_spans(
    record: Record, starts: list[int], spans: list[Mention], reading: Reading
) -> list[int]:
    """The sentence starts that do not fall inside a span."""
    beginnings = [span.start for span in spans]
    kept = []
    for start in starts:
        i = bisect_left(beginnings, start) - 1
        if i >= 0 and start < spans[i].end:
            reading.repair("sentence break inside a span", "removed", _at(record, *spans[i][:2]))
        else:
            kept.append(start)
    return kept
