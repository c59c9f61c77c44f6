"""The loss for partly annotated sequences, against a sum over every tag sequence."""

from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp

from spacy_nonlocal.recogniser.learning.chain_loss import ChainLoss
from spacy_nonlocal.recogniser.learning.tags import MISSING, may_close, may_open, valid_transitions

N_TAGS = 5
BOUNDS = np.array([0, 4, 5, 8])


def slow_loss(scores, transitions, tags):
    total, valid = 0.0, valid_transitions(N_TAGS)
    for start, end in zip(BOUNDS, BOUNDS[1:]):
        paths = np.array(list(product(range(N_TAGS), repeat=end - start)))
        moves = paths[:, :-1], paths[:, 1:]
        possible = may_open(paths[:, 0]) & may_close(paths[:, -1]) & valid[moves].all(axis=1)
        sums = scores[np.arange(start, end), paths].sum(axis=1) + transitions[moves].sum(axis=1)
        agrees = ((paths == tags[start:end]) | (tags[start:end] == MISSING)).all(axis=1)
        total += logsumexp(sums[possible]) - logsumexp(sums[possible & agrees])
    return total


@pytest.mark.parametrize("seed, share", [(0, 0.0), (1, 0.3), (2, 0.6), (3, 1.0)])
def test_the_loss_and_its_gradients(seed, share):
    random = np.random.default_rng(seed)
    tags = np.where(random.random(8) < share, MISSING, [0, 1, 2, 3, 4, 1, 3, 0])
    point = [random.normal(size=(size, N_TAGS)) for size in (8, N_TAGS)]
    loss, *gradients = ChainLoss(tags, BOUNDS, N_TAGS)(*point)
    assert loss == pytest.approx(slow_loss(*point, tags), abs=1e-9)
    steps = [1e-6 * random.normal(size=each.shape) for each in point]
    rise = slow_loss(*map(np.add, point, steps), tags) - loss
    assert rise == pytest.approx(sum(map(np.vdot, gradients, steps)), abs=1e-10)


def test_an_entity_cut_by_a_sentence_end_is_left_open_there():
    point = np.zeros((8, N_TAGS)), np.zeros((N_TAGS, N_TAGS))
    loss, *_ = ChainLoss(np.array([0, 0, 1, 2, 3, 0, 0, 0]), BOUNDS, N_TAGS)(*point)
    assert loss == pytest.approx(slow_loss(*point, np.array([0, 0, 1, MISSING, MISSING, 0, 0, 0])))
