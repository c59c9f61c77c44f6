"""An open file whose kind is not yet known."""

import io
import tempfile
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import IO

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.archives import Archive, Member, read_limited
from spacy_nonlocal.formats.opening.streams import BLOCK, describe, evident_encoding
from spacy_nonlocal.formats.options import MAX_COPIED_BYTES
from spacy_nonlocal.utils.files import writing_temporarily


class ByteFile:
    """`head` is its first bytes, and `opening` is roughly what they say as text."""

    def __init__(
        self,
        location: Path,
        name: str,
        head: bytes,
        stream: io.BufferedReader,
        stack: ExitStack,
        encoding: str | None = None,
    ) -> None:
        self.path, self.name, self.head = describe(location), name, head
        self.opening = head.decode(evident_encoding(head) or "latin-1", "replace").lstrip("\ufeff")
        self.is_zip = head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
        self.stream = stream
        self.location, self._stack, self._encoding = location, stack, encoding

    def read(self, limit: int) -> bytes:
        return read_limited(self.stream, limit, self.path)

    @cached_property
    def seekable(self) -> IO[bytes]:
        """The file itself, or a temporary copy of one that is piped or packed."""
        location = self.location
        if isinstance(location, Path) and str(location) != "-" and location.is_file():
            stream = self._stack.enter_context(location.open("rb"))
            if stream.peek(2)[:2] != b"\x1f\x8b":
                return stream
        with writing_temporarily(), ExitStack() as stack:
            copy = stack.enter_context(tempfile.TemporaryFile())
            while block := self.stream.read(BLOCK):
                copy.write(block)
                if copy.tell() > MAX_COPIED_BYTES:
                    raise InputError(
                        f"{self.path}: this is over the limit of {MAX_COPIED_BYTES:,} bytes for a "
                        "piped or packed file. Save it as a file of its own."
                    )
            copy.seek(0)
            self._stack.push(stack.pop_all())
        return copy

    @cached_property
    def archive(self) -> Archive:
        parent = self.location.archive if isinstance(self.location, Member) else None
        return Archive(self.seekable, self.path, parent, self._encoding)
