"""Adding up rows of counts by key. Hashing does this several times faster than sorting."""

import numpy as np

from spacy_nonlocal.utils.arrays import Counts, Indices, Keys, Table, in_order

_FEW = 1500  # keys; so few are sorted in less time
_ODD = 0x9E3779B97F4A7C15


def sums_by_key(keys: Keys, values: Counts, level: int = 1) -> "Sums":
    """Indexed by keys, the result gives their sums, with zeros for those that are absent."""
    return Table.summing(keys, values) if len(keys) <= _FEW else _HashedSums(keys, values, level)


def sorted_sums(keys: Keys, values: Counts) -> Table:
    """What `Table.summing` gives, by sorting only the distinct keys."""
    sums = sums_by_key(keys, values)
    if isinstance(sums, Table):
        return sums
    keys, values = sums.rows()
    order, keys = in_order(keys)
    return Table(keys, values.take(order, axis=0))


class _HashedSums:
    """One key wins each slot of a hash table. The few that lose are summed at the next level."""

    def __init__(self, keys: Keys, values: Counts, level: int) -> None:
        size, bits = len(keys), len(keys).bit_length() + 1
        self._multiplier, self._shift = np.uint64(pow(_ODD, level, 2**64)), np.uint64(64 - bits)
        slots, entries = self._slots(keys), np.arange(size + 1, dtype=np.int32)
        self._row = np.zeros(1 << bits, dtype=np.int32)
        self._row[slots] = entries[:-1]
        winner = self._row.take(slots)
        lost = (keys.take(winner) != keys).nonzero()[0]
        self._rest = sums_by_key(keys.take(lost), values.take(lost, axis=0), level + 1)

        # Row 0 is that of empty slots, and stays zero.
        winners = (winner == entries[:-1]).nonzero()[0]
        self._row[slots.take(winners)] = entries[1 : len(winners) + 1]
        self._keys = keys.take(np.append(0, winners))
        rows = self._row.take(slots).astype(np.int64)
        rows[lost] = 0
        self._values = np.zeros((len(self._keys), values.shape[1]), dtype=np.int64)
        for sums, column in zip(self._values.T, values.T):
            np.add.at(sums, rows, column)
        self._values[0] = 0

    def _slots(self, keys: Keys) -> Indices:
        return (keys * self._multiplier >> self._shift).view(np.int64)

    def __getitem__(self, keys: Keys) -> Counts:
        rows = self._row.take(self._slots(keys))
        found = self._values.take(rows, axis=0)
        taken = ((self._keys.take(rows) != keys) & (rows > 0)).nonzero()[0]
        found[taken] = self._rest[keys.take(taken)]
        return found

    def rows(self) -> tuple[Keys, Counts]:
        """Each distinct key and its sums, in no order."""
        rest = self._rest
        keys, values = (rest.keys, rest.values) if isinstance(rest, Table) else rest.rows()
        return np.concatenate([self._keys[1:], keys]), np.concatenate([self._values[1:], values])


Sums = Table | _HashedSums
