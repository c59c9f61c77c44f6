"""What has been worked out for a window, kept on disk under its hash so that it is done once.

Every process and every later run finds it there. Nothing but the time taken depends on it.
"""

import sqlite3
import time
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from spacy_nonlocal.recogniser.encoder.fetching import CACHE_VARIABLE, cache_folder
from spacy_nonlocal.utils.progress import tell

_SETUP = """
PRAGMA synchronous = OFF;
PRAGMA auto_vacuum = FULL;
CREATE TABLE IF NOT EXISTS kept (key BLOB PRIMARY KEY, day INTEGER, crc INTEGER, value BLOB);
CREATE INDEX IF NOT EXISTS by_day ON kept (day);
"""
_PATIENCE = 120  # seconds to wait for another process's write
_told: set[str] = set()


class Memory(NamedTuple):
    name: str
    days: int  # for which an entry outlasts its last use

    def recall(self, keys: Sequence[bytes]) -> dict[bytes, bytes]:
        found, stale, today = {}, [], _today()
        with self._opened() as database:
            for key in keys:
                query = "SELECT day, crc, value FROM kept WHERE key = ?"
                for day, crc, value in database.execute(query, [key]).fetchall():
                    if isinstance(value, bytes) and crc == zlib.crc32(key + value):
                        found[key] = value
                        stale += [(today, key)] * (day != today)
            if stale:
                database.executemany("UPDATE kept SET day = ? WHERE key = ?", stale)
        return found

    def keep(self, values: Mapping[bytes, bytes]) -> None:
        rows = [(key, _today(), zlib.crc32(key + value), value) for key, value in values.items()]
        with self._opened() as database:
            database.executemany("INSERT OR REPLACE INTO kept VALUES (?, ?, ?, ?)", rows)
            database.execute("DELETE FROM kept WHERE day < ?", [_today() - self.days])

    def forget(self, keys: set[bytes]) -> None:
        with self._opened() as database:
            database.executemany("DELETE FROM kept WHERE key = ?", ([key] for key in keys))

    @contextmanager
    def _opened(self) -> Iterator[sqlite3.Connection]:
        """One transaction on a connection of its own, which no forked process can inherit."""
        try:
            with closing(self._connect()) as database, database:
                yield database
        except sqlite3.Error as error:
            self._give_up(error)

    def _connect(self) -> sqlite3.Connection:
        try:
            database = sqlite3.connect(cache_folder() / self.name, timeout=_PATIENCE)
            try:
                database.executescript(_SETUP)
            except sqlite3.Error:
                database.close()
                raise
        except sqlite3.Error as error:
            self._give_up(error)
            database = sqlite3.connect(":memory:")
            database.executescript(_SETUP)
        return database

    def _give_up(self, error: sqlite3.Error) -> None:
        path = cache_folder() / self.name
        if type(error) is sqlite3.DatabaseError:  # damaged, as opposed to full, locked or read-only
            with suppress(OSError):
                path.unlink()
        if str(path) not in _told:
            _told.add(str(path))
            tell(
                f"The encoder's results cannot be kept in {path} ({error}), so some text may be "
                f"encoded again. If this recurs, make room or name another folder in "
                f"{CACHE_VARIABLE}.",
                warn=True,
            )


def _today() -> int:
    return int(time.time() // 86_400)


SCORES = Memory("scores.sqlite", days=30)
VECTORS = Memory("vectors.sqlite", days=2)

# The windows whose vectors are being kept, or None while none are.
vector_keys: ContextVar[set[bytes] | None] = ContextVar("vector_keys", default=None)


@contextmanager
def keeping_vectors() -> Iterator[None]:
    """Training puts several heads on the same vectors. They are large, so they go when it is done.

    After an interruption they stay, for the next run.
    """
    if vector_keys.get() is not None:
        yield
        return
    keys: set[bytes] = set()
    token = vector_keys.set(keys)
    try:
        yield
    finally:
        vector_keys.reset(token)
    if keys:
        VECTORS.forget(keys)
