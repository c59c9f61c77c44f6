from dataclasses import replace

import numpy as np
import pytest

from spacy_nonlocal.recogniser.learning.decoding import Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.learners import fit
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem
from spacy_nonlocal.recogniser.learning.tags import BEGIN, class_of, count_tags, encode
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.utils.arrays import bounds_of, mix

SETTINGS = TrainingSettings(algorithm="adagrad")


def planted(seed, n_labels, sentences=150, longest_name=20):
    """Sentences of two names. Each word has a feature for its class, and one of noise."""
    random = np.random.default_rng(seed)
    lengths = random.integers(1, [20, longest_name + 1] * 2 + [20], (sentences, 5))
    edges = bounds_of(lengths.ravel())
    starts, ends = (each.reshape(-1, 5)[:, 1::2].ravel() for each in (edges[:-1], edges[1:]))
    tags = encode(edges[-1], starts, ends, random.integers(1, n_labels + 1, len(starts)))
    keys = np.concatenate([mix(1, class_of(tags)), mix(2, random.integers(50, size=len(tags)))])
    rows = np.tile(np.arange(len(tags)), 2)
    features = FeatureMatrix.from_entries(len(tags), rows, keys, np.ones(len(rows)))
    return Problem(features, tags, edges[::5], count_tags(n_labels))


@pytest.mark.parametrize("seed, n_labels, sentences", [(0, 1, 2), (1, 3, 60), (2, 12, 150)])
def test_a_planted_rule_is_learnt_from_long_sentences_and_long_names(seed, n_labels, sentences):
    weights, unseen = fit(planted(seed, n_labels, sentences), SETTINGS), planted(9, n_labels)
    scores = weights.scores(unseen.feature_matrix)
    best = Lattice(scores, weights.transitions, PackedSequences(unseen.bounds)).best
    assert (best == unseen.tags).mean() > 0.98


def test_a_label_seen_only_on_single_words_is_also_preferred_for_longer_names():
    weights = fit(planted(0, 2, longest_name=1), SETTINGS)
    beginnings = weights.rows(mix(1, np.array([1, 2])))[:, 1 + BEGIN :: 4]
    assert (np.diag(beginnings) > np.diag(beginnings[::-1]) + 1).all()


def test_the_penalty_shrinks_the_weights_and_a_seed_repeats():
    problem = planted(0, 2, 20)
    free, again, held = (fit(problem, replace(SETTINGS, l2=l2)).state for l2 in (0, 0, 100))
    assert (free == again).all() and abs(held).max() < abs(free).max() / 2
