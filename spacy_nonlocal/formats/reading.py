"""Finding the input files, telling their kinds apart, and handing each to its reader."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple, cast

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.brat import partner, read_brat
from spacy_nonlocal.formats.annotations.countings import settle_file
from spacy_nonlocal.formats.annotations.docbin import read_docbin
from spacy_nonlocal.formats.documents.mail.threads import settle_quotations
from spacy_nonlocal.formats.documents.tei.inclusions import read_as_parts
from spacy_nonlocal.formats.metadata import complete_fields
from spacy_nonlocal.formats.opening.archives import Member
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.streams import TextFile, describe, open_bytes
from spacy_nonlocal.formats.opening.unsupported import (
    Unsupported,
    refuse_by_content,
    refuse_by_members,
)
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.readers import BINARY_FORMATS, TEXT_FORMATS, ZIPPED_FORMATS, offer
from spacy_nonlocal.formats.records import Record, out_of_memory
from spacy_nonlocal.formats.report import Reading, Report

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_NOT_DOCUMENTS = re.compile(
    r"\.(conf|cfg|ini|toml|ya?ml|pyc?|db|gif|ico|svg|mp[34]|wav"
    r"|css|js|xs[dl]|xslt|rn[gc]|dtd|ent|[ot]tf|woff2?|md5|sha\d+|msf)"
)
_MAIL_INDEXES = re.compile(
    r"dovecot[.-](index|list|mailbox|uid|keywords).*|courierimap\w+|maildir(folder|size)"
)
_MAILDIR = ("cur", "new")
_SCANS = re.compile(r"\.(png|jpe?g|jp2|tiff?|webp|bmp)")
_NO_DOCUMENTS = "a file that holds no documents was skipped"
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
    for record in settle_quotations(_read_all(paths, reading), reading):
        found = True
        yield record
    if not found and not failures:
        raise InputError(f"{listed(paths)}: there are no documents here.")
    if report is None:
        reading.warn_of_repairs()


def _read_all(paths: list[Path], reading: Reading) -> Iterator[Record]:
    for file in input_files(paths, reading):
        try:
            yield from read_file(file, reading)
        except InputError as error:
            reading.fail(error)
        except MemoryError:
            reading.fail(out_of_memory(file.path))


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
    parts = read_as_parts(((path, path.name) for path in paths), reading)
    for path in paths:
        if str(path) == "-":
            yield InputFile(path, "stdin", False)
        elif path.is_dir():
            walk = _walk(path, reading, set())
            named = ((file, _printable(file.relative_to(path).as_posix())) for file in walk)
            yield from _documents_among(named, reading)
        elif (annotations := partner(path, ".txt", ".ann")) not in given and path not in parts:
            yield InputFile(annotations or path, _printable(path.name), False)


def _documents_among(files: Iterable[tuple[Path, str]], reading: Reading) -> Iterator[InputFile]:
    files = list(files)
    parts = read_as_parts(files, reading)
    for file, name in files:
        if file in parts:
            continue
        if _NOT_DOCUMENTS.fullmatch(suffix_of(file)) or _is_mail_index(file):
            reading.note(_NO_DOCUMENTS, str(file))
        elif _SCANS.fullmatch(suffix_of(file)):
            reading.note("an image was skipped; any text in it needs OCR", str(file))
        elif not partner(file, ".txt", ".ann"):
            yield InputFile(file, name, True)


def _is_mail_index(file: Path) -> bool:
    if file.name == "table_of_contents":  # Apple Mail's
        return file.with_name("mbox").is_file()
    return _MAIL_INDEXES.fullmatch(file.name) is not None


def _is_hidden(name: str) -> bool:
    """Office keeps a lock file, whose name begins with ~$, beside each open document."""
    return name.startswith((".", "~$")) or name == "__MACOSX"


def _is_hidden_member(name: str) -> bool:
    parts = name.split("/")
    if len(parts) > 2 and parts[-2] in _MAILDIR and parts[-3].startswith("."):
        del parts[-3]
    return any(_is_hidden(part) for part in parts if part.strip("."))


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
        # The subfolders of a Maildir, such as .Sent, only look hidden.
        if _is_hidden(name) and not all(os.path.isdir(path / each) for each in _MAILDIR):
            continue
        if path.is_dir():
            yield from _walk(path, reading, seen)
        elif path.is_file() or not path.exists():
            yield path


def read_file(source: InputFile, reading: Reading) -> Iterator[Record]:
    suffix = suffix_of(source.path)
    try:
        if suffix == ".spacy":
            yield from _described(read_docbin(source.path, source.name, reading), reading)
        elif suffix == ".ann":
            yield read_brat(source.path, source.name, reading)
        else:
            yield from settle_file(_read_by_content(source, suffix, reading), reading)
    except Unsupported as error:
        if not source.in_folder or (error.has_text and reading.options.strict):
            raise
        if error.has_text:
            reading.repair(error.kind, "skipped", f"{error.path}. {error.remedy}")
        else:
            reading.note(_NO_DOCUMENTS, error.path)


def _read_by_content(source: InputFile, suffix: str, reading: Reading) -> Iterator[Record]:
    with open_bytes(source.path) as (head, stream), ExitStack() as stack:
        file = ByteFile(source.path, source.name, head, stream, stack, reading.options.encoding)
        if file.is_zip:
            yield from _read_zip(file, suffix, reading)
            return
        records = offer(BINARY_FORMATS, file.opening, file, suffix, reading)
        if records is None:
            refuse_by_content(file.path, head, suffix)
            text = TextFile(file.path, file.name, head, stream, reading)
            records = offer(TEXT_FORMATS, text.head, text, suffix, reading)
        yield from _described(records, reading)


def _described(records: Iterable[Record] | None, reading: Reading) -> Iterator[Record]:
    for record in records or ():
        complete_fields(record.fields, record.text, record.place, reading)
        yield record


def _read_zip(file: ByteFile, suffix: str, reading: Reading) -> Iterator[Record]:
    """A document that is a zip file inside, or else the files of an archive, as of a folder."""
    names = file.archive.names
    for form in ZIPPED_FORMATS:
        if any(form.suits(suffix, name) for name in names):
            yield from _described(form.read(file, suffix, reading), reading)
            return
    refuse_by_members(file.path, names)
    if page := file.archive.guessed_code_page:
        reading.note(f"file names were read as {page}; --encoding names another", file.path)
    members = (
        (cast(Path, Member(file.archive, name)), f"{file.name}/{name}")
        for name in names
        if not _is_hidden_member(name)
    )
    for member in _documents_among(members, reading):
        try:
            yield from read_file(member, reading)
        except InputError as error:
            reading.fail(error)
