"""Scoring a pipeline on annotated documents, alone or against another."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.formats import ReadOptions, reporting
from spacy_nonlocal.jobs.inputs import Data, Documents, paths_in
from spacy_nonlocal.jobs.loading import load_pipeline
from spacy_nonlocal.jobs.predictions import predict
from spacy_nonlocal.jobs.source import check_collection_flags
from spacy_nonlocal.pipeline.bundled import bundled_of
from spacy_nonlocal.pipeline.bwi_ner import BwiNer
from spacy_nonlocal.pipeline.decision_users import (
    checking_matches,
    enforce_decisions,
    open_decisions,
    using_decisions,
)
from spacy_nonlocal.pipeline.indexing import Indexer, collection_users, wants_collection
from spacy_nonlocal.pipeline.prf_ner import PrfNer
from spacy_nonlocal.recogniser.collection.manifest import Manifest
from spacy_nonlocal.recogniser.evaluation import Comparison, Evaluation, compare, evaluate
from spacy_nonlocal.recogniser.evaluation.retrieval_quality import (
    RetrievalQuality,
    evaluate_retrieval,
)
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.spelling import seen_name_keys
from spacy_nonlocal.utils.progress import tell
from spacy_nonlocal.utils.validation import from_config


@dataclass(frozen=True)
class Scored:
    gold: Sequence[Doc]
    predicted: Sequence[Doc]
    scores: Evaluation
    against: Comparison | None = None
    retrieval: RetrievalQuality | None = None

    def to_json(self) -> dict[str, Any]:
        extra = {"against": self.against.to_json() if self.against else None}
        extra |= {"retrieval": self.retrieval.to_json()} if self.retrieval else {}
        return self.scores.to_json() | extra

    def table(self) -> str:
        parts = self.scores, self.against, self.retrieval
        return "\n\n".join(part.table() for part in parts if part)


def evaluate_pipeline(
    model: Language | str | Path,
    gold: Data,
    options: ReadOptions,
    *,
    collection: Path | None,
    no_collection: bool,
    ignore: Sequence[str],
    label_map: Mapping[str, str],
    against: Language | str | Path | None,
    retrieval: bool,
    decisions: Path | None = None,
) -> Scored:
    check_collection_flags(collection, no_collection)
    models = [model] if against is None else [model, against]
    pipelines = [each if isinstance(each, Language) else load_pipeline(each) for each in models]
    decided = (
        open_decisions(decisions, pipelines[0], paths_in(gold), options) if decisions else None
    )
    with bundled_of(pipelines[0], collection), bundled_of(pipelines[-1], collection):
        makers = _makers_of(collection, pipelines) if collection else []
        for given, nlp in zip(models, pipelines):
            if collection and nlp not in makers and wants_collection(nlp):
                name = "One pipeline" if given is nlp else given
                note = (
                    f"{name} did not make {collection}, so it gets a collection of the gold text."
                )
                tell(f"Note: {note}", warn=True)
        with reporting() as report:
            records, docs = Documents(gold).annotated(pipelines[0], options, report)
        records, predicted = list(checking_matches(decided, records)), []
        # The other pipeline does without, so that a model can be compared with itself.
        for nlp, own in zip(pipelines, (decided, None)):
            with using_decisions(nlp, own):
                folder = collection if nlp in makers else None
                predicted.append(list(predict(nlp, records, folder, no_collection)))
        enforce_decisions(nlp, own, predicted[-1])
        _check_labels({*ignore, *label_map}, label_map, [docs, *predicted], pipelines)
        results = [
            score(nlp, docs, own, ignore, label_map) for nlp, own in zip(pipelines, predicted)
        ]
        comparison = None if against is None else compare(results[0], results[1])
        quality = _score_retrieval(pipelines[0], docs, ignore, label_map) if retrieval else None
        return Scored(docs, predicted[0], results[0], comparison, quality)


def _check_labels(
    named: set[str], label_map: Mapping[str, str], sides: list[list[Doc]], pipelines: list[Language]
) -> None:
    met = {entity.label_ for side in sides for doc in side for entity in doc.ents}
    met = met.union(label_map.values(), *map(_entity_labels, pipelines))
    if unknown := sorted(named - met):
        warnings.warn(
            f"--ignore or --map names {', '.join(unknown)}, which neither side has. "
            f"The labels are: {', '.join(map(repr, sorted(met)))}.",
            NonlocalWarning,
            stacklevel=4,
        )


def _makers_of(folder: Path, pipelines: Sequence[Language]) -> list[Language]:
    """The pipelines whose counts the collection holds. There must be one."""
    manifest = Manifest.read(folder)
    makers = [
        nlp
        for nlp in filter(collection_users, pipelines)
        if Indexer(nlp).signature.fingerprint == manifest.signature.fingerprint
    ]
    if not makers:
        manifest.require(Indexer(pipelines[0]).signature, folder)  # refuses, and says why
    return makers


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
        model_labels=_entity_labels(nlp),
    )


def _score_retrieval(
    nlp: Language, gold: Sequence[Doc], ignore: Sequence[str], label_map: Mapping[str, str]
) -> RetrievalQuality:
    signature = Indexer(nlp).signature
    settings = from_config(ExpansionSettings, signature.expansion)
    return evaluate_retrieval(
        gold, settings, signature.stop_words, ignore=ignore, label_map=label_map
    )


def _entity_labels(nlp: Language) -> set[str]:
    writers = [name for name in nlp.pipe_names if "doc.ents" in nlp.get_pipe_meta(name).assigns]
    return {label for name in writers for label in getattr(nlp.get_pipe(name), "labels", ())}


def _seen_in_training(nlp: Language) -> Callable[[str], bool] | None:
    lists = [c.trained_model.seen_names for _, c in nlp.pipeline if isinstance(c, PrfNer | BwiNer)]
    keys = {key for names in lists for key in names.tolist()}
    return (lambda name: int(seen_name_keys([name])[0]) in keys) if lists else None
