"""From a file's bytes to its text: compression, encodings, line ends and size limits."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.opening.encodings import guess_code_page
from spacy_nonlocal.formats.options import (
    MAX_BLANK_CHARACTERS,
    MAX_DOCUMENT_CHARACTERS,
    MAX_LINE_CHARACTERS,
)
from spacy_nonlocal.formats.records import too_long
from spacy_nonlocal.formats.report import Reading
from spacy_nonlocal.utils.files import lacks_room

BLOCK = 1 << 18
SURROGATE = re.compile("[\ud800-\udfff]")
_DECODED = re.compile("[^\x00-\x7f\ud800-\udfff]")
_CONTROL = re.compile(b"[\x00-\x08\x0e-\x19]")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = (b"PK\x03\x04", b"%PDF-", b"\xd0\xcf\x11\xe0", b"\x89PNG", b"\xfd7zXZ", b"BZh91AY")


def _mark_undecodable(error: Any) -> tuple[str, int]:
    return "\udcff", error.end


# Bad bytes become lone surrogates, which no good text holds, so that their line can be named.
codecs.register_error("spacy_nonlocal.mark", _mark_undecodable)


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back, since a pipe cannot seek."""

    def __init__(self, head: bytes, rest: Any) -> None:
        self._head = io.BytesIO(head)
        self._rest = rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._head.readinto(buffer) or self._rest.readinto(buffer)


def _peek(stream: Any) -> tuple[bytes, io.BufferedReader]:
    head = stream.read(4096)
    return head, io.BufferedReader(_Rewound(head, stream), BLOCK)


def describe(path: Path) -> str:
    return "standard input" if str(path) == "-" else str(path)


@contextmanager
def open_bytes(path: Path) -> Iterator[tuple[bytes, io.BufferedReader]]:
    """The file's first bytes and the whole of it, unpacked if it is gzipped."""
    try:
        with ExitStack() as stack:
            raw = sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))
            head, stream = _peek(raw)
            if head.startswith(b"\x1f\x8b"):
                head, stream = _peek(stack.enter_context(gzip.GzipFile(fileobj=stream)))
            yield head, stream
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(
            f"{describe(path)}: the gzip data is damaged or cut off ({error}). Copy it again."
        ) from None
    except OSError as error:
        if lacks_room(error):  # for a copy: no fault of the file, which must not be skipped
            raise
        raise InputError(f"{describe(path)}: cannot be read ({error.strerror}).") from None


@contextmanager
def open_text(path: Path, name: str, reading: Reading) -> Iterator["TextFile"]:
    with open_bytes(path) as (head, stream):
        yield TextFile(describe(path), name, head, stream, reading)


def split_lines(text: str) -> list[str]:
    """Lines with their ends. str.splitlines would also break at form feeds and the like."""
    return io.StringIO(text, newline="").readlines()


