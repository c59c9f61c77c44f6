"""Information-theoretic co-clustering of words with their left and right contexts.

With f(x) = x log x, a table of counts N that sums to T has the mutual information
(sum f(cells) - sum f(row totals) - sum f(column totals) + f(T)) / T. Moving an item between
clusters changes two rows only, so its exact effect is cheap. "Gains" below are T times that effect.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

UNPLACED = -1
ANNEALING_ROUNDS = 60
FIRST_TEMPERATURE = 0.5
MOST_GROWTH = 0.25
# Gains this small are rounding error, and taking them could go round in circles.
LEAST_GAIN = 1e-5
BLOCK_CELLS = 4_000_000


@dataclass
class Partition:
    """The cluster of each item, from 0 to `size` - 1, or UNPLACED."""

    clusters: np.ndarray
    size: int

    def matrix(self) -> sparse.csr_array:
        """Items by clusters, with a one for each member."""
        placed = np.flatnonzero(self.clusters != UNPLACED)
        ones = np.ones(len(placed), dtype=np.int64)
        shape = (len(self.clusters), self.size)
        return sparse.csr_array((ones, (placed, self.clusters[placed])), shape=shape)

    def table(self, profiles: sparse.csr_array) -> np.ndarray:
        """The members' profiles, summed for each cluster."""
        return (self.matrix().T.tocsr() @ profiles).toarray().astype(np.float64)


