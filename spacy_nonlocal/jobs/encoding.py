"""A pass of its own for a slow encoder, which keeps its results for the passes that follow.

It goes in small chunks of known total, so that the bar can show the time left.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.executors import Executor
from spacy_nonlocal.jobs.source import Source
from spacy_nonlocal.jobs.worker_pipeline import Snapshot, WorkerPipeline
from spacy_nonlocal.pipeline.crf_recogniser import is_slow
from spacy_nonlocal.utils.chunking import in_chunks
from spacy_nonlocal.utils.progress import track, track_sized

LETTERS_AT_ONCE = 30_000


@dataclass(frozen=True)
class EncodeChunk:
    records: list[Record]
    snapshot: Snapshot | None  # the collection that the next pass attaches

    def __call__(self, pipeline: WorkerPipeline) -> int:
        """Faults are left for the next pass, which meets them too."""

        def tag(records: list[Record], faults: list[str]) -> None:
            for _ in pipeline.nlp.pipe(doc for doc, _ in pipeline.read(records, faults)):
                pass

        pipeline.attach(self.snapshot)
        pipeline.within_memory(tag, self.records, skip=True)
        return sum(len(record.text) for record in self.records)


def encode_ahead(
    pipeline: WorkerPipeline,
    executor: Executor,
    source: Source,
    snapshot: Snapshot | None = None,
    skip: Callable[[Record], bool] = lambda _: False,
) -> None:
    """Nothing is done for a quick pipeline, or for input that can be read only once."""
    if source.is_encoded or not (is_slow(pipeline.nlp) and source.can_be_read_again):
        return
    total = sum(len(r.text) for r in track(source, "Reading", "documents") if not skip(r))
    records = (replace(each, fields={}, tei=None) for each in source if not skip(each))
    chunks = in_chunks(records, lambda each: len(each.text) + 1, LETTERS_AT_ONCE)
    done = executor.map(EncodeChunk(chunk, snapshot) for chunk in chunks)
    for _ in track_sized(done, int, "Encoding", "chars", total):
        pass
    source.is_encoded = True