def count_lines(text: str) -> int:
    feeds = text.count("\n")
    return feeds + text.count("\r") - text.count("\r\n") if "\r" in text else feeds


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(1, len(head) // 20) and min(even, odd) * 10 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def evident_encoding(head: bytes) -> str | None:
    """The encoding, if a byte-order mark or the zero bytes of UTF-16 give it away."""
    return _marked_encoding(head) or _unmarked_utf16(head)


class TextFile:
    """Decoded text, read once. `head` is its beginning, by which its kind can be told."""

    def __init__(
        self, path: str, name: str, head: bytes, stream: io.BufferedReader, reading: Reading
    ) -> None:
        self.path = path
        self.name = name
        self._reading = reading
        encoding = _marked_encoding(head) or reading.options.encoding or _unmarked_utf16(head)
        if head.startswith(_NOT_TEXT) or (
            encoding is None and len(_CONTROL.findall(head)) > 2 + len(head) // 20
        ):
            raise InputError(
                f"{path}: this is not a text file. Unpack it, or save it as text, CSV or JSON."
            )
        if encoding in ("utf-16", "utf16"):
            encoding = _unmarked_utf16(head) or "utf-16-le"
        self.encoding = encoding or "utf-8"
        self._settled = encoding is not None
        self._code_page: str | None = None
        errors = "spacy_nonlocal.mark" if encoding else "surrogateescape"
        self._stream = io.TextIOWrapper(stream, self.encoding, errors, newline="")
        self._next_line = 1
        self._blank = 0
        self.head = self._read_block().lstrip("\ufeff")

    def place(self, line: int) -> str:
        return f"{self.path}, line {line}"

    def source(self, line: int) -> str:
        """The name of a document that starts on this line."""
        return f"{self.name}:{line}"

    def lines(self, separable: bool = False) -> Iterator[tuple[int, str]]:
        """Numbered lines with their ends. If `separable`, a bad one need not stop the rest."""
        for first, block in self._blocks():
            if block.isspace() and separable:
                continue
            lines = enumerate(split_lines(block), first)
            if not _undecodable(block):
                yield from lines
                continue
            for number, line in lines:
                if not _undecodable(line):
                    yield number, line
                elif separable:
                    self._reading.fail(self._encoding_error(number))
                else:
                    raise self._encoding_error(number)

    def text(self, limit: int = MAX_DOCUMENT_CHARACTERS, error: InputError | None = None) -> str:
        blocks = []
        size = 0
        for first, block in self._blocks():
            if bad := _undecodable(block):
                raise self._encoding_error(first + count_lines(block[: bad.start()]))
            size += len(block)
            if size > limit:
                raise error or too_long(self.path)
            blocks.append(block)
        return "".join(blocks)

    def _blocks(self) -> Iterator[tuple[int, str]]:
        line = 1
        for block in chain([self.head], iter(self._read_block, "")):
            yield line, block
            line = self._next_line

    def _read_block(self) -> str:
        """Some whole lines."""
        try:
            block = self._stream.read(BLOCK)
            rest = self._stream.readline(MAX_LINE_CHARACTERS + 1)
        except UnicodeError:
            raise self._encoding_error(self._next_line) from None
        if len(rest) + len(block) - max(map(block.rfind, "\r\n")) - 1 > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{self.place(self._next_line + count_lines(block))}: the line is over the limit "
                f"of {MAX_LINE_CHARACTERS:,} characters. Give each document a line of its own."
            )
        block += rest
        self._blank = self._blank + len(block) if block.isspace() else 0
        if self._blank > MAX_BLANK_CHARACTERS:
            raise InputError(
                f"{self.place(self._next_line)}: the blank lines here are over the limit of "
                f"{MAX_BLANK_CHARACTERS:,} characters. Remove them."
            )
        if not block.isascii():
            block = self._recode(block)
        self._next_line += count_lines(block)
        return block

    def _recode(self, block: str) -> str:
        """The first block that is not plain ASCII settles whether the file is UTF-8."""
        if not self._settled:
            self._settled = True
            bad = len(SURROGATE.findall(block, 0, 2 * BLOCK))
            # Legacy text forms a valid UTF-8 sequence now and then, but only by chance.
            if bad > 20 * len(_DECODED.findall(block, 0, 2 * BLOCK)):
                self._code_page = guess_code_page(_original_bytes(block[: 2 * BLOCK]))
            if self._code_page:
                self.encoding = self._code_page
                self._reading.note(
                    f"not UTF-8, so read as {self._code_page}; --encoding names another", self.path
                )
        if self._code_page:
            return _original_bytes(block).decode(self._code_page, "spacy_nonlocal.mark")
        return block

    def _encoding_error(self, line: int) -> InputError:
        return InputError(
            f"{self.place(line)}: these bytes are not {self.encoding} text. Mend the line, or "
            "name the file's encoding with --encoding (such as cp1252, cp1250 or cp1251)."
        )


def _original_bytes(block: str) -> bytes:
    return block.encode("utf-8", "surrogateescape")


def _undecodable(text: str) -> re.Match[str] | None:
    return None if text.isascii() else SURROGATE.search(text)
