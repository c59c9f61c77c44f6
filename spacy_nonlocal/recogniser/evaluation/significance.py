"""Whether one system's lead over another could be chance."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.recogniser.evaluation.results import Evaluation
from spacy_nonlocal.utils.terminal import columns

_CELLS_AT_ONCE = 1 << 21
_TIE = 1e-12
# With n documents no two-sided p-value is below 2 / 2**n, which first passes 0.05 here.
_FEWEST_USEFUL_DOCUMENTS = 6


@dataclass(frozen=True)
class Comparison:
    """A system against another. The difference is positive if the first is better."""

    f1: float
    other_f1: float
    difference: float
    error_reduction: float | None  # as a share of 1 - other_f1; None if that is 0
    p_value: float
    documents: int
    trials: int

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def table(self) -> str:
        reduction = "undefined" if self.error_reduction is None else f"{self.error_reduction:.1%}"
        rows = [
            ["F1", f"{100 * self.f1:.2f}"],
            ["F1 of the other model", f"{100 * self.other_f1:.2f}"],
            ["Difference", f"{100 * self.difference:+.2f}"],
            ["Relative error reduction", reduction],
            [f"p-value ({self.trials:,} shuffles by document)", f"{self.p_value:.4f}"],
        ]
        if self.documents >= _FEWEST_USEFUL_DOCUMENTS:
            return columns(rows)
        return (
            f"{columns(rows)}\n"
            f"It takes {_FEWEST_USEFUL_DOCUMENTS} documents to reach p < 0.05; "
            f"the gold data has {self.documents}."
        )


def compare(
    evaluation: Evaluation, other: Evaluation, *, trials: int = 10_000, seed: int = 0
) -> Comparison:
    """Compare two evaluations of the same gold documents by approximate randomisation."""
    if [s.gold for s in evaluation.by_document] != [s.gold for s in other.by_document]:
        raise InputError(
            "The two evaluations have different gold annotations. "
            "Evaluate both on the same documents, ignoring the same labels."
        )
    if trials < 1:
        raise InputError(f"A p-value needs at least one trial, not {trials}.")
    difference = evaluation.f1 - other.f1
    return Comparison(
        f1=evaluation.f1,
        other_f1=other.f1,
        difference=difference,
        error_reduction=difference / (1 - other.f1) if other.f1 < 1 else None,
        p_value=_p_value(_f1_terms(evaluation), _f1_terms(other), trials, seed),
        documents=len(evaluation.by_document),
        trials=trials,
    )


def _f1_terms(evaluation: Evaluation) -> np.ndarray:
    """Each document's part of F1's numerator and denominator."""
    terms = [(2 * s.correct, s.predicted + s.gold) for s in evaluation.by_document]
    return np.array(terms, dtype=float).reshape(-1, 2)


def _f1(terms: np.ndarray) -> np.ndarray:
    return terms[..., 0] / np.maximum(terms[..., 1], 1)


def _p_value(first: np.ndarray, second: np.ndarray, trials: int, seed: int) -> float:
    """How often the gap is as wide, either way, when each document's outputs swap at random."""
    changes = (second - first)[(first != second).any(axis=1)]
    first_total, second_total = first.sum(axis=0), second.sum(axis=0)
    observed = abs(_f1(first_total) - _f1(second_total))
    random = np.random.default_rng(seed)
    batch = max(1, _CELLS_AT_ONCE // max(1, len(changes)))
    as_wide = 0
    for done in range(0, trials, batch):
        moved = (random.random((min(batch, trials - done), len(changes))) < 0.5) @ changes
        gaps = abs(_f1(first_total + moved) - _f1(second_total - moved))
        as_wide += int((gaps >= observed - _TIE).sum())
    # The observed arrangement counts as a trial, so the estimate is never zero.
    return (as_wide + 1) / (trials + 1)
