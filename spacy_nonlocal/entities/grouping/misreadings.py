"""Finding the rare words that are a scanner's or a typist's version of a common one."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

_LOOK_ALIKES = "rn:m in:m ni:m cl:d li:h ii:u ii:n ri:n vv:w c:e l:i u:n b:h f:s l:t"
_SWAPS = [(a, b) for pair in _LOOK_ALIKES.split() for a, b in [pair.split(":")]]
_SWAPS += [(b, a) for a, b in _SWAPS]
_NOT_LETTERS = [("0", "o"), ("1", "l"), ("1", "i"), ("5", "s"), ("3", "e"), ("8", "b"), ("|", "l")]
_SHORTEST = 5  # shorter names are too often one letter apart by right
_LONGEST = 40
# For letters that look alike. Halton and Hatton are two names, unless a scanner was at work.
_TIMES_COMMONER, _TIMES_COMMONER_IN_SCANS = 5, 2
_SCANNED = 0.005  # the share of the words that have a digit for a letter
_TIMES_COMMONER_FOR_ANY_SLIP = 10


def find_misreadings(
    counts: Mapping[str, int], known: Container[str], any_slip_from: int
) -> dict[str, str]:
    """Map each misread word to the word that was meant.

    Args:
        counts: Words in lower case, and how often each occurs.
        known: Words that are right however rare they are.
        any_slip_from: The length from which a word that occurs once may differ in any one letter
            but the first and the last. Otherwise the letters must look alike.
    """
    frequent: dict[tuple[int, str], set[str]] = defaultdict(set)
    for word, count in counts.items():
        if count >= _TIMES_COMMONER_FOR_ANY_SLIP and any_slip_from <= len(word) <= _LONGEST:
            for shorter in _less_a_letter(word):
                frequent[shorter].add(word)
    damaged = sum(
        not word.isalpha() and any(other in counts for other in _with_letters(word))
        for word in counts
        if len(word) <= _LONGEST
    )
    times = _TIMES_COMMONER_IN_SCANS if damaged >= _SCANNED * len(counts) else _TIMES_COMMONER
    meant = {}
    for word, count in counts.items():
        if not _SHORTEST <= len(word) <= _LONGEST or word in known:
            continue
        if word.isalpha():
            least = times * count
            found = {other for other in _swapped(word) if counts.get(other, 0) >= least}
            if not found and count == 1:
                found = {other for key in _less_a_letter(word) for other in frequent.get(key, ())}
        else:
            readings = sorted(other for other in _with_letters(word) if other in counts)
            found = {max(readings, key=counts.__getitem__)} if readings else set()
        if len(found) == 1:
            meant[word] = found.pop()
    # A misreading of a misreading is too far from the name to be sure of.
    return {word: other for word, other in meant.items() if other not in meant}


def _swapped(word: str) -> Iterator[str]:
    for seen, printed in _SWAPS:
        at = word.find(seen)
        while at >= 0:
            # Capitals do not look alike as small letters do: Fanning is not Sanning.
            if at or seen + printed in ("li", "il", "vvw"):
                yield word[:at] + printed + word[at + len(seen) :]
            at = word.find(seen, at + 1)


def _with_letters(word: str) -> set[str]:
    if sum(map(str.isalpha, word)) < max(4, len(word) - 2):
        return set()
    readings = {word}
    for seen, printed in _NOT_LETTERS:
        readings |= {reading.replace(seen, printed) for reading in readings}
    return set(filter(str.isalpha, readings))


def _less_a_letter(word: str) -> Iterator[tuple[int, str]]:
    """Keys that two words share if an inner letter was changed, added or lost."""
    if word.isalpha():
        for at in range(1, len(word) - 1):
            yield at, word[:at] + word[at + 1 :]
        for at in range(1, len(word)):
            yield at, word
