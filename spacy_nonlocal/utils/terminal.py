"""Laying out users' text for a terminal, which would obey any control character in it."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

_BREAKS = re.compile(r"\r\n|[\t\n\r\u2028\u2029]")
# Controls, the marks that reorder a line, and the lone surrogates that cannot be encoded.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` on one line, with its control characters spelt out."""
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], _BREAKS.sub(" ", text))


class EscapingStream:
    """Spells out control characters, and those that the stream's encoding does not have."""

    def __init__(self, stream: TextIO) -> None:
        self.unescaped = stream

    def write(self, text: str) -> int:
        shown = _UNSAFE.sub(lambda c: c[0] if c[0] in "\t\n" else ascii(c[0])[1:-1], text)
        encoding = self.unescaped.encoding or "utf-8"
        self.unescaped.write(shown.encode(encoding, "backslashreplace").decode(encoding))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unescaped, name)


@contextmanager
def escaping_output() -> Iterator[None]:
    """For all that is printed, since any message may quote a file's name. Bytes pass unchanged."""
    streams = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = (stream and EscapingStream(stream) for stream in streams)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams


def columns(rows: Sequence[Sequence[object]], align: str = "<") -> str:
    """Line up `rows`. `align` has "<" or ">" for each column; those past its end go right."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells)]
    lines = []
    for row in cells:
        padded = []
        for index, (cell, width) in enumerate(zip(row, widths)):
            gap = " " * (width - _width(cell))
            padded.append(cell + gap if align[index : index + 1] == "<" else gap + cell)
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def _width(text: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(character) in "WF" else 1
        for character in text
        if not unicodedata.combining(character)
    )
