"""The entries of one or more registers."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from spacy_nonlocal.entities.registers.geonames import geonames
from spacy_nonlocal.entities.registers.ids import authority, spellings_of
from spacy_nonlocal.entities.registers.types import RegisterEntry
from spacy_nonlocal.mentions import Kind
from spacy_nonlocal.utils import files


class Register:
    """`entries` are those of the user's files. The towns of `geonames` come after all of them."""

    def __init__(self, entries: Iterable[RegisterEntry] = (), has_geonames: bool = False) -> None:
        self.entries = tuple(entries)
        self.has_geonames = has_geonames

    def __bool__(self) -> bool:
        return bool(self.entries) or self.has_geonames

    @cached_property
    def fingerprint(self) -> str:
        return files.seal({"entries": self.entries, "geonames": self.has_geonames}) if self else ""

    def find(self, ref: str, kind: Kind | None = None) -> RegisterEntry | None:
        """The entry that a `ref` points to, by its id or its id in an authority file.

        A table of people and a table of places may both count from 1, so the kind decides.
        """
        for key in (*spellings_of(ref), authority(ref)):
            if found := self._by_id.get(key):
                return next((entry for entry in found if entry.kind == kind), found[0])
        scheme, number = authority(ref) or ("", "")
        return geonames().find(number) if self.has_geonames and scheme == "geonames" else None

    @cached_property
    def _by_id(self) -> dict[object, list[RegisterEntry]]:
        entries: dict[object, list[RegisterEntry]] = defaultdict(list)
        for entry in self.entries:
            for key in (entry.id, *entry.authorities):
                entries[key].append(entry)
        return entries
