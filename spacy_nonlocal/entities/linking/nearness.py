"""How likely a place is to be named, given the places that are named around it.

A writer names either a place of any part of the world, by its size, or one that shares a
neighbourhood, a state or a country with another place of the document, the folder or the
collection. The map is cut into cells, so the work is in step with the mentions.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.entities.registers.geonames import geonames
from spacy_nonlocal.entities.registers.geonames_data import COUNTRY, STATE, TOWN
from spacy_nonlocal.utils.arrays import Floats, Indices

# The side of a cell in degrees, and its share. Each grid is laid twice, half a cell apart.
GRIDS = {0.7: 0.25, 2.0: 0.25, 6.0: 0.15}
SAME_STATE, SAME_COUNTRY = 0.2, 0.15
WORLD_POWER, LOCAL_POWER = 0.9, 0.7  # how far size counts; near by, it is by both
CAPITAL = 4.0  # is named as often as a town so many times its size
AREA_ITSELF = 0.3  # of what is named in a state or a country
STATE_SIZE = 0.15  # a state is named as often as a town with this share of its people
COUNTRY_SIZE = 5_000_000  # and a country as one with so many more than it has
_SMALLEST = 300  # many villages have no population


class _Partition(NamedTuple):
    cell: Indices  # of each place
    chance: Floats  # of each place, among those of its cell; 0 for one that is in none
    share: Floats  # of what is named beside each place, that which is named for sharing its cell


def worldwide(places: Indices) -> Floats:
    """The chance of each, when nothing is known."""
    return _prominence()[places]


@cache
def _prominence() -> Floats:
    known = geonames()
    size = np.maximum(known.population, _SMALLEST) * np.where(known.is_capital, CAPITAL, 1)
    size = np.where(known.level == STATE, size * STATE_SIZE, size)
    size = (size + COUNTRY_SIZE * (known.level == COUNTRY)) ** WORLD_POWER
    return size / size[known.level == TOWN].sum()


@cache
def _partitions() -> list[_Partition]:
    known = geonames()
    size = _prominence() ** LOCAL_POWER * (known.level == TOWN)

    def partition(share: float, cell: Indices, level: int) -> _Partition:
        chance = size / np.maximum(np.bincount(cell, size)[cell], 1e-12)
        for area in range(STATE, level + 1):
            chance[known.level == area] = AREA_ITSELF if area == level else AREA_ITSELF / 100
        shares = np.where(known.level <= level, share, 0)
        if level != TOWN:  # an area is in no smaller cell, so their shares go to its own
            shares[known.level == level] = 1 - SAME_COUNTRY * (level == STATE)
        return _Partition(cell.astype(np.int32), chance.astype("f4"), shares.astype("f4"))

    def grids() -> Iterator[_Partition]:
        for side, share in GRIDS.items():
            for shift in (0, 0.5):
                row = np.floor((known.latitude + 90) / side + shift)
                narrowing = np.cos(np.radians((row + 0.5 - shift) * side - 90))
                column = np.floor((known.longitude + 180) * narrowing.clip(0) / side + shift)
                yield partition(share / 2, (row * (360 // side + 2) + column).astype(int), TOWN)

    state = partition(SAME_STATE, known.state, STATE)
    return [*grids(), state, partition(SAME_COUNTRY, known.country, COUNTRY)]


def numbered(*columns: Indices) -> tuple[Indices, Indices]:
    """Where each combination of values first stands, and the number of each row's."""
    key = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        key = key * (int(column.max()) + 1) + column
    _, first, number = np.unique(key, return_index=True, return_inverse=True)
    return first, number.astype(np.int32)


class Neighbourhood:
    """What the other names of each unit, which is a document or a folder, say of a name.

    It is given a row for each place that each name of each document may be. A name is no evidence
    for itself, and one that many documents have counts for less than so many names would.
    """

    def __init__(self, unit: Indices, name: Indices, place: Indices, weight: Floats) -> None:
        """The weights of one name's rows in one document add up to how much it counts there."""
        self._weight = weight
        first, self._row = numbered(unit, name, place)
        self._unit, place = unit[first], place[first]
        _, self._name = numbered(self._unit, name[first])
        uses = np.bincount(self._name[self._row], weight)
        self._damping = np.maximum(uses, 1)[self._name] ** -0.5
        self._cells = [
            (
                numbered(self._unit, each.cell[place])[1],
                numbered(self._name, each.cell[place])[1],
                each.chance[place],
                each.share[place],
            )
            for each in _partitions()
        ]

    def support(self, belief: Floats) -> tuple[Floats, Floats]:
        """For each row, the sum of its chances near each other name, and the number of those."""
        mass = np.bincount(self._row, belief * self._weight) * self._damping
        near = np.zeros(len(mass))
        for of_unit, of_name, chance, share in self._cells:
            near += chance * _less_own(mass * share, of_unit, of_name)
        return near[self._row], _less_own(mass, self._unit, self._name)[self._row]


def _less_own(mass: Floats, whole: Indices, own: Indices) -> Floats:
    return (np.bincount(whole, mass)[whole] - np.bincount(own, mass)[own]).clip(0)


def mixed(
    neighbourhoods: Sequence[tuple[Neighbourhood, float]], belief: Floats, place: Indices
) -> Floats:
    """(1 + n_neighbourhoods, n_rows): each row's chance from the world at large, and from each.

    Each neighbourhood comes with its greatest weight, which it nears as its names grow in number.
    """
    parts, total = [worldwide(place)], np.ones(len(place))
    for neighbourhood, most in neighbourhoods:
        near, names = neighbourhood.support(belief)
        parts.append(most * near / (names + 1))
        total += most * names / (names + 1)
    return np.array(parts) / total
