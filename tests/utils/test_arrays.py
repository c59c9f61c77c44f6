"""Key tables, against slow versions."""

import numpy as np
import pytest

from spacy_nonlocal.utils.arrays import KeyIndex, Table, distinct, first_of_each, group_sums, mix


@pytest.mark.parametrize("size", [0, 1, 2, 1000])
@pytest.mark.parametrize("edges", [[], [0, 1, 2, 3, 2**63, 2**64 - 2, 2**64 - 1]])
def test_a_key_index_is_a_dict(size, edges):
    keys = np.unique(np.append(mix(np.arange(size), 1), np.array(edges, dtype=np.uint64)))
    asked = np.concatenate([keys, keys + 1, keys - 1, np.array([0, 2**64 - 1], dtype=np.uint64)])
    place = {key: at for at, key in enumerate(keys.tolist())}
    expected = [place.get(key, len(keys)) for key in asked.tolist()]
    assert KeyIndex(keys).find(asked).tolist() == expected
    assert KeyIndex(keys, most_bits=3).find(asked).tolist() == expected
    assert KeyIndex(keys).find(asked[:, None]).tolist() == [[at] for at in expected]


@pytest.mark.parametrize("size", [0, 200])
def test_a_table_sums_by_key(size):
    keys, values = np.arange(size) % 7, np.arange(2 * size).reshape(-1, 2)
    found = Table.summing(mix(keys, 1), values)[mix(np.arange(9), 1)]
    assert found.tolist() == [values[keys == key].sum(axis=0).tolist() for key in range(9)]


@pytest.mark.parametrize("size", [0, 1, 30, 1000])
@pytest.mark.parametrize("close", [False, True])
def test_equal_keys_are_grouped_as_numpy_groups_them(size, close):
    random = np.random.default_rng(size)
    keys, values = mix(random.integers(0, 20, size), 1), random.integers(0, 9, (size, 2))
    if close:  # some differ only in their last bit
        keys ^= random.integers(0, 2, size, dtype=np.uint64)
    unique, first, which = np.unique(keys, return_index=True, return_inverse=True)
    assert first_of_each(keys).tolist() == first.tolist()
    assert [each.tolist() for each in distinct(keys)] == [unique.tolist(), which.tolist()]
    assert group_sums(keys, values).tolist() == [values[keys == k].sum(0).tolist() for k in keys]
