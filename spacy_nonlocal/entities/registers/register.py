"""The entries of one or more registers."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from spacy_nonlocal.entities.registers.geonames import geonames
from spacy_nonlocal.entities.registers.ids import authority, spellings_of
from spacy_nonlocal.entities.registers.shelf import Shelf
from spacy_nonlocal.entities.registers.types import RegisterEntry
from spacy_nonlocal.mentions import Kind
from spacy_nonlocal.utils import files


class Register:
    """`entries` are those of the user's files. The towns of `geonames` come after all of them."""

    def __init__(
        self,
        entries: Iterable[RegisterEntry] = (),
        has_geonames: bool = False,
        shelf: Shelf | None = None,
    ) -> None:
        self.entries = tuple(entries)
        self.has_geonames = has_geonames
        self.prepared: object = None  # what linking has worked out about it
        self._shelf, self._parts = shelf or Shelf(), dict[str, Any]()

    def fetch(self, part: str, make: Callable[[], Any]) -> Any:
        """Plain data that depends on the entries alone. It is made once for a large register."""
        if part not in self._parts:
            self._parts[part] = self._shelf.fetch(part, make)
        return self._parts[part]

    def __bool__(self) -> bool:
        return bool(self.entries) or self.has_geonames

    @cached_property
    def fingerprint(self) -> str:
        return files.seal({"entries": self.entries, "geonames": self.has_geonames}) if self else ""

    def find(self, ref: str, kind: Kind | None = None) -> RegisterEntry | None:
        """The entry that a `ref` points to, by its id or its id in an authority file.

        A table of people and a table of places may both count from 1, so the kind decides.
        """
        found = next(filter(None, map(self._by_id.get, spellings_of(ref))), None)
        if not found and (key := authority(ref)):
            found = self._by_authority.get(key)
        if found:
            return next((entry for entry in found if entry.kind == kind), found[0])
        scheme, number = authority(ref) or ("", "")
        return geonames().find(number) if self.has_geonames and scheme == "geonames" else None

    @cached_property
    def _by_id(self) -> dict[str, list[RegisterEntry]]:
        entries: dict[str, list[RegisterEntry]] = defaultdict(list)
        for entry in self.entries:
            entries[entry.id].append(entry)
        return entries

    @cached_property
    def _by_authority(self) -> dict[tuple[str, str], list[RegisterEntry]]:
        entries: dict[tuple[str, str], list[RegisterEntry]] = defaultdict(list)
        for entry in self.entries:
            for key in entry.authorities:
                entries[key].append(entry)
        return entries
