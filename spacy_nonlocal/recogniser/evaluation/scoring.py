"""Measuring predicted documents against gold ones."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from spacy.tokens import Doc

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.recogniser.evaluation.measures import Conflicts, Reliability, Scores
from spacy_nonlocal.recogniser.evaluation.mentions import (
    find_mistakes,
    judgeable,
    mentions_of,
    name_of,
)
from spacy_nonlocal.recogniser.evaluation.results import Evaluation
from spacy_nonlocal.recogniser.learning.tags import OUTSIDE
from spacy_nonlocal.utils.terminal import printable

Group = TypeVar("Group")


class _Pair(NamedTuple):
    """One document's mentions."""

    gold: list[Mention]
    predicted: list[Mention]

    def outcomes(self) -> list[tuple[Mention, bool]]:
        wanted = {mention.labelled_range for mention in self.gold}
        return [(mention, mention.labelled_range in wanted) for mention in self.predicted]


def evaluate(
    gold_docs: Iterable[Doc],
    predicted_docs: Iterable[Doc],
    *,
    ignore: Iterable[str] = (),
    label_map: Mapping[str, str] | None = None,
    seen: Callable[[str], bool] | None = None,
    model_labels: Iterable[str] | None = None,
) -> Evaluation:
    """Score `doc.ents`: a prediction is right if gold has its offsets and its label.

    `label_map` renames labels on both sides, and `ignore` drops them from both. `seen` says
    whether a mention's text was a name in training. Without `model_labels`, the warning about
    differing labels goes by those that were predicted.
    """
    ignored = {ignore} if isinstance(ignore, str) else set(ignore)
    renamed = label_map or {}
    pairs = []
    unscored = 0
    for gold_doc, predicted_doc in paired(gold_docs, predicted_docs):
        predicted = mentions_of(predicted_doc, renamed, ignored)
        scored = judgeable(predicted, gold_doc)
        unscored += len(predicted) - len(scored)
        pairs.append(_Pair(mentions_of(gold_doc, renamed, ignored), scored))

    by_label = dict(sorted(_score_by(pairs, lambda mention: mention.label).items()))
    known = {renamed.get(label, label) for label in set(model_labels or ()) - ignored} - ignored
    _warn_if_labels_differ(
        gold={label for label, scores in by_label.items() if scores.gold},
        model=known | {label for label, scores in by_label.items() if scores.predicted},
    )
    by_seen = _score_by(pairs, lambda mention: bool(seen(mention.text))) if seen else None
    return Evaluation(
        overall=_score(pairs),
        by_label=by_label,
        seen=None if by_seen is None else by_seen[True],
        unseen=None if by_seen is None else by_seen[False],
        consistency=_consistency(pairs),
        confusion=_confusion(pairs, [*by_label, OUTSIDE]),
        calibration=_calibration(pairs),
        unscored=unscored,
        by_document=tuple(_score([pair]) for pair in pairs),
        mistakes=tuple(
            mistake for index, pair in enumerate(pairs) for mistake in find_mistakes(index, *pair)
        ),
    )


def paired(gold_docs: Iterable[Doc], predicted_docs: Iterable[Doc]) -> Iterator[tuple[Doc, Doc]]:
    """Pair the documents in order, and refuse any whose offsets would not be comparable."""
    for number, (gold, predicted) in enumerate(zip_longest(gold_docs, predicted_docs), 1):
        if gold is None or predicted is None:
            lacking = "gold annotation" if gold is None else "prediction"
            raise InputError(
                f"Document {number} has no {lacking}. Give as many predicted documents as gold."
            )
        if gold.text != predicted.text:
            raise InputError(
                f"Document {number}: the gold and predicted texts differ. "
                "Tag the gold documents' own text, in the same order."
            )
        yield gold, predicted


def _score_by(pairs: Sequence[_Pair], group: Callable[[Mention], Group]) -> dict[Group, Scores]:
    groups: dict[Group, Scores] = defaultdict(Scores)
    for pair in pairs:
        for mention in pair.gold:
            groups[group(mention)].gold += 1
        for mention, correct in pair.outcomes():
            scores = groups[group(mention)]
            scores.predicted += 1
            scores.correct += correct
    return groups


def _score(pairs: Sequence[_Pair]) -> Scores:
    return _score_by(pairs, lambda _: None)[None]


def _consistency(pairs: Sequence[_Pair]) -> dict[str, dict[str, Conflicts]]:
    within, overall = {}, {}
    sides = {"predicted": [p.predicted for p in pairs], "gold": [p.gold for p in pairs]}
    for side, documents in sides.items():
        uses = [(i, name_of(m.text), m.label) for i, found in enumerate(documents) for m in found]
        within[side] = Conflicts.among(((i, name), label) for i, name, label in uses)
        overall[side] = Conflicts.among((name, label) for _, name, label in uses)
    return {"document": within, "overall": overall}


def _confusion(pairs: Sequence[_Pair], labels: Sequence[str]) -> dict[str, dict[str, int]]:
    cells: Counter[tuple[str, str]] = Counter()
    for pair in pairs:
        gold, predicted = ({(m.start, m.end): m.label for m in side} for side in pair)
        for span in gold.keys() | predicted.keys():
            cells[gold.get(span, OUTSIDE), predicted.get(span, OUTSIDE)] += 1
    return {row: {column: cells[row, column] for column in labels} for row in labels}


def _calibration(pairs: Sequence[_Pair]) -> Reliability | None:
    outcomes = [
        (mention.confidence, correct)
        for pair in pairs
        for mention, correct in pair.outcomes()
        if mention.confidence is not None
    ]
    return Reliability.of(outcomes) if outcomes else None


def _warn_if_labels_differ(gold: set[str], model: set[str]) -> None:
    if gold == model or not gold or not model:
        return
    sides = {"the model": model - gold, "the gold data": gold - model}
    facts = [f"only {side} has {', '.join(sorted(own))}" for side, own in sides.items() if own]
    warnings.warn(
        f"The labels differ: {printable('; '.join(facts))}. "
        "Rename a label with --map FROM=TO, or leave it out with --ignore LABEL.",
        NonlocalWarning,
        stacklevel=3,
    )
