"""What a scanner may have had before it when it gave a word that does not exist."""

from collections.abc import Iterator
from itertools import islice, product

_LONGEST = 20  # letters
_MOST_LONG_S = 16  # readings of one word
# What was read, and what may have been printed.
_CONFUSIONS = {
    "c": "e o", "e": "c o s", "o": "e c a", "a": "n s u e o", "u": "n a", "n": "u a",
    "i": "l t r f s", "l": "i t f s", "t": "l i f r", "f": "t", "r": "t", "b": "h", "h": "b",
    "v": "y", "s": "a", "1": "l i", "0": "o", "li": "h", "ii": "n u", "rn": "m", "in": "m",
    "ni": "m", "il": "d", "tl": "d", "cl": "d", "vv": "w", "fl": "st sh", "ll": "st", "dt": "ct",
}  # fmt: skip
_PRINTED = {read: printed.split() for read, printed in _CONFUSIONS.items()}
# By a word's length, where each of its letters and pairs of letters starts and ends.
_STRETCHES = [
    [(at, at + size) for size in (1, 2) for at in range(length + 1 - size)]
    for length in range(_LONGEST + 1)
]
# Misreadings that frequencies do not reveal, since any few letters are common somewhere.
_SMALL = {
    "of": "ol oi ot cf ef uf", "in": "iu io ia ln", "by": "hy bv", "to": "lo te tc", "on": "ou",
    "at": "ai nt", "the": "tho ihe lhe", "and": "aud nnd", "for": "lor", "are": "arc aro",
}  # fmt: skip
SMALL_WORDS = {read: printed for printed, all_ in _SMALL.items() for read in all_.split()}


def with_long_s(word: str) -> list[str]:
    """The word itself, and with an s for some of its fs. A last s was never long."""
    if "f" not in word:
        return [word]
    letters = [*("fs" if letter == "f" else letter for letter in word[:-1]), word[-1]]
    return ["".join(each) for each in islice(product(*letters), _MOST_LONG_S)]


def readings(word: str) -> Iterator[list[str]]:
    """Those that need only the long s, and then those that need one other slip. A capital stays."""
    if len(word) <= _LONGEST:
        plain = with_long_s(word)
        yield plain[1:]
        yield [
            each[:at] + printed + each[end:]
            for each in {plain[0], plain[-1]}
            for at, end in _STRETCHES[len(each)]
            for printed in _PRINTED.get(each[at:end], ())
        ]
