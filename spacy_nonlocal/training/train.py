"""From annotated documents, and any other sources, to a model."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.features.catalogue import find_family
from spacy_nonlocal.features.family import Material
from spacy_nonlocal.features.featuriser import Featuriser
from spacy_nonlocal.knowledge.majority_tags import Name, majority_tags
from spacy_nonlocal.learning.calibration import UNCHANGED
from spacy_nonlocal.learning.workers import Workers
from spacy_nonlocal.model import Model, name_keys
from spacy_nonlocal.progress import track
from spacy_nonlocal.retrieval.shards import WORDS_IN_SHARD, shard_name, write_shard
from spacy_nonlocal.retrieval.writer import CollectionWriter
from spacy_nonlocal.settings import Settings
from spacy_nonlocal.tagger import Tagger, in_groups
from spacy_nonlocal.text.batch import Batch, digest_of
from spacy_nonlocal.text.words import Words
from spacy_nonlocal.training.gold import gold_tags, labels_in
from spacy_nonlocal.training.induction import induce_features
from spacy_nonlocal.training.sources import Sources, clusters_from, has_enough
from spacy_nonlocal.training.stages import StageTrainer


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
    if unlabeled and uses.clusters and "learnt_clusters" in settings.features:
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

        wants_list = "majority_tags" in settings.features
        wants_passages = unlabeled and uses.passages and make_featuriser().uses_collection
        external = Path(scratch) / "unlabeled" if wants_passages else None
        if unlabeled and (wants_list or external):
            first = Tagger(make_featuriser(), make_trainer(None).train_quickly(), UNCHANGED)
            mentions = _label_text(first, unlabeled, material.batch, external)
            material.majority_tags = majority_tags(mentions)
            if wants_list:
                learnt["majority_tags"] = find_family("majority_tags").learn(material)
        if "induced" in settings.features:
            learnt["induced"] = induce_features(make_trainer(None))
        weights, curve = make_trainer(external).train()
    seen = name_keys(entity.text for doc in references for entity in doc.ents)
    return Model(Tagger(make_featuriser(), weights, curve), material.lang, seen)


def _label_text(
    tagger: Tagger, unlabeled: Callable[[], Iterable[Doc]], training: Batch, folder: Path | None
) -> Iterator[tuple[Name, str]]:
    """Each name that a first model finds. Given a folder, the text is indexed there as well."""
    featuriser = tagger.featuriser
    with tempfile.TemporaryDirectory(prefix="spacy-nonlocal-") as unused:
        with CollectionWriter(folder or Path(unused), featuriser.maker()) as writer:
            for digest in training.digests.tolist():
                writer.claim(digest)
            docs = track(unlabeled(), "Labelling the unlabelled text", "docs")
            shards = []
            for chunk in in_groups(
                (d for d in docs if writer.claim(digest_of(d.text))), WORDS_IN_SHARD
            ):
                parts, digests = [], []
                for group in in_groups(chunk):
                    analysis = tagger.analyse(group, None)
                    batch, first = analysis.batch, analysis.label_first()
                    for start, end, label in zip(*(column.tolist() for column in first.entities)):
                        name = tuple(batch.words.forms[w] for w in batch.word[start:end].tolist())
                        yield name, tagger.labels[label - 1]
                    if folder:
                        parts.append(featuriser.shard_part(analysis.context))
                        digests += batch.digests.tolist()
                if folder:
                    shards.append(shard_name(digests))
                    write_shard(folder, shards[-1], parts, featuriser.settings.expansion)
            writer.commit(shards)
