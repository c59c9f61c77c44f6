"""Tagging documents that are held in memory."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.formats import Record
from spacy_nonlocal.pipeline import indexing
from spacy_nonlocal.pipeline.bundled import bundled_of
from spacy_nonlocal.pipeline.crf_recogniser import is_slow
from spacy_nonlocal.utils.files import temporary_folder
from spacy_nonlocal.utils.progress import track

_DOCUMENTS_AT_ONCE = 32  # a neural pipeline's memory grows with its batch


def predict(
    nlp: Language,
    records: Sequence[Record],
    collection: Path | None = None,
    no_collection: bool = False,
) -> Iterator[Doc]:
    """Unless told otherwise, a pipeline that can use a collection gets one of these documents.

    Documents are made from the records afresh: a gold Doc may have had its tokens split to fit
    its entities, which would give their boundaries away.
    """

    def docs(what: str) -> Iterator[Doc]:
        return (record.to_doc(nlp) for record in track(records, what, "documents", len(records)))

    if is_slow(nlp):  # indexing reads far ahead, so its bar could not show the time left
        for _ in nlp.pipe(docs("Encoding"), batch_size=_DOCUMENTS_AT_ONCE):
            pass
    with attached_collection(nlp, docs("Indexing"), collection, no_collection):
        yield from nlp.pipe(docs("Tagging"), batch_size=_DOCUMENTS_AT_ONCE)


@contextmanager
def attached_collection(
    nlp: Language, texts: Iterable[str | Doc], collection: Path | None, no_collection: bool
) -> Iterator[Path | None]:
    """Attach what the flags ask for, yield its folder, and put back what was attached before.

    With neither flag and nothing attached, that is a temporary collection of `texts`, if the
    pipeline can use one.
    """
    has_own = any(user.collection is not None for user in indexing.collection_users(nlp))
    with ExitStack() as stack:
        if collection is not None or no_collection or not has_own:
            stack.enter_context(bundled_of(nlp, collection))
            stack.enter_context(indexing.attached(nlp.components, None))
            if collection is None and not no_collection and indexing.wants_collection(nlp):
                collection = stack.enter_context(temporary_folder())
                indexing.build_collection(nlp, texts, collection)
            indexing.use_collection(nlp, collection)
            stack.callback(indexing.use_collection, nlp, None)
        yield collection
