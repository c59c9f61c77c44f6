"""The places of GeoNames that a name may stand for, before its surroundings are weighed."""

import re
from typing import NamedTuple

from spacy_nonlocal.entities.grouping.forms import fold, tidy, without_possessive
from spacy_nonlocal.entities.grouping.inflection import base_forms
from spacy_nonlocal.entities.registers.geonames import geonames
from spacy_nonlocal.entities.registers.geonames_data import TOWN, name_keys

OTHER_NAME, ALTERED = 0.4, 0.02  # how well a name fits, where the place's main one has 1
# How much likelier a name is to be of a place that GeoNames lacks, if some province has it.
REGION = 30.0
BIG_TOWN = 300_000  # people; it has names in other languages, and may give its own to a province
SAID_WITHIN = 1000.0
_MOST = 60
_KIND_OF_PLACE = re.compile(
    r"(?i)^(?:city|town|village|township|borough) of | (?:city|town|township|twp\.?|village)$"
)


class Bearers(NamedTuple):
    places: list[int]
    fits: list[float]
    unlisted: float  # how well it fits a place that GeoNames lacks
    said_within: list[str]  # for each place, the area that the text puts it in, if it lies there
    are_around: bool = False  # the name is a county's, and the places are the states that have one


def plain_name(text: str) -> str:
    return without_possessive(tidy(text))


def bearers_of(name: str, followers: tuple[str, ...] = ()) -> Bearers:
    """`followers` are the names that come after it with a comma, and may say where it lies."""
    known, fits = geonames(), _fits([name])
    if not fits and "," in name:
        name, *rest = map(str.strip, name.split(","))
        fits, followers = _fits([name]), (*followers, *rest)
    key = name_keys([name])
    if not fits and (states := known.states_with_county(key[0])):
        return Bearers(states, [1.0] * len(states), 1.0, [""] * len(states), are_around=True)
    is_region = known.are_regions(key)[0]
    if not fits and not is_region:
        altered = _fits([_KIND_OF_PLACE.sub("", name), *base_forms(fold(name))])
        fits = {place: ALTERED * fit for place, fit in altered.items()}
    # A name that many listed places have is that of many unlisted ones too.
    unlisted = len(fits) ** 0.7
    if is_region and all(known.population[place] < BIG_TOWN for place in fits):
        unlisted *= REGION
    areas = [place for place in _fits(list(followers)) if known.level[place] != TOWN]
    within = [next((a for a in known.around(p) if a in areas), None) for p in fits]
    if areas and all(known.level[place] == TOWN for place in fits):
        unlisted *= SAID_WITHIN**0.5
    return Bearers(
        list(fits),
        [fit * (1 if area is None else SAID_WITHIN) for fit, area in zip(fits.values(), within)],
        unlisted,
        ["" if area is None else known.name(area) for area in within],
    )


def _fits(names: list[str]) -> dict[int, float]:
    known, fits = geonames(), dict[int, float]()
    _, places, are_main = known.bearing(name_keys(names), _MOST)
    are_big = known.population[places] >= BIG_TOWN
    # A big town's other name is as good as its main one, unless it is another big town's main one.
    are_good = are_main | (are_big & ~(are_big & are_main).any())
    for place, is_good in zip(places.tolist(), are_good.tolist()):
        fits[place] = max(1.0 if is_good else OTHER_NAME, fits.get(place, 0.0))
    return fits
