"""Opening SQLite files, and searching their text."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from spacy_nonlocal.entities.grouping.forms import fold
from spacy_nonlocal.utils.terminal import printable


@contextmanager
def transaction(path: Path, timeout: float = 20) -> Iterator[sqlite3.Connection]:
    """Each use has a connection of its own, so threads and processes share nothing but the file."""
    with closing(sqlite3.connect(path, timeout=timeout)) as connection, connection:
        yield connection


def searchable(text: str) -> str:
    """Without case, accents or line breaks."""
    return fold(printable(" ".join(text.split())))
