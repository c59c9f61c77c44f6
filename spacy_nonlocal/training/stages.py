"""Training the stages. The second learns from labels that the first gave to text new to it."""

import shutil
import tempfile
from collections.abc import Iterable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from spacy_nonlocal.arrays import Array, ranges
from spacy_nonlocal.features.blocks import Block
from spacy_nonlocal.features.family import Context
from spacy_nonlocal.features.featuriser import Featuriser
from spacy_nonlocal.learning.calibration import UNCHANGED, fit_curve
from spacy_nonlocal.learning.decoding import Lattice, Layout
from spacy_nonlocal.learning.learners import fit
from spacy_nonlocal.learning.linear import Design, Problem, Weights
from spacy_nonlocal.learning.tags import MISSING, Labelling, count_tags, decode
from spacy_nonlocal.learning.workers import Workers
from spacy_nonlocal.progress import track
from spacy_nonlocal.retrieval.collection import Collection
from spacy_nonlocal.retrieval.shards import shard_name, write_shard
from spacy_nonlocal.retrieval.writer import CollectionWriter
from spacy_nonlocal.settings import Training
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.training.disguises import disguise

HELD_OUT_PARTS = 12  # each member of the last stage leaves one out, for calibration


def design_of(blocks: Iterable[Block], size: int) -> list[Design]:
    nothing = np.empty(0, dtype=np.int64)
    empty = Design.from_entries(size, nothing, nothing.astype(np.uint64), nothing)
    return [empty, *(block.design(size) for block in blocks)]


def split(batch: Batch, tags: Array, parts: int) -> Array:
    """For each word, one of some parts with about equally many annotated words.

    Parts are runs of whole documents, so that neighbours in a news stream do not give each other
    away. Only where there are too few documents are they runs of sentences.
    """
    annotated = np.cumsum(tags != MISSING) - (tags != MISSING)
    enough = len(np.unique(batch.doc[tags != MISSING])) >= min(parts, 2)
    bounds, unit = (batch.doc_bounds, batch.doc) if enough else (batch.bounds, batch.sentence)
    middles = (annotated[bounds[unit]] + annotated[bounds[unit + 1] - 1]) / 2
    return (middles * parts / (annotated[-1] + 1)).astype(np.int64)


@dataclass
class View:
    """The training set in one disguise, with the features that both stages see."""

    context: Context
    design: Design


