"""What prf_ner and crf_ner share: a CRF over configured feature families."""

from collections.abc import Mapping, Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.pipeline.deciding import DecidedAnalysis
from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.features.base import Family
from spacy_nonlocal.recogniser.features.custom import check_attribute
from spacy_nonlocal.recogniser.features.listed_names import ListedNames, NameList
from spacy_nonlocal.recogniser.settings import Settings, TrainingSettings
from spacy_nonlocal.recogniser.tagging.model import Model
from spacy_nonlocal.recogniser.tagging.registry import find_family
from spacy_nonlocal.recogniser.tagging.tagger import Analysis, Tagger
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.utils.storage import StoredModel
from spacy_nonlocal.utils.validation import from_config


class CrfRecogniser(Recogniser):
    def __init__(
        self, nlp: Language, name: str, config: Mapping[str, Any], overwrite: bool, threshold: float
    ) -> None:
        super().__init__(nlp, name, overwrite, threshold)
        # These are for training. A trained model carries the settings that it was trained with.
        self.settings = from_config(Settings, config)
        for family in self.settings.features:
            find_family(family)
        for attribute in self.settings.attributes:
            check_attribute(attribute)
        self.collection: Collection | None = None
        self.register: NameList | None = None
        self._cache: tuple[Model, NameList, Tagger] | None = None

    @property
    def trained_model(self) -> Model:
        return self.trained()

    def _train(
        self, nlp: Language, docs: Sequence[Doc], references: Sequence[Doc], sources: Any
    ) -> StoredModel:
        from spacy_nonlocal.recogniser.training.train import train_model

        return train_model(nlp, self.settings, docs, references, sources).store()

    def _training(self) -> TrainingSettings:
        return self.settings.training

    def _load(self, stored: StoredModel) -> Model:
        return Model.load(stored)

    def analyse(self, docs: Sequence[Doc]) -> Analysis:
        return self._decided(docs).analysis if self.decisions else self._undecided(docs)

    def _undecided(self, docs: Sequence[Doc]) -> Analysis:
        return self._tagger().analyse(docs, self.collection, keep=not self.overwrite)

    def _tagger(self) -> Tagger:
        """The model's, with the register as one more family."""
        model, own = self.trained_model, self.trained_model.tagger
        if self.register is None:
            return own
        if not self._cache or self._cache[0] is not model or self._cache[1] is not self.register:
            family = ListedNames(own.featuriser.settings, own.labels, self.register)
            featuriser = own.featuriser.with_family("register", family)
            self._cache = model, self.register, Tagger(featuriser, own.weights, own.calibration)
        return self._cache[2]

    def _decided(self, docs: Sequence[Doc]) -> DecidedAnalysis:
        assert self.decisions is not None
        return DecidedAnalysis(self._undecided(docs), self.decisions, keep=not self.overwrite)

    def predict(self, docs: Sequence[Doc]) -> PredictedSpans:
        return (self._decided(docs) if self.decisions else self._undecided(docs)).entities()


def families_of(nlp: Language) -> list[Family]:
    """Those of the pipeline's trained CRFs."""
    crfs = [each for _, each in nlp.pipeline if isinstance(each, CrfRecogniser) and each.labels]
    return [each for crf in crfs for each in crf.trained_model.tagger.featuriser.families.values()]


def is_slow(nlp: Language) -> bool:
    return any(family.is_slow for family in families_of(nlp))


def has_expert(nlp: Language) -> bool:
    return any(family.expert() for family in families_of(nlp))
