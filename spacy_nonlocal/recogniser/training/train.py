"""From annotated documents, and any other sources, to a model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.features.base import FittedState, joins_of
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.linear import Problem
from spacy_nonlocal.recogniser.learning.workers import Workers
from spacy_nonlocal.recogniser.resources.sources import Sources, clusters_from, has_enough
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.model import Model
from spacy_nonlocal.recogniser.tagging.registry import find_family
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.tagging.verdicts import Calibration
from spacy_nonlocal.recogniser.text.spelling import seen_name_keys
from spacy_nonlocal.recogniser.training.stacking import StackingTrainer
from spacy_nonlocal.recogniser.training.unlabeled import learn_from_text
from spacy_nonlocal.utils.files import temporary_folder


def train_model(
    nlp: Language,
    settings: Settings,
    docs: Sequence[Doc],
    references: Sequence[Doc],
    sources: Sources,
) -> Model:
    """Fit the word lists, then the stages. `references` hold the entities of `docs`."""
    data = training_data(nlp, settings, docs, references, sources)
    unlabeled = sources.unlabeled if sources.unlabeled and has_enough(sources.unlabeled()) else None
    if unlabeled and not data.cluster_paths:
        data = with_clusters(data, settings, unlabeled())
    fitted = _fit_families(settings.features, data)
    featuriser = Featuriser(settings, data.labels, fitted, data.batch.words.stop_words)
    tagger = fit_stages(featuriser, data, unlabeled, StackingTrainer)
    seen = seen_name_keys(entity.text for doc in references for entity in doc.ents)
    return Model(tagger, data.lang, seen)


def training_data(
    nlp: Language,
    settings: Settings,
    docs: Sequence[Doc],
    references: Sequence[Doc],
    sources: Sources,
    labels: Sequence[str] | None = None,
) -> TrainingData:
    joins = joins_of(map(find_family, settings.features))
    return TrainingData.of(nlp, docs, references, sources, labels, joins=joins)


def fit_stages(
    featuriser: Featuriser,
    data: TrainingData,
    unlabeled: Callable[[], Iterable[Doc]] | None,
    trainer: Callable[[Featuriser, TrainingData, Workers], StackingTrainer],
) -> Tagger:
    """First the lists that need a rough model, if any, and then the stages themselves."""
    settings = featuriser.settings
    with Workers() as workers, temporary_folder() as scratch:
        lists = [name for name, family in featuriser.families.items() if family.learns_from_text]
        wants_passages = unlabeled and settings.unlabeled.passages and featuriser.uses_collection
        index = scratch / "unlabeled" if wants_passages else None
        if unlabeled and (lists or index):
            quick = trainer(featuriser, data, workers).fit_quickly()
            rough = Tagger(featuriser.without_expert(), quick, Calibration())
            data = learn_from_text(rough, unlabeled(), data, index)
            featuriser = featuriser.with_fitted(_fit_families(lists, data))

        def problem() -> Problem:
            return trainer(featuriser, data, workers).whole_problem()

        for name, family in featuriser.families.items():
            if chosen := family.fit_to_features(problem):
                featuriser = featuriser.with_fitted({name: chosen})
        return trainer(featuriser, data, workers).fit(index)


def with_clusters(data: TrainingData, settings: Settings, docs: Iterable[Doc]) -> TrainingData:
    wanted = any(find_family(name).takes == "--clusters" for name in settings.features)
    if not (settings.unlabeled.clusters and wanted):
        return data
    paths = clusters_from(docs, settings.unlabeled.clusters, settings.training.seed)
    return replace(data, cluster_paths=paths)


def _fit_families(names: Iterable[str], data: TrainingData) -> dict[str, FittedState]:
    return {name: find_family(name).fit(data) for name in names}
