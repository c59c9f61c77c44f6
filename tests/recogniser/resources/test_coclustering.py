import itertools
import math
from collections import Counter

import numpy as np
import pytest
from scipy import sparse

from spacy_nonlocal.recogniser.resources.clustering.coclustering import (
    UNPLACED,
    CoClustering,
    Partition,
    fit_rest,
    joining_gains,
    merge_paths,
)


def information(cells):
    """Mutual information, straight from its definition."""
    total, rows, columns = sum(cells.values()), Counter(), Counter()
    for (row, column), count in cells.items():
        rows[row] += count
        columns[column] += count
    return sum(
        count / total * math.log(count * total / (rows[row] * columns[column]))
        for (row, column), count in cells.items()
        if count
    )


def information_of(model):
    cells = Counter()
    for side, (counts, contexts) in enumerate(zip(model.counts, model.contexts)):
        for (word, context), count in np.ndenumerate(counts.toarray()):
            cells[model.words.clusters[word], (side, contexts.clusters[context])] += int(count)
    return information(cells)


def random_model(seed):
    random = np.random.default_rng(seed)
    counts = [random.poisson(random.gamma(0.3, 8, (18, 12))) for _ in range(2)]
    counts[0][3] = counts[1][3] = counts[0][:, 5] = 0
    return CoClustering(
        [sparse.csr_array(side) for side in counts],
        Partition(random.integers(4, size=18), 4),
        [Partition(random.integers(3, size=12), 3) for _ in counts],
    )


def after_each_move(model, partition, item):
    home, results = partition.clusters[item], []
    for cluster in range(partition.size):
        partition.clusters[item] = cluster
        results.append(information_of(model))
    partition.clusters[item] = home
    return np.array(results)


@pytest.mark.parametrize("seed", range(8))
def test_mutual_information_never_falls_in_the_final_phase(seed):
    model = random_model(seed)
    history = [information_of(model)]
    history += [information_of(model) for _ in model.converge()]
    assert len(history) > 10
    assert all(later > earlier for earlier, later in itertools.pairwise(history))


@pytest.mark.parametrize("seed", range(4))
def test_no_single_move_helps_after_convergence(seed):
    model = random_model(seed)
    list(model.converge())
    reached = information_of(model)
    for partition in [model.words, *model.contexts]:
        for item in range(len(partition.clusters)):
            assert after_each_move(model, partition, item).max() < reached + 1e-8


def test_gains_are_the_changes_in_mutual_information():
    model = random_model(0)
    total = sum(side.sum() for side in model.counts)
    for partition, profiles in model.turns():
        gains = joining_gains(profiles, partition.table(profiles), partition.clusters)
        for item, row in enumerate(gains):
            slow = total * after_each_move(model, partition, item)
            assert row - row[0] == pytest.approx(slow - slow[0], abs=1e-6)


def test_annealing_raises_mutual_information():
    model = random_model(1)
    before = information_of(model)
    model.anneal(np.random.default_rng(0))
    assert information_of(model) > 2 * before


def test_the_rest_go_by_fit_then_by_kind_and_nowhere_without_contexts():
    profiles = sparse.csr_array(
        [[90, 0, 9], [0, 90, 9], [0, 3, 0], [0, 0, 1], [0, 0, 1], [0, 0, 0]]
    )
    partition = Partition(np.array([0, 1] + [UNPLACED] * 4), 2)
    fit_rest(partition, profiles, 2, np.array([0, 1, 0, 0, 1, 0]))
    assert partition.clusters.tolist() == [0, 1, 1, 0, 1, UNPLACED]


@pytest.mark.parametrize("seed", range(5))
def test_the_tree_makes_the_merge_that_loses_least_each_time(seed):
    table = np.random.default_rng(seed).poisson(5, (7, 5))
    paths = merge_paths(table)
    nodes = {
        frozenset(row for row in range(7) if paths[row].startswith(path[:length]))
        for path in paths
        for length in range(len(path) + 1)
    }

    def worth(groups):
        return information({(g, c): table[list(g), c].sum() for g in groups for c in range(5)})

    groups = {frozenset([row]) for row in range(7)}
    expected = set(groups)
    while len(groups) > 1:
        merges = [groups - {a, b} | {a | b} for a, b in itertools.combinations(groups, 2)]
        groups = max(merges, key=worth)
        expected |= groups
    assert nodes == expected
