"""Opening SQLite files, and the form in which their text is searched."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import lru_cache
from pathlib import Path

from spacy_nonlocal.entities.decisions.matching import PIECE, plain_name
from spacy_nonlocal.entities.grouping.forms import fold


@contextmanager
def transaction(path: Path, timeout: float = 20) -> Iterator[sqlite3.Connection]:
    """Each use has a connection of its own, so threads and processes share nothing but the file."""
    with closing(sqlite3.connect(path, timeout=timeout)) as connection, connection:
        yield connection


@lru_cache(maxsize=1 << 17)
def search_word(piece: str) -> str:
    """A piece of text without case, accents or a break across lines; "" if it is no word."""
    return "".join(filter(str.isalnum, fold(plain_name(piece))))


def searchable(text: str) -> str:
    return " ".join(filter(None, map(_search_words, plain_name(text).split())))


@lru_cache(maxsize=1 << 17)
def _search_words(unspaced: str) -> str:
    return " ".join(filter(None, map(search_word, PIECE.findall(unspaced))))


def holding(column: str, search: str) -> tuple[str, list[str]]:
    """A condition and its values: that a `searchable` column has every word of the search."""
    words = searchable(search).split()[:20]
    return " AND ".join(["1", *[f"instr({column}, ?)"] * len(words)]), words
