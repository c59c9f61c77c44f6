"""Tagging documents that are held in memory, and scoring the result."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.evaluation import Evaluation, evaluate
from spacy_nonlocal.evaluation.retrieval_quality import RetrievalQuality, evaluate_retrieval
from spacy_nonlocal.formats import Record
from spacy_nonlocal.pipeline.indexing import Indexer
from spacy_nonlocal.progress import track
from spacy_nonlocal.settings import ExpansionSettings, from_config
from spacy_nonlocal.text.spelling import seen_name_keys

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

    with attached_collection(nlp, docs("Indexing"), collection, no_collection):
        yield from nlp.pipe(docs("Tagging"), batch_size=_DOCUMENTS_AT_ONCE)


def score(
    nlp: Language,
    gold: Sequence[Doc],
    predicted: Sequence[Doc],
    ignore: Sequence[str] = (),
    label_map: Mapping[str, str] | None = None,
) -> Evaluation:
    return evaluate(
        gold,
        predicted,
        ignore=ignore,
        label_map=label_map,
        seen=_seen_in_training(nlp),
        model_labels=entity_labels(nlp),
    )


def score_retrieval(
    nlp: Language, gold: Sequence[Doc], ignore: Sequence[str], label_map: Mapping[str, str]
) -> RetrievalQuality:
    signature = Indexer(nlp).signature
    settings = from_config(ExpansionSettings, signature.expansion)
    return evaluate_retrieval(
        gold, settings, signature.stop_words, ignore=ignore, label_map=label_map
    )


def entity_labels(nlp: Language) -> set[str]:
    writers = [name for name in nlp.pipe_names if "doc.ents" in nlp.get_pipe_meta(name).assigns]
    return {label for name in writers for label in getattr(nlp.get_pipe(name), "labels", ())}


def _seen_in_training(nlp: Language) -> Callable[[str], bool] | None:
    models = [getattr(component, "model", None) for _, component in nlp.pipeline]
    lists = [names for m in models if (names := getattr(m, "seen_names", None)) is not None]
    keys = {key for names in lists for key in names.tolist()}
    return (lambda name: int(seen_name_keys([name])[0]) in keys) if lists else None


@contextmanager
def attached_collection(
    nlp: "Language", texts: Iterable["str | Doc"], collection: Path | None, no_collection: bool
) -> Iterator[Path | None]:
    """Attach what the flags ask for, and yield its folder.

    With neither flag, that is a temporary collection of `texts`, if the pipeline can use one.
    """
    from spacy_nonlocal.pipeline import indexing

    with ExitStack() as stack:
        if collection is None and not no_collection and indexing.wants_collection(nlp):
            collection = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            indexing.build_collection(nlp, texts, collection)
        indexing.use_collection(nlp, collection)
        stack.callback(indexing.use_collection, nlp, None)
        yield collection
