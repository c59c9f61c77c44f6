"""Decoding and probabilities against an enumeration of every tag sequence."""

from itertools import product

import numpy as np
import pytest

from spacy_nonlocal.recogniser.learning import decoding
from spacy_nonlocal.recogniser.learning.decoding import Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.platt import UNCHANGED, calibrated, fit_curve
from spacy_nonlocal.recogniser.learning.tags import decode, encode
from spacy_nonlocal.utils.arrays import bounds_of

NAMES = ["O", "Ba", "Ia", "La", "Ua", "Bb", "Ib", "Lb", "Ub"]


def is_valid(tags):
    open_label = None
    for name in (NAMES[tag] for tag in tags):
        if open_label != (name[1] if name[0] in "IL" else None):
            return False
        open_label = name[1] if name[0] in "BI" else None
    return open_label is None


def every_sequence(scores, moves, constrained):
    paths = product(range(len(NAMES)), repeat=len(scores))
    paths = np.array([path for path in paths if not constrained or is_valid(path)])
    totals = scores[np.arange(len(scores)), paths].sum(axis=1)
    totals += moves[paths[:, :-1], paths[:, 1:]].sum(axis=1)
    chances = np.exp(totals - totals.max())
    return paths, chances / chances.sum()


@pytest.mark.parametrize("constrained", [True, False])
@pytest.mark.parametrize(("seed", "spread"), [(0, 1), (1, 3), (2, 20)])
def test_against_brute_force(seed, spread, constrained, monkeypatch):
    if seed == 1:
        monkeypatch.setattr(decoding, "_CUBE_LIMIT", 0)
    random = np.random.default_rng(seed)
    bounds = bounds_of(random.permutation([1, 1, 2, 3, 3, 4]))
    scores, moves = random.normal(0, spread, (bounds[-1], 9)), random.normal(0, 2, (9, 9))
    lattice = Lattice(scores, moves, PackedSequences(bounds), constrained=constrained)
    marginals, by_class = lattice.marginals(), lattice.labelling().probabilities
    assert lattice.labelling().tags.tolist() == lattice.best.tolist()
    for start, end in zip(bounds, bounds[1:]):
        paths, chances = every_sequence(scores[start:end], moves, constrained)
        assert lattice.best[start:end].tolist() == paths[chances.argmax()].tolist()
        for at, tags in enumerate(paths.T, start):
            assert marginals[at] == pytest.approx(np.bincount(tags, chances, 9), abs=1e-9)
            assert by_class[at] == pytest.approx(np.bincount((tags + 3) // 4, chances), abs=1e-9)
        for low, high in product(range(end - start + 1), repeat=2):
            if low < high:
                wanted = paths[random.choice(np.argsort(chances)[-3:])][low:high]
                total = chances[(paths[:, low:high] == wanted).all(axis=1)].sum()
                found = lattice.probability(
                    start + np.array([low]), start + np.array([high]), wanted
                )
                assert found[0] == pytest.approx(total, abs=1e-9)
                whole = [4] if high - low == 1 else [1, *[2] * (high - low - 2), 3]
                readings = np.array([[0] * len(whole), whole, [tag + 4 for tag in whole]])
                totals = [chances[(paths[:, low:high] == r).all(axis=1)].sum() for r in readings]
                found = lattice.class_probabilities(
                    start + np.array([low]), start + np.array([high])
                )
                assert found[0] == pytest.approx(totals, abs=1e-9)


@pytest.mark.parametrize("spread", [2, 8, 40, 2000])
def test_labelling_finds_the_best_tags_however_sure_it_is(spread):
    random = np.random.default_rng(0)
    bounds = bounds_of(random.integers(1, 9, 2000))
    scores, moves = random.normal(0, spread, (bounds[-1], 9)), random.normal(0, 2, (9, 9))
    lattice = Lattice(scores, moves, PackedSequences(bounds))
    assert lattice.labelling().tags.tolist() == lattice.best.tolist()


@pytest.mark.parametrize("spread", [0, 3, 300])
def test_a_sentence_is_decoded_alone_as_it_is_among_others(spread):
    """The long one's sums stray, which has the others rescaled too."""
    random = np.random.default_rng(0)
    bounds = bounds_of([1, 2, 7, 30, 600])
    scores = random.normal(0, spread, (bounds[-1], 9)).astype(np.float32)
    moves = random.normal(0, 2, (9, 9))
    together = Lattice(scores, moves, PackedSequences(bounds))
    for start, end in zip(bounds, bounds[1:]):
        alone = Lattice(scores[start:end], moves, PackedSequences(np.array([0, end - start])))
        assert alone.best.tolist() == together.best[start:end].tolist()
        assert alone.marginals() == pytest.approx(together.marginals()[start:end], abs=1e-12)


def test_extreme_scores_give_valid_tags_and_finite_probabilities():
    random = np.random.default_rng(0)
    scores = random.normal(0, 2000, (250, 9)).astype(np.float32)
    lattice = Lattice(scores, random.normal(0, 5, (9, 9)), PackedSequences(np.array([0, 250])))
    assert is_valid(lattice.best)
    assert lattice.marginals().sum(axis=1) == pytest.approx(1)


def test_tags_round_trip_with_adjacent_entities():
    spans = np.array([(0, 1, 1), (1, 3, 1), (3, 6, 2), (7, 8, 2)]).T
    tags = encode(8, *spans)
    assert [NAMES[tag] for tag in tags] == ["Ua", "Ba", "La", "Bb", "Ib", "Lb", "O", "Ub"]
    assert np.array_equal(decode(tags), spans)


def test_calibration_recovers_a_known_distortion():
    random = np.random.default_rng(0)
    claimed = 1 / (1 + np.exp(-random.normal(2, 3, 20_000)))
    true = 1 / (1 + np.exp(0.4) * ((1 - claimed) / claimed) ** 0.5)
    curve = fit_curve(claimed, random.random(len(true)) < true)
    assert curve == pytest.approx([0.5, -0.4], abs=0.05)
    assert abs(calibrated(claimed, *curve) - true).max() < 0.02


@pytest.mark.parametrize("correct", [[], [True] * 3, [False] * 3, [True, False, False]])
def test_calibration_keeps_the_order_whatever_it_is_shown(correct):
    curve = fit_curve(np.array([0.0, 0.9, 1.0])[: len(correct)], np.array(correct, dtype=bool))
    grid = np.linspace(0, 1, 11)
    mapped = calibrated(grid, *curve)
    assert (np.diff(mapped) > 0).all() and mapped[0] >= 0 and mapped[-1] <= 1
    assert calibrated(grid, *UNCHANGED) == pytest.approx(grid, abs=1e-5)
