"""The kinds of array, and tools for them: 64-bit keys, look-up tables and ragged ranges.

One sentence takes some thousand calls on tiny arrays, so these tools use an array's own methods:
NumPy's functions of the same names, and `diff`, `isin` and `unique`, cost several times as much.
"""

from collections.abc import Sized
from dataclasses import dataclass
from functools import cached_property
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
_SPREAD = np.array(0x9E3779B97F4A7C15, dtype=np.uint64)
_STIR = np.array(0xD6E8FEB86659FD93, dtype=np.uint64)
_HALF = np.array(32, dtype=np.uint64)
LONG = 50_000  # items; beyond this, saving memory matters more than saving calls
_FEW_KEYS = 200  # for so few, plain bisection takes less time than anything cleverer


def mix(first: Integers | int, second: Integers | int) -> Keys:
    """One well-spread key for each ordered pair of keys or small numbers."""
    mixed = _as_keys(first) * _SPREAD
    mixed = ((mixed ^ (mixed >> _HALF)) + _as_keys(second)) * _STIR
    return mixed ^ (mixed >> _HALF)


def within(group: Integers, keys: Integers) -> Keys:
    """Keys that differ from group to group. Quicker than `mix`, for keys that are never stored."""
    return _as_keys(group) * _SPREAD + _as_keys(keys)


def _as_keys(values: Integers | int) -> Keys:
    if isinstance(values, int):
        return np.array([values], dtype=np.uint64)
    return values if values.dtype is _HALF.dtype else values.astype(np.uint64, copy=False)  # type: ignore[return-value]


def positions(values: AnyArray) -> Indices:
    """Where a one-dimensional array is true, or not zero."""
    return values.nonzero()[0]


def is_long(items: Sized) -> bool:
    return len(items) > LONG


def is_huge(items: Sized) -> bool:
    """Whether saving memory is even worth doing some work twice."""
    return len(items) > 5 * LONG


def narrowed(values: Indices) -> Indices:
    """In 32 bits if there are many. A few are left alone, since NumPy indexes faster with 64."""
    return values.astype(np.int32) if is_long(values) else values


def pieces(size: int, most: int) -> list[slice]:
    """Slices that cover so many items. There is always one, so that results can be joined."""
    return [slice(start, start + most) for start in range(0, max(size, 1), most)]


def bounds_of(lengths: Counts | list[int]) -> Indices:
    bounds = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.add.accumulate(lengths, out=bounds[1:], dtype=np.int64)
    return bounds


def lengths_of(bounds: Indices) -> Counts:
    return bounds[1:] - bounds[:-1]


def owners(bounds: Indices) -> Indices:
    """For each item, the number of the range that holds it."""
    return np.arange(len(bounds) - 1).repeat(bounds[1:] - bounds[:-1])


def ranges(starts: Indices, lengths: Counts) -> Indices:
    """The ranges `start .. start + length`, one after another."""
    shifts = (starts + lengths - np.add.accumulate(lengths, dtype=np.int64)).repeat(lengths)
    return shifts + np.arange(len(shifts))


def run_bounds(values: Integers) -> Indices:
    """The bounds of the runs of equal values."""
    changes = np.empty(len(values) + 1, dtype=bool)
    changes[0] = changes[-1] = True
    np.not_equal(values[1:], values[:-1], out=changes[1:-1])
    return changes.nonzero()[0]


def rank_in_run(values: Integers) -> Indices:
    bounds = run_bounds(values)
    return np.arange(len(values)) - bounds[:-1].repeat(lengths_of(bounds))


def range_sums(values: AnyArray, bounds: Indices) -> AnyArray:
    """The sum of each range, none of them empty, whatever the other ranges hold."""
    return np.add.reduceat(values, bounds[:-1], axis=0) if len(values) else values


