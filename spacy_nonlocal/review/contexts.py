"""Choosing the mentions of a name that together show most of the ways in which it is used."""

from collections import Counter
from collections.abc import Iterator

from spacy_nonlocal.reports.excerpts import in_context
from spacy_nonlocal.review.store import Store, StoredMention, StoredQuestion

SAMPLED = 200  # of each label
_REACH = 200  # more characters than a context shows


def varied_mentions(store: Store, question: StoredQuestion) -> Iterator[StoredMention]:
    """First the one of which the model is least sure, then always the least like those before."""
    chosen, counts = store.least_sure(question), store.label_counts(question.key)
    waiting = {
        label: {each: _traits(each) for each in store.sample(question.key, label, SAMPLED)}
        for label in counts
    }
    shown: Counter[str] = Counter()
    seen: Counter[tuple[str, object]] = Counter()
    while True:
        yield chosen
        waiting[chosen.label].pop(chosen, None)
        shown[chosen.label] += 1
        seen.update(_traits(chosen))
        if not (labels := [label for label in counts if waiting[label]]):
            return
        # Every label is shown once. After that, a rare one must not seem as common as the rest.
        rest = waiting[min(labels, key=lambda label: shown[label] / counts[label])]
        chosen = min(rest, key=lambda mention: sum([seen.get(t, 0) for t in rest[mention]]))


def _traits(mention: StoredMention) -> list[tuple[str, object]]:
    return [
        ("document", mention.document),
        ("page", (mention.document, mention.start // 2_000)),
        ("before", mention.before),
        ("after", mention.after),
        ("confidence", round(4 * (mention.confidence or 0))),
    ]


def context_of(store: Store, mention: StoredMention) -> tuple[str, str, str]:
    """What stands before it, its own text, and what follows."""
    low = max(0, mention.start - _REACH)
    text = store.text(mention.document, low, mention.end + _REACH)
    return in_context(text, mention.start - low, mention.end - low)