class StageTrainer:
    def __init__(
        self,
        featuriser: Featuriser,
        batch: Batch,
        tags: Array,
        workers: Workers,
        external: Path | None = None,
    ) -> None:
        self.featuriser, self.batch, self.tags = featuriser, batch, tags
        self.settings = featuriser.settings.training
        self._workers, self._external = workers, external
        self._random = np.random.default_rng(self.settings.seed)
        self._quick = replace(self.settings, iterations=self.settings.fold_iterations)
        self._n_tags = count_tags(len(featuriser.labels))

    def view(self) -> View:
        batch = disguise(self.batch, self.tags, self.settings, self._random)
        context = self.featuriser.context(batch)
        blocks = (block for block, _ in self.featuriser.features(context))
        return View(context, Design.joining(design_of(blocks, len(batch))))

    def submit(self, design: Design, wanted: Array, settings: Training) -> "Future[Weights]":
        if not (self.tags[wanted] != MISSING).any():
            wanted = np.ones_like(wanted)
        seed = int(self._random.integers(1 << 32))
        choice = (design, self.tags, self.batch.sentence, wanted, self._n_tags, seed)
        return self._workers.submit(lambda: partial(fit, Problem.select(*choice), settings))

    def train_quickly(self) -> Weights:
        """A first stage alone, good enough to label unlabelled text."""
        everything = np.ones(len(self.batch), dtype=bool)
        return self.submit(self.view().design, everything, self._quick).result()

    def train(self) -> tuple[Weights, Array]:
        """The weights of all stages, and the calibration curve."""
        views, stages = [self.view()], []
        if self.featuriser.has_two_stages:
            fold = split(self.batch, self.tags, self.settings.folds)
            jobs = {
                number: self.submit(views[0].design, fold != number, self._quick)
                for number in np.unique(fold).tolist()
            }
        views += [self.view() for _ in range(self.settings.members - 1)]
        if self.featuriser.has_two_stages:
            folds = {n: jobs[n].result() for n in track(jobs, "First stage", "folds", len(jobs))}
            stages.append(self._first_stage(views[0].design, folds))
            for view in views:
                view.context.first = self._cross_validated(view.design, fold, folds)
        last, curve = self._train_last(views)
        return Weights.beside([*stages, last]), curve

    def _first_stage(self, design: Design, folds: dict[int, Weights]) -> Weights:
        if self.settings.first_stage == "mean_of_folds":
            return Weights.mean(list(folds.values()))
        return self.submit(design, np.ones(len(self.batch), dtype=bool), self.settings).result()

    def _cross_validated(self, design: Design, fold: Array, folds: dict[int, Weights]) -> Labelling:
        tags = np.zeros(len(fold), dtype=np.int64)
        probabilities = np.zeros((len(fold), len(self.featuriser.labels) + 1))
        for number, weights in folds.items():
            rows, lattice = self._decode(design, fold == number, weights)
            labelling = lattice.labelling()
            tags[rows], probabilities[rows] = labelling.tags, labelling.probabilities
        return Labelling(tags, probabilities)

    def _decode(self, design: Design, wanted: Array, weights: Weights) -> tuple[Array, Lattice]:
        rows = np.flatnonzero(wanted)
        bounds = np.append(np.flatnonzero(self.batch.first[rows]), len(rows))
        scores = weights.scores(Design(design.matrix[rows], design.keys))
        return rows, Lattice(scores, weights.transitions, Layout(bounds))

    def _train_last(self, views: Sequence[View]) -> tuple[Weights, Array]:
        part = split(self.batch, self.tags, HELD_OUT_PARTS)
        # A lone member must see everything, and a tiny set cannot spare anything.
        spare = len(views) > 1 and len(np.unique(part)) == HELD_OUT_PARTS
        members = []
        for number, view in enumerate(views):
            held_out = spare & (part == (2 * number + 1) * HELD_OUT_PARTS // (2 * len(views)))
            view.design = Design.joining([view.design, *self._late_designs(view.context)])
            members.append(
                (view.design, held_out, self.submit(view.design, ~held_out, self.settings))
            )
        models, outcomes = [], []
        for design, held_out, job in track(members, "Last stage", "models", len(members)):
            models.append(job.result())
            if held_out.any():
                outcomes.append(self._outcomes(design, held_out, models[-1]))
        curve = fit_curve(*map(np.concatenate, zip(*outcomes))) if outcomes else UNCHANGED
        return Weights.mean(models), curve

    def _outcomes(self, design: Design, held_out: Array, weights: Weights) -> tuple[Array, Array]:
        """The probability of each entity found in held-out text, and whether it is right."""
        rows, lattice = self._decode(design, held_out, weights)
        starts, ends, _ = decode(lattice.best)
        gold = self.tags[rows]
        wrong, unknown = (np.append(0, np.cumsum(x)) for x in (gold != lattice.best, gold < 0))
        judged = unknown[ends] == unknown[starts]
        starts, ends = starts[judged], ends[judged]
        tags = lattice.best[ranges(starts, ends - starts)]
        return lattice.probability(starts, ends, tags), wrong[ends] == wrong[starts]

    def _late_designs(self, context: Context) -> list[Design]:
        """The training documents are a collection too, beside any unlabelled ones."""
        featuriser, batch = self.featuriser, context.batch
        if not featuriser.uses_collection:
            return design_of(featuriser.late_features(context), len(batch))
        if context.first is None:
            context.first = Labelling.certain(
                np.zeros(len(batch), np.int64), len(featuriser.labels)
            )
        with tempfile.TemporaryDirectory(prefix="spacy-nonlocal-") as scratch:
            folder = Path(scratch) / "collection"
            if self._external is not None:
                shutil.copytree(self._external, folder)
            with CollectionWriter(folder, featuriser.maker()) as writer:
                name = shard_name(batch.digests.tolist())
                part = featuriser.shard_part(context)
                write_shard(folder, name, [part], featuriser.settings.expansion)
                writer.commit([name])
            blind = self._random.random(len(batch.docs)) < self.settings.hide_collection
            featuriser.attach(context, Collection(folder, writer.manifest), blind)
            return design_of(featuriser.late_features(context), len(batch))
