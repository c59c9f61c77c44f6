"""Counting words and adjacent pairs in one pass, in memory that does not grow with the text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from spacy_nonlocal.recogniser.text.spelling import fold_digits, normalize

BATCH_TOKENS = 1_000_000
MOST_PAIRS = 6_000_000
_EDGE, _BLANK = 0, -1


def cluster_key(word: str) -> str:
    """The form under which a word is clustered: case is kept, and every digit is 0."""
    return fold_digits(" ".join(normalize(word).split()))


@dataclass
class Bigrams:
    """Words, commonest first, and how often each follows another.

    `pairs` has one more row and column than there are words: the first, for a sequence's edge.
    """

    words: list[str]
    counts: np.ndarray
    pairs: sparse.csr_array


class _Vocabulary(dict[str, int]):
    """Numbers tokens as they are met, working out each spelling's key only once."""

    def __init__(self) -> None:
        self.numbers = {"": _EDGE}

    def __missing__(self, token: str) -> int:
        key = cluster_key(token)
        number = self.numbers.setdefault(key, len(self.numbers)) if key else _BLANK
        # A text can hold any amount of distinct figures, and they share a few keys.
        if "0" not in key:
            self[token] = number
        return number


class _PairCounts:
    def __init__(self, most_pairs: int) -> None:
        self.most_pairs = most_pairs
        self.counts = np.zeros(0, dtype=np.int64)
        self.pairs = sparse.csr_array((1, 1), dtype=np.int64)

    def add(self, batch: list[int], size: int) -> None:
        """Count a batch that starts and ends with an edge."""
        numbers = np.array(batch)
        numbers = numbers[numbers != _BLANK]
        self.counts = np.pad(self.counts, (0, size - len(self.counts)))
        self.counts += np.bincount(numbers, minlength=size)
        ones = np.ones(len(numbers) - 1, dtype=np.int64)
        self.pairs.resize((size, size))
        self.pairs += sparse.csr_array((ones, (numbers[:-1], numbers[1:])), shape=(size, size))
        if self.pairs.nnz > self.most_pairs:
            self._prune()

    def _prune(self) -> None:
        """Keep the three quarters of the limit that make up most of their rarer word's uses."""
        pairs = self.pairs.tocoo()
        shares = pairs.data / np.minimum(self.counts[pairs.row], self.counts[pairs.col])
        self.pairs.data[np.argsort(-shares, kind="stable")[self.most_pairs * 3 // 4 :]] = 0
        self.pairs.eliminate_zeros()


def count_bigrams(sequences: Iterable[Sequence[str]], most_pairs: int = MOST_PAIRS) -> Bigrams:
    """Count the keys of the tokens in `sequences`, passing over white space."""
    vocabulary, tally = _Vocabulary(), _PairCounts(most_pairs)
    batch = [_EDGE]
    for sequence in sequences:
        batch.extend(map(vocabulary.__getitem__, sequence))
        batch.append(_EDGE)
        if len(batch) >= BATCH_TOKENS:
            tally.add(batch, len(vocabulary.numbers))
            batch = [_EDGE]
    tally.add(batch, len(vocabulary.numbers))

    keys, counts = list(vocabulary.numbers), tally.counts.tolist()
    ranked = sorted(range(1, len(keys)), key=lambda number: (-counts[number], keys[number]))
    order = np.array([_EDGE, *ranked])
    pairs = tally.pairs[order][:, order]
    pairs.sort_indices()
    return Bigrams([keys[number] for number in ranked], tally.counts[order[1:]], pairs)
