"""From tagged chunks to the finished output."""

import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_nonlocal.formats import OutputFormat, output_format
from spacy_nonlocal.jobs.docbins import join_docbins
from spacy_nonlocal.jobs.worker_pipeline import Snapshot, WorkerPipeline
from spacy_nonlocal.utils import files


def _is_report(output: Path) -> bool:
    return output.suffix.lower() == ".html"


def chunk_format(output: Path) -> OutputFormat:
    return OutputFormat(".spacy") if _is_report(output) else output_format(output)


def write_output(
    output: Path,
    chunks: Iterable[bytes],
    draft: Path,
    pipeline: WorkerPipeline,
    snapshot: Snapshot | None,
    documents: int,
) -> None:
    """The file is made in the folder `draft`, and takes its place only when it is whole."""
    form = chunk_format(output)
    if str(output) == "-":
        with files.writing_to(output):
            form.join(chunks, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        return
    draft.mkdir()
    scratch = draft / output.name
    if _is_report(output):
        pipeline.attach(snapshot)
        _write_report(scratch, chunks, pipeline, documents)
    else:
        with scratch.open("wb") as stream:
            if form.suffix == ".spacy":
                join_docbins(chunks, stream, draft)
            else:
                form.join(chunks, stream)
    files.sync(scratch)
    os.replace(scratch, output)


def _write_report(
    path: Path, chunks: Iterable[bytes], pipeline: WorkerPipeline, total: int
) -> None:
    from spacy_nonlocal.pipeline.replay import explainer
    from spacy_nonlocal.reports.tagged_documents import Limits, write_tagging_report

    def docs() -> Iterator[Doc]:
        room = Limits().characters
        for chunk in chunks:
            # Documents that the page only counts need not swell the pipeline's vocabulary.
            vocab = pipeline.nlp.vocab if room >= 0 else Vocab()
            for doc in DocBin(store_user_data=True).from_bytes(chunk).get_docs(vocab):
                room -= doc[-1].idx if len(doc) else 0
                yield doc

    write_tagging_report(path, docs(), explainer(pipeline.nlp), total=total)
