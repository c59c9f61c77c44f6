"""Stacking: the second stage learns from the first stage's out-of-fold predictions."""

import shutil
from collections.abc import Iterable
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.collection.planning import index_parts
from spacy_nonlocal.recogniser.features.base import Context
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.context.pooling import doubt_of
from spacy_nonlocal.recogniser.features.training_data import TrainingData, split
from spacy_nonlocal.recogniser.learning.decoding import PackedSequences
from spacy_nonlocal.recogniser.learning.learners import fit
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem, Weights
from spacy_nonlocal.recogniser.learning.tags import MISSING, Labelling, count_tags, may_open
from spacy_nonlocal.recogniser.learning.workers import Workers
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.training.augment import augment
from spacy_nonlocal.recogniser.training.calibration import HeldOut, calibrate, entity_bonus
from spacy_nonlocal.utils.arrays import Indices, Mask, Tags
from spacy_nonlocal.utils.files import temporary_folder
from spacy_nonlocal.utils.heap import release_heap
from spacy_nonlocal.utils.progress import track

HELD_OUT_PARTS = 12  # each member of the last stage leaves one out, for calibration
FEWEST_NAMES = 30  # to calibrate on
SMALL_SET = 100_000  # words; a smaller set is quick to learn from, and can spare none


def matrices_of(blocks: Iterable[Block], size: int) -> list[FeatureMatrix]:
    nothing = np.empty(0, dtype=np.int64)
    empty = FeatureMatrix.from_entries(size, nothing, nothing.astype(np.uint64), nothing)
    return [empty, *(block.feature_matrix(size) for block in blocks)]


@dataclass(frozen=True)
class View:
    """The training set in one augmentation, with the features that both stages see."""

    context: Context
    feature_matrix: FeatureMatrix
    tags: Tags


class _Trial(NamedTuple):
    """The words of a view that a model has not seen."""

    rows: Indices
    feature_matrix: FeatureMatrix
    tags: Tags

    @classmethod
    def of(cls, view: View, wanted: Mask) -> "_Trial":
        rows = np.flatnonzero(wanted)
        return cls(rows, view.feature_matrix.of_words(rows), view.tags[rows])


