"""From annotated documents, and any other sources, to a model."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.features.base import TrainingData
from spacy_nonlocal.learning.gold_tags import gold_tags, labels_in
from spacy_nonlocal.learning.workers import Workers
from spacy_nonlocal.resources.sources import Sources, clusters_from, has_enough
from spacy_nonlocal.settings import Settings
from spacy_nonlocal.tagging.featuriser import Featuriser
from spacy_nonlocal.tagging.model import Model
from spacy_nonlocal.tagging.registry import find_family
from spacy_nonlocal.tagging.tagger import Tagger
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.spelling import seen_name_keys
from spacy_nonlocal.text.words import WordTable
from spacy_nonlocal.training.calibration import UNCALIBRATED
from spacy_nonlocal.training.induction import induce_features
from spacy_nonlocal.training.stacking import StageTrainer
from spacy_nonlocal.training.unlabeled import learn_from_text


def gather_training_data(
    nlp: Language, docs: Sequence[Doc], references: Sequence[Doc], sources: Sources
) -> TrainingData:
    labels = labels_in(references)
    batch = Batch(docs, WordTable(set(nlp.Defaults.stop_words)))
    return TrainingData(
        nlp.lang or "xx",
        lambda text: [token.text for token in nlp.make_doc(text) if not token.is_space],
        labels,
        batch,
        gold_tags(batch, references, labels),
        sources.lexicons,
        sources.cluster_paths,
    )


def train_model(
    nlp: Language,
    settings: Settings,
    docs: Sequence[Doc],
    references: Sequence[Doc],
    sources: Sources,
) -> Model:
    """`docs` are as tagging would see them; `references` hold their entities."""
    data = gather_training_data(nlp, docs, references, sources)
    unlabeled = sources.unlabeled if sources.unlabeled and has_enough(sources.unlabeled()) else None
    uses, training = settings.unlabeled, settings.training
    if unlabeled and uses.clusters and "learned_clusters" in settings.features:
        data.cluster_paths = sources.cluster_paths or clusters_from(
            unlabeled(), uses.clusters, training.seed
        )
    fitted = {name: find_family(name).learn(data) for name in settings.features}

    def make_featuriser() -> Featuriser:
        return Featuriser(settings, data.labels, fitted, data.batch.words.stop_words)

    with Workers() as workers, tempfile.TemporaryDirectory(prefix="spacy-nonlocal-") as scratch:

        def make_trainer(external: Path | None) -> StageTrainer:
            featuriser = make_featuriser()
            return StageTrainer(featuriser, featuriser.read(docs), data.tags, workers, external)

        lists = [name for name in ("majority_tags", "word_profiles") if name in settings.features]
        wants_passages = unlabeled and uses.passages and make_featuriser().uses_collection
        external = Path(scratch) / "unlabeled" if wants_passages else None
        if unlabeled and (lists or external):
            first = Tagger(make_featuriser(), make_trainer(None).train_quickly(), UNCALIBRATED)
            learn_from_text(first, unlabeled(), data, external)
            fitted |= {name: find_family(name).learn(data) for name in lists}
        if "induced" in settings.features:
            fitted["induced"] = induce_features(make_trainer(None))
        weights, curve = make_trainer(external).train()
    seen = seen_name_keys(entity.text for doc in references for entity in doc.ents)
    return Model(Tagger(make_featuriser(), weights, curve), data.lang, seen)
