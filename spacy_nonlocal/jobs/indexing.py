"""The indexing pass: workers write shards, and this process commits them."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.chunks import identity_of, size_of, with_progress
from spacy_nonlocal.jobs.encoding import encode_ahead
from spacy_nonlocal.jobs.executors import Executor
from spacy_nonlocal.jobs.source import Source
from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline
from spacy_nonlocal.recogniser.collection.manifest import MANIFEST, Manifest
from spacy_nonlocal.recogniser.collection.planning import Pending, plan_shards
from spacy_nonlocal.recogniser.collection.shards import SHARDS, ShardPart, write_shard
from spacy_nonlocal.recogniser.collection.writer import CollectionWriter, DigestSet, discard
from spacy_nonlocal.recogniser.text.batch import digest_of
from spacy_nonlocal.utils import files


@dataclass
class Indexed:
    added: int = 0
    repeated: int = 0  # already in the collection, or earlier in the input
    resumed: int = 0  # of those added, how many an earlier run had done
    held: int = 0


@dataclass(frozen=True)
class Written:
    name: str
    documents: int
    faults: list[str]
    resumed: bool


@dataclass(frozen=True)
class WriteShard:
    """A task that may be run twice, as it is when a worker is lost."""

    folder: Path
    name: str
    records: list[Record]
    skip_unreadable: bool = False

    def __call__(self, pipeline: WorkerPipeline) -> Written:
        if not (self.folder / MANIFEST).is_file():
            raise CollectionError(
                f"A worker cannot see {self.folder}. Every worker needs it at that same path."
            )
        resumed = (self.folder / SHARDS / self.name).is_dir()
        if not resumed:
            pipeline.attach(None)
            label = partial(_label, pipeline)
            parts, faults = pipeline.within_memory(label, self.records, self.skip_unreadable)
            if faults:
                with files.replacing(self._faults) as scratch:
                    scratch.write_text(json.dumps(faults))
            else:
                files.remove(self._faults)  # an earlier run may have had less memory
            if parts:
                write_shard(self.folder, self.name, parts, pipeline.indexer.signature.settings)
        faults = json.loads(self._faults.read_bytes()) if self._faults.exists() else []
        return Written(self.name, len(self.records) - len(faults), faults, resumed)

    @property
    def _faults(self) -> Path:
        """Where a resumed run learns what the shard leaves out. Committing clears it away."""
        return self.folder / SHARDS / f"{self.name}.faults"


def _label(
    pipeline: WorkerPipeline, records: list[Record], faults: list[str]
) -> tuple[list[ShardPart], list[str]]:
    return pipeline.indexer.shard_parts(doc for doc, _ in pipeline.read(records, faults)), faults


def _plan(
    pipeline: WorkerPipeline, source: Source, folder: Path, is_new: Callable[[int], bool]
) -> Iterator[WriteShard]:
    new = (replace(each, fields={}, tei=None) for each in source if is_new(digest_of(each.text)))
    pending = (Pending(record, size_of(record), identity_of(record)) for record in new)
    for name, records in plan_shards(pending, model=pipeline.origin.fingerprint, tapering=True):
        yield WriteShard(folder.resolve(), name, records, source.skip_unreadable)


def add_to_collection(
    pipeline: WorkerPipeline,
    executor: Executor,
    source: Source,
    folder: Path,
    on_fault: Callable[[str], None],
) -> Indexed:
    summary, shards, planned = Indexed(), [], 0
    source.watch_language(pipeline.nlp)
    with CollectionWriter(folder, pipeline.indexer.signature) as writer:
        encode_ahead(pipeline, executor, source, skip=lambda r: writer.holds(digest_of(r.text)))
        outcomes = executor.map(_plan(pipeline, source, folder, writer.claim))
        for written in with_progress(outcomes, "Indexing", source.total):
            for fault in written.faults:
                on_fault(fault)
            if written.documents:
                shards.append(written.name)
            planned += written.documents + len(written.faults)
            summary.added += written.documents
            summary.resumed += written.documents * written.resumed
        writer.commit(shards)
    return replace(summary, repeated=(source.total or 0) - planned, held=writer.manifest.documents)


def make_own_collection(
    pipeline: WorkerPipeline, executor: Executor, source: Source, folder: Path
) -> None:
    """Make `folder` a collection of just these documents, keeping what an earlier run did."""
    if folder.exists():
        try:
            manifest = Manifest.read(folder)
            manifest.verify(folder)
        except CollectionError:
            discard(folder)
        else:
            if manifest.generation:
                with closing(DigestSet()) as seen:
                    if _names(_plan(pipeline, source, folder, seen.add)) == manifest.shards:
                        return
                discard(folder)
    # The tagging pass meets the same faults, and tells of them.
    add_to_collection(pipeline, executor, source, folder, on_fault=lambda _: None)


def _names(tasks: Iterable[WriteShard]) -> list[str]:
    return [task.name for task in tasks]
