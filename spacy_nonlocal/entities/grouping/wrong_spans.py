"""Finding the rare names in which a tagger has run on into another name, or missed an edge."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from spacy_nonlocal.entities.grouping.given_names import is_given_name
from spacy_nonlocal.entities.grouping.inflection import Words
from spacy_nonlocal.entities.grouping.name_order import is_patronymic
from spacy_nonlocal.entities.grouping.personal_names import PersonalName
from spacy_nonlocal.entities.grouping.titles import TITLES
from spacy_nonlocal.entities.grouping.types import CONTEXT
from spacy_nonlocal.mentions import Mention

_RARE = 2  # mentions
# Each half than the whole: for any name, and for a usual one that comes after both its halves.
_TIMES_COMMONER, _TIMES_COMMONER_IF_USUAL = 2, 10
_TIMES_COMMONER_WITHOUT_LAST_WORD = 3
_SENTENCE_END = re.compile(r"[.!?;:\"“”«»]")

Pair = frozenset[Words]


def named_together(uses: Sequence[tuple[Mention, PersonalName]]) -> Iterator[Pair]:
    """The names that closely follow each other in a sentence, given one document's in order."""
    for (first, a), (second, b) in pairwise(uses):
        gap = second.start - first.end
        is_near = 0 < gap <= len(second.before) and gap < CONTEXT
        if is_near and not (a.title or b.title or _SENTENCE_END.search(second.before[-gap:])):
            yield frozenset((a.words, b.words))


def find_joins(names: Counter[PersonalName], together: Counter[Pair]) -> set[Words]:
    """As in "Was it to Corvin Isaura wrote?". `names` is in the order of first appearance."""
    counts: Counter[Words] = Counter()
    for name, count in names.items():
        counts[name.words] += count
    order = {words: number for number, words in enumerate(counts)}

    def is_join(left: Words, right: Words) -> bool:
        if len(right) > 1 and right[0] in TITLES and TITLES[right[0]].word in ("mr", "mrs", "miss"):
            return True
        count, rarer = counts[left + right], min(counts[left], counts[right])
        if not rarer:
            return False
        if together[frozenset((left, right))] > count:
            return True
        if len(left) > 1 and len(right) > 1:
            return is_given_name(right[0]) and not is_given_name(left[-1])
        rarer = min(names[PersonalName(left)], names[PersonalName(right)])  # without a title
        if is_given_name(left[0]) and not is_given_name(right[0]):
            is_late = order[left + right] > max(order[left], order[right])
            return is_late and rarer >= _TIMES_COMMONER_IF_USUAL * count
        return rarer >= _TIMES_COMMONER * count

    return {
        words
        for words, count in counts.items()
        if count <= _RARE and any(is_join(words[:at], words[at:]) for at in range(1, len(words)))
    }


def find_wrong_edges(counts: Counter[Words]) -> dict[Words, Words]:
    """What is meant by a rare "Ann Lee Write", or by a rare "R. Lee" beside many "A. R. Lee"."""
    meant = {}
    for words, count in sorted(counts.items(), key=lambda item: (item[1], item[0])):
        if len(words) < 3:
            continue
        is_surname = not (
            len(words[-2]) == 1 or is_given_name(words[-2]) or is_patronymic(words[-2])
        )
        is_rarer = counts[words[:-1]] >= _TIMES_COMMONER_WITHOUT_LAST_WORD * count
        if is_surname and is_rarer and not counts[words[-2:]]:
            meant[words] = words[:-1]
        lacking = counts[words[1:]] if len(words[1]) == 1 else 0
        if 0 < lacking <= _RARE and count >= _TIMES_COMMONER_IF_USUAL * lacking:
            meant[words[1:]] = words
    return meant
