"""The tagging pass: workers tag and encode chunks, and this process puts them in order."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.linking.name_list import RegisterNames
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.formats import OutputFormat, Record
from spacy_nonlocal.formats.output.encoders import confidence
from spacy_nonlocal.jobs.chunks import size_of, with_progress, work_key
from spacy_nonlocal.jobs.encoding import encode_ahead
from spacy_nonlocal.jobs.executors import Executor
from spacy_nonlocal.jobs.indexing import make_own_collection
from spacy_nonlocal.jobs.journal import Journal, Tagged
from spacy_nonlocal.jobs.linking import linked_chunks, waiting_format, wants_links
from spacy_nonlocal.jobs.outputs import chunk_format, write_output
from spacy_nonlocal.jobs.source import Source
from spacy_nonlocal.jobs.worker_pipeline import Snapshot, WorkerPipeline
from spacy_nonlocal.jobs.workspace import workspace_for
from spacy_nonlocal.pipeline.decision_users import (
    checking_matches,
    enforce_decisions,
    use_decisions,
)
from spacy_nonlocal.pipeline.indexing import wants_collection
from spacy_nonlocal.pipeline.register_users import names_in, use_register
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.text.batch import BEGIN, Batch
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.chunking import in_chunks
from spacy_nonlocal.utils.garbage import seldom_collecting

LETTERS_IN_CHUNK = 300_000


@dataclass
class TagSummary:
    documents: int = 0
    entities: int = 0
    unscored: int = 0
    resumed: int = 0  # documents that an earlier run had tagged


@dataclass(frozen=True)
class TagChunk:
    key: str
    records: list[Record]
    snapshot: Snapshot | None
    form: OutputFormat
    threshold: float
    decisions: Decisions | None = None
    skip_unreadable: bool = False
    evidence: RegisterNames | None = None

    def __call__(self, pipeline: WorkerPipeline) -> Tagged:
        pipeline.attach(self.snapshot)
        use_decisions(pipeline.nlp, self.decisions, required=False)
        use_register(pipeline.nlp, self.evidence, required=False)
        return pipeline.within_memory(
            partial(self._tag, pipeline), self.records, self.skip_unreadable
        )

    def _tag(self, pipeline: WorkerPipeline, records: list[Record], faults: list[str]) -> Tagged:
        read = list(pipeline.read(records, faults))
        docs = list(pipeline.nlp.pipe(doc for doc, _ in read))
        enforce_decisions(pipeline.nlp, self.decisions, docs)
        unscored = sum(_drop_unsure(doc, self.threshold) for doc in docs) if self.threshold else 0
        if self.form.suffix == ".conll":
            _mark_sentences([doc for doc in docs if not doc.has_annotation("SENT_START")])
        encoded = self.form.encode(zip((record for _, record in read), docs, strict=True))
        entities = sum(map(_count_entities, docs))
        return Tagged(self.key, len(docs), entities, unscored, faults, encoded)


def _count_entities(doc: Doc) -> int:
    """`len(doc.ents)`, without making the spans."""
    marks, labels = doc.to_array(["ENT_IOB", "ENT_TYPE"]).T
    return int(np.count_nonzero(labels[marks == BEGIN]))


def _drop_unsure(doc: Doc, threshold: float) -> int:
    """Done after the whole pipeline, so that it can only remove. Returns how many had no score."""
    scored = [(span, confidence(span)) for span in doc.ents]
    unsure = [span for span, value in scored if value is not None and value < threshold]
    if unsure:
        doc.set_ents([], outside=unsure, default="unmodified")
    return sum(value is None for _, value in scored)


def _mark_sentences(docs: Sequence[Doc]) -> None:
    """The sentences that the recogniser finds for itself."""
    batch = Batch(docs, WordTable(()))
    starts = batch.bounds[:-1]
    bounds = np.searchsorted(starts, batch.doc_bounds).tolist()
    for doc, low, high in zip(docs, bounds, bounds[1:]):
        if low < high:
            marks: Any = np.full(len(doc), -1, dtype=np.int64)
            marks[0] = marks[batch.first_token[starts[low + 1 : high]]] = 1
            doc.from_array(["SENT_START"], marks.astype(np.uint64))


def tag_to_output(
    pipeline: WorkerPipeline,
    executor: Executor,
    source: Source,
    output: Path,
    collection: Path | None,
    no_collection: bool,
    threshold: float,
    decisions: Decisions | None = None,
    register: Register | None = None,
    evidence: RegisterNames | None = None,
) -> TagSummary:
    """Names are linked to `register`. `evidence` is for the recogniser, and is by default its."""
    evidence = evidence or names_in(register)
    summary, form = TagSummary(), chunk_format(output)
    # Who a name is depends on all the documents, so they wait. Columns hold no links.
    links = wants_links(register, decisions) and form.suffix != ".conll"
    passed = waiting_format(form) if links else form
    source.watch_language(pipeline.nlp)
    with workspace_for(output) as space, ExitStack() as opened:
        opened.callback(pipeline.close_collection)  # before the workspace is removed
        indexes = collection is None and not no_collection and wants_collection(pipeline.nlp)
        if indexes or links or form.is_tei:
            source.keep_streams(space.streams)
        if form.is_tei:
            form.check(source)
        if indexes:
            make_own_collection(pipeline, executor, source, space.collection)
            collection = space.collection
        snapshot, state = _open(pipeline, collection) if collection else (None, "")
        encode_ahead(pipeline, executor, source, snapshot)
        context = repr((pipeline.origin.fingerprint, state, passed.suffix, threshold))
        context += decisions.fingerprint if decisions else ""
        context += evidence.fingerprint if evidence else ""
        records_in = source if passed.is_tei else (replace(each, tei=None) for each in source)
        options = snapshot, passed, threshold, decisions, source.skip_unreadable, evidence
        tasks = (
            TagChunk(work_key(context, records), records, *options)
            for records in in_chunks(
                checking_matches(decisions, records_in), size_of, LETTERS_IN_CHUNK
            )
        )
        journal = None if str(output) == "-" else Journal(space.journal)
        outcomes = _resuming(executor, tasks, journal, summary) if journal else executor.map(tasks)
        chunks: Iterable[bytes] = _counted(outcomes, source, summary)
        if journal:
            for _ in chunks:
                pass
            chunks = journal
        if links:
            opened.enter_context(seldom_collecting())  # the index lasts until all is written
            given = register or Register(), decisions or Decisions()
            chunks = linked_chunks(journal or list(chunks), source, form, *given)
        use_decisions(pipeline.nlp, decisions, required=False)  # for a report's evidence
        use_register(pipeline.nlp, evidence, required=False)
        write_output(output, chunks, space.draft, pipeline, snapshot, summary.documents)
        executor.close_collection()
    return summary


def _open(pipeline: WorkerPipeline, folder: Path) -> tuple[Snapshot, str]:
    """The collection for workers to attach, and what tells it from any other."""
    signature, collection = pipeline.indexer.signature, Collection.open(folder)
    collection.manifest.require(signature, folder)
    snapshot = collection.folder, replace(collection.manifest, checksums={})
    pipeline.attach(snapshot)
    return snapshot, files.seal(asdict(collection.manifest))


def _resuming(
    executor: Executor, tasks: Iterator[TagChunk], journal: Journal, summary: TagSummary
) -> Iterator[Tagged]:
    for task in tasks:
        if earlier := journal.take_up(task.key):
            summary.resumed += earlier.documents
            yield earlier
        else:
            for tagged in executor.map(chain([task], tasks)):
                journal.append(tagged)
                yield tagged


def _counted(outcomes: Iterable[Tagged], source: Source, summary: TagSummary) -> Iterator[bytes]:
    for tagged in with_progress(outcomes, "Tagging", source.total):
        for fault in tagged.faults:
            source.unreadable(fault)
        summary.documents += tagged.documents
        summary.entities += tagged.entities
        summary.unscored += tagged.unscored
        yield tagged.encoded
