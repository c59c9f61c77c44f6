"""Which of GeoNames' places a name stands for, with the whole collection as evidence."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.entities.linking.nearness import Neighbourhood, mixed, numbered
from spacy_nonlocal.entities.linking.town_names import Bearers, bearers_of, plain_name
from spacy_nonlocal.entities.registers import Candidate, Link
from spacy_nonlocal.entities.registers.geonames import geonames
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.mentions import DocumentKey, Mention
from spacy_nonlocal.recogniser.features.context.context_clues import source_group
from spacy_nonlocal.utils.arrays import Floats, Indices, bounds_of, owners

# The greatest weights of the document, the folder and the collection, where the world has 1.
DOCUMENT, FOLDER, COLLECTION = 1.0, 2.0, 0.2
# The chance of a given name for a place that GeoNames lacks, where half the names are not in it.
UNLISTED = 2e-5
CERTAINTY = 2.0  # a doubtful name is poor evidence: its belief is raised to this power
PLACE_OF_WRITING = 2.0  # counts as so many names
SAID_ELSEWHERE = 10.0  # for a town that another document of the folder puts in its state
RECURRING, _MOST_DOCUMENTS = 0.5, 10  # a name that keeps coming back is likelier near home
SURE_ENOUGH, WORTH_OFFERING = 0.5, 0.02
_ROUNDS, _OFFERED = 8, 5
_BETWEEN = re.compile(r"\.?\s*[,(]\s*")
_BECAUSE = (
    "it is the best-known place of this name",
    "it is near the document's other places",
    "it is near the places of the same folder or file",
    "it is near the collection's other places",
)


class _TownUse(NamedTuple):
    """A name in a document. All its mentions there are one place."""

    document: DocumentKey
    name: str
    point: tuple[float, ...] = ()  # where a register or an editor has already put it


def link_towns(
    places: Sequence[Mention], known: Sequence[Link], metadata: Mapping[DocumentKey, Metadata]
) -> list[Link]:
    """`known` has the links to the user's registers. They stay, open ones too, and are evidence."""
    plain = cache(plain_name)
    uses = [_use_of(m.document_key, plain(m.text), link) for m, link in zip(places, known)]
    weights = dict.fromkeys(filter(None, uses), 1.0)
    points = {use.name: use.point for use in sorted(weights) if use.point}
    for document in {use.document for use in weights} & metadata.keys():
        for name in (plain(written.name) for written in metadata[document].places):
            weights[_TownUse(document, name, points.get(name, ()))] = PLACE_OF_WRITING
    links = _links(dict(sorted(weights.items())), _followers(places, uses))
    return [
        link if use is None or use.point else links.get(use, link) for use, link in zip(uses, known)
    ]


def _use_of(document: DocumentKey, name: str, link: Link) -> _TownUse | None:
    if link.entry and link.entry.latitude is not None and link.entry.longitude is not None:
        return _TownUse(document, name, (link.entry.latitude, link.entry.longitude))
    return None if link.entry or link.candidates or link.is_given else _TownUse(document, name)


def _followers(
    places: Sequence[Mention], uses: Sequence[_TownUse | None]
) -> dict[_TownUse, set[str]]:
    """The names that follow each after a comma, as in Paris, Texas."""
    followers = defaultdict(set)
    order = sorted(range(len(places)), key=lambda n: (places[n].document_key, places[n].start))
    for one, other in pairwise(order):
        use, after = uses[one], places[other]
        gap = after.start - places[one].end
        is_next = use and use.document == after.document_key and 0 < gap <= len(after.before)
        if use and is_next and _BETWEEN.fullmatch(after.before[-gap:]):
            followers[use].add(plain_name(after.text))
    return followers


