"""From a trained model and more annotations to a model that stands alone."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.recogniser.features.base import FittedState
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.gold_tags import labels_in
from spacy_nonlocal.recogniser.learning.tags import MISSING, encode
from spacy_nonlocal.recogniser.resources.gazetteers import packaged
from spacy_nonlocal.recogniser.resources.sources import Sources, has_enough
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.model import Model
from spacy_nonlocal.recogniser.tagging.registry import FAMILIES
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.text.batch import in_groups
from spacy_nonlocal.recogniser.text.languages import language_of
from spacy_nonlocal.recogniser.text.spelling import seen_name_keys
from spacy_nonlocal.recogniser.training.adapted_labels import LabelPlan
from spacy_nonlocal.recogniser.training.adapting_trainer import AdaptingTrainer, has_plenty_of_names
from spacy_nonlocal.recogniser.training.train import fit_stages, training_data, with_clusters
from spacy_nonlocal.utils.arrays import Tags
from spacy_nonlocal.utils.progress import tell

# Their lists are of a language or of a training set, and so may not suit another text.
_PARTICULAR = ("case_ratios", "cue_words", "known_names", "known_words")


def adapt_model(
    base: Model,
    nlp: Language,
    settings: Settings,
    docs: Sequence[Doc],
    references: Sequence[Doc],
    sources: Sources,
    self_taught: bool = False,
) -> Model:
    """As `train_model`, but with the base's features and word lists, and near its weights.

    Of `settings`, only the sections `training` and `unlabeled` are read.
    """
    old = base.tagger.featuriser
    training = replace(settings.training, first_stage="mean_of_folds")
    settings = replace(old.settings, training=training, unlabeled=settings.unlabeled)
    _check_sources(old, sources)
    # "These are not names" is something to learn, if there is a model to learn it.
    own = labels_in(references) if not references or any(d.ents for d in references) else []
    data = training_data(nlp, settings, docs, references, sources, own)
    if (data.tags == MISSING).all():
        raise InputError("No word of the training set is annotated, so there is nothing to learn.")
    plan = LabelPlan.of(old.labels, _tags_by(base.tagger, docs), own, data.tags, data.batch)
    _tell_of_labels(old.labels, plan.labels)
    data = replace(data, labels=plan.labels, tags=plan.renumbered(data.tags, own))
    data = replace(data, self_taught=self_taught)

    unlabeled = sources.unlabeled if sources.unlabeled and has_enough(sources.unlabeled()) else None
    if unlabeled and not data.cluster_paths and not _has_clusters(old):
        data = with_clusters(data, settings, unlabeled())
    afresh = self_taught and has_plenty_of_names(data)
    lang = language_of(docs) if afresh and data.lang == "xx" else data.lang
    if not data.cluster_paths and lang not in (base.lang, "en"):
        data = replace(data, cluster_paths=_packaged_paths(lang))
    fitted = {name: family.refit(data, plan.parents) for name, family in old.families.items()}
    if afresh:
        fitted |= _own_lists(old, replace(data, lang=lang))
    featuriser = Featuriser(settings, plan.labels, fitted, old.words.stop_words)
    trainer = partial(AdaptingTrainer, base=base.tagger, plan=plan)
    tagger = fit_stages(featuriser, data, unlabeled, trainer)
    seen = seen_name_keys(entity.text for doc in references for entity in doc.ents)
    return Model(tagger, data.lang, np.union1d(base.seen_names, seen))


def _own_lists(old: Featuriser, data: TrainingData) -> dict[str, FittedState]:
    """The lists of this text and its language. Where the language has none, the base's stay."""
    lists = {name: old.families[name].fit(data) for name in _PARTICULAR if name in old.families}
    return {name: own for name, own in lists.items() if len(own.get("keys", ()))}


def _packaged_paths(lang: str) -> dict[str, str]:
    """The language's Brown clusters, to use as learnt ones beside the base's own."""
    return {word: f"{bits:b}"[::-1] for word, bits in packaged.brown_clusters(lang).items()}


def _has_clusters(featuriser: Featuriser) -> bool:
    return any(each.takes == "--clusters" and each.fitted for each in featuriser.families.values())


def _check_sources(old: Featuriser, sources: Sources) -> None:
    for option, given in (("--lexicon", sources.lexicons), ("--clusters", sources.cluster_paths)):
        if given and not any(family.takes == option for family in old.families.values()):
            family = next(name for name, kind in FAMILIES.items() if kind.takes == option)
            raise InputError(
                f"The base model lacks the feature family {family!r}, so it cannot use {option}. "
                "Leave that out, or train without --base."
            )
    if sources.cluster_paths and _has_clusters(old):
        raise InputError(
            "The base model has learnt clusters, and its weights would not suit others. "
            "Leave out --clusters, or train without --base."
        )


def _tags_by(tagger: Tagger, docs: Sequence[Doc]) -> Tags:
    found = (tagger.analyse(group, None, keep=False).entities() for group in in_groups(docs))
    return np.concatenate([encode(len(f.batch), f.starts, f.ends, f.classes) for f in found])


def _tell_of_labels(before: Sequence[str], after: Sequence[str]) -> None:
    dropped = ", ".join(label for label in before if label not in after)
    reason = f" The base's {dropped} had no place in the annotations." if dropped else ""
    tell(f"The model's labels are {', '.join(after)}.{reason}")
