"""One mention's evidence, for a terminal and for a notebook."""

from dataclasses import dataclass

from spacy_nonlocal.recogniser.explanation.types import Evidence
from spacy_nonlocal.recogniser.learning.tags import OUTSIDE
from spacy_nonlocal.reports import excerpts
from spacy_nonlocal.reports.templates import label_colours, render
from spacy_nonlocal.utils.terminal import columns, printable


@dataclass(frozen=True)
class Explanation(Evidence):
    """Evidence that prints as tables, and shows as HTML in a notebook."""

    def __str__(self) -> str:
        return as_text(self)

    def _repr_html_(self) -> str:
        return as_html(self)


def as_text(explanation: Evidence) -> str:
    """Plain text, in which control characters are spelt out."""
    if explanation.decision:
        verdict = f"{explanation.text}: {_said(explanation.label)}"
        return printable(f"{verdict}, decided in {explanation.decision}")
    parts = [_verdict, _features, _votes, _passages]
    return "\n\n".join(filter(None, (part(explanation) for part in parts)))


def as_html(explanation: Evidence) -> str:
    """A fragment with its own styles and no script."""
    labels = [explanation.label, explanation.runner_up, explanation.local_label]
    labels += [*explanation.output_labels]
    labels += [passage.label for passage in explanation.passages]
    labels += [label for vote in explanation.votes for label in vote.counts]
    return render(
        "explanation.html",
        explanation=explanation,
        excerpts=excerpts,
        colours=label_colours(labels),
        said=_said,
        percent=_percent,
        votes=[vote for vote in explanation.votes if excerpts.vote_counts(vote)],
        passages_heading=_passages_heading(explanation),
    )


def _said(label: str) -> str:
    return "not a name" if label == OUTSIDE else label


def _percent(share: float) -> str:
    return f"{share:.1%}"


def _verdict(found: Evidence) -> str:
    lines = [
        f"{found.text}: {_said(found.label)}, confidence {_percent(found.confidence)}",
        f"Runner-up: {_said(found.runner_up)}, {_percent(found.runner_up_confidence)}",
        f"Local evidence alone: {_said(found.local_label)}",
    ]
    if sum(found.output_labels.values()) > 1:
        counts = ", ".join(f"{label} {n}" for label, n in found.output_labels.items())
        lines.append(f"In the output for this document: {counts}")
    return "\n".join(map(printable, lines))


def _features(found: Evidence) -> str:
    if not found.contributions:
        return ""
    scores = [(c.feature, c.score, c.runner_up_score) for c in excerpts.main_contributions(found)]
    scores.append(("Score", found.score, sum(score for _, _, score in scores)))
    rows = [["Features that counted most", _said(found.label), _said(found.runner_up), "Lead"]]
    rows += [[f"  {name}", f"{a:+.2f}", f"{b:+.2f}", f"{a - b:+.2f}"] for name, a, b in scores]
    return columns(rows)


def _votes(found: Evidence) -> str:
    rows = [
        [f"  {excerpts.vote_subject(vote)}", ", ".join(f"{_said(x)} {n:g}" for x, n in counts)]
        for vote in found.votes
        if (counts := excerpts.vote_counts(vote))
    ]
    return f"{excerpts.VOTES_HEADING}\n{columns(rows, '<<')}" if rows else ""


def _passages(found: Evidence) -> str:
    lines = [_passages_heading(found)]
    for passage in found.passages[: excerpts.PASSAGES_SHOWN]:
        before, match, after = excerpts.in_context(passage.text, passage.start, passage.end)
        source = passage.source or f"this {passage.scope}"
        lines.append(f"  {passage.weight:.2f}  first guess {_said(passage.label)}  {source}")
        lines.append(f"        {before}[{match}]{after}")
    return "\n".join(map(printable, lines))


def _passages_heading(found: Evidence) -> str:
    if not found.passages:
        return "No other passage was retrieved."
    if len(found.passages) <= excerpts.PASSAGES_SHOWN:
        return "Retrieved passages"
    return f"Retrieved passages: the first {excerpts.PASSAGES_SHOWN} of {len(found.passages)}"
