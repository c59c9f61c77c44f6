"""Scoring by overlap, for gold names whose edges follow other rules than ours."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

T = TypeVar("T")
Name = tuple[int, int, str]  # start, end and label
HALVES = ("first", "second", "all")


def half(documents: Sequence[T], which: str) -> Sequence[T]:
    """The first half is for development, and the second only for reporting."""
    middle = len(documents) // 2
    return {"first": documents[:middle], "second": documents[middle:], "all": documents}[which]


def is_matched(name: Name, others: Iterable[Name]) -> bool:
    start, end, label = name
    return any(a < end and start < b and other == label for a, b, other in others)


@dataclass
class Overlap:
    """A mention is right, and a gold name is found, if one with the same label overlaps it."""

    labels: Sequence[str]
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)

    def add(self, predicted: Sequence[Name], gold: Sequence[Name]) -> None:
        """Count one document."""
        for name in predicted:
            self.counts["predicted", name[2]] += 1
            self.counts["right", name[2]] += is_matched(name, gold)
        for name in gold:
            self.counts["gold", name[2]] += 1
            self.counts["found", name[2]] += is_matched(name, predicted)

    def scores(self, *labels: str) -> tuple[float, float, float]:
        """F1, precision and recall in per cent, over these labels or else all that are scored."""
        right, predicted, found, gold = (
            sum(self.counts[kind, label] for label in labels or self.labels)
            for kind in ("right", "predicted", "found", "gold")
        )
        precision, recall = 100 * right / max(predicted, 1), 100 * found / max(gold, 1)
        return 2 * precision * recall / (precision + recall or 1), precision, recall

    def row(self) -> list[str]:
        """F1, precision, recall, and each label's F1."""
        figures = [*self.scores(), *(self.scores(label)[0] for label in self.labels)]
        return [f"{figure:.1f}" for figure in figures]
