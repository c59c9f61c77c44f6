"""Who in a register may be the father, wife or daughter of a correspondent."""

from typing import NamedTuple

from spacy_nonlocal.entities.grouping.titles import Sex, are_opposite
from spacy_nonlocal.entities.linking.occasions import Fit, Fits
from spacy_nonlocal.entities.linking.person_fits import PersonFits
from spacy_nonlocal.entities.linking.vocabulary import MOST_WEIGHED
from spacy_nonlocal.entities.registers import Register, RegisterEntry


class _Kinship(NamedTuple):
    sex: Sex
    stated_as: str  # in a register that leaves the sex to the entry
    older: range  # by so many years
    odds: float  # for someone of that surname, sex and age


_KINSHIPS = {
    "father": _Kinship("m", "parent", range(18, 60), 1.5),
    "mother": _Kinship("f", "parent", range(16, 48), 1.5),
    "wife": _Kinship("f", "spouse", range(-28, 10), 1.5),
    "husband": _Kinship("m", "spouse", range(-10, 30), 1.5),
    "brother": _Kinship("m", "sibling", range(-18, 19), 1.0),
    "sister": _Kinship("f", "sibling", range(-18, 19), 0.4),  # or she may be the wife
    "son": _Kinship("m", "child", range(-60, -15), 1.0),
    "daughter": _Kinship("f", "child", range(-60, -15), 1.0),
}
_STATED, _NO_DATES, _POINTED_TO = 50.0, 0.3, 3.0


def relatives_of(
    owner: RegisterEntry, relation: str, register: Register, people: PersonFits
) -> Fits:
    if (kinship := _KINSHIPS.get(relation)) is None:
        return {}
    said = (ref for word, ref in owner.relatives if word in (relation, kinship.stated_as))
    stated = {
        entry: Fit(_STATED, f"the register has this as the {relation} of {owner.name}")
        for ref in said
        if (entry := register.find(ref, "person"))
        and not are_opposite(people.profile(entry).sex, kinship.sex)
    }
    if stated:
        return stated
    fits = {}
    surnames = people.profile(owner).surnames
    namesakes = people.vocabulary.entries(surnames)
    for entry in namesakes if len(namesakes) <= MOST_WEIGHED else ():
        profile = people.profile(entry)
        shared = max(n * surnames.get(word, 0) for word, n in [("", 0), *profile.surnames.items()])
        if entry == owner or profile.sex != kinship.sex or not shared:
            continue
        odds, reason = kinship.odds * shared, f"has the surname of {owner.name}"
        if owner.born is None or entry.born is None:
            odds *= _NO_DATES
        elif owner.born - entry.born in kinship.older:
            reason += f", and the age to be the {relation}"
        else:
            continue
        if owner.id in entry.related or entry.id in owner.related:
            odds *= _POINTED_TO
        fits[entry] = Fit(odds, reason)
    return fits
