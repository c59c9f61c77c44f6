"""The hidden folder beside a decisions file, and tagging the input unless that is already done."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from filelock import FileLock, Timeout

from spacy_nonlocal.entities.decisions.moving import find_moves
from spacy_nonlocal.entities.linking.name_list import RegisterNames
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import ReadOptions, Record
from spacy_nonlocal.jobs.chunks import work_key
from spacy_nonlocal.jobs.executors import Executor
from spacy_nonlocal.jobs.indexing import make_own_collection
from spacy_nonlocal.jobs.source import Source
from spacy_nonlocal.jobs.tagging import tag_to_output
from spacy_nonlocal.jobs.worker_pipeline import Snapshot, WorkerPipeline
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.pipeline.indexing import wants_collection
from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.recogniser.collection.manifest import Manifest
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.writer import discard
from spacy_nonlocal.review.decisions_file import DecisionsFile
from spacy_nonlocal.review.store import LAYOUT, Store, write_store
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.progress import tell, track

_STORE = "mentions.sqlite"


@dataclass(frozen=True)
class Prepared:
    folder: Path
    store: Store
    collection: Snapshot | None  # the one with which the store was tagged
    evidence: RegisterNames | None = None  # and the register


def folder_for(decisions: Path) -> Path:
    path = decisions.resolve()
    return path.with_name(f".{path.name}.review")


@contextmanager
def locking(folder: Path, decisions: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / "lock", timeout=2)  # the workers of a killed run take a moment to go
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another review of {decisions} is running. Open its address in a new tab, or stop it."
        ) from None
    try:
        for leftover in [*folder.glob(".*.tmp"), folder / "scratch"]:
            files.remove(leftover)
        yield
    finally:
        files.remove(folder / "scratch")
        lock.release()


def prepare(
    pipeline: WorkerPipeline,
    executor: Executor,
    source: Source,
    folder: Path,
    collection: Path | None,
    no_collection: bool,
    evidence: RegisterNames | None = None,
) -> Prepared:
    """The store is kept if the model, collection, register and documents are as they were."""
    own = folder / "collection"
    indexes = collection is None and not no_collection and wants_collection(pipeline.nlp)
    given = files.seal(asdict(Manifest.read(collection))) if collection else indexes
    collection = own if indexes else collection and collection.resolve()
    source.watch_language(pipeline.nlp)
    source.keep_streams(folder / "scratch")
    context = repr((LAYOUT, pipeline.origin.fingerprint, given))
    context += evidence.fingerprint if evidence else ""
    fingerprint = work_key(context, track(source, "Reading", "documents"))

    path, tagged = folder / _STORE, folder / "tagged.jsonl"
    if path.exists():
        try:
            earlier = _opened(folder, collection)
        except (sqlite3.DatabaseError, TypeError, ValueError) as error:
            why = f"The earlier tagging cannot be read ({error})"
        else:
            if earlier.store.about.fingerprint == fingerprint:
                tell("Carrying on with the earlier tagging.")
                return replace(earlier, evidence=evidence)
            why = "The texts, the model, the collection or the register have changed"
        tell(f"{why}, so the texts are tagged anew. Your decisions stay.")
    for stale in (path, folder / "index.sqlite"):
        files.remove(stale)
    if indexes:
        make_own_collection(pipeline, executor, source, own)
    elif own.exists() and collection != own:
        discard(own)
    done = tag_to_output(
        pipeline, executor, source, tagged, collection, collection is None, 0.0, evidence=evidence
    )
    found = track(_with_mentions(source, tagged), "Choosing questions", "documents", done.documents)
    recognisers = [each for _, each in pipeline.nlp.pipeline if isinstance(each, Recogniser)]
    write_store(path, fingerprint, found, [label for each in recognisers for label in each.labels])
    files.remove(tagged)
    return replace(_opened(folder, collection), evidence=evidence)


def follow_mentions(file: DecisionsFile, inputs: list[Path], options: ReadOptions) -> None:
    """Mend the file's offsets, where earlier releases read a document differently."""
    moves = find_moves(file.path, file.read(), inputs, options)
    if moves.doubts:
        raise InputError("\n".join(moves.doubts))
    if starts := {scope: start for scope, start in moves.starts.items() if start is not None}:
        file.move(starts)
    if moves.notes:
        tell("\n".join(moves.notes))


def _opened(folder: Path, collection: Path | None) -> Prepared:
    opened = Collection.open(collection) if collection else None
    snapshot = (opened.folder, opened.manifest) if opened else None
    return Prepared(folder, Store(folder / _STORE), snapshot)


def _with_mentions(source: Source, tagged: Path) -> Iterator[tuple[Record, list[Mention]]]:
    """The file has the source's documents in order, but for any that had to be skipped."""
    records = iter(source)
    with tagged.open("rb") as lines:
        for line in map(json.loads, lines):
            record = next((each for each in records if each.text == line["text"]), None)
            if record is None:
                raise InputError("The input changed while it was tagged. Run the command again.")
            mentions = [
                Mention(s["start"], s["end"], s["label"], s["text"], s.get("confidence"))
                for s in line.get("spans", ())
            ]
            yield record, mentions
