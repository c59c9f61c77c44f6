"""WebListing (McCallum and Li 2003): more names from the pages that list some known ones."""

import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from spacy.tokens import Doc

from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import LexiconEntry
from spacy_nonlocal.recogniser.resources.weblisting.lists import Readings, find_patterns
from spacy_nonlocal.recogniser.resources.weblisting.saved_pages import SavedPage
from spacy_nonlocal.recogniser.text.spelling import normalize


def annotated_seeds(docs: Iterable[Doc]) -> dict[str, list[str]]:
    """The annotated names, each under its commonest label."""
    votes: dict[str, Counter[str]] = defaultdict(Counter)
    for doc in docs:
        for entity in doc.ents:
            votes[entity.text][entity.label_] += 1
    seeds = defaultdict(list)
    for name, labels in votes.items():
        seeds[labels.most_common(1)[0][0]].append(name)
    return dict(seeds)


def grow_lists(
    seeds: Mapping[str, Iterable[str]], pages: Iterable[SavedPage], min_seeds: int = 2
) -> list[LexiconEntry]:
    """The strings formatted like at least `min_seeds` seeds of a label, by label and then score."""
    known = _Seeds(seeds)
    entries: dict[tuple[str, str], LexiconEntry] = {}
    counted: set[bytes] = set()
    for page in pages:
        best: dict[tuple[str, str], float] = {}
        for readings in find_patterns(page.html):
            for label, names, support in known.matches(readings, min_seeds):
                # A page saved twice, or a list that a site repeats, is one piece of evidence.
                digest = hashlib.sha256("\n".join([label, *names]).encode()).digest()
                worth = 0.0 if digest in counted else support
                counted.add(digest)
                for name in known.others(names):
                    key = label, _key(name)
                    entry = entries.setdefault(key, LexiconEntry(name, label))
                    if entry.name.isupper():
                        entry.name = name
                    best[key] = max(best.get(key, 0.0), worth)
        for key, support in best.items():
            entries[key].score += support
            entries[key].sources.append(page.source)
    return sorted(entries.values(), key=lambda entry: (entry.label, -entry.score, entry.name))


class _Seeds:
    def __init__(self, seeds: Mapping[str, Iterable[str]]) -> None:
        self.labels: dict[str, set[str]] = defaultdict(set)
        self.lower_case: set[str] = set()
        for label, names in seeds.items():
            for name in names:
                self.labels[_key(name)].add(label)
                if name.islower():
                    self.lower_case.add(_key(name))

    def _among(self, names: list[str]) -> set[str]:
        """Case is ignored, except that "turkey" is not taken for "Turkey"."""
        keys = ((_key(name), name.islower()) for name in names)
        return {key for key, low in keys if key in (self.lower_case if low else self.labels)}

    def matches(self, readings: Readings, least: int) -> Iterator[tuple[str, list[str], float]]:
        """Each label that most of a pattern's seeds have, with the strings and their support."""
        names, found = max(((r, self._among(r)) for r in readings), key=lambda pair: len(pair[1]))
        votes = Counter(label for key in found for label in self.labels[key])
        for label, count in sorted(votes.items()):
            margin = count - (len(found) - count)
            if count >= least and margin > 0:
                yield label, names, margin / math.sqrt(len(names))

    def others(self, names: list[str]) -> list[str]:
        """The strings that are not seeds; lower-case ones only if a seed among them is too."""
        any_case = any(name.islower() and _key(name) in self.lower_case for name in names)
        return [n for n in names if _key(n) not in self.labels and (any_case or not n.islower())]


def _key(name: str) -> str:
    # Without spaces, a name from tokenised data ("Land 's End") equals the name on a page.
    return "".join(normalize(name).casefold().split())
