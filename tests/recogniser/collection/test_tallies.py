from collections import defaultdict
from itertools import chain

import numpy as np
import pytest

from spacy_nonlocal.recogniser.collection.sums import sorted_sums, sums_by_key
from spacy_nonlocal.recogniser.collection.tallies import sentence_keys
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import bounds_of


@pytest.mark.parametrize("size, distinct", [(0, 5), (40, 5), (3000, 1), (30_000, 60_000)])
def test_sums_are_those_of_a_plain_count(size, distinct):
    chance = np.random.default_rng(size)
    known = np.append(chance.integers(2**64, size=distinct, dtype=np.uint64), np.uint64(0))
    keys, values = chance.choice(known, size), chance.integers(-(2**55), 2**55, (size, 2)) // 3000
    expected = defaultdict(lambda: np.zeros(2, dtype=np.int64))
    for key, row in zip(keys.tolist(), values):
        expected[key] += row
    table = sorted_sums(keys, values)
    assert table.keys.tolist() == sorted(expected)
    assert table.values.tolist() == [expected[key].tolist() for key in sorted(expected)]
    assert sums_by_key(keys, values)[known].tolist() == [
        expected[k].tolist() for k in known.tolist()
    ]


def test_a_sentence_has_one_key_wherever_it_stands_and_whatever_its_marks():
    words = WordTable(())
    sentences = [["Ann", "left"], ["left", "Ann"], ["ANN", ",", "left", "."]] * 1000
    word = words.number(chain(*sentences))
    counted = np.array([text.isalpha() for text in words.texts])
    keys = sentence_keys(words, word, bounds_of(list(map(len, sentences))), counted).tolist()
    assert keys[0] != keys[1] and keys == [keys[0], keys[1], keys[0]] * 1000
