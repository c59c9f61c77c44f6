"""Stacking in which every fold and member is fine-tuned from a base model."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.fine_tuning import Penalties, Sequences, Tuned, fine_tune
from spacy_nonlocal.recogniser.learning.linear import Weights
from spacy_nonlocal.recogniser.learning.tags import MISSING, Labelling, class_of, may_open
from spacy_nonlocal.recogniser.learning.workers import Workers
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.training.adapted_labels import LabelPlan, in_complete_sentence
from spacy_nonlocal.recogniser.training.calibration import HeldOut
from spacy_nonlocal.recogniser.training.stacking import StackingTrainer, View
from spacy_nonlocal.utils.arrays import Mask, run_bounds

_STEPS_IN_PASS = 6  # of L-BFGS, for each of the settings' iterations
_THINNED_FROM = 20_000  # words
_FEW_NAMES = 100  # so few say more of their own page than of the collection
_MOST_CAUTION = 10
_PLENTY_OF_NAMES = 2500
_UNTUNED_SHARE = 0.3  # of the base in a CRF that learns from a model's labels


def has_plenty_of_names(data: TrainingData) -> bool:
    """Enough, and mostly in whole sentences, for a CRF to be trained from nothing."""
    names = (data.tags > 0) & may_open(data.tags)
    complete = in_complete_sentence(data.batch, data.tags)[names]
    return bool(len(complete) >= _PLENTY_OF_NAMES and 2 * complete.sum() > len(complete))


class AdaptingTrainer(StackingTrainer):
    """The less the annotations ask that is new, and the fewer they are, the less it changes."""

    def __init__(
        self,
        featuriser: Featuriser,
        data: TrainingData,
        workers: Workers,
        base: Tagger,
        plan: LabelPlan,
    ) -> None:
        super().__init__(featuriser, data, workers)
        base = base.without_expert()
        self._base, self._plan = base, plan
        self._start = plan.start(base, base.first_stage)
        self._complete = in_complete_sentence(self.batch, self.tags)
        self._names = np.flatnonzero((self.tags > 0) & may_open(self.tags))
        # Scattered annotations are mostly of doubtful names, and say little of the rest.
        self._representative = 2 * self._complete[self._names].sum() > len(self._names)
        self._self_taught = data.self_taught
        self._has_new_labels = not set(plan.labels) <= set(base.labels)
        self._calibrates, self._fresh_share = False, 0.0
        self._caution = self._choose_caution()
        # Tuning takes five times as long, and an encoder has already brought what the base knows.
        may_skip_tuning = bool(self._expert or self._self_taught)
        self._needs_no_tuning = may_skip_tuning and has_plenty_of_names(data)
        if self._caution == _MOST_CAUTION:  # the base has learnt what augmentation teaches
            self.settings = replace(self.settings, hide_identity=0, hide_everything=0, add_titles=0)

    def _choose_caution(self) -> float:
        """What the penalties are multiplied by."""
        if self._has_new_labels:
            return 0.7
        most = _MOST_CAUTION if len(self._plan.labels) == len(self._base.labels) else 3
        return float(np.clip(_MOST_CAUTION * _FEW_NAMES / max(len(self._names), 1), 1, most))

    def _choose_fresh_share(self) -> float:
        """The weight in a member of a CRF trained from nothing, whose mistakes are other ones."""
        count, classes = len(self._names), np.unique(class_of(self.tags[self._names]))
        if count < _FEW_NAMES or not self._representative or len(classes) < len(self._plan.labels):
            return 0.0
        return 0.5 * count / (count + _FEW_NAMES * (1 if self._has_new_labels else 10))

    def fit(self, unlabeled_index: Path | None) -> Tagger:
        tagger = super().fit(unlabeled_index)
        if not self._calibrates:
            tagger.calibration = self._base.calibration
        return tagger

    def _left_out(self, member: int, members: int) -> tuple[Mask, bool]:
        # The base's own labels cannot show how often it is right, or how many names there are.
        if self._self_taught and self._expert:
            return np.zeros(len(self.batch), dtype=bool), False
        return super()._left_out(member, members)

    def submit(self, view: View, wanted: Mask, settings: TrainingSettings) -> "Future[Weights]":
        if self._needs_no_tuning:
            return self._untuned(super().submit(view, wanted, settings))
        share, sentence = self._fresh_share, self.batch.sentence
        fresh = super().submit(view, wanted, settings) if share else None
        wanted = wanted & np.isin(sentence, sentence[self.tags != MISSING])
        if settings.plain_words < 1 and wanted.sum() >= _THINNED_FROM:
            wanted = wanted & self._thinned(view, settings.plain_words)
        penalties = Penalties.of(settings.l2, self._caution)
        arguments = self._start, penalties, _STEPS_IN_PASS * settings.iterations
        tuning = self._workers.submit(
            lambda: partial(fine_tune, self._sequences(view, wanted), *arguments)
        )

        def finish() -> Weights:
            tuned = tuning.result().applied_to(self._base.weights)
            return _blend(tuned, fresh.result(), share) if fresh else tuned

        return _Deferred(finish)

    def _untuned(self, fresh: "Future[Weights]") -> "Future[Weights]":
        if not self._self_taught:
            return fresh
        base = Tuned.unchanged(self._start).applied_to(self._base.weights)
        return _Deferred(lambda: _blend(fresh.result(), base, _UNTUNED_SHARE))

    def _sequences(self, view: View, wanted: Mask) -> Sequences:
        rows = np.flatnonzero(wanted)
        bounds = run_bounds((self.batch.sentence + np.cumsum(~wanted))[rows])
        features = view.feature_matrix.of_words(rows)
        scores, complete = self._base.weights.scores(features), self._complete[rows[bounds[:-1]]]
        sequences = Sequences(features, scores, view.tags[rows], bounds, complete)
        if self._expert and not self._representative:
            # Scattered annotations are corrections, so the CRF must learn to outweigh the expert.
            return replace(sequences, offsets=self._expert.on_crf_scale(rows))
        return sequences

    def _fit_last_stage(
        self, views: list[View], labellings: list[Labelling], unlabeled_index: Path | None
    ) -> tuple[Weights, list[HeldOut]]:
        self._start = self._plan.start(self._base, self._base.last_stage)
        self._fresh_share = self._choose_fresh_share()
        mean, held_out = super()._fit_last_stage(views, labellings, unlabeled_index)
        # With few held-out names, the base's calibration is the better guess.
        needed = _FEW_NAMES // 10 if self._has_new_labels else _FEW_NAMES
        names = sum(part.count_entities(part.gold) for part in held_out)
        self._calibrates = self._representative and names >= needed
        return mean, held_out if self._calibrates else []


def _blend(tuned: Weights, fresh: Weights, share: float) -> Weights:
    keys = np.union1d(tuned.keys, fresh.keys)
    parts = ((each.rows(keys), each.prior, each.transitions) for each in (tuned, fresh))
    return Weights.of(keys, *((1 - share) * a + share * b for a, b in zip(*parts)))


class _Deferred(Future[Weights]):
    """A worker returns only what it learnt. The base's weights are added here, where they are."""

    def __init__(self, finish: Callable[[], Weights]) -> None:
        super().__init__()
        self._finish = finish

    def result(self, timeout: float | None = None) -> Weights:
        return self._finish()
