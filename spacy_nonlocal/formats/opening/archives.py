"""Zip files, read in place. Nothing is unpacked into the user's folders."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import IO

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.zip_names import entry_names
from spacy_nonlocal.formats.options import (
    MAX_MARKUP_BYTES,
    MAX_ZIP_DEPTH,
    MAX_ZIP_MEMBERS,
    MAX_ZIP_RATIO,
    ZIP_ALLOWANCE,
)

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError)
_UNPACK = "Unpack it yourself if you trust it, and give the folder."


class Archive:
    """One that lies in another counts towards the limits of the outermost."""

    def __init__(
        self, stream: IO[bytes], path: str, parent: "Archive | None", encoding: str | None
    ) -> None:
        self.path = path
        self._depth: int = parent._depth + 1 if parent else 1
        self._outermost: Archive = parent._outermost if parent else self
        self.packed_size = stream.seek(0, 2)
        self._bytes_left = max(ZIP_ALLOWANCE, MAX_ZIP_RATIO * self.packed_size)
        self._members_left = MAX_ZIP_MEMBERS
        try:
            self._zip = zipfile.ZipFile(stream)
        except (*_DAMAGE, ValueError, OSError):
            raise _damaged(path) from None
        entries = [entry for entry in self._zip.infolist() if not entry.filename.endswith("/")]
        self._check_limits(entries)
        names, self.guessed_code_page = entry_names(entries, encoding)
        self._entries = dict(zip(names, entries))
        if len(self._entries) < len(entries):
            raise InputError(f"{path}: two files in it have the same name. {_UNPACK}")
        self.names = sorted(self._entries, key=lambda name: name.split("/"))

    def _check_limits(self, entries: list[zipfile.ZipInfo]) -> None:
        # zipfile stops at the size that an entry states, so the stated sizes can be trusted.
        self._outermost._bytes_left -= sum(entry.file_size for entry in entries)
        self._outermost._members_left -= len(entries)
        if self._outermost._bytes_left < 0:
            limit = f"{MAX_ZIP_RATIO} times its own size when unpacked"
        elif self._outermost._members_left < 0:
            limit = f"{MAX_ZIP_MEMBERS:,} files"
        elif self._depth > MAX_ZIP_DEPTH:
            limit = f"{MAX_ZIP_DEPTH} archives one inside another"
        else:
            return
        raise InputError(f"{self.path}: the zip data is over the limit of {limit}. {_UNPACK}")

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        place, entry = f"{self.path}/{name}", self._entries.get(name)
        if entry is None:
            raise InputError(f"{place}: this part is missing. Make or copy the file again.")
        if entry.flag_bits & 1:
            raise InputError(f"{place}: this is encrypted. Unpack it with its password first.")
        # Only these two methods can be stopped at the stated size.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{place}: this is packed by an unusual method. {_UNPACK}")
        try:
            stream = self._zip.open(entry)
        except (*_DAMAGE, ValueError, OSError):
            raise _damaged(place) from None
        try:
            with stream:
                yield stream
        except _DAMAGE:
            raise _damaged(place) from None

    def read(self, name: str) -> bytes:
        with self.open(name) as stream:
            if self._entries[name].file_size > MAX_MARKUP_BYTES:
                raise _too_large(f"{self.path}/{name}", MAX_MARKUP_BYTES)
            return stream.read()

    def blocks(self, names: Iterable[str]) -> Iterator[bytes]:
        for name in names:
            with self.open(name) as stream:
                yield from iter(partial(stream.read, 1 << 20), b"")

    def check_elements(self, names: Collection[str], most: int) -> None:
        """Refuse these parts if together they hold more elements, before any is parsed."""
        # No tag takes fewer than three bytes.
        if sum(self._entries[name].file_size for name in names if name in self) <= 3 * most:
            return
        counts = (block.count(b"<") - block.count(b"</") for block in self.blocks(names))
        if any(total > most for total in accumulate(counts)):
            raise InputError(
                f"{self.path}: its markup is over the limit of {most:,} elements. "
                "Split it, or save it as text or CSV."
            )


@dataclass(frozen=True)
class Member:
    """A file in an archive, with as much of Path's interface as the readers use."""

    archive: Archive
    within: str

    def __str__(self) -> str:
        return f"{self.archive.path}/{self.within}"

    @property
    def name(self) -> str:
        return posixpath.basename(self.within)

    def with_name(self, name: str) -> "Member":
        return Member(self.archive, posixpath.join(posixpath.dirname(self.within), name))

    def is_file(self) -> bool:
        return self.within in self.archive

    def open(self, mode: str) -> AbstractContextManager[IO[bytes]]:
        return self.archive.open(self.within)


def read_limited(stream: IO[bytes], limit: int, place: str) -> bytes:
    data = io.BytesIO()
    while block := stream.read(1 << 20):
        data.write(block)
        if data.tell() > limit:
            raise _too_large(place, limit)
    return data.getvalue()


def _too_large(place: str, limit: int) -> InputError:
    return InputError(f"{place}: this is over the limit of {limit:,} bytes. Split it.")


def _damaged(place: str) -> InputError:
    return InputError(f"{place}: the zip data is damaged or cut off. Copy it again.")
