"""The hidden folder beside a decisions file, and tagging what is not yet tagged."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from spacy_nonlocal import formats
from spacy_nonlocal.entities.decisions.moving import find_moves
from spacy_nonlocal.entities.linking.name_list import RegisterNames
from spacy_nonlocal.errors import CollectionError, InputError
from spacy_nonlocal.formats import ReadOptions, Record, Report
from spacy_nonlocal.jobs.executors import Executor, InProcess
from spacy_nonlocal.jobs.indexing import add_to_collection, make_own_collection
from spacy_nonlocal.jobs.name_index import keyed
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
from spacy_nonlocal.review.store import About, Store, identity, write_store
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.progress import count_of, tell, track

STORE, INDEX = "mentions.sqlite", "index.sqlite"
_MOST_ADDED = 20_000_000  # characters, which are held in memory
Repeated = tuple[Record, int]  # with the number of earlier documents that have its id


@dataclass(frozen=True)
class Prepared:
    store: Store
    collection: Snapshot | None  # the one with which the store was tagged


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


class _Added(Source):
    """Documents that have been read already."""

    def __init__(self, records: list[Record], skip_unreadable: bool) -> None:
        super().__init__([], ReadOptions(), Report(), skip_unreadable)
        self._records, self.total = records, len(records)

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)


@dataclass(frozen=True)
class Preparation:
    """What `review` was given."""

    folder: Path
    inputs: list[Path]
    options: ReadOptions
    skip_unreadable: bool
    collection: Path | None
    no_collection: bool

    def source(self, report: Report) -> Source:
        return Source(self.inputs, self.options, report, self.skip_unreadable)

    @property
    def can_be_read_again(self) -> bool:
        return all(str(path) != "-" and (path.is_file() or path.is_dir()) for path in self.inputs)

    def run(
        self,
        pipeline: WorkerPipeline,
        executor: Executor,
        source: Source,
        evidence: RegisterNames | None,
        target: Path,
        everything: bool = False,
    ) -> Prepared:
        """Tag the documents that are new or changed. A store that differs is put at `target`."""
        own, given = self.folder / "collection", self.collection
        indexes = given is None and not self.no_collection and wants_collection(pipeline.nlp)
        collection = own if indexes else given and given.resolve()
        state = files.seal(asdict(Manifest.read(given))) if given else indexes
        context = repr((pipeline.origin.fingerprint, state, evidence and evidence.fingerprint))
        source.watch_language(pipeline.nlp)
        source.keep_streams(self.folder / "scratch" / "streams")

        earlier = self._earlier()
        known, before = (earlier.identities(), earlier.about) if earlier else ({}, About())
        numbers, added, is_tei = _numbered(source, known, before.last_id)
        if earlier and before.context != context:
            tell("The model, the collection or the register have changed, so all is tagged anew.")
        if everything or before.context != context or not _opens(collection):
            added = None
        elif earlier and [*numbers] == [*known]:
            tell("Carrying on with the earlier tagging.")
            return Prepared(earlier, _snapshot(collection))
        # Once most of the texts are new, the earlier labels had too little to go on.
        if added is None or 2 * len(added) > len(numbers):
            chosen: Iterable[Repeated] = _repeated(source)
            earlier, outdated = None, 0
            if indexes:
                make_own_collection(pipeline, executor, source, own)
            elif own.exists() and collection != own:
                discard(own)
        else:
            tell(f"The texts have changed: {count_of(len(added))} to tag. Your decisions stay.")
            chosen, source = added, _Added([each for each, _ in added], self.skip_unreadable)
            is_other = indexes and numbers.keys() != known.keys()
            outdated = len(numbers) - len(added) if is_other else before.outdated
            if indexes and added:
                add_to_collection(pipeline, executor, source, own, on_fault=lambda _: None)

        labels = [
            x for _, c in pipeline.nlp.pipeline if isinstance(c, Recogniser) for x in c.labels
        ]
        about = About(
            context, max(before.last_id, *numbers.values()), outdated, is_tei, labels=labels
        )
        tagged = self.folder / "tagged.jsonl"
        if source.total:
            how = collection, collection is None, 0.0
            tag_to_output(pipeline, executor, source, tagged, *how, evidence=evidence)
        found = _with_mentions(chosen, tagged) if source.total else ()
        choosing = track(found, "Choosing questions", "documents", source.total)
        write_store(target, numbers, choosing, about, earlier)
        files.remove(tagged)
        return Prepared(Store(target), _snapshot(collection))

    def _earlier(self) -> Store | None:
        try:
            if (self.folder / STORE).exists():
                return Store(self.folder / STORE)
        except (sqlite3.DatabaseError, TypeError, ValueError) as error:
            why = f"The earlier tagging cannot be read ({error})"
            tell(f"{why}, so the texts are tagged anew. Your decisions stay.")
        files.remove(self.folder / INDEX)  # whose documents have other numbers
        return None

    def run_again(
        self, pipeline: WorkerPipeline, evidence: RegisterNames | None, everything: bool
    ) -> Prepared:
        """While the page is in use, so the store that it reads is left alone."""
        with formats.reporting() as report:
            source, target = self.source(report), self.folder / "scratch" / STORE
            return self.run(pipeline, InProcess(pipeline), source, evidence, target, everything)


def _repeated(records: Iterable[Record]) -> Iterator[Repeated]:
    return ((record, repeat) for (_, repeat), record in keyed(records))


def _numbered(
    records: Iterable[Record], known: dict[str, int], last: int
) -> tuple[dict[str, int], list[Repeated] | None, bool]:
    """The ids by identity; the new documents, unless they are too many; whether all is TEI."""
    numbers, free, size = {}, count(last + 1), 0
    added, is_tei = [], True
    for record, repeat in _repeated(track(records, "Reading", "documents")):
        is_tei &= record.tei is not None
        own = identity(record, repeat)
        numbers[own] = known.get(own) or next(free)
        if known and own not in known and (size := size + len(record.text)) <= _MOST_ADDED:
            added.append((record, repeat))
    return numbers, added if known and size <= _MOST_ADDED else None, is_tei


def follow_mentions(file: DecisionsFile, inputs: list[Path], options: ReadOptions) -> None:
    """Mend the file's offsets, where earlier releases read a document differently."""
    moves = find_moves(file.path, file.read(), inputs, options)
    if moves.doubts:
        raise InputError("\n".join(moves.doubts))
    if starts := {scope: start for scope, start in moves.starts.items() if start is not None}:
        file.move(starts)
    if moves.notes:
        tell("\n".join(moves.notes))


def _snapshot(collection: Path | None) -> Snapshot | None:
    opened = Collection.open(collection) if collection else None
    return (opened.folder, opened.manifest) if opened else None


def _opens(collection: Path | None) -> bool:
    """Our own may have been left half made. A fault in the user's is told when it is opened."""
    try:
        return collection is None or bool(Collection.open(collection).manifest.generation)
    except CollectionError:
        return False


def _with_mentions(
    chosen: Iterable[Repeated], tagged: Path
) -> Iterator[tuple[Record, int, list[Mention]]]:
    """The file has the documents in order, but for any that had to be skipped."""
    waiting = iter(chosen)
    with tagged.open("rb") as lines:
        for line in map(json.loads, lines):
            found = next((each for each in waiting if each[0].text == line["text"]), None)
            if found is None:
                raise InputError("The input changed while it was tagged. Run the command again.")
            mentions = [
                Mention(s["start"], s["end"], s["label"], s["text"], s.get("confidence"))
                for s in line.get("spans", ())
            ]
            yield *found, mentions
