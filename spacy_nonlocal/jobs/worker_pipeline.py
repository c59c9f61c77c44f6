"""A pipeline as a worker keeps it from one task to the next."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import InputError, ModelError
from spacy_nonlocal.formats import Record
from spacy_nonlocal.formats.records import out_of_memory
from spacy_nonlocal.jobs.loading import files_fingerprint, load_pipeline
from spacy_nonlocal.jobs.source import HOW_TO_SKIP
from spacy_nonlocal.pipeline.base import BatchPipe
from spacy_nonlocal.pipeline.indexing import Indexer, use_collection
from spacy_nonlocal.recogniser.collection.manifest import Manifest
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.tables import release_pages
from spacy_nonlocal.recogniser.text.language_watch import watch_of

T = TypeVar("T")
Task = Callable[["WorkerPipeline"], T]
Snapshot = tuple[Path, Manifest]  # a collection as it stood when a run began

# spaCy keeps every string that it meets. Its memory zones would free them, but they switch off
# the tokenizer's cache, so the pipeline is loaded afresh after this many instead.
NEW_STRINGS = 600_000
_TOKENIZER_CACHE = 150_000  # spaCy's own 10,000 are filled by the first book


@dataclass(frozen=True)
class Origin:
    """Where any process can find the pipeline, and how to know that it is the same one."""

    name: str
    fingerprint: str

    def load(self) -> Language:
        nlp = load_pipeline(self.name)
        if files_fingerprint(nlp) != self.fingerprint:
            raise ModelError(
                f"The model {self.name} changed during the run, or a worker has another copy of "
                "it or another release of spaCy or spacy-nonlocal. Make them agree, and run again."
            )
        return nlp


class WorkerPipeline:
    def __init__(self, origin: Origin, nlp: Language | None = None) -> None:
        self.origin = origin
        self._nlp = nlp
        self._indexer: Indexer | None = None
        self._strings: int | None = None
        self._snapshot: Snapshot | None = None
        self._collection: Collection | None = None

    @classmethod
    def of(cls, nlp: Language, name: str) -> "WorkerPipeline":
        # Another machine has a package, and the bundled model, at a path of its own.
        place = str(nlp.path) if nlp.path == Path(name).resolve() else name
        return cls(Origin(place, files_fingerprint(nlp)), nlp)

    def __reduce__(self) -> tuple[Any, ...]:
        return WorkerPipeline, (self.origin,)

    @property
    def nlp(self) -> Language:
        if self._nlp is None:
            self._nlp = self.origin.load()
        if self._strings is None:
            self._strings = len(self._nlp.vocab.strings)
            watch_of(self._nlp).stop()  # the process that reads the input keeps watch for all
            if hasattr(self._nlp.tokenizer, "max_cache_size"):
                self._nlp.tokenizer.max_cache_size = _TOKENIZER_CACHE
        return self._nlp

    @property
    def indexer(self) -> Indexer:
        if self._indexer is None:
            self._indexer = Indexer(self.nlp)
        return self._indexer

    def run(self, task: Task[T]) -> T:
        result = task(self)
        release_pages()
        if len(self.nlp.vocab.strings) - (self._strings or 0) > NEW_STRINGS:
            self._nlp = self._indexer = self._strings = None
        return result

    def attach(self, snapshot: Snapshot | None) -> None:
        """The run checked the collection's files when it began, so workers do not."""
        if snapshot != self._snapshot:
            self.close_collection()
            self._collection = Collection(*snapshot) if snapshot else None
            self._snapshot = snapshot
        if self._collection is None:
            use_collection(self.nlp, None)
        else:
            for component in self.indexer.users:
                component.collection = self._collection

    def close_collection(self) -> None:
        if self._collection is not None:
            self._collection.close()

    def within_memory(
        self, work: Callable[[list[Record], list[str]], T], records: list[Record], skip: bool
    ) -> T:
        """`work(records, faults)`, if need be without the documents that exhaust memory alone.

        Without `skip` the task fails, so that nothing is kept that a larger machine would take up.
        """
        with suppress(MemoryError):
            return work(records, [])
        self._drop_caches()
        fitting, faults = [], []
        for record in records:
            with suppress(MemoryError):
                if len(records) > 1:  # else it has just been tried alone
                    work([record], [])
                    fitting.append(record)
                    continue
            self._drop_caches()
            faults.append(str(out_of_memory(record.place)))
            if not skip:
                raise InputError(f"{faults[0]} {HOW_TO_SKIP}")
        return work(fitting, faults)

    def _drop_caches(self) -> None:
        for _, component in self.nlp.pipeline:
            if isinstance(component, BatchPipe):
                component.drop_caches()

    def read(self, records: Iterable[Record], faults: list[str]) -> Iterator[tuple[Doc, Record]]:
        """The records that can be tokenised. What is wrong with the others goes to `faults`."""
        for record in records:
            try:
                yield record.to_doc(self.nlp), record
            except InputError as error:
                faults.append(str(error))
