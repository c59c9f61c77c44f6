"""Keeping what was made of large registers, so that only the first command pays for their size."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import srsly

from spacy_nonlocal.utils import files

SMALLEST = 1_000_000  # bytes; less is read in a moment
_MOST_FILES = 40
_MADE_BY = ("entities", "formats", "recogniser/text", "recogniser/features", "mentions.py")


class Shelf:
    """Its files are named for the registers' content and our code, so none is ever stale."""

    def __init__(self, registers: Sequence[Path] = (), options: object = None) -> None:
        self._key = ""
        with suppress(OSError):
            is_large = sum(path.stat().st_size for path in registers) >= SMALLEST
            if is_large and all(path.is_file() for path in registers):
                own = [(str(path), files.checksum(path)) for path in registers]
                self._key = files.seal({"files": own, "options": options, "code": _code()})[:32]

    def fetch(self, part: str, make: Callable[[], Any]) -> Any:
        """What `make` gives, which is plain data. Its lists may come back as tuples."""
        if not self._key:
            return make()
        try:
            path = files.cache_folder() / "registers" / f"{self._key}-{part}.msgpack"
        except RuntimeError:  # no home folder
            return make()
        with suppress(OSError, ValueError):
            data = path.read_bytes()
            if sha256(data[32:]).digest() == data[:32]:
                with suppress(OSError):
                    os.utime(path)
                return srsly.msgpack_loads(data[32:], use_list=False)
        made = make()
        with suppress(OSError, ValueError):  # then it is only made again
            _keep(path, srsly.msgpack_dumps(made))
        return made


def _keep(path: Path, data: bytes) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with files.replacing(path) as scratch:
        scratch.write_bytes(sha256(data).digest() + data)
    kept = sorted(path.parent.glob("*.msgpack"), key=lambda each: each.stat().st_mtime)
    for oldest in kept[:-_MOST_FILES]:
        oldest.unlink()


@cache
def _code() -> list[str]:
    parts = (Path(__file__).parents[2] / part for part in _MADE_BY)
    found = (path for part in parts for path in (part, *sorted(part.rglob("*"))))
    return [files.checksum(path) for path in found if path.suffix in (".py", ".txt", ".gz")]
