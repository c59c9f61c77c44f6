"""The tagged chunks of an unfinished output, in order, each with a checksum."""

import hashlib
import json
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_HEADER = struct.Struct("<Q32s")  # an entry's length and checksum


@dataclass(frozen=True)
class Tagged:
    key: str
    documents: int
    entities: int
    unscored: int  # entities with no confidence
    faults: list[str]
    encoded: bytes


class Journal:
    """A kill, a full disk or a power cut can spoil only the end, which is then done again."""

    def __init__(self, path: Path) -> None:
        path.touch()
        self._path = path
        self._end = 0  # of the entries that this run has taken up or added

    def take_up(self, key: str) -> Tagged | None:
        """The next entry that an earlier run left, if it is whole and is this very work."""
        entry, end = self._read(self._end)
        if entry is None or entry.key != key:
            return None
        self._end = end
        return entry

    def append(self, entry: Tagged) -> None:
        about = [entry.key, entry.documents, entry.entities, entry.unscored, entry.faults]
        body = json.dumps(about).encode() + b"\n" + entry.encoded
        with self._path.open("r+b") as stream:
            stream.truncate(self._end)
            stream.seek(self._end)
            stream.write(_HEADER.pack(len(body), hashlib.sha256(body).digest()))
            stream.write(body)
        self._end += _HEADER.size + len(body)

    def __iter__(self) -> Iterator[bytes]:
        at = 0
        while at < self._end:
            entry, at = self._read(at)
            if entry is None:
                raise OSError(f"{self._path} was altered during the run")
            yield entry.encoded

    def _read(self, at: int) -> tuple[Tagged | None, int]:
        room = self._path.stat().st_size - at - _HEADER.size
        if room < 0:
            return None, at
        with self._path.open("rb") as stream:
            stream.seek(at)
            length, checksum = _HEADER.unpack(stream.read(_HEADER.size))
            body = stream.read(length) if length <= room else b""
        if hashlib.sha256(body).digest() != checksum:
            return None, at
        about, _, encoded = body.partition(b"\n")
        key, documents, entities, unscored, faults = json.loads(about)
        return Tagged(
            key, documents, entities, unscored, faults, encoded
        ), at + _HEADER.size + length