class StackingTrainer:
    def __init__(
        self,
        featuriser: Featuriser,
        data: TrainingData,
        workers: Workers,
    ) -> None:
        self._whole, self._expert = featuriser, featuriser.expert()
        self.featuriser, self.tags = featuriser.without_expert(), data.tags
        self.batch = self.featuriser.read(data.batch.docs)
        self.settings = featuriser.settings.training
        if self._expert:  # its scores are for the words as they are written
            self.settings = replace(self.settings, add_titles=0)
        self._workers = workers
        self._random = np.random.default_rng(self.settings.seed)
        self._quick = replace(
            self.settings, iterations=self.settings.fold_iterations, all_pairs=False
        )
        self._n_tags = count_tags(len(featuriser.labels))

    def view(self, settings: TrainingSettings | None = None) -> View:
        titles = [
            title for family in self.featuriser.families.values() for title in family.titles()
        ]
        batch, tags = augment(
            self.batch, self.tags, settings or self.settings, titles, self._random
        )
        context = self.featuriser.context(batch)
        blocks = (block for block, _ in self.featuriser.features(context))
        return View(context, FeatureMatrix.joining(matrices_of(blocks, len(batch))), tags)

    def whole_problem(self) -> Problem:
        view, everything = self.view(), np.ones(len(self.batch), dtype=bool)
        sentence, seed = self.batch.sentence, self.settings.seed
        return Problem.select(
            view.feature_matrix, self.tags, sentence, everything, self._n_tags, seed
        )

    def submit(self, view: View, wanted: Mask, settings: TrainingSettings) -> "Future[Weights]":
        if not (self.tags[wanted] != MISSING).any():
            wanted = np.ones_like(wanted)
        if settings.plain_words < 1 and len(self.batch) >= SMALL_SET:
            wanted = wanted & self._thinned(view, settings.plain_words)
        seed = int(self._random.integers(1 << 32))
        choice = (view.feature_matrix, view.tags, self.batch.sentence, wanted, self._n_tags, seed)
        return self._workers.submit(lambda: partial(fit, Problem.select(*choice), settings))

    def _thinned(self, view: View, share: float) -> Mask:
        """Every word in or beside a possible name, and the rest of only a share of the sentences.

        The rest are most of the text and of the time, and soon teach nothing new.
        """
        batch = view.context.batch
        named = view.tags > 0
        named[view.context.triggers] = True
        near = named | batch.shifted(named, -1) | batch.shifted(named, 1)
        return near | (self._random.random(len(batch.bounds)) < share)[batch.sentence]

    def fit_quickly(self) -> Weights:
        """A first stage alone, good enough to label unlabelled text.

        If it knew the training names by heart, its labels would look surer in training than they
        are for any other name. So where names are masked at all, it sees none of them.
        """
        settings, everything = self.settings, np.ones(len(self.batch), dtype=bool)
        if settings.hide_identity:
            settings = replace(settings, hide_identity=1 - settings.hide_everything)
        return self.submit(self.view(settings), everything, self._quick).result()

    def fit(self, unlabeled_index: Path | None) -> Tagger:
        """Predict out of fold, fit the last stage on those predictions, and calibrate it."""
        if self.featuriser.has_two_stages:
            views, labellings, first_stage = self._predict_out_of_fold()
            stages = [first_stage]
        else:
            views, stages = [self.view() for _ in range(self.settings.members)], []
            labellings = [Labelling.outside(len(self.batch), len(self.featuriser.labels))] * len(
                views
            )
        doubts = np.concatenate([doubt_of(first) for first in labellings])
        release_heap()
        mean, held_out = self._fit_last_stage(views, labellings, unlabeled_index)
        release_heap()
        bonus = entity_bonus(held_out, self._n_tags)
        if self._expert:
            *stages, mean = map(self._expert.joined, [*stages, mean])
        weights = Weights.beside([*stages, replace(mean, prior=mean.prior + bonus)])
        usual = round(float(doubts.sum()) / max(len(doubts), 1), 6)
        return Tagger(self._whole, weights, calibrate(held_out, bonus)._replace(usual_doubt=usual))

    def _predict_out_of_fold(self) -> tuple[list[View], list[Labelling], Weights]:
        """A view for each member of the last stage, its labels, and the first stage to keep."""
        views, fold = [self.view()], split(self.batch, self.tags, self.settings.folds)
        jobs = {n: self.submit(views[0], fold != n, self._quick) for n in np.unique(fold).tolist()}
        views += [self.view() for _ in range(self.settings.members - 1)]  # while the folds train
        folds = {n: jobs[n].result() for n in track(jobs, "First stage", "folds", len(jobs))}
        labellings = [self._cross_validated(view, fold, folds) for view in views]
        return views, labellings, self._first_stage(views[0], folds)

    def _first_stage(self, view: View, folds: dict[int, Weights]) -> Weights:
        if self.settings.first_stage == "mean_of_folds":
            return Weights.mean(list(folds.values()))
        return self.submit(view, np.ones(len(self.batch), dtype=bool), self.settings).result()

    def _cross_validated(self, view: View, fold: Indices, folds: dict[int, Weights]) -> Labelling:
        tags = np.zeros(len(fold), dtype=np.int64)
        probabilities = np.zeros((len(fold), len(self.featuriser.labels) + 1))
        for number, weights in folds.items():
            rows = fold == number
            labelling = self._held_out(_Trial.of(view, rows), weights).lattice().labelling()
            tags[rows], probabilities[rows] = labelling.tags, labelling.probabilities
        return Labelling(tags, probabilities)

    def _held_out(self, trial: _Trial, weights: Weights) -> HeldOut:
        rows = trial.rows
        bounds = np.append(np.flatnonzero(self.batch.first[rows]), len(rows))
        scores, transitions = weights.scores(trial.feature_matrix), weights.transitions
        if self._expert:
            scores, transitions = self._expert.beside(scores, transitions, rows)
        return HeldOut(scores, transitions, PackedSequences(bounds), trial.tags)

    def _fit_last_stage(
        self, views: list[View], labellings: list[Labelling], unlabeled_index: Path | None
    ) -> tuple[Weights, list[HeldOut]]:
        """The mean of a member for each view, and what a member does on text that it has not seen.

        The lists are emptied, so that each view is freed once its member has begun.
        """
        members, trials, count = [], [], len(views)
        for number in range(count):
            # The collection in use may be as small as the training set, or much larger.
            index = None if number % 2 else unlabeled_index
            view = self._with_second_stage(views.pop(0), labellings.pop(0), index)
            unseen, can_spare = self._left_out(number, count)
            members.append(self.submit(view, ~(unseen & can_spare), self.settings))
            if unseen.any():
                job = members[-1] if can_spare else self.submit(view, ~unseen, self.settings)
                trials.append((_Trial.of(view, unseen), job))
            del view
            release_heap()
        fitted = {job: job.result() for job in track(members, "Last stage", "models", len(members))}
        held_out = [self._held_out(trial, fitted.get(job) or job.result()) for trial, job in trials]
        return Weights.mean(list(fitted.values())), held_out

    def _left_out(self, member: int, members: int) -> tuple[Mask, bool]:
        """The words to calibrate on, and whether the member itself can do without them.

        With little text or few documents it cannot, so a further model is fitted.
        """
        part = split(self.batch, self.tags, HELD_OUT_PARTS)
        if members == 1 or np.sum((self.tags > 0) & may_open(self.tags)) < FEWEST_NAMES:
            return np.zeros(len(part), dtype=bool), False
        if len(part) >= SMALL_SET and len(np.unique(part)) == HELD_OUT_PARTS:
            return part == (2 * member + 1) * HELD_OUT_PARTS // (2 * members), True
        return split(self.batch, self.tags, members) == member, False

    def _with_second_stage(self, view: View, first: Labelling, index: Path | None) -> View:
        """The training documents are a collection too, beside any unlabelled ones."""
        featuriser, batch = self.featuriser, view.context.batch
        context = view.context.second_stage(first)
        with temporary_folder() as scratch, ExitStack() as opened:
            if featuriser.uses_collection:
                folder = scratch / "collection"
                if index is not None:
                    shutil.copytree(index, folder)
                parts = [featuriser.shard_part(context)]
                collection = index_parts(folder, featuriser.signature(), parts)
                opened.callback(collection.close)
                blind = self._random.random(len(batch.docs)) < self.settings.hide_collection
                context = context.second_stage(first, featuriser.view(collection, batch, blind))
            added = matrices_of(featuriser.second_stage_features(context), len(batch))
        return replace(view, feature_matrix=FeatureMatrix.joining([view.feature_matrix, *added]))
