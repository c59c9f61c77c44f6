"""Phrase matching and near spellings, against slow versions."""

import random
from itertools import combinations

import pytest

from spacy_nonlocal.recogniser.features.word_lists import PhraseList, pack_phrases
from spacy_nonlocal.recogniser.learning.tags import decode
from spacy_nonlocal.recogniser.text.misspellings import SHORTEST, neighbourhoods
from spacy_nonlocal.recogniser.text.sentences import Sentences
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import bounds_of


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
    found = zip(*decode(phrases.match(text, words.cased)))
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
