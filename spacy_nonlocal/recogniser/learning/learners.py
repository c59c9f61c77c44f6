"""The learners by name."""

from dataclasses import replace

import numpy as np

from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem, Weights
from spacy_nonlocal.recogniser.settings import TrainingSettings


def fit(problem: Problem, settings: TrainingSettings) -> Weights:
    from spacy_nonlocal.recogniser.learning.crf import fit_crf

    # CRFsuite's own cut-off adds up values, which would lose the small real-valued features.
    matrix = problem.feature_matrix.matrix
    kept = np.bincount(matrix.indices, minlength=matrix.shape[1]) >= settings.min_count
    problem = replace(
        problem, feature_matrix=FeatureMatrix(matrix[:, kept], problem.feature_matrix.keys[kept])
    )
    if settings.algorithm == "adagrad":
        from spacy_nonlocal.recogniser.learning.adagrad import fit_adagrad

        return fit_adagrad(problem, settings)
    if settings.algorithm == "maxent":
        from spacy_nonlocal.recogniser.learning.maxent import fit_maxent

        return fit_maxent(problem, settings.iterations, settings.l2, settings.all_pairs)
    return fit_crf(problem, settings)
