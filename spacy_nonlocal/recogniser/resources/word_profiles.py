"""How each word of some unlabelled text is written, and what a first model takes it for."""

import numpy as np

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import CAPITAL, LOWER
from spacy_nonlocal.utils.arrays import AnyArray, Floats, Indices, Table

MOST_WORDS = 300_000
CASES = ("in lower case", "with a capital inside a sentence")
FULL = 255  # shares are kept as bytes


class ProfileCounter:
    def __init__(self) -> None:
        self._tables: list[Table] = []

    def add(self, batch: Batch, names: Indices, probabilities: Floats) -> None:
        """`names` are the words whose class probabilities count."""
        counts = np.zeros((len(batch), len(CASES) + probabilities.shape[1]), dtype=np.int64)
        counts[:, 0] = FULL * (batch.has(LOWER) & ~batch.caseless)
        counts[:, 1] = FULL * (batch.has(CAPITAL) & ~batch.opening & ~batch.headline)
        counts[names, len(CASES) :] = np.rint(FULL * probabilities[names])
        self._tables.append(Table.summing(batch.words.folded[batch.word], counts))
        if len(self._tables) > 50:
            self._tables = [self._total(10 * MOST_WORDS)]

    def _total(self, limit: int) -> Table:
        keys = np.concatenate([table.keys for table in self._tables])
        total = Table.summing(keys, np.concatenate([table.values for table in self._tables]))
        sizes = total.values.sum(axis=1)
        kept = np.sort(np.argsort(-sizes, kind="stable")[: min(limit, np.count_nonzero(sizes))])
        return Table(total.keys[kept], total.values[kept])

    def profiles(self) -> dict[str, AnyArray]:
        """Each word's shares of the cases and of the classes, shrunk where it is rare."""
        if not self._tables:
            return {}
        total = self._total(MOST_WORDS)
        groups = np.split(total.values, [len(CASES)], axis=1)
        shares = np.hstack([group / (group.sum(axis=1, keepdims=True) + FULL) for group in groups])
        return {"keys": total.keys, "values": np.rint(FULL * shares).astype(np.uint8)}
