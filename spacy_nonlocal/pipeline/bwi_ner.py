"""Boosted wrapper induction as a spaCy component."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.recogniser.papers.freitag2004.bwi_settings import BwiSettings
from spacy_nonlocal.recogniser.papers.freitag2004.extractor import Extractor
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.storage import StoredModel
from spacy_nonlocal.utils.validation import from_config

_LISTS = ("start", "end", "start given end", "end given start")


class Detector(NamedTuple):
    label: str
    boundary: str
    weight: float
    pattern: str

    def __str__(self) -> str:
        return f"{self.label} {self.boundary} {self.weight:.4f} {self.pattern}"


class BwiNer(Recogniser):
    def __init__(
        self, nlp: Language, name: str, config: Mapping[str, Any], overwrite: bool, threshold: float
    ) -> None:
        super().__init__(nlp, name, overwrite, threshold)
        self.settings = from_config(BwiSettings, config)

    @property
    def trained_model(self) -> Extractor:
        return self.trained()

    def _train(
        self, nlp: Language, docs: Sequence[Doc], references: Sequence[Doc], sources: Any
    ) -> StoredModel:
        from spacy_nonlocal.recogniser.papers.freitag2004.wrapper_induction import induce

        return induce(nlp, self.settings, docs, references, sources).store()

    def _load(self, stored: StoredModel) -> Extractor:
        return Extractor.load(stored)

    def predict(self, docs: Sequence[Doc]) -> PredictedSpans:
        batch = Batch(docs, WordTable(self.trained_model.stop_words))
        return self.trained_model.find(batch, self.settings.extraction, keep=not self.overwrite)

    def detectors(self) -> list[Detector]:
        """Every detector, by label and boundary, the heaviest first."""
        describe = self.trained_model.alphabet.describe
        return [
            Detector(label, boundary, weight, describe(pattern, mark))
            for label, wrapper in zip(self.labels, self.trained_model.wrappers)
            for boundary, mark, found in zip(
                _LISTS, ("", "", "End", "Begin"), [*wrapper.plain, *wrapper.marked]
            )
            for pattern, weight in zip(found.patterns, found.weights.tolist())
        ]
