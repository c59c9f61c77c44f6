"""Writing the files of a site, with a list of them by which it is known again."""

import json
import os
from importlib.resources import files
from pathlib import Path
from typing import Any

from spacy_nonlocal.reports.templates import render
from spacy_nonlocal.utils.progress import count_of
from spacy_nonlocal.utils.terminal import printable

_LIST = "files.txt"
_FIRST_LINE = "The files of this index, which spacy-nonlocal wrote and may replace:"
_LEFT_BY_SYSTEMS = {".DS_Store", "Thumbs.db", "desktop.ini"}
_ASSETS = ("common.css", "site/*.css", "site/*.js", "charts/*.*", "charts/vendor/*.*")


class SiteFolder:
    def __init__(self, folder: Path, **on_every_page: Any) -> None:
        self._folder = folder
        self._shared = {**on_every_page, "shown": printable, "count_of": count_of}
        self._written: list[str] = []

    def write_page(self, address: str, template: str, **values: Any) -> None:
        values |= {"root": "../" * address.count("/"), "address": address}
        self._write(address, render(f"site/{template}.html", **self._shared, **values))

    def write_json(self, address: str, data: object) -> None:
        self._write(address, json.dumps(data, ensure_ascii=False, separators=(",", ":")))

    def finish(self) -> None:
        assets = Path(str(files("spacy_nonlocal.reports") / "assets"))
        for path in (path for pattern in _ASSETS for path in assets.glob(pattern)):
            self._write(f"assets/{path.relative_to(assets).as_posix()}", path.read_text("utf-8"))
        self._write(_LIST, "\n".join([_FIRST_LINE, _LIST, *sorted(self._written), ""]))

    def _write(self, address: str, text: str) -> None:
        path = self._folder / address
        path.parent.mkdir(parents=True, exist_ok=True)
        # A name may hold a lone surrogate, and this spelling of one is valid JSON.
        path.write_bytes(text.encode("utf-8", "backslashreplace"))
        self._written.append(address)


def foreign_files(folder: Path) -> list[str]:
    """The files in a folder that are no part of a site that we wrote there."""
    listed = folder / _LIST
    lines = listed.read_text("utf-8", "replace").splitlines() if listed.is_file() else []
    own = set(lines[1:] if lines[:1] == [_FIRST_LINE] else [])
    own_folders = {parent.as_posix() for name in own for parent in Path(name).parents}
    foreign = []
    for parent, folders, names in os.walk(folder):
        inside = Path(parent).relative_to(folder)
        others = [name for name in folders if (inside / name).as_posix() not in own_folders]
        folders[:] = set(folders) - set(others)
        found = ((inside / name).as_posix() for name in {*names, *others} - _LEFT_BY_SYSTEMS)
        foreign += [name for name in found if name not in own]
    return sorted(foreign)
