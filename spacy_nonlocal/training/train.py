"""From annotated documents, and any other sources, to a model."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.features.catalogue import find_family
from spacy_nonlocal.features.family import Material
from spacy_nonlocal.features.featuriser import Featuriser
from spacy_nonlocal.learning.workers import Workers
from spacy_nonlocal.model import Model, name_keys
from spacy_nonlocal.settings import Settings
from spacy_nonlocal.tagger import Tagger
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.words import Words
from spacy_nonlocal.training.gold import gold_tags, labels_in
from spacy_nonlocal.training.held_out import UNCALIBRATED
from spacy_nonlocal.training.induction import induce_features
from spacy_nonlocal.training.sources import Sources, clusters_from, has_enough
from spacy_nonlocal.training.stages import StageTrainer
from spacy_nonlocal.training.unlabeled import learn_from_text


def gather_material(
    nlp: Language, docs: Sequence[Doc], references: Sequence[Doc], sources: Sources
) -> Material:
    labels = labels_in(references)
    batch = Batch(docs, Words(set(nlp.Defaults.stop_words)))
    return Material(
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
    material = gather_material(nlp, docs, references, sources)
    unlabeled = sources.unlabeled if sources.unlabeled and has_enough(sources.unlabeled()) else None
    uses, training = settings.unlabeled, settings.training
    if unlabeled and uses.clusters and "learned_clusters" in settings.features:
        material.cluster_paths = sources.cluster_paths or clusters_from(
            unlabeled(), uses.clusters, training.seed
        )
    learnt = {name: find_family(name).learn(material) for name in settings.features}

    def make_featuriser() -> Featuriser:
        return Featuriser(settings, material.labels, learnt, material.batch.words.stop_words)

    with Workers() as workers, tempfile.TemporaryDirectory(prefix="spacy-nonlocal-") as scratch:

        def make_trainer(external: Path | None) -> StageTrainer:
            featuriser = make_featuriser()
            return StageTrainer(featuriser, featuriser.read(docs), material.tags, workers, external)

        lists = [name for name in ("majority_tags", "word_profiles") if name in settings.features]
        wants_passages = unlabeled and uses.passages and make_featuriser().uses_collection
        external = Path(scratch) / "unlabeled" if wants_passages else None
        if unlabeled and (lists or external):
            first = Tagger(make_featuriser(), make_trainer(None).train_quickly(), UNCALIBRATED)
            learn_from_text(first, unlabeled(), material, external)
            learnt |= {name: find_family(name).learn(material) for name in lists}
        if "induced" in settings.features:
            learnt["induced"] = induce_features(make_trainer(None))
        weights, curve = make_trainer(external).train()
    seen = name_keys(entity.text for doc in references for entity in doc.ents)
    return Model(Tagger(make_featuriser(), weights, curve), material.lang, seen)
