"""Tagging documents that are held in memory, and scoring the result."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.cli.models import attached_collection
from spacy_nonlocal.components.indexing import Indexer
from spacy_nonlocal.evaluation import Evaluation, evaluate
from spacy_nonlocal.evaluation.retrieval import RetrievalQuality, evaluate_retrieval
from spacy_nonlocal.formats import Record
from spacy_nonlocal.model import name_keys
from spacy_nonlocal.progress import track
from spacy_nonlocal.settings import Expansion, from_config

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
    maker = Indexer(nlp).maker
    settings = from_config(Expansion, maker.expansion)
    return evaluate_retrieval(gold, settings, maker.stop_words, ignore=ignore, label_map=label_map)


def entity_labels(nlp: Language) -> set[str]:
    writers = [name for name in nlp.pipe_names if "doc.ents" in nlp.get_pipe_meta(name).assigns]
    return {label for name in writers for label in getattr(nlp.get_pipe(name), "labels", ())}


def _seen_in_training(nlp: Language) -> Callable[[str], bool] | None:
    models = [getattr(component, "model", None) for _, component in nlp.pipeline]
    lists = [names for m in models if (names := getattr(m, "seen_names", None)) is not None]
    keys = {key for names in lists for key in names.tolist()}
    return (lambda name: int(name_keys([name])[0]) in keys) if lists else None
