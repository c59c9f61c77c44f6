"""Finding a register's entry by any of its names, and describing one."""

from heapq import nsmallest
from typing import Any

from spacy_nonlocal.entities.linking.town_names import bearers_of
from spacy_nonlocal.entities.registers import Register, RegisterEntry
from spacy_nonlocal.entities.registers.geonames import geonames
from spacy_nonlocal.review.database import searchable

_OTHER_NAMES = 8


def described(entry: RegisterEntry) -> dict[str, Any]:
    facts = {
        name: getattr(entry, name) for name in ("kind", "born", "died", "within", "authorities")
    }
    return {"ref": entry.id, "name": entry.name, "names": entry.names[1:][:_OTHER_NAMES], **facts}


class RegisterSearch:
    def __init__(self, register: Register) -> None:
        self._register = register
        words = (" ".join((*entry.titles, *entry.names, entry.id)) for entry in register.entries)
        self._folded = [f" {searchable(each)} " for each in words]

    def find(self, search: str, limit: int) -> list[RegisterEntry]:
        """Those in which most of its words begin a word; of equals, whole words first."""
        words, entries = searchable(search).split()[:8], self._register.entries
        scores: dict[int, float] = {}
        for word in words:
            beginning, whole = f" {word}", f" {word} "
            having = [at for at, folded in enumerate(self._folded) if beginning in folded]
            for at in having:  # "Mr" says less than a surname
                weight = 1 + 1 / len(having) ** 0.5 + 0.1 * (whole in self._folded[at])
                scores[at] = scores.get(at, 0) + weight
        best = nsmallest(limit, scores, key=lambda at: (-scores[at], len(self._folded[at])))
        found = [entries[at] for at in best]
        if exact := self._register.find(search.strip()):
            found.insert(0, exact)
        if words and self._register.has_geonames:
            towns = bearers_of(search.strip())
            ranked = sorted(zip(towns.fits, towns.places), key=lambda pair: (-pair[0], pair[1]))
            found += [geonames().entry(place) for _, place in ranked[:limit]]
        return [*dict.fromkeys(found)]
