"""The kinds of array, and tools for them: 64-bit keys, look-up tables and ragged ranges."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]
Keys = NDArray[np.uint64]  # hashes; zero means none
Indices = NDArray[
    np.signedinteger[Any]
]  # positions in another array, or the bounds of ranges of it
WordNumbers = NDArray[np.signedinteger[Any]]  # into a WordTable
Tags = NDArray[np.int64]  # BILOU, numbered as in learning/tags.py
Classes = NDArray[np.int64]  # zero for outside, else a label's number from 1
Counts = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.floating[Any]]
AnyArray = NDArray[Any]  # only where a function really takes any kind

# Stored models and collections hold the keys that these constants make.
_SPREAD = np.uint64(0x9E3779B97F4A7C15)
_STIR = np.uint64(0xD6E8FEB86659FD93)
_HALF = np.uint64(32)


def mix(first: Integers | int, second: Integers | int) -> Keys:
    """One well-spread key for each ordered pair of keys or small numbers."""
    mixed = _as_keys(first) * _SPREAD
    mixed = ((mixed ^ (mixed >> _HALF)) + _as_keys(second)) * _STIR
    return mixed ^ (mixed >> _HALF)


def _as_keys(values: Integers | int) -> Keys:
    if isinstance(values, int):
        return np.array([values], dtype=np.uint64)
    return values.astype(np.uint64, copy=False)


def bounds_of(lengths: Counts | list[int]) -> Indices:
    bounds = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=bounds[1:])
    return bounds


def owners(bounds: Indices) -> Indices:
    """For each item, the number of the range that holds it."""
    return np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))


def ranges(starts: Indices, lengths: Counts) -> Indices:
    """The ranges `start .. start + length`, one after another."""
    bounds = bounds_of(lengths)
    return np.arange(bounds[-1]) + np.repeat(starts - bounds[:-1], lengths)


def run_bounds(values: Integers) -> Indices:
    """The bounds of the runs of equal values."""
    changes = np.ones(len(values) + 1, dtype=bool)
    changes[1:-1] = values[1:] != values[:-1]
    return np.flatnonzero(changes)


def rank_in_run(values: Integers) -> Indices:
    bounds = run_bounds(values)
    return np.arange(len(values)) - np.repeat(bounds[:-1], np.diff(bounds))


def range_sums(values: AnyArray, bounds: Indices) -> AnyArray:
    """The sum of each range, none of them empty, whatever the other ranges hold."""
    return np.add.reduceat(values, bounds[:-1], axis=0) if len(values) else values


def phrase_keys(keys: Keys, starts: Indices, ends: Indices) -> Keys:
    """One key for each sequence `keys[start:end]`. A single word keeps its own."""
    result = keys[starts]
    longer = np.flatnonzero(ends - starts > 1)
    step = 1
    while len(longer):
        result[longer] = mix(result[longer], keys[starts[longer] + step])
        step += 1
        longer = longer[ends[longer] - starts[longer] > step]
    return result


class KeyIndex:
    """Finds sorted, well-spread keys by their leading bits, far faster than by bisection."""

    def __init__(self, keys: Keys) -> None:
        self.size = len(keys)
        bits = self.size.bit_length() + 1
        self._shift = np.uint64(64 - bits)
        self._keys = np.append(keys, np.uint64(2**64 - 1))
        counts = np.bincount((keys >> self._shift).view(np.int64), minlength=1 << bits)
        self._first = bounds_of(counts).astype(np.int32)

    def find(self, keys: Keys) -> Indices:
        """The position of each key, or `size` for one that is absent."""
        flat = keys.ravel()
        at = self._first.take((flat >> self._shift).view(np.int64))
        found = self._keys.take(at)
        behind = np.flatnonzero(found < flat)
        while len(behind):
            at[behind] += 1
            found[behind] = moved = self._keys.take(at[behind])
            behind = behind[moved < flat[behind]]
        return np.where(found == flat, at, self.size).reshape(keys.shape)


@dataclass(frozen=True)
class Table:
    """A row of values for each of some sorted, distinct keys. The arrays may be on disk."""

    keys: Keys
    values: AnyArray

    @classmethod
    def summing(cls, keys: Keys, values: AnyArray) -> "Table":
        order = np.argsort(keys)
        keys = keys[order]
        bounds = run_bounds(keys)
        return cls(keys[bounds[:-1]], range_sums(values.take(order, axis=0), bounds))

    def __getitem__(self, keys: Keys) -> AnyArray:
        """The rows for these keys, with zeros for those that are absent."""
        if not len(self.keys):
            return np.zeros((len(keys), *self.values.shape[1:]), dtype=self.values.dtype)
        order = np.argsort(keys)  # bisection is several times faster in order
        at = np.empty(len(keys), dtype=np.int64)
        at[order] = np.minimum(np.searchsorted(self.keys, keys[order]), len(self.keys) - 1)
        rows = self.values.take(at, axis=0)
        rows[self.keys.take(at) != keys] = 0
        return rows