class CoClustering:
    """A partition of words, and one of the contexts on each side of them.

    `counts` holds a words-by-contexts matrix of integers for each side. An item's profile is its
    count with each cluster of the other kind.
    """

    def __init__(
        self, counts: list[sparse.csr_array], words: Partition, contexts: list[Partition]
    ) -> None:
        self.counts = counts
        self.words = words
        self.contexts = contexts
        self._transposed = [side.T.tocsr() for side in counts]

    def word_profiles(self) -> sparse.csr_array:
        sides = [side @ part.matrix() for side, part in zip(self.counts, self.contexts)]
        return sparse.csr_array(sparse.hstack(sides, format="csr"))

    def context_profiles(self, side: int) -> sparse.csr_array:
        return self._transposed[side] @ self.words.matrix()

    def turns(self) -> Iterator[tuple[Partition, sparse.csr_array]]:
        """Each partition, with its items' profiles as they are when its turn comes."""
        yield self.words, self.word_profiles()
        for side, partition in enumerate(self.contexts):
            yield partition, self.context_profiles(side)

    def anneal(self, random: np.random.Generator) -> None:
        """Redraw clusters with odds that favour a gain more and more as the temperature falls."""
        for temperature in np.linspace(FIRST_TEMPERATURE, 0, ANNEALING_ROUNDS):
            for partition, profiles in self.turns():
                # Items drawn together do not see each other's moves, so half of them stay put.
                items = random.permutation(profiles.shape[0])[::2]
                table, chosen = partition.table(profiles), profiles[items]
                homes, sizes = partition.clusters[items], chosen.sum(axis=1)
                # Gains grow with an item's count; the heat must too, or common words never move.
                heat = temperature * np.sqrt(sizes)[:, None]
                gains = joining_gains(chosen, table, homes)
                noise = -np.log(random.standard_exponential(gains.shape, np.float32) + 1e-30)
                targets = (gains + heat * noise).argmax(axis=1)
                going = _admitted(targets, sizes * (targets != homes), table.sum(axis=1))
                partition.clusters[items[going]] = targets[going]

    def converge(self) -> Iterator[None]:
        """Move one item at a time until no move raises mutual information; yield after each."""
        # Late moves come in long thin chains. So between sweeps of every item, only those that
        # were close to moving are watched; only a full sweep with no move ends the search.
        watched: dict[int, np.ndarray] = {}
        while True:
            full, moves = not watched, 0
            for turn, (partition, profiles) in enumerate(self.turns()):
                items = np.arange(profiles.shape[0]) if full else watched[turn]
                table, chosen = partition.table(profiles), profiles[items]
                targets, gains = _best_moves(chosen, table, partition.clusters[items])
                if full:
                    closeness = gains / np.sqrt(chosen.sum(axis=1) + 1)
                    watched[turn] = np.argsort(-closeness, kind="stable")[: len(items) // 5 + 1]
                gaining = gains > LEAST_GAIN
                for _ in _make_moves(partition, profiles, table, items[gaining], targets[gaining]):
                    moves += 1
                    yield
            if full and not moves:
                return
            if moves <= len(watched[0]) // 50:
                watched = {}


def joining_gains(profiles: sparse.csr_array, table: np.ndarray, homes: np.ndarray) -> np.ndarray:
    """Items by clusters: the gain if the item, once taken out of its home, joins the cluster."""
    n_items, width = profiles.shape
    totals, sizes = table.sum(axis=1), profiles.sum(axis=1)
    # Most counts are small, so few (column, count) pairs are distinct. Logarithms are taken for
    # those alone, and a sparse product adds them up for every item.
    values, ranks = _distinct(profiles.data)
    pairs, which = _distinct(ranks * width + profiles.indices)
    counts, columns = values[pairs // width], pairs % width
    cells = np.ascontiguousarray(table.T)
    growth = cells[columns]
    growth += counts[:, None]
    growth *= np.log(growth)
    growth -= _xlogx(cells)[columns]
    uses = sparse.csr_array((np.ones(len(which)), which, profiles.indptr), (n_items, len(pairs)))
    gains = uses @ growth
    distinct, which = np.unique(sizes, return_inverse=True)
    gains -= (_xlogx(totals + distinct[:, None]) - _xlogx(totals))[which]

    # The home cluster already holds the item's counts.
    owners = np.repeat(np.arange(n_items), np.diff(profiles.indptr))
    held = table[homes[owners], profiles.indices]
    kept = np.bincount(owners, _xlogx(held) - _xlogx(held - profiles.data), minlength=n_items)
    at_home = kept - _xlogx(totals[homes]) + _xlogx(totals[homes] - sizes)
    placed = np.flatnonzero(homes != UNPLACED)
    gains[placed, homes[placed]] = at_home[placed]
    return gains


def _admitted(targets: np.ndarray, sizes: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Which moves go ahead: each cluster takes them in order until it has grown by its limit.

    A small cluster suits nearly every item taken alone, and would otherwise be swamped.
    """
    order = np.argsort(targets, kind="stable")
    queue = targets[order]
    ahead = np.cumsum(sizes[order]) - sizes[order]
    ahead -= ahead[np.searchsorted(queue, queue)]
    return order[ahead <= MOST_GROWTH * totals[queue]]


def _best_moves(
    profiles: sparse.csr_array, table: np.ndarray, homes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each item's best cluster other than its home, and the gain of moving there."""
    gains = joining_gains(profiles, table, homes)
    at_home = np.arange(len(homes)), homes
    staying = gains[at_home]
    gains[at_home] = -np.inf
    return gains.argmax(axis=1), gains.max(axis=1) - staying


def _make_moves(
    partition: Partition,
    profiles: sparse.csr_array,
    table: np.ndarray,
    items: np.ndarray,
    targets: np.ndarray,
) -> Iterator[None]:
    """Make each move that still gains after those before it."""
    # With the totals as a last column, a move's gain is one signed sum.
    signs = np.append(np.ones(table.shape[1]), -1)
    moving = profiles[items].toarray().astype(np.float64)
    table, moving = (np.column_stack([rows, rows.sum(axis=1)]) for rows in (table, moving))
    worth = _xlogx(table) @ signs
    for item, target, profile in zip(items.tolist(), targets.tolist(), moving):
        home = partition.clusters[item]
        source, destination = table[home] - profile, table[target] + profile
        after = _xlogx(source) @ signs, _xlogx(destination) @ signs
        if sum(after) - worth[home] - worth[target] > LEAST_GAIN:
            table[home], table[target] = source, destination
            worth[home], worth[target] = after
            partition.clusters[item] = target
            yield


def fit_rest(
    partition: Partition, profiles: sparse.csr_array, first: int, kinds: np.ndarray
) -> None:
    """Put each item from `first` on in the cluster that it fits best.

    A gain is close to a log-likelihood, and one from two occurrences is a poor guide. So it is
    added to the log share that the cluster has of the items of the same kind placed so far.
    """
    table, homes = partition.table(profiles), partition.clusters
    placed = homes != UNPLACED
    members = np.full((kinds.max() + 1, partition.size), 0.01)
    np.add.at(members, (kinds[placed], homes[placed]), 1)
    priors = np.where(table.any(axis=1), np.log(members), -np.inf)
    step = max(1, BLOCK_CELLS // partition.size)
    for start in range(first, len(homes), step):
        block = slice(start, min(start + step, len(homes)))
        chosen = profiles[block]
        best = (joining_gains(chosen, table, homes[block]) + priors[kinds[block]]).argmax(axis=1)
        homes[block] = np.where(np.diff(chosen.indptr) > 0, best, UNPLACED)


def merge_paths(table: np.ndarray) -> list[str]:
    """Each row's path in the tree made by always merging the pair that loses least information."""
    table = table.astype(np.float64)
    size = len(table)
    paths = [""] * size
    leaves = {row: [row] for row in range(size)}
    worth = _worth(table)
    losses = np.full((size, size), np.inf)

    def price(row: int, others: list[int]) -> None:
        loss = worth[row] + worth[others] - _worth(table[others] + table[row])
        losses[row, others] = losses[others, row] = loss

    for row in range(size):
        price(row, list(range(row)))
    while len(leaves) > 1:
        kept, gone = divmod(int(losses.argmin()), size)
        for bit, row in (("0", kept), ("1", gone)):
            for leaf in leaves[row]:
                paths[leaf] = bit + paths[leaf]
        leaves[kept] += leaves.pop(gone)
        table[kept] += table[gone]
        worth[kept] = _worth(table[kept])
        losses[gone] = losses[:, gone] = np.inf
        price(kept, [row for row in leaves if row != kept])
    return [path or "0" for path in paths]


def _distinct(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """`np.unique` with its inverse, for small integers, without the cost of sorting."""
    present = np.bincount(values) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[values]


def _worth(rows: np.ndarray) -> np.ndarray:
    return _xlogx(rows).sum(axis=-1) - _xlogx(rows.sum(axis=-1))


def _xlogx(counts: np.ndarray) -> np.ndarray:
    return counts * np.log(np.maximum(counts, 1))
