"""The register `geonames`. A place is a row of its arrays, and the biggest come first."""

from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np

from spacy_nonlocal.entities.registers.geonames_data import (
    COUNTRY,
    STATE,
    TOWN,
    packed_geonames,
    unit_vectors,
)
from spacy_nonlocal.entities.registers.types import RegisterEntry
from spacy_nonlocal.utils.arrays import Floats, Indices, Keys, Mask, positions, ranges

CREDIT = "Places from GeoNames (https://www.geonames.org), under the licence CC BY 4.0."
_PREFIX = "geonames-"
_RANK = 1_000_000  # after any of the user's registers


def credit_for(ids: Iterable[str | None]) -> str:
    """What must be said where the entries of these ids are written out, if anything."""
    return CREDIT if any(each and each.startswith(_PREFIX) for each in ids) else ""


class GeoNames:
    def __init__(self) -> None:
        self._arrays = arrays = packed_geonames()
        self.level, self.population = arrays["level"], arrays["population"]
        self.is_capital = arrays["is_capital"]
        self.latitude, self.longitude = arrays["latitude"], arrays["longitude"]
        self.country, self.state = arrays["country"], arrays["state"]  # numbers; 0 is none
        self._areas = {
            (level, int(numbers[place])): place
            for level, numbers in ((STATE, self.state), (COUNTRY, self.country))
            for place in positions(self.level == level).tolist()
        }

    def bearing(self, keys: Keys, most: int) -> tuple[Indices, Indices, Mask]:
        """For each place with one of these `name_keys`: which, the place, and if it is its main."""
        low, high = (self._arrays["keys"].searchsorted(keys, side) for side in ("left", "right"))
        counts = np.minimum(high - low, most)
        at, which = ranges(low, counts), np.arange(len(keys)).repeat(counts)
        return which, self._arrays["bearer"][at], self._arrays["is_main"][at]

    def are_regions(self, keys: Keys) -> Mask:
        """Whether a province or a country somewhere has the name, be it in this register or not."""
        return np.isin(keys, self._arrays["region_keys"])

    def states_with_county(self, key: int) -> list[int]:
        states = self._arrays["county_state"][self._arrays["county_keys"] == np.uint64(key)]
        return [self._areas[STATE, s] for s in states.tolist() if (STATE, s) in self._areas]

    def nearest_towns(self, latitude: Floats, longitude: Floats) -> Indices:
        from scipy.spatial import KDTree  # slow to import

        towns = positions(self.level == TOWN)
        points = unit_vectors(self.latitude[towns], self.longitude[towns])
        tree = KDTree(points, balanced_tree=False, compact_nodes=False)
        return towns[tree.query(unit_vectors(latitude, longitude))[1]]

    def around(self, place: int) -> list[int]:
        """Its state and its country, as far as the register has them."""
        codes = (STATE, int(self.state[place])), (COUNTRY, int(self.country[place]))
        return [self._areas[c] for c in codes if c in self._areas and c[0] > self.level[place]]

    def name(self, place: int) -> str:
        start, end = self._arrays["name_bounds"][place : place + 2]
        return self._arrays["names"][start:end].tobytes().decode()

    def entry(self, place: int) -> RegisterEntry:
        number = str(self._arrays["id"][place])
        return RegisterEntry(
            _PREFIX + number,
            (self.name(place),),
            "place",
            latitude=float(self.latitude[place]),
            longitude=float(self.longitude[place]),
            authorities=(("geonames", number),),
            within=tuple(map(self.name, self.around(place))),
            rank=_RANK,
        )

    def find(self, number: str) -> RegisterEntry | None:
        place = self._by_id.get(int(number[:20]))
        return None if place is None else self.entry(place)

    @cached_property
    def _by_id(self) -> dict[int, int]:
        return {number: place for place, number in enumerate(self._arrays["id"].tolist())}


@cache
def geonames() -> GeoNames:
    return GeoNames()
