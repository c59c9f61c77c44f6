"""Models and results in the cache. One is reused only if all that made it is unchanged."""

import inspect
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks import provenance
from benchmarks.store import stored


def _sources() -> dict[Path, bytes]:
    paths = (*provenance.PACKAGE.rglob("*.py"), *provenance.BENCHMARKS.rglob("*.py"))
    return {path: path.read_bytes() for path in paths}


_SOURCES_AT_IMPORT = _sources()


def made(
    data: Path, cache: Path, name: str, make: Callable[[Path], object], *settings: Any
) -> Path:
    """A folder that `make` fills, unless the cache has it for the same code, data and settings.

    The code is the package, and the module of `make` with all that it imports. Give as `settings`
    whatever else matters and the name does not tell: JSON values, files, or functions.
    """
    return _made(data, cache, name, make, [make, *settings])


def remembered(
    data: Path, cache: Path, name: str, compute: Callable[[], Any], *settings: Any
) -> Any:
    """A JSON result, kept as `made` keeps a folder."""

    def make(folder: Path) -> None:
        (folder / "result.json").write_text(json.dumps(compute()))

    folder = _made(data, cache, name, make, [compute, *settings])
    return json.loads((folder / "result.json").read_text())


def _made(
    data: Path, cache: Path, name: str, make: Callable[[Path], object], inputs: list[Any]
) -> Path:
    modules = provenance.modules_used(Path(inspect.getfile(f)) for f in inputs if callable(f))
    values = [each for each in inputs if not callable(each)]
    key = {
        "package": provenance.checksum(provenance.PACKAGE),
        "benchmarks": sorted(map(provenance.checksum, modules)),
        "versions": provenance.versions(),
        "data": provenance.checksum(data),
        "settings": json.dumps(values, sort_keys=True, default=provenance.checksum),
    }

    def make_with_that_code(folder: Path) -> None:
        _require_unchanged(modules)
        make(folder)
        _require_unchanged(modules)

    return stored(cache, name, key, make_with_that_code)


def _require_unchanged(modules: set[Path]) -> None:
    """A key describes the files on disk, but this process runs what it imported earlier."""
    for path, source in _sources().items():
        matters = path in modules or path.is_relative_to(provenance.PACKAGE)
        if matters and source != _SOURCES_AT_IMPORT.get(path):
            sys.exit(f"{path} changed during the run. Run the benchmark again.")
