"""What an evaluation found, as data, as JSON and as a table."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from spacy_nonlocal.recogniser.evaluation.measures import Conflicts, Reliability, Scores
from spacy_nonlocal.recogniser.evaluation.mentions import ERROR_KINDS, Mistake
from spacy_nonlocal.utils.terminal import columns

_SCOPES = {"document": "Within a document", "overall": "Over all documents"}


@dataclass(frozen=True)
class Evaluation:
    """One system's predictions, measured against gold annotations."""

    overall: Scores
    by_label: dict[str, Scores]
    seen: Scores | None
    unseen: Scores | None
    consistency: dict[str, dict[str, Conflicts]]  # by scope, then "predicted" or "gold"
    confusion: dict[str, dict[str, int]]  # by gold label, then predicted; "O" is no such span
    calibration: Reliability | None
    unscored: int  # predictions on tokens that gold leaves unannotated
    by_document: tuple[Scores, ...] = field(repr=False)
    mistakes: tuple[Mistake, ...] = field(repr=False)

    @property
    def precision(self) -> float:
        return self.overall.precision

    @property
    def recall(self) -> float:
        return self.overall.recall

    @property
    def f1(self) -> float:
        return self.overall.f1

    @property
    def errors(self) -> dict[str, int]:
        counts = Counter(mistake.kind for mistake in self.mistakes)
        return {kind: counts[kind] for kind in ERROR_KINDS}

    def to_json(self) -> dict[str, Any]:
        """Plain data for `json.dumps`. Scores are fractions."""
        return {
            **self.overall.to_json(),
            "documents": len(self.by_document),
            "unscored": self.unscored,
            "labels": {label: scores.to_json() for label, scores in self.by_label.items()},
            "seen": self.seen.to_json() if self.seen else None,
            "unseen": self.unseen.to_json() if self.unseen else None,
            "errors": self.errors,
            "consistency": {
                scope: {side: conflicts.to_json() for side, conflicts in sides.items()}
                for scope, sides in self.consistency.items()
            },
            "confusion": self.confusion,
            "calibration": self.calibration.to_json() if self.calibration else None,
        }

    def table(self) -> str:
        """The same for a reader. Scores are percentages."""
        confusion = [[label, *row.values()] for label, row in self.confusion.items()]
        parts = [
            self._score_table(),
            columns([["Errors", *self.errors], ["", *self.errors.values()]]),
            self._consistency_table(),
            columns([["Gold \\ predicted", *self.confusion], *confusion]),
        ]
        if self.calibration:
            parts.append(f"Expected calibration error: {self.calibration.expected_error:.1%}")
        if self.unscored:
            parts.append(f"Predictions on unannotated tokens, not scored: {self.unscored}")
        return "\n\n".join(parts)

    def score_rows(self) -> list[tuple[str, Scores]]:
        rows = [*self.by_label.items(), ("Overall", self.overall)]
        if self.seen and self.unseen:
            rows += [("Seen names", self.seen), ("Unseen names", self.unseen)]
        return rows

    def _score_table(self) -> str:
        rows: list[list[object]] = [["Label", "Precision", "Recall", "F1", "Gold", "Predicted"]]
        for name, scores in self.score_rows():
            shares = [f"{100 * x:.2f}" for x in (scores.precision, scores.recall, scores.f1)]
            rows.append([name, *shares, scores.gold, scores.predicted])
        return columns(rows)

    def _consistency_table(self) -> str:
        rows = [["Repeated names with several labels", "Predicted", "Gold"]]
        for scope, sides in self.consistency.items():
            cells = [f"{c.conflicting} of {c.repeated} ({c.rate:.1%})" for c in sides.values()]
            rows.append([_SCOPES[scope], *cells])
        return columns(rows)