def _links(
    weights: Mapping[_TownUse, float], followers: Mapping[_TownUse, set[str]]
) -> dict[_TownUse, Link]:
    every = dict(_options(list(weights), followers))
    options = {use: found for use, found in every.items() if found.places}
    if not options:
        return {}
    lacking = _lacking(every)
    options = {use: f._replace(unlisted=f.unlisted * lacking) for use, f in options.items()}
    bounds = bounds_of([len(found.places) for found in options.values()])
    chances, belief = _settle(options, np.array([weights[use] for use in options]), bounds)
    entry, links = cache(geonames().entry), {}
    chances[1] *= 1 + FOLDER / DOCUMENT  # its folder only repeats what the document says
    confidences, causes = belief.round(3).tolist(), chances.argmax(axis=0).tolist()
    for (use, found), start, end in zip(options.items(), bounds.tolist(), bounds[1:].tolist()):
        if found.are_around:
            continue
        own = confidences[start:end]
        ranked = sorted(range(len(own)), key=own.__getitem__, reverse=True)[:_OFFERED]
        candidates = tuple(
            Candidate(entry(found.places[n]), own[n], _reason(found, n, causes[start + n]))
            for n in ranked
            if own[n] >= WORTH_OFFERING or n == ranked[0]
        )
        best, confidence, reason = candidates[0]
        if confidence >= SURE_ENOUGH:
            links[use] = Link(best, confidence, reason, candidates)
        elif sum(own) >= SURE_ENOUGH:
            links[use] = Link(None, 0.0, "GeoNames has several places of this name", candidates)
        else:
            links[use] = Link(None, 0.0, "it may be a place that GeoNames lacks", candidates)
    return links


def _lacking(options: Mapping[_TownUse, Bearers]) -> float:
    """The chance of an unlisted place's name, from the share of names that GeoNames lacks.

    In letters full of houses and streets, many a name that it has is one of those as well.
    """
    names = {use.name.casefold(): bool(f.places) for use, f in options.items() if not use.point}
    listed = sum(names.values())
    odds = (len(names) - listed + 6) / (listed + 10)
    return UNLISTED * min(odds, 1) ** 2


def _reason(found: Bearers, chosen: int, cause: int) -> str:
    if found.said_within[chosen]:
        return f"the text puts it in {found.said_within[chosen]}"
    if len(found.places) == 1 and not cause:
        return "it is the only place of this name in GeoNames"
    return _BECAUSE[cause]


def _options(
    uses: Sequence[_TownUse], followers: Mapping[_TownUse, set[str]]
) -> Iterator[tuple[_TownUse, Bearers]]:
    """A place with a point of its own stands in for the town that is nearest to that."""
    points = sorted({use.point for use in uses if use.point})
    towns = geonames().nearest_towns(*np.array(points).T).tolist() if points else []
    fixed = {point: Bearers([town], [1.0], 0.0, [""]) for point, town in zip(points, towns)}
    bearers = cache(bearers_of)
    for use in uses:
        after = tuple(sorted(followers.get(use, ())))
        yield use, fixed[use.point] if use.point else bearers(use.name, after)


def _numbers(values: Sequence[object]) -> Indices:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values])


def _settle(
    options: Mapping[_TownUse, Bearers], weights: Floats, bounds: Indices
) -> tuple[Floats, Floats]:
    """Each option's chances, by where they come from, and the belief in it.

    All the beliefs are revised together, from those of the round before, so no order matters.
    """
    use = owners(bounds)
    place = np.array([place for found in options.values() for place in found.places])
    fit = np.array([fit for found in options.values() for fit in found.fits])
    unlisted = np.array([found.unlisted for found in options.values()])
    name = _numbers([(each.name.casefold(), each.point) for each in options])[use]
    units = (
        _numbers([each.document for each in options]),
        _numbers([source_group(each.document[0]) for each in options]),
        np.zeros(len(options), dtype=np.int64),
    )
    weight = (weights / np.diff(bounds))[use]
    neighbourhoods = [
        (Neighbourhood(unit[use], name, place, weight), most)
        for unit, most in zip(units, (DOCUMENT, FOLDER, COLLECTION))
    ]
    # A folder mostly means one place by a name, so what one document shows holds for the others.
    _, sense = numbered(units[1][use], name, place)
    documents = np.bincount(sense)[sense]
    is_said = np.array([bool(area) for found in options.values() for area in found.said_within])
    fit = fit * np.where(np.bincount(sense, is_said)[sense] > 0, SAID_ELSEWHERE, 1)
    belief = np.zeros(len(place))
    for round_ in range(_ROUNDS):
        chances = mixed(neighbourhoods, belief**CERTAINTY * np.diff(bounds)[use], place)
        chances[1:3] *= np.minimum(documents, _MOST_DOCUMENTS) ** RECURRING
        likelihood = fit * chances.sum(axis=0)
        revised = likelihood / (np.bincount(use, likelihood) + unlisted)[use]
        # Two names that each follow the other would otherwise swap places for ever.
        belief = revised if round_ in (0, _ROUNDS - 1) else (belief + 2 * revised) / 3
    return chances, belief
