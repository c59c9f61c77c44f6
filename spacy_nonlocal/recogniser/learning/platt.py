"""Turning a model's own probabilities into ones that hold on text it has not seen."""

import numpy as np

from spacy_nonlocal.utils.arrays import Floats, Mask

UNCHANGED = np.array([1.0, 0.0])
_STIFFNESS = 3.0  # with few held-out entities, stay near the model's own probabilities


def _log_odds(probabilities: Floats) -> Floats:
    clipped = np.minimum(np.maximum(probabilities, 1e-6), 1 - 1e-6)
    return np.log(clipped / (1 - clipped))


def calibrated(probabilities: Floats, slope: Floats | float, offset: Floats | float) -> Floats:
    return 0.5 + 0.5 * np.tanh((_log_odds(probabilities) * slope + offset) / 2)


def fit_curve(probabilities: Floats, correct: Mask) -> Floats:
    """Platt scaling: a slope and an offset on the log-odds, by damped Newton steps."""
    inputs = np.column_stack([_log_odds(probabilities), np.ones(len(probabilities))])
    curve = UNCHANGED.copy()
    for _ in range(100):
        predicted = calibrated(probabilities, *curve)
        gradient = inputs.T @ (predicted - correct) + _STIFFNESS * (curve - UNCHANGED)
        hessian = (inputs.T * (predicted * (1 - predicted))) @ inputs + _STIFFNESS * np.eye(2)
        curve -= np.clip(np.linalg.solve(hessian, gradient), -0.1, 0.1)
    return np.array([max(curve[0], 0.05), curve[1]]).round(6)
