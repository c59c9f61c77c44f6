"""Choosing the part of the evidence that a reader has room for."""

import heapq
import re

from spacy_nonlocal.recogniser.explanation.types import Contribution, Evidence, Vote

FEATURES_SHOWN = 8
PASSAGES_SHOWN = 5
CONTEXT_CHARACTERS = 110
VOTES_HEADING = "Majority votes: first guesses at the other mentions, which the output may overrule"

_SPACE = re.compile(r"\s+")
_VOTE_KINDS = {"token": "the word", "entity": "the name", "superentity": "longer names holding"}


def lead(contribution: Contribution) -> float:
    """How far a feature favours the label over the runner-up."""
    return contribution.score - contribution.runner_up_score


def main_contributions(explanation: Evidence) -> list[Contribution]:
    """The features that counted most either way, then the rest as one, so the sums still hold."""
    every = explanation.contributions
    main = heapq.nlargest(FEATURES_SHOWN, every, key=lambda each: abs(lead(each)))
    main.sort(key=lead, reverse=True)
    if others := len(every) - len(main):
        rest = Contribution(
            f"{others} other feature{'s' * (others > 1)}",
            sum(each.score for each in every) - sum(each.score for each in main),
            sum(each.runner_up_score for each in every) - sum(c.runner_up_score for c in main),
        )
        main.append(rest)
    return main


def vote_subject(vote: Vote) -> str:
    return f"{_VOTE_KINDS.get(vote.kind, vote.kind)} “{vote.name}” in the {vote.scope}"


def vote_counts(vote: Vote) -> list[tuple[str, float]]:
    """The labels with a count that can be shown, largest first."""
    counts = [(label, round(float(count), 1)) for label, count in vote.counts.items()]
    return sorted((pair for pair in counts if pair[1] > 0), key=lambda pair: -pair[1])


def context(text: str, start: int, end: int, width: int = CONTEXT_CHARACTERS) -> tuple[str, str]:
    """What stands before and after `text[start:end]`, on one line and cut between words."""
    before = _SPACE.sub(" ", text[max(0, start - width) : start])
    after = _SPACE.sub(" ", text[end : end + width])
    if start > width:
        before = "…" + (before.partition(" ")[2] or before)
    if end + width < len(text):
        after = (after.rpartition(" ")[0] or after) + "…"
    return before.lstrip(), after.rstrip()


def in_context(text: str, start: int, end: int) -> tuple[str, str, str]:
    before, after = context(text, start, end)
    return before, _SPACE.sub(" ", text[start:end]), after
