"""Finding the input files, telling their kinds apart, and handing each to its reader."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.brat import partner, read_brat
from spacy_nonlocal.formats.docbin import read_docbin
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.readers import TEXT_FORMATS
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, Report
from spacy_nonlocal.formats.streams import TextFile, describe, open_text

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_NOT_DOCUMENTS = re.compile(
    r"\.(conf|cfg|ini|toml|ya?ml|pyc?|db|pdf|docx?|od[st]|xlsx?|zip|tar|png|jpe?g|gif|tiff?|mp[34])"
)
_DEFAULTS = ReadOptions()


class InputFile(NamedTuple):
    path: Path
    # For people: the file's name, or its path below the folder that was given.
    name: str
    in_folder: bool


def read_texts(
    paths: Paths,
    options: ReadOptions = _DEFAULTS,
    on_error: Callable[[InputError], object] | None = None,
    report: Report | None = None,
) -> Iterator[Record]:
    """Every document in the files, folders or `-`, in a fixed order, with no annotation.

    With `on_error`, a document that cannot be read is passed to it and the rest are still read.
    """
    failures = 0

    def count_failure(error: InputError) -> None:
        nonlocal failures
        failures += 1
        if on_error is not None:
            on_error(error)

    reading = Reading(options, False, report or Report(), count_failure if on_error else None)
    paths = as_paths(paths)
    found = False
    for file in input_files(paths, reading):
        try:
            for record in read_file(file, reading):
                found = True
                yield record
        except InputError as error:
            reading.fail(error)
    if not found and not failures:
        raise InputError(f"{listed(paths)}: there are no documents here.")
    if report is None:
        reading.warn_of_repairs()


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(p) for p in paths]


def listed(paths: list[Path]) -> str:
    return ", ".join(map(describe, paths)) or "the input"


def suffix_of(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def input_files(paths: list[Path], reading: Reading) -> Iterator[InputFile]:
    for path in paths:
        if str(path) != "-" and not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
    given = set(paths)
    for path in paths:
        if str(path) == "-":
            yield InputFile(path, "stdin", False)
        elif path.is_dir():
            for file in _walk(path, reading, set()):
                if _NOT_DOCUMENTS.fullmatch(suffix_of(file)):
                    reading.note("a file that holds no documents was skipped", str(file))
                elif not partner(file, ".txt", ".ann"):
                    yield InputFile(file, _printable(file.relative_to(path).as_posix()), True)
        elif (annotations := partner(path, ".txt", ".ann")) not in given:
            yield InputFile(annotations or path, _printable(path.name), False)


def _printable(name: str) -> str:
    """File names need not be valid Unicode, but whatever is written out must be."""
    return os.fsencode(name).decode("utf-8", "replace")


def _walk(folder: Path, reading: Reading, seen: set[Path]) -> Iterator[Path]:
    if (real := folder.resolve()) in seen:
        return
    seen.add(real)
    try:
        names = sorted(os.listdir(folder))
    except OSError as error:
        reading.fail(InputError(f"{folder}: cannot be read ({error.strerror})."))
        return
    for name in names:
        path = folder / name
        if name.startswith(".") or name == "__MACOSX":
            continue
        if path.is_dir():
            yield from _walk(path, reading, seen)
        elif path.is_file() or not path.exists():
            yield path


def read_file(source: InputFile, reading: Reading) -> Iterator[Record]:
    suffix = suffix_of(source.path)
    if suffix == ".spacy":
        yield from read_docbin(source.path, source.name, reading)
    elif suffix == ".ann":
        yield read_brat(source.path, source.name, reading)
    else:
        with open_text(source.path, source.name, reading) as file:
            yield from _read_text_file(file, suffix, reading)


def _read_text_file(file: TextFile, suffix: str, reading: Reading) -> Iterable[Record]:
    suited = (form.load() for form in TEXT_FORMATS if form.suits(suffix, file.head))
    return next(found for read in suited if (found := read(file, suffix, reading)) is not None)
