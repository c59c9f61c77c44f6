"""Choosing the mentions of a name that together show most of the ways in which it is used."""

from collections import Counter
from collections.abc import Iterator

from spacy_nonlocal.explanation.excerpts import in_context
from spacy_nonlocal.review.store import Store, StoredMention, StoredQuestion

SAMPLED = 200  # of each label
_REACH = 200  # more characters than a context shows


def varied_mentions(store: Store, question: StoredQuestion) -> Iterator[StoredMention]:
    """First the one of which the model is least sure, then always the least like those before."""
    first = store.least_sure(question)
    labels = store.label_counts(question.key)
    sample = [each for label in labels for each in store.sample(question.key, label, SAMPLED)]
    waiting = {mention: _traits(mention) for mention in [first, *sample]}
    seen: Counter[tuple[str, object]] = Counter()
    while waiting:
        # Every label is shown once. After that, a rare one must not seem as common as the rest.
        chosen = min(waiting, key=lambda m: _likeness(m, waiting[m], seen, labels))
        seen.update([*waiting.pop(chosen), ("label", chosen.label)])
        yield chosen


def _traits(mention: StoredMention) -> list[tuple[str, object]]:
    return [
        ("document", mention.document),
        ("page", (mention.document, mention.start // 2_000)),
        ("before", mention.before),
        ("after", mention.after),
        ("confidence", round(4 * (mention.confidence or 0))),
    ]


def _likeness(
    mention: StoredMention,
    traits: list[tuple[str, object]],
    seen: Counter[tuple[str, object]],
    labels: dict[str, int],
) -> tuple[float, int]:
    return seen["label", mention.label] / labels[mention.label], sum(seen[t] for t in traits)


def context_of(store: Store, mention: StoredMention) -> tuple[str, str, str]:
    """What stands before it, its own text, and what follows."""
    low = max(0, mention.start - _REACH)
    text = store.text(mention.document, low, mention.end + _REACH)
    return in_context(text, mention.start - low, mention.end - low)
