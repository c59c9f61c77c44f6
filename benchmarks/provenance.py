"""What a model or a result depends on, as checksums and versions to key the cache by."""

import ast
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import spacy_nonlocal
from spacy_nonlocal.utils import files

PACKAGE, BENCHMARKS = Path(spacy_nonlocal.__file__).parent, Path(__file__).parent


def checksum(path: Path) -> str:
    """Of a file, or of a folder's files by their names within it. Hidden ones do not count."""
    if path.is_file():
        return files.checksum(path)
    found = {}
    for each in sorted(path.iterdir()):
        if not each.name.startswith(".") and each.name != "__pycache__":
            found[each.name] = checksum(each)
    return files.seal(found)


def modules_used(modules: Iterable[Path]) -> set[Path]:
    """Some files of the benchmarks, and all that they import from there."""
    found, waiting = set(), list(modules)
    while waiting:
        if (path := waiting.pop()) not in found:
            found.add(path)
            waiting += _imported_by(path)
    return found


def _imported_by(path: Path) -> Iterator[Path]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            within = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
            for parts in (within, *(within + alias.name.split(".") for alias in node.names)):
                file = BENCHMARKS.joinpath(*parts[1:]).with_suffix(".py")
                if parts[:1] == ["benchmarks"] and file.is_file():
                    yield file


@cache
def versions() -> dict[str, str]:
    """Of Python, and of all that the package needs, directly or not."""
    found, waiting = {"python": sys.version}, ["spacy-nonlocal"]
    while waiting:
        name = canonicalize_name(waiting.pop())
        if name not in found:
            found[name] = metadata.version(name)
            for needed in map(Requirement, metadata.requires(name) or ()):
                if needed.marker is None or needed.marker.evaluate({"extra": ""}):
                    waiting.append(needed.name)
    return found
