"""Finding a register's entries by the words of their names, however those are written."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property

from spacy_nonlocal.entities.grouping.given_names import GIVEN_NAMES
from spacy_nonlocal.entities.grouping.inflection import base_forms
from spacy_nonlocal.entities.grouping.languages import Languages
from spacy_nonlocal.entities.grouping.spellings import spelling_key, spelling_keys
from spacy_nonlocal.entities.registers import RegisterEntry
from spacy_nonlocal.mentions import Kind

# How much less a word says for an entry than the entry's own word would.
_RESPELT, _INFLECTED, _MAYBE_INFLECTED, _CUT, _SLIP = 0.4, 0.6, 0.3, 0.3, 0.2
_SHORTEST_RESPELT, _SHORTEST_SLIP, _LONGEST_SLIP = 4, 6, 30
_MOST_COMPLETIONS = 50
MOST_WEIGHED = 150  # entries for one wording; of more, only those that the collection knows

Readings = dict[str, float]


def index_words(
    entries: Sequence[RegisterEntry],
    kind: Kind | None,
    words_in: Callable[[RegisterEntry], Iterable[str]],
    first: int = 0,
) -> dict[str, list[int]]:
    """For each word, the numbers of the entries of this kind, or of none, that bear it."""
    numbers = defaultdict(list)
    for number, entry in enumerate(entries, first):
        for word in dict.fromkeys(words_in(entry)) if entry.kind in (kind, None) else ():
            numbers[word].append(number)
    return dict(numbers)


class NameVocabulary:
    def __init__(
        self, bearers: Mapping[str, Sequence[int]], entries: Sequence[RegisterEntry]
    ) -> None:
        self.bearers, self._entries = bearers, entries
        self._letters_after = cache(self._find_letters_after)
        self._readings: dict[object, Readings] = {}

    @cached_property
    def _by_spelling(self) -> dict[str, list[str]]:
        words = defaultdict(list)
        long = [word for word in self.bearers if len(word) >= _SHORTEST_RESPELT and word.isalpha()]
        for word, key in zip(long, spelling_keys(long)):
            words[key].append(word)
        return dict(words)

    @cached_property
    def _in_order(self) -> list[str]:
        return sorted(self.bearers)

    @cached_property
    def _spellings_in_order(self) -> list[str]:
        return sorted(self._by_spelling)

    def _find_letters_after(self, head: str) -> list[str]:
        """Those with which the register's words go on; "" for one that ends here."""
        keys, letters = self._spellings_in_order, []
        at = bisect_left(keys, head)
        while at < len(keys) and keys[at].startswith(head):
            letters.append(letter := keys[at][len(head) : len(head) + 1])
            at = bisect_left(keys, head + letter + "\U0010ffff", at) if letter else at + 1
        return letters

    def readings(self, word: str, languages: Languages, may_be_cut: bool = False) -> Readings:
        """The register's words that a word may be, and how likely each is."""
        key = word, languages, may_be_cut
        if key not in self._readings:
            found: Readings = {}
            for other, weight in self._read(word, languages, may_be_cut):
                found[other] = max(weight, found.get(other, 0))
            if not found and _SHORTEST_SLIP <= len(word) <= _LONGEST_SLIP and word.isalpha():
                found = dict.fromkeys([*self._slips(word), *self.completions(word)], _SLIP)
            self._readings[key] = found
        return self._readings[key]

    def _read(self, word: str, languages: Languages, cut: bool) -> Iterator[tuple[str, float]]:
        is_known = word in self.bearers
        # What is a name as it stands is seldom another one.
        doubt = 0.25 if is_known or word in GIVEN_NAMES else 1
        inflected = _INFLECTED if languages else _MAYBE_INFLECTED
        forms = dict.fromkeys(base_forms(word, languages or None), inflected * doubt)
        for form, weight in (forms | {word: 1.0}).items():
            if form in self.bearers:
                yield form, weight
            if len(form) >= _SHORTEST_RESPELT:
                for other in self._by_spelling.get(spelling_key(form), ()):
                    yield other, weight * _RESPELT * doubt
        if cut and len(word) > 1 and word.isalpha():
            for other in self.completions(word):
                yield other, _CUT * doubt * min(1, len(word) / 5) ** 2

    def completions(self, word: str) -> list[str]:
        at = bisect_left(self._in_order, word)
        return [w for w in self._in_order[at : at + _MOST_COMPLETIONS] if w.startswith(word)]

    def _slips(self, word: str) -> Iterator[str]:
        """With one letter more, less or other, but not the first."""
        key = spelling_key(word)
        for at in range(1, len(key) + 1):
            head, tail = key[:at], key[at:]
            if not (letters := self._letters_after(head)):
                break
            changed = [head + letter + rest for letter in letters for rest in (tail, tail[1:])]
            for other in (head + tail[1:], *changed):
                if len(other) >= _SHORTEST_SLIP - 1:
                    yield from self._by_spelling.get(other, ())

    def entries(self, readings: Iterable[str]) -> list[RegisterEntry]:
        return [self._entries[number] for number in self._numbers(readings)]

    def _numbers(self, readings: Iterable[str]) -> list[int]:
        return [number for word in readings for number in self.bearers.get(word, ())]

    def narrowed(self, words: list[Readings], known: Container[str]) -> list[RegisterEntry]:
        """The bearers of the first word. If they are many, those who bear another too."""
        numbers = self._numbers(words[0])
        for readings in words[1:]:
            if len(numbers) > MOST_WEIGHED:
                others = {*self._numbers(readings)}
                numbers = [number for number in numbers if number in others] or numbers
        found = [self._entries[number] for number in numbers]
        return found if len(found) <= MOST_WEIGHED else [e for e in found if e.id in known]
