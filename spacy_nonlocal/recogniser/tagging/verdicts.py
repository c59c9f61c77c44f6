"""From the last stage's lattice to each span's label and confidence."""

from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.features.base import Pooled
from spacy_nonlocal.recogniser.learning.platt import calibrated
from spacy_nonlocal.utils.arrays import Classes, Floats, Mask

# What wholly unfamiliar text does to the slope and the offset, chosen on development sets.
FLATTER, LOWER = 0.3, 0.3
_LEAST = 1e-5  # no class is so unlikely that enough evidence cannot bring it back


class Calibration(NamedTuple):
    """Platt scaling of a span's probability, fitted on held-out documents."""

    slope: float = 1.0
    offset: float = 0.0
    min_confidence: float = 0.0  # an entity below this is dropped

    usual_doubt: float = 0.0  # the first stage's, out of fold; see features/context/pooling.py

    def confidence(self, probabilities: Floats, unfamiliarity: Floats | float = 0.0) -> Floats:
        slope = self.slope * (1 - FLATTER * unfamiliarity)
        return calibrated(probabilities, slope, self.offset - LOWER * unfamiliarity).round(6)


class Verdicts(NamedTuple):
    """What a model makes of some spans, each as a whole."""

    probabilities: Floats  # (n_spans, n_classes); the rest goes to other boundaries
    pooled: Pooled | None = None

    def with_evidence(self, pooled: Pooled) -> "Verdicts":
        possible = self.probabilities + _LEAST
        outside, named = possible[:, :1], possible[:, 1:]
        labels = named * np.exp(sum(pooled.for_labels.values()))[:, 1:]
        labels *= named.sum(axis=1, keepdims=True) / labels.sum(axis=1, keepdims=True)
        moved = np.concatenate([outside, labels], axis=1) * np.exp(sum(pooled.for_no_name.values()))
        whole = self.probabilities.sum(axis=1, keepdims=True)
        return Verdicts(moved * whole / moved.sum(axis=1, keepdims=True), pooled)

    def confidences(self, calibration: Calibration, classes: Classes) -> Floats:
        own = self.probabilities[np.arange(len(classes)), classes]
        return calibration.confidence(own, self.pooled.unfamiliarity if self.pooled else 0.0)

    def are_names(self, calibration: Calibration) -> Mask:
        """A name whose label is in doubt is still a name, so all its labels count."""
        named = self.probabilities[:, 1:].sum(axis=1)
        return calibration.confidence(named) >= calibration.min_confidence
