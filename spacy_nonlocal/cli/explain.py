"""The explain command."""

import json
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spacy_nonlocal import formats
from spacy_nonlocal.cli import options
from spacy_nonlocal.errors import InputError, ModelError
from spacy_nonlocal.jobs.source import check_collection_flags
from spacy_nonlocal.utils.progress import track
from spacy_nonlocal.utils.terminal import printable

if TYPE_CHECKING:
    from spacy.tokens import Doc, Span

    from spacy_nonlocal.recogniser.retrieval.search import SoughtName
    from spacy_nonlocal.reports.explanations import Explanation


@options.with_reading("encoding", "text_field", "split_tei", "omit_notes")
def explain(
    reading: formats.ReadOptions,
    model: options.Model,
    inputs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="INPUT", help="Files, folders, or - for stdin."),
    ] = None,
    text: Annotated[
        str | None, typer.Option("--text", metavar="TEXT", help="A document, in place of INPUT.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="Explain this name, found or missed."),
    ] = None,
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="The most mentions to show.")] = 5,
    collection: options.Collection = None,
    no_collection: options.NoCollection = False,
    decisions: options.Decisions = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print all of it, as JSON.")] = False,
) -> None:
    """Show the evidence for a mention's label.

    That is the features that counted most, the votes and the retrieved passages.
    """
    if bool(inputs) == (text is not None):
        raise InputError("Give either INPUT files or --text.")
    options.check_text({"--text": text, "--name": name})
    check_collection_flags(collection, no_collection)

    from spacy_nonlocal.jobs.loading import load_pipeline
    from spacy_nonlocal.jobs.predictions import attached_collection
    from spacy_nonlocal.pipeline import decision_users
    from spacy_nonlocal.pipeline.replay import CANNOT_EXPLAIN, explainer
    from spacy_nonlocal.recogniser.retrieval.search import SoughtName

    wanted = None if name is None else SoughtName(name)
    nlp = load_pipeline(model)
    if (explain_all := explainer(nlp)) is None:
        raise ModelError(f"{model}: {CANNOT_EXPLAIN}")
    decided = (
        decision_users.open_decisions(decisions, nlp, inputs or (), reading) if decisions else None
    )
    decision_users.use_decisions(nlp, decided)
    shown: list[tuple[Span, Explanation]] = []
    total = 0
    with formats.reporting() as report:
        held = None if text is None else [formats.Record(text, place="--text")]
        if inputs and any(not (path.is_file() or path.is_dir()) for path in inputs):
            held = list(formats.read_texts(inputs, reading, report=report))  # a pipe is read once

        def docs(what: str, report: formats.Report | None = None) -> Iterator["Doc"]:
            records = held or formats.read_texts(inputs or [], reading, report=report)
            if inputs and report is not None:
                records = decision_users.checking_matches(decided, records)
            for record in track(records, what, "documents"):
                yield record.to_doc(nlp)

        with attached_collection(nlp, docs("Indexing"), collection, no_collection):
            for doc in nlp.pipe(docs("Tagging", report), batch_size=32):
                spans = _mentions(doc, wanted)
                total += len(spans)
                if spans := spans[: limit - len(shown)]:
                    shown += zip(spans, explain_all(doc, spans))
    if as_json:
        mentions = [_as_json(*pair) for pair in shown]
        print(json.dumps({"total": total, "mentions": mentions}, indent=2))
    elif shown:
        print("\n\n\n".join(f"{_heading(span)}\n\n{found}" for span, found in shown))
    if not total:
        what = "entity was found" if name is None else f"mention of {name!r} was found"
        print(f"No {what}.", file=sys.stderr)
    elif more := total - len(shown):
        print(f"{more:,} more, of {total:,}. Raise --limit to see them.", file=sys.stderr)


def _mentions(doc: "Doc", name: "SoughtName | None") -> list["Span"]:
    """The entities that hold the name, and the places where it stands outside any."""
    from spacy_nonlocal.recogniser.text.batch import BEGIN, Batch
    from spacy_nonlocal.recogniser.text.words import WordTable

    if name is None:
        return list(doc.ents)
    entity_at = {token: entity for entity in doc.ents for token in range(entity.start, entity.end)}
    batch, found = Batch([doc], WordTable(())), {}
    words = [batch.words.texts[word] for word in batch.word.tolist()]
    for start, end in name.matches(words):
        span = doc[int(batch.first_token[start]) : int(batch.last_token[end - 1]) + 1]
        entities = [entity_at[token.i] for token in span if token.i in entity_at]
        common_word = span.text.islower() and not batch.caseless[start]
        barred = batch.first[start + 1 : end].any() or (batch.iob[start:end] == BEGIN).any()
        for each in entities or ([] if common_word or barred else [span]):
            found[each.start] = each
    return list(found.values())


def _heading(span: "Span") -> str:
    from spacy_nonlocal.reports.excerpts import in_context

    before, match, after = in_context(span.doc.text, span.start_char, span.end_char)
    place = f"characters {span.start_char} to {span.end_char}"
    source = span.doc.user_data.get("source") or "The text"
    return "\n".join(map(printable, (f"== {source}, {place}", f"{before}[{match}]{after}")))


def _as_json(span: "Span", found: "Explanation") -> dict[str, Any]:
    source = span.doc.user_data.get("source", "")
    return {"source": source, "start": span.start_char, "end": span.end_char, **asdict(found)}
