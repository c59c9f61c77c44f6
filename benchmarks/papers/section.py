"""What the sections share: cached scores, comparisons, and Markdown.

A paper's module has `section(data, cache) -> str`, which starts with a `##` heading. Once the
cache is full it must neither train nor tag: all such work goes through `System` or `remembered`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from statistics import mean
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from benchmarks.datasets import PARTS, gold_docs, tenths
from benchmarks.results import remembered
from benchmarks.runs import predict, trained_folder, training_cost
from spacy_nonlocal.recogniser import evaluation
from spacy_nonlocal.recogniser.evaluation import Comparison, Evaluation
from spacy_nonlocal.recogniser.evaluation.measures import Scores

Tag = Callable[[list[Doc]], list[Doc]]  # from gold documents to predicted ones


def scored(system: "System", name: str, part: str, tag: Tag, *settings: Any) -> Evaluation:
    """The scores overall, by label and by document. `tag` runs only if the cache lacks them."""

    def counts(scores: Scores) -> dict[str, int]:
        return {"correct": scores.correct, "predicted": scores.predicted, "gold": scores.gold}

    def compute() -> dict[str, Any]:
        gold = gold_docs(system.data, part)
        result = evaluation.evaluate(gold, tag(gold), ignore=PARTS[part].ignore)
        return {
            "overall": counts(result.overall),
            "labels": {label: counts(scores) for label, scores in result.by_label.items()},
            "documents": [counts(scores) for scores in result.by_document],
        }

    kept = system.remembered(f"{name}.{part}", compute, tag, *settings)
    return Evaluation(
        overall=Scores(**kept["overall"]),
        by_label={label: Scores(**each) for label, each in kept["labels"].items()},
        by_document=tuple(Scores(**each) for each in kept["documents"]),
        seen=None,
        unseen=None,
        consistency={},
        confusion={},
        calibration=None,
        unscored=0,
        mistakes=(),
    )


@dataclass(frozen=True)
class System:
    """A preset, perhaps with overrides by dotted path."""

    data: Path
    cache: Path
    preset: str
    overrides: Mapping[str, Any] = field(default_factory=dict)
    part: str = "train"

    @cached_property
    def folder(self) -> Path:
        return trained_folder(self.data, self.cache, self.preset, self.part, self.overrides)

    def load(self, config: Mapping[str, Any] | None = None) -> Language:
        return spacy.load(self.folder / "model", config=dict(config or {}))

    def remembered(self, name: str, compute: Callable[[], Any], *settings: Any) -> Any:
        """A result of this model's."""
        return remembered(self.data, self.cache, f"{self.folder.name}.{name}", compute, *settings)

    def on(self, part: str) -> Evaluation:
        """The scores on a part, which is its own collection."""
        return scored(self, "scores", part, lambda docs: predict(self.load(), docs))

    @property
    def seconds(self) -> float:
        """How long it took to train."""
        return training_cost(self.folder)["seconds"]

    def from_tenths(self) -> list["System"]:
        return [replace(self, part=draw) for draw in tenths(self.part)]


def percent(share: float) -> str:
    return f"{100 * share:.2f}"


def f1(result: Evaluation) -> str:
    return percent(result.f1)


def compared(result: Evaluation, baseline: Evaluation) -> Comparison:
    return evaluation.compare(result, baseline)


def gain(result: Evaluation, baseline: Evaluation) -> str:
    """Such as `+1.23 (p = 0.0004)`."""
    comparison = compared(result, baseline)
    return f"{100 * comparison.difference:+.2f} (p = {comparison.p_value:.4f})"


def mean_f1(draws: Sequence[Evaluation]) -> str:
    return percent(mean(result.f1 for result in draws))


def mean_gain(draws: Sequence[Evaluation], baselines: Sequence[Evaluation]) -> str:
    """With its range over the draws, such as `+1.23 (+0.80 to +1.55)`."""
    gains = [100 * (result.f1 - baseline.f1) for result, baseline in zip(draws, baselines)]
    return f"{mean(gains):+.2f} ({min(gains):+.2f} to {max(gains):+.2f})"


def fewer_errors(result: Evaluation, baseline: Evaluation) -> str:
    """The relative error reduction, such as `12.6%`."""
    return f"{(result.f1 - baseline.f1) / (1 - baseline.f1):.1%}"


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. The first column is aligned left, the others right."""
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, rule, *rows])


def bullets(items: Iterable[str]) -> str:
    return "\n".join(f"- {' '.join(item.split())}" for item in items)


def paragraphs(*parts: str) -> str:
    return "\n\n".join(part.strip() for part in parts if part)
