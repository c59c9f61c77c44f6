"""A register as the recogniser sees it: the forms that its names may take in a text."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from spacy_nonlocal.entities.grouping import roles
from spacy_nonlocal.entities.grouping.forms import fold
from spacy_nonlocal.entities.grouping.titles import TITLES, title_of
from spacy_nonlocal.entities.registers import Register, RegisterEntry
from spacy_nonlocal.entities.registers.geonames import geonames
from spacy_nonlocal.entities.registers.geonames_data import TOWN, name_keys
from spacy_nonlocal.mentions import KINDS
from spacy_nonlocal.recogniser.features import listed_names
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.utils.arrays import Floats, Indices, Keys
from spacy_nonlocal.utils.garbage import seldom_collecting

# How well each form fits, where a whole name has 1.
SURNAME, FORENAME, SURROUNDING_PLACE, INITIALS = 0.7, 0.4, 0.7, 0.7
WITH_ENDING = 0.7
SMALL_REGISTER = 3_000  # lone words; the more it has beyond that, the more fit by chance
BIG_TOWN, OTHER_TOWN, BIG = 0.5, 0.1, 100_000  # for GeoNames, which is about no collection
_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_ARTICLE = re.compile(r"(?i)the\b")
_PERSON, _PLACE = KINDS.index("person"), KINDS.index("place")


class RegisterNames:
    """It holds only keys, so it is quick to send to a worker, and to ask whatever its size."""

    @seldom_collecting()
    def __init__(self, register: Register) -> None:
        keys, fits, self._parts = register.fetch("forms", lambda: _packed(register.entries))
        self._keys = np.frombuffer(keys, dtype=np.uint64)
        self._fits = np.frombuffer(fits, dtype=np.float32).reshape(-1, len(KINDS) + 1)
        self._has_geonames = register.has_geonames
        if register.has_geonames:
            geonames()  # it may have to be packed, which workers should not all do
        content = self._keys.tobytes() + self._fits.tobytes() + bytes([self._has_geonames])
        content += repr(sorted(self._parts.items())).encode()
        self.fingerprint = hashlib.sha256(content).hexdigest()

    def parts_of_callings(self, words: Sequence[str]) -> Indices:
        plain = (word.lower() if word.isascii() else fold(word) for word in words)
        return np.array([self._parts.get(word, 0) for word in plain], dtype=np.int64)

    def fits(self, names: Sequence[str]) -> Floats:
        keys = name_keys(names)
        # An article is no part of a name, though a key does not tell.
        keys[[bool(_ARTICLE.match(name)) for name in names]] = 0
        at = self._find(keys)
        fits = self._fits[at]
        # The Bennets, and the German Goethes for Goethe's.
        plural = [n for n, name in enumerate(names) if len(name) > 4 and name.rstrip()[-1] == "s"]
        plural = [n for n in plural if at[n] == len(self._keys) and keys[n]]
        bases = self._find(name_keys([names[n].rstrip()[:-1] for n in plural]))
        fits[plural, _PERSON] = WITH_ENDING * self._fits[bases, _PERSON]
        if self._has_geonames:
            fits[:, _PLACE] += _fits_in_geonames(names, keys) * ~fits.any(axis=1)
        return fits

    def _find(self, keys: Keys) -> Indices:
        """Each key's row, or the last one, which is empty."""
        at = self._keys.searchsorted(keys)
        is_there = len(self._keys) and self._keys.take(at, mode="clip") == keys
        return np.where(is_there, at, len(self._keys))


def _packed(entries: Sequence[RegisterEntry]) -> tuple[bytes, bytes, dict[str, int]]:
    forms = [
        (form, fit, KINDS.index(entry.kind) if entry.kind else len(KINDS))
        for entry in entries
        for form, fit in _forms_of(entry)
        if len(form) > 2 or (len(form) == 2 and not form.isascii())
    ]
    names, fits = [form[0] for form in forms], np.array([form[1] for form in forms])
    is_lone = np.array([" " not in name for name in names], dtype=bool)
    keys, number = np.unique(_keys(names), return_inverse=True)
    crowding = max(len(set(number[is_lone].tolist())) / SMALL_REGISTER, 1) ** -0.3
    table = np.zeros((len(keys) + 1, len(KINDS) + 1), dtype=np.float32)
    at = number, np.array([form[2] for form in forms], dtype=np.int64)
    np.maximum.at(table, at, fits * np.where(is_lone, crowding, 1))
    table[:-1][keys == 0] = 0
    people = [entry for entry in entries if entry.kind == "person"]
    return keys.tobytes(), table.tobytes(), _parts_of_callings(people)


