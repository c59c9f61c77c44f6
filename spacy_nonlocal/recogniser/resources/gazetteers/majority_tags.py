"""Wong and Ng's majority-tag list: each name's commonest label in machine-tagged text."""

from collections import Counter
from collections.abc import Iterable

Name = tuple[str, ...]


def majority_tags(mentions: Iterable[tuple[Name, str]]) -> dict[Name, str]:
    """Names seen once are left out. A tie goes to the label that sorts first."""
    counts = Counter(mentions)
    totals: Counter[Name] = Counter()
    best: dict[Name, str] = {}
    for (name, label), count in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        totals[name] += count
        best.setdefault(name, label)
    return {name: label for name, label in best.items() if totals[name] > 1}
