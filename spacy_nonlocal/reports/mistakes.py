"""The error report: scores, a confusion matrix, a calibration plot and each error in context."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from spacy.tokens import Doc

from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.recogniser.evaluation import Evaluation
from spacy_nonlocal.recogniser.evaluation.mentions import Mistake
from spacy_nonlocal.recogniser.evaluation.scoring import paired
from spacy_nonlocal.recogniser.learning.tags import OUTSIDE
from spacy_nonlocal.reports.excerpts import context
from spacy_nonlocal.reports.templates import label_colours, source_of, write_page

MOST_MISTAKES = 20_000
_CONTEXT_CHARACTERS = 75


def write_error_report(
    path: str | Path,
    evaluation: Evaluation,
    gold_docs: Iterable[Doc],
    predicted_docs: Iterable[Doc],
    *,
    limit: int = MOST_MISTAKES,
) -> None:
    """Write one self-contained page. The documents are those that `evaluation` measured."""
    by_document = defaultdict(list)
    for mistake in evaluation.mistakes[:limit]:
        by_document[mistake.document].append(mistake)
    sources, rows = [], []
    for index, (gold, predicted) in enumerate(paired(gold_docs, predicted_docs)):
        sources.append(source_of(gold if gold.user_data.get("source") else predicted, index + 1))
        text = gold.text
        rows += [_in_context(mistake, text) for mistake in by_document[index]]
    omissions = []
    if len(rows) < len(evaluation.mistakes):
        omissions.append(
            f"The list holds the first {len(rows):,} of {len(evaluation.mistakes):,} errors. "
            "The tables and the plot count them all."
        )
    data = {
        "labels": list(label_colours(evaluation.confusion).items()),
        "outside": OUTSIDE,
        "sources": sources,
        "mistakes": rows,
    }
    write_page(
        Path(path),
        "mistakes",
        ["mistakes.js"],
        data,
        omissions=omissions,
        evaluation=evaluation,
        outside=OUTSIDE,
    )


def _in_context(mistake: Mistake, text: str) -> dict[str, Any]:
    """Both sides' readings of the stretch of text on which they disagree."""
    gold = [mistake.gold] if mistake.gold else []
    start = min(mention.start for mention in [*gold, *mistake.predicted])
    end = max(mention.end for mention in [*gold, *mistake.predicted])
    before, after = context(text, start, end, _CONTEXT_CHARACTERS)
    return {
        "kind": mistake.kind,
        "document": mistake.document,
        "before": before,
        "after": after,
        "gold": _pieces(text, start, end, gold),
        "predicted": _pieces(text, start, end, mistake.predicted),
    }


def _pieces(text: str, start: int, end: int, mentions: Iterable[Mention]) -> list[Any]:
    """`text[start:end]` as plain strings and (text, label, confidence) rows."""
    pieces: list[Any] = []
    for mention in mentions:
        confidence = None if mention.confidence is None else round(mention.confidence, 3)
        pieces += [text[start : mention.start], (mention.text, mention.label, confidence)]
        start = mention.end
    return [piece for piece in [*pieces, text[start:end]] if piece]