def in_order(values: AnyArray) -> tuple[Indices, AnyArray]:
    """The order that sorts the values, with ties in any order, and the sorted values."""
    if len(values) > _FEW_KEYS and values.dtype == np.uint64:
        # Sorting is thrice as fast as `argsort`, and hashes can spare their last bits for an index.
        spare = np.uint64((1 << len(values).bit_length()) - 1)
        packed = values & ~spare | np.arange(len(values), dtype=np.uint64)
        packed.sort()
        packed &= spare
        ordered = values.take(packed.view(np.int64))
        if not np.count_nonzero(ordered[1:] < ordered[:-1]):
            return packed.view(np.int64), ordered
    order = values.argsort()
    return order, values[order]


def first_of_each(values: Integers) -> Indices:
    """Where each distinct value first occurs, in the order of the values."""
    order, ordered = in_order(values)
    return np.minimum.reduceat(order, run_bounds(ordered)[:-1]) if len(order) else order


def distinct(values: AnyArray) -> tuple[AnyArray, Indices]:
    """The distinct values in order, and the place of each value among them."""
    order, ordered = in_order(values)
    bounds = run_bounds(ordered)
    which = np.empty(len(values), dtype=np.int64)
    which[order] = owners(bounds)
    return ordered[bounds[:-1]], which


def group_sums(keys: Integers, values: AnyArray) -> AnyArray:
    """For each item, the sum of the values of all those with its key."""
    order, ordered = in_order(keys)
    bounds = run_bounds(ordered)
    sums = np.empty_like(values)
    sums[order] = range_sums(values.take(order, axis=0), bounds).repeat(lengths_of(bounds), axis=0)
    return sums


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

    def __init__(self, keys: Keys, most_bits: int = 32) -> None:
        """With fewer bits it is quicker to set up, and slower to ask."""
        self.size = len(keys)
        self._bits = min(self.size.bit_length() + 1, most_bits)
        self._shift = np.array(64 - self._bits, dtype=np.uint64)
        self._keys = np.append(keys, np.uint64(2**64 - 1))
        # In a large table, most steps of a bisection miss the processor's cache.
        self._few = _FEW_KEYS // 8 if self.size > LONG else _FEW_KEYS

    @cached_property
    def _first(self) -> Indices:
        """For each value of the leading bits, the first key that is not below it."""
        leading = (self._keys[:-1] >> self._shift).view(np.int64)
        counts = np.bincount(leading + 1, minlength=(1 << self._bits) + 1)
        return np.add.accumulate(counts, dtype=np.int32)

    def find(self, keys: Keys) -> Indices:
        """The position of each key, or `size` for one that is absent."""
        if keys.size <= self._few:
            at = self._keys.searchsorted(keys)
            at[self._keys[at] != keys] = self.size
            return at
        flat = keys.ravel()
        at = self._first.take((flat >> self._shift).view(np.int64)).astype(np.int64)
        behind = positions(self._keys.take(at) < flat)
        while len(behind) > self._few:
            at[behind] = moved = at[behind] + 1
            behind = behind[self._keys.take(moved) < flat[behind]]
        at[behind] = self._keys.searchsorted(flat[behind])
        return np.where(self._keys.take(at) == flat, at, self.size).reshape(keys.shape)


@dataclass(frozen=True)
class Table:
    """A row of values for each of some sorted, distinct keys. The arrays may be on disk."""

    keys: Keys
    values: AnyArray

    @classmethod
    def summing(cls, keys: Keys, values: AnyArray) -> "Table":
        order, keys = in_order(keys)
        bounds = run_bounds(keys)
        return cls(keys[bounds[:-1]], range_sums(values.take(order, axis=0), bounds))

    def __getitem__(self, keys: Keys) -> AnyArray:
        """The rows for these keys, with zeros for those that are absent."""
        if not len(self.keys):
            return np.zeros((len(keys), *self.values.shape[1:]), dtype=self.values.dtype)
        if len(keys) <= _FEW_KEYS:
            at = self.keys.searchsorted(keys)
        else:
            order, ordered = in_order(keys)  # bisection is several times faster in order
            at = np.empty(len(keys), dtype=np.int64)
            at[order] = self.keys.searchsorted(ordered)
        rows = self.values.take(at, axis=0, mode="clip")
        rows[self.keys.take(at, mode="clip") != keys] = 0
        return rows
