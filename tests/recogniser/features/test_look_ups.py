"""Key tables, phrase matching and near spellings, against slow versions."""

import random
from itertools import combinations

import numpy as np
import pytest

from spacy_nonlocal.recogniser.features.word_lists import PhraseList, pack_phrases
from spacy_nonlocal.recogniser.learning.tags import decode
from spacy_nonlocal.recogniser.text.misspellings import SHORTEST, neighbourhoods
from spacy_nonlocal.recogniser.text.sentences import Sentences
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import (
    KeyIndex,
    Table,
    bounds_of,
    distinct,
    first_of_each,
    group_sums,
    mix,
)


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


@pytest.mark.parametrize("seed", range(30))
def test_the_longest_phrase_wins_and_then_the_leftmost(seed):
    chance = random.Random(seed)
    listed = {
        tuple(chance.choices("abc", k=chance.randint(1, 4))): chance.choice("xy")
        for _ in range(seed % 15)
    }
    sentences = [chance.choices("abc", k=chance.randint(1, 14)) for _ in range(4)]
    bounds, words = bounds_of([len(each) for each in sentences]), WordTable(())
    flat = [word for sentence in sentences for word in sentence]
    expected, taken = [], set()
    for size in range(4, 0, -1):
        for low, high in zip(bounds.tolist(), bounds[1:].tolist()):
            for at in range(low, high - size + 1):
                kind = listed.get(tuple(flat[at : at + size]))
                if kind and taken.isdisjoint(range(at, at + size)):
                    expected.append((at, at + size, kind))
                    taken.update(range(at, at + size))
    text, phrases = Sentences(words, words.number(flat), bounds), PhraseList(pack_phrases(listed))
    found = zip(*decode(phrases.match(text, words.cased[text.word])))
    assert [(start, end, phrases.kinds[n - 1]) for start, end, n in found] == sorted(expected)


def keys_by_word(forms):
    index, keys = neighbourhoods(forms)
    return [set(keys[index == number].tolist()) for number in range(len(forms))]


def test_words_share_a_key_if_a_deletion_from_either_or_both_makes_them_equal():
    chance = random.Random(0)
    forms = ["".join(chance.choices("abé", k=chance.randint(4, 7))) for _ in range(150)]
    forms += ["abcdefghijklmopqstuv"[:size] for size in (17, 18, 19)]
    variants = [
        {form, *(form[:i] + form[i + 1 :] for i in range(len(form)))}
        if len(form) >= SHORTEST
        else set()
        for form in forms
    ]
    keys = keys_by_word(forms)
    for a, b in combinations(range(len(forms)), 2):
        assert bool(keys[a] & keys[b]) == bool(variants[a] & variants[b]), (forms[a], forms[b])


def test_a_scanners_look_alikes_are_the_same_letters():
    right, *misread = keys_by_word(["Kelmouth", "Kelrnouth", "Ke1m0uth", "KELMOUTH"])
    assert misread == [right] * 3
