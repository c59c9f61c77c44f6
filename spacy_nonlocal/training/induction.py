"""Choosing a model's features by induction, before its stages are trained on them."""

import numpy as np

from spacy_nonlocal.features.base import FittedState
from spacy_nonlocal.learning.linear import Problem
from spacy_nonlocal.learning.tags import count_tags
from spacy_nonlocal.papers.mccallum2003.induction import as_table, induce
from spacy_nonlocal.progress import track
from spacy_nonlocal.training.stacking import StageTrainer


def induce_features(trainer: StageTrainer) -> FittedState:
    """What the `induced` family keeps. The trainer's featuriser still gives the atomic tests."""
    settings, batch = trainer.featuriser.settings, trainer.batch
    problem = Problem.select(
        trainer.view().feature_matrix,
        trainer.tags,
        batch.sentence,
        np.ones(len(batch), dtype=bool),
        count_tags(len(trainer.featuriser.labels)),
        settings.training.seed,
    )
    rounds = induce(problem, settings.induction)
    rounds_shown = track(rounds, "Inducing features", "rounds", settings.induction.rounds + 1)
    return {"conjunctions": as_table([each for added in rounds_shown for each in added])}