def _parts_of_callings(people: Sequence[RegisterEntry]) -> dict[str, int]:
    names = " ".join(name for entry in people for name in (*entry.names, *entry.titles))
    words = {*names.split()}
    borne = {title_of(word) for word in words if fold(word).strip(".,") in TITLES}
    titles = [word for word, title in TITLES.items() if title in borne and title.kind != "kin"]
    parts: dict[str, int] = defaultdict(int)
    for part, own in (
        (listed_names.ARTICLE, roles.ARTICLES),
        (listed_names.OWNER, [word for word, owner in roles.OWNERS.items() if owner != "other"]),
        (listed_names.ENDEARMENT, roles.ENDEARMENTS),
        (listed_names.TITLE, titles),
        (listed_names.RELATION, roles.RELATIONS if people else ()),
    ):
        for word in own:
            parts[word] |= part
    return dict(parts)


def _keys(names: Sequence[str]) -> Keys:
    parts = (name_keys(names[at : at + 10_000]) for at in range(0, len(names), 10_000))
    return np.concatenate([keys_of(()), *parts])


def _fits_in_geonames(names: Sequence[str], keys: Keys) -> Floats:
    known, fits = geonames(), np.zeros(len(keys), dtype=np.float32)
    which, places, are_main = known.bearing(keys, 1)
    is_big = (known.population[places] >= BIG) | (known.level[places] != TOWN)
    # Miss, Ma and Pa are short for states.
    is_long = np.array([len(names[n]) > 4 or not names[n].isascii() for n in which], dtype=bool)
    fits[which] = np.where(is_big, BIG_TOWN * (are_main | is_long), OTHER_TOWN * are_main)
    return fits


def _forms_of(entry: RegisterEntry) -> Iterator[tuple[str, float]]:
    for written in entry.names:
        parts = [part.strip() for part in _REMARK.sub(" ", written).split(",")]
        name, *rest = [*filter(None, parts)] or [""]
        if entry.kind == "person":
            yield from _of_person(name, rest)
            continue
        yield name, 1.0
        if entry.kind == "place":
            yield from ((area, SURROUNDING_PLACE) for area in rest)
        elif entry.kind is None and len(rest) == 1:
            yield f"{rest[0]} {name}", 1.0
    yield from ((title, 1.0) for title in entry.titles if " of " in title)
    yield from ((area, SURROUNDING_PLACE) for area in entry.within)
    yield from ((surname, SURNAME) for surname in entry.surnames)
    yield from ((forename, FORENAME) for forename in entry.forenames[:1])


def _of_person(name: str, rest: list[str]) -> Iterator[tuple[str, float]]:
    """After a comma stand the given names, or else a title such as Duke of Wellington."""
    if rest and len(name.split()) > 1 and (" of " in rest[0] or title_of(rest[0].split()[0])):
        yield from _of_person(rest[0], [])
    elif rest:
        name = f"{rest[0]} {name}"
    words = name.split()
    # Models leave a title out of a name, unless the name is no more than that: Duke of Kent.
    while len(words) > 1 and title_of(words[0]) and words[1] != "of":
        words = words[1:]
    yield " ".join(words), 1.0 if words == name.split() or len(words) > 1 else SURNAME
    if words[1:2] == ["of"] and "and" in words[3:]:  # Duke of Kent and Strathearn
        yield " ".join(words[: words.index("and")]), 1.0
    if len(words) > 1 and words[-1][0].isupper() and "of" not in words:
        particle = next((n for n, word in enumerate(words) if word.islower()), len(words))
        yield " ".join(words[particle:]), 1.0  # van Gogh
        yield words[-1], SURNAME
    if len(words) > 1 and all(word[0].isupper() for word in words):
        given, surname = words[:-1], words[-1]
        yield given[0], FORENAME
        yield f"{given[0]} {surname}", 1.0
        yield " ".join([*(f"{word[0]}." for word in given), surname]), INITIALS
