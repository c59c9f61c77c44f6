"""Mending the words of names that are respelt, misread or cut short."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from spacy_nonlocal.entities.grouping.given_names import GIVEN_NAMES, is_given_name
from spacy_nonlocal.entities.grouping.misreadings import find_misreadings
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.entities.grouping.spellings import spelling_key
from spacy_nonlocal.mentions import DocumentKey

_SHORTEST_RESPELT = 5
_SHORTEST_CUT = 4  # to be known without the whole word in its document
_LONGEST_CUT = 8

Names = Mapping[DocumentKey, Counter[PersonalName]]


def mend_names(
    names: Names, with_stop: Counter[str]
) -> dict[tuple[DocumentKey, PersonalName], PersonalName]:
    """For the names of one cast. `with_stop` counts the words that end a mention with a stop."""
    counts: Counter[str] = Counter()
    documents: dict[str, set[DocumentKey]] = defaultdict(set)
    given: dict[str, set[str]] = defaultdict(set)
    for document, found in names.items():
        for name, count in found.items():
            counts.update(dict.fromkeys(name.words, count))
            for word in name.words:
                documents[word].add(document)
            if len(name.words) > 1:
                given[name.words[-1]].add(name.words[0])
    meant = find_respellings(counts, documents, given)
    meant = find_misreadings(counts, GIVEN_NAMES, any_slip_from=7) | meant
    cut = {word for word, count in counts.items() if len(word) > 1 and with_stop[word] >= count}
    wholes: dict[str, set[str]] = defaultdict(set)
    for word in counts.keys() - cut:
        for length in range(2, min(len(word) - 1, _LONGEST_CUT + 1)):
            if word[:length] in cut:
                wholes[word[:length]].add(meant.get(word, word))
    mended = {}
    for document, found in names.items():
        here = {meant.get(word, word) for name in found for word in name.words}
        for name in found:
            words = [meant.get(word, word) for word in name.words]
            if (last := words[-1]) in wholes and last not in GIVEN_NAMES:
                fitting = wholes[last] & here or (
                    wholes[last] if len(last) >= _SHORTEST_CUT else ()
                )
                words[-1] = min(fitting) if len(fitting) == 1 else last
            mended[document, name] = name._replace(words=_rejoined(words, counts))
    return mended


def find_respellings(
    counts: Counter[str], documents: Mapping[str, set[DocumentKey]], given: Mapping[str, set[str]]
) -> dict[str, str]:
    """Map words to their commonest spelling. `given` has the given names that go with each."""
    alike = defaultdict(list)
    for word in sorted(counts, key=lambda word: (-counts[word], word)):
        if len(word) >= _SHORTEST_RESPELT and word.isalpha():
            alike[spelling_key(word)].append(word)
    meant = {}
    for usual, *others in alike.values():
        for word in others:
            firsts = [
                {spelling_key(first)[:1] for first in given.get(w, ())} for w in (usual, word)
            ]
            # Whoever writes Philips and Phillips on one page means two people.
            is_one = (
                not firsts[0].isdisjoint(firsts[1])
                if all(firsts)
                else documents[usual].isdisjoint(documents[word])
            )
            if is_one and not (word in GIVEN_NAMES and usual in GIVEN_NAMES):
                meant[word] = usual
    return meant


def _rejoined(words: list[str], counts: Counter[str]) -> tuple[str, ...]:
    """A surname may be written as one word or two: Fitzjames, Fitz James."""
    if len(words) > 1 and len(words[-2]) > 1 and not is_given_name(words[-2]):
        whole = words[-2] + words[-1]
        if whole in counts:
            return (*words[:-2], whole)
    return tuple(words)
