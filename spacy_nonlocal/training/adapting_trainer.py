"""Stacking in which every fold and member is fine-tuned from a base model."""

from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path

import numpy as np

from spacy_nonlocal.arrays import Mask, run_bounds
from spacy_nonlocal.features.training_data import TrainingData
from spacy_nonlocal.learning.fine_tuning import Sequences, Tuned, fine_tune
from spacy_nonlocal.learning.linear import FeatureMatrix, Weights
from spacy_nonlocal.learning.tags import MISSING, Labelling
from spacy_nonlocal.learning.workers import Workers
from spacy_nonlocal.settings import TrainingSettings
from spacy_nonlocal.tagging.featuriser import Featuriser
from spacy_nonlocal.tagging.tagger import Tagger
from spacy_nonlocal.training.adapted_labels import LabelPlan, in_complete_sentence
from spacy_nonlocal.training.calibration import HeldOut
from spacy_nonlocal.training.stacking import StackingTrainer, View

_STEPS_IN_PASS = 4  # of L-BFGS, for each of the settings' iterations
_THINNED_FROM = 20_000  # words
_FEWEST_HELD_OUT = 100  # entities; with fewer, the base's calibration is the better guess
L2 = 1.0


class AdaptingTrainer(StackingTrainer):
    def __init__(
        self,
        featuriser: Featuriser,
        data: TrainingData,
        workers: Workers,
        base: Tagger,
        plan: LabelPlan,
    ) -> None:
        super().__init__(featuriser, data, workers)
        self._base, self._plan = base, plan
        self._start = plan.start(base, base.first_stage)
        self._complete = in_complete_sentence(self.batch, self.tags)
        self._calibrates = False

    def fit(self, unlabeled_index: Path | None) -> Tagger:
        tagger = super().fit(unlabeled_index)
        if not self._calibrates:
            tagger.calibration = self._base.calibration
        return tagger

    def submit(self, view: View, wanted: Mask, settings: TrainingSettings) -> "Future[Weights]":
        sentence = self.batch.sentence
        wanted = wanted & np.isin(sentence, sentence[self.tags != MISSING])
        if settings.plain_words < 1 and wanted.sum() >= _THINNED_FROM:
            wanted = wanted & self._thinned(view, settings.plain_words)
        arguments = self._start, L2 * settings.l2, _STEPS_IN_PASS * settings.iterations
        tuning = self._workers.submit(
            lambda: partial(fine_tune, self._sequences(view, wanted), *arguments)
        )
        return _Applied(tuning, self._base.weights)

    def _sequences(self, view: View, wanted: Mask) -> Sequences:
        rows = np.flatnonzero(wanted)
        bounds = run_bounds((self.batch.sentence + np.cumsum(~wanted))[rows])
        features = FeatureMatrix(view.feature_matrix.matrix[rows], view.feature_matrix.keys)
        scores = self._base.weights.scores(features)
        return Sequences(
            features, scores, view.tags[rows], bounds, self._complete[rows[bounds[:-1]]]
        )

    def _fit_last_stage(
        self, views: list[View], labellings: Sequence[Labelling], unlabeled_index: Path | None
    ) -> tuple[list[Weights], list[HeldOut]]:
        self._start = self._plan.start(self._base, self._base.last_stage)
        members, held_out = super()._fit_last_stage(views, labellings, unlabeled_index)
        # Scattered annotations are mostly of doubtful names, and say little of the rest.
        representative = self._complete[self.tags > 0].sum() >= 0.5 * (self.tags > 0).sum()
        entities = sum(part.count_entities(part.gold) for part in held_out)
        self._calibrates = representative and entities >= _FEWEST_HELD_OUT
        return members, held_out if self._calibrates else []


class _Applied(Future[Weights]):
    """A worker returns only what it learnt. The base's weights are added here, where they are."""

    def __init__(self, tuning: "Future[Tuned]", base: Weights) -> None:
        super().__init__()
        self._tuning, self._base = tuning, base

    def result(self, timeout: float | None = None) -> Weights:
        return self._tuning.result(timeout).applied_to(self._base)
