"""Given names: their sex, and their nicknames."""

import gzip
import json
from functools import cache
from importlib.resources import files
from typing import Any, cast

from spacy_nonlocal.entities.grouping.forms import fold
from spacy_nonlocal.entities.grouping.titles import Sex
from spacy_nonlocal.entities.grouping.word_lists import sections


def _read() -> tuple[dict[str, Sex], dict[str, set[str]]]:
    sexes: dict[str, Sex] = {}
    formal: dict[str, set[str]] = {}
    for (sex,), lines in sections("given_names.txt"):
        for item in (item for line in lines for item in line):
            name, *nicknames = fold(item).replace(":", ",").split(",")
            for word in (name, *nicknames):
                sexes[word] = cast(Sex, sex if sexes.get(word, sex) == sex else "")
            for nickname in nicknames:
                formal.setdefault(nickname, set()).add(name)
    return sexes, formal


# The commonest names, with "" for one of either sex; and the names for which each nickname stands.
GIVEN_NAMES, FORMAL_NAMES = _read()


@cache
def _fakers() -> dict[str, Any]:
    """The file that scripts/given_names.py makes."""
    return json.loads(gzip.decompress((files(__package__) / "given_names.json.gz").read_bytes()))


@cache
def _sexes() -> dict[str, Sex]:
    return {name: sex for sex, names in _fakers()["sexes"].items() for name in names} | GIVEN_NAMES


@cache
def given_names_by_language() -> dict[str, frozenset[str]]:
    return {language: frozenset(names) for language, names in _fakers()["languages"].items()}


def is_given_name(word: str) -> bool:
    """Whether a folded word is a common given name, or a rarer one that is not a surname too."""
    return word in _sexes()


def sex_of(word: str) -> Sex:
    return _sexes().get(word, "")


def formal_names(word: str) -> set[str]:
    return FORMAL_NAMES.get(word) or {word}


def are_one_name(a: str, b: str) -> bool:
    """Lizzy is Elizabeth and Lizzie. She is Bess only by way of a mention of Elizabeth."""
    if a in FORMAL_NAMES and b in FORMAL_NAMES:
        return a[:3] == b[:3] and bool(FORMAL_NAMES[a] & FORMAL_NAMES[b])
    return a in formal_names(b) or b in formal_names(a)
