"""Choosing the mentions of a name that together show most of the ways in which it is used."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from spacy_nonlocal.reports.excerpts import in_context
from spacy_nonlocal.review.store import Specimen, Store, StoredQuestion

SAMPLED = 200  # of each label
_REACH = 200  # more characters than a context shows
_ABOUT_DOCUMENT = ("source", "repeat", "title", "date", "sender", "recipient")


def varied_mentions(store: Store, question: StoredQuestion) -> Iterator[Specimen]:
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
        waiting[chosen.mention.label].pop(chosen, None)
        shown[chosen.mention.label] += 1
        seen.update(_traits(chosen))
        if not (labels := [label for label in counts if waiting[label]]):
            return
        # Every label is shown once. After that, a rare one must not seem as common as the rest.
        rest = waiting[min(labels, key=lambda label: shown[label] / counts[label])]
        chosen = min(rest, key=lambda sample: sum([seen.get(t, 0) for t in rest[sample]]))


def _traits(sample: Specimen) -> list[tuple[str, object]]:
    return [
        ("document", sample.document),
        ("page", (sample.document, sample.mention.start // 2_000)),
        ("before", sample.before),
        ("after", sample.after),
        ("confidence", round(4 * (sample.mention.confidence or 0))),
    ]


def contexts_at(store: Store, places: Sequence[tuple[int, int, int]]) -> list[dict[str, Any]]:
    """For each document, start and end: its text, with what stands before it and after it."""
    around = [(number, max(0, start - _REACH), end + _REACH) for number, start, end in places]
    found = []
    for (number, start, end), (_, low, _), text in zip(places, around, store.texts(around)):
        document = store.document(number)
        about = {name: getattr(document, name) for name in _ABOUT_DOCUMENT}
        shown = in_context(text, start - low, end - low)
        found.append({"document": number, "start": start, "end": end, "text": shown, **about})
    return found
