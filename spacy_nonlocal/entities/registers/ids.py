"""Ids: those that we make, those of authority files, and the ways in which a `ref` spells one."""

import hashlib
import re
from collections.abc import Iterator
from urllib.parse import unquote

from spacy_nonlocal.recogniser.text.spelling import unaccented

_LONGEST = 60
_AUTHORITIES = {
    "gnd": (r"d-nb\.info/gnd/|lobid\.org/gnd/|\(DE-588\)", r"\d[\d-]*[\dX]"),
    "viaf": (r"viaf\.org/(?:\w\w/)?viaf/", r"\d+"),
    "wikidata": (r"wikidata\.org/(?:entity|wiki)/|^wd:", r"Q\d+"),
    "geonames": (r"geonames\.org/", r"\d+"),
}
SCHEMES = tuple(_AUTHORITIES)
_IN_ADDRESS = re.compile(
    "|".join(
        rf"(?:{address}|^{scheme}[:_ -] ?)(?P<{scheme}>{number})(?!\w)"
        for scheme, (address, number) in _AUTHORITIES.items()
    ),
    re.IGNORECASE,
)


def made_id(name: str, kind: str | None, detail: str = "") -> str:
    """An XML id that depends on nothing but the arguments. `detail` tells namesakes apart."""
    words = re.findall(r"[^\W_]+", unaccented(f"{kind or 'name'} {name}".casefold()))
    plain = "-".join(re.findall("[a-z0-9]+", " ".join(words)))[:_LONGEST].rstrip("-")
    if not plain[:1].isalpha():
        plain = f"name-{plain}".rstrip("-")
    if plain == "-".join(words) and len(words) > 1 and not detail:
        return plain
    digest = hashlib.sha256(f"{kind} {name} {detail}".encode(errors="replace")).hexdigest()
    return f"{plain}-{digest[:8]}"


def authority(value: str, scheme: str = "") -> tuple[str, str] | None:
    """The scheme and the id, from an address, from gnd:123, or from a bare id of a known scheme."""
    value, scheme = value.strip(), scheme.lower()
    if (found := _IN_ADDRESS.search(value)) and found.lastgroup:
        return found.lastgroup, found[found.lastgroup].upper()
    if scheme in _AUTHORITIES and re.fullmatch(_AUTHORITIES[scheme][1], value.upper()):
        return scheme, value.upper()
    return None


def spellings_of(ref: str) -> Iterator[str]:
    """The ids that a pointer may stand for, as people.xml#anna and psn:anna do for anna."""
    for spelling in (ref, unquote(ref)):
        yield spelling
        yield spelling.rpartition("#")[2]
    if prefixed := re.fullmatch(r"[a-z]+:([^/:]+)", ref):
        yield prefixed[1]
