"""The measures themselves: precision and recall, consistency, calibration."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

CALIBRATION_BINS = 10


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


@dataclass
class Scores:
    """Counts of mentions, and the fractions that follow from them."""

    correct: int = 0
    predicted: int = 0
    gold: int = 0

    @property
    def precision(self) -> float:
        return _share(self.correct, self.predicted)

    @property
    def recall(self) -> float:
        return _share(self.correct, self.gold)

    @property
    def f1(self) -> float:
        return _share(2 * self.correct, self.predicted + self.gold)

    def to_json(self) -> dict[str, Any]:
        return {"precision": self.precision, "recall": self.recall, "f1": self.f1, **asdict(self)}


@dataclass(frozen=True)
class Conflicts:
    """How many names occur more than once, and how many of those have several labels."""

    repeated: int
    conflicting: int

    @classmethod
    def among(cls, labelled_names: Iterable[tuple[Hashable, str]]) -> "Conflicts":
        labels: dict[Hashable, Counter[str]] = defaultdict(Counter)
        for name, label in labelled_names:
            labels[name][label] += 1
        return cls(
            repeated=sum(counts.total() > 1 for counts in labels.values()),
            conflicting=sum(len(counts) > 1 for counts in labels.values()),
        )

    @property
    def rate(self) -> float:
        return _share(self.conflicting, self.repeated)

    def to_json(self) -> dict[str, Any]:
        return {"rate": self.rate, **asdict(self)}


@dataclass(frozen=True)
class Bin:
    """The predictions with a confidence from `low` up to `high`, and their means."""

    low: float
    high: float
    mentions: int
    confidence: float
    accuracy: float


@dataclass(frozen=True)
class Reliability:
    """How well confidence foretells being right. Empty bins are left out."""

    bins: tuple[Bin, ...]

    @classmethod
    def of(cls, outcomes: Sequence[tuple[float, bool]]) -> "Reliability":
        confidence, correct = np.array(outcomes, dtype=float).T
        places = np.clip((confidence * CALIBRATION_BINS).astype(int), 0, CALIBRATION_BINS - 1)
        bins = []
        for place in np.unique(places).tolist():
            inside = places == place
            bins.append(
                Bin(
                    low=place / CALIBRATION_BINS,
                    high=(place + 1) / CALIBRATION_BINS,
                    mentions=int(inside.sum()),
                    confidence=float(confidence[inside].mean()),
                    accuracy=float(correct[inside].mean()),
                )
            )
        return cls(tuple(bins))

    @property
    def expected_error(self) -> float:
        gaps = sum(each.mentions * abs(each.accuracy - each.confidence) for each in self.bins)
        return _share(gaps, sum(each.mentions for each in self.bins))

    def to_json(self) -> dict[str, Any]:
        return {"expected_error": self.expected_error, "bins": [asdict(b) for b in self.bins]}
