"""Common given names: their sex, and their nicknames."""

from importlib.resources import files
from typing import cast

from spacy_nonlocal.entities.grouping.titles import Sex


def _read() -> tuple[dict[str, Sex], dict[str, set[str]]]:
    text = (files(__package__) / "given_names.txt").read_text(encoding="utf-8")
    sexes: dict[str, Sex] = {}
    formal: dict[str, set[str]] = {}
    for section in text.split("\n# ")[1:]:
        sex, *items = section.split()
        for name, *nicknames in (item.replace(":", ",").split(",") for item in items):
            for word in (name, *nicknames):
                sexes[word] = cast(Sex, sex if sexes.get(word, sex) == sex else "")
            for nickname in nicknames:
                formal.setdefault(nickname, set()).add(name)
    return sexes, formal


# Every listed name, with "" for one of either sex; and the names for which each nickname stands.
GIVEN_NAMES, FORMAL_NAMES = _read()


def formal_names(word: str) -> set[str]:
    return FORMAL_NAMES.get(word) or {word}


def are_one_name(a: str, b: str) -> bool:
    """Lizzy is Elizabeth and Lizzie. She is Bess only by way of a mention of Elizabeth."""
    if a in FORMAL_NAMES and b in FORMAL_NAMES:
        return a[:3] == b[:3] and bool(FORMAL_NAMES[a] & FORMAL_NAMES[b])
    return a in formal_names(b) or b in formal_names(a)
