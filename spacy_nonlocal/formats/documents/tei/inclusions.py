"""XInclude. Only files in the input's own folder or archive are read."""

import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import cast
from urllib.parse import unquote

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.markup_text import decode_markup
from spacy_nonlocal.formats.documents.xml_tree import Element, Text, parse_xml
from spacy_nonlocal.formats.opening.archives import Member, read_limited
from spacy_nonlocal.formats.opening.streams import evident_encoding, open_bytes
from spacy_nonlocal.formats.options import (
    MAX_INCLUDED_FILES,
    MAX_MARKUP_BYTES,
    MAX_XML_DEPTH,
    MAX_XML_NODES,
)
from spacy_nonlocal.formats.records import IncludedFile
from spacy_nonlocal.formats.report import Reading, shown

# What is included elsewhere in a header, such as a list of people, is never read.
_READ_WITHIN = ("TEI", "teiCorpus", "teiHeader", "fileDesc", "profileDesc", "correspDesc")
_INCLUDE = re.compile(r"<([\w.-]+:)?include\s")
_TEI = re.compile(r"<([\w.-]+:)?(TEI|teiCorpus)[\s>]")

# From a path relative to the folder of the outermost file.
Loader = Callable[[str], IncludedFile | None]


class Assembly:
    """A file's tree with all that it includes. Positions count on from one file to the next."""

    def __init__(self, text: str, name: str, place: str, load: Loader, reading: Reading) -> None:
        self._place, self._load, self._reading = place, load, reading
        self.files: list[IncludedFile] = []
        self.roots: dict[Element, str] = {}  # of the files that were included whole
        self._size, self._nodes = len(text.encode()), 0
        self.root = parse_xml(text, place, reading)
        if _INCLUDE.search(text):
            self._expand(self.root, (posixpath.basename(name),), 0)

    def _expand(self, element: Element, trail: tuple[str, ...], depth: int) -> None:
        self._nodes += len(element.children)
        if depth + len(trail) > MAX_XML_DEPTH or self._nodes > MAX_XML_NODES:
            raise self._too_large()
        children: list[Element | Text] = []
        for child in element.children:
            if isinstance(child, Text):
                children.append(child)
            elif (
                child.name == "include"
                and _is_read(child)
                and (found := self._follow(child, trail, depth))
            ):
                children.append(found)
            else:
                self._expand(child, trail, depth + 1)
                children.append(child)
        element.children = children

    def _follow(self, include: Element, trail: tuple[str, ...], depth: int) -> Element | None:
        href = include.get("href")
        path = posixpath.normpath(posixpath.join(posixpath.dirname(trail[-1]), unquote(href)))
        is_local = href and not re.match(r"[/\\]|[A-Za-z][\w+.-]*:", unquote(href))
        file = self._load(path) if is_local and path not in trail else None
        if file is None:
            fault = "xi:include of a file that is not in the input's folder, or that includes it"
            self._reading.repair(fault, "left out", f"{self._place}: {shown(href)}")
            return None
        start = self._size
        self._size += len(file.text.encode())
        self.files.append(file)
        if self._size > MAX_MARKUP_BYTES or len(self.files) > MAX_INCLUDED_FILES:
            raise self._too_large()
        if include.get("parse") == "text":
            include.children = [
                Text(file.text.lstrip("\ufeff") or " ", include, start, False, False)
            ]
            found: Element | None = include
            self.roots[include] = path
        else:
            root = parse_xml(file.text, f"{self._place}, in {path}", self._reading, start)
            found = _pointed_to(root, include.get("xpointer"))
            if found is root:
                self.roots[root] = path
        if found is None:
            place = f"{self._place}: {shown(include.get('xpointer'))}"
            self._reading.repair("xi:include whose xpointer is not an id there", "left out", place)
            return None
        found.parent, found.included_at = include.parent, include.start
        self._expand(found, (*trail, path), depth + 1)
        return found

    def _too_large(self) -> InputError:
        return InputError(
            f"{self._place}: with what it includes, the XML is over the limit of "
            f"{MAX_MARKUP_BYTES:,} bytes, {MAX_XML_NODES:,} elements and pieces of text, "
            f"{MAX_XML_DEPTH} levels or {MAX_INCLUDED_FILES:,} files. Give the files one by one."
        )


def _is_read(include: Element) -> bool:
    around = [each.name for each in include.ancestors()]
    return around[0] in _READ_WITHIN or "text" in around or "sourceDoc" in around


def _pointed_to(root: Element, pointer: str) -> Element | None:
    if not pointer:
        return root
    wanted = re.fullmatch(r"element\((.*)\)|xpointer\(id\(['\"](.*)['\"]\)\)|(.*)", pointer, re.S)
    waiting = [root]
    while wanted and waiting:
        if (element := waiting.pop()).get("id") == next(filter(None, wanted.groups()), pointer):
            return element
        waiting += element.elements()
    return None


def loader(location: Path, name: str, reading: Reading) -> Loader:
    """For the file at `location`, which has this name below the folder that was given."""

    def load(path: str) -> IncludedFile | None:
        if (found := _locate(location, name, path)) is None:
            return None
        return IncludedFile(path, *_read(found, reading))

    return load


def _locate(location: Path, name: str, path: str) -> Path | None:
    if str(location) == "-" or "\0" in path:
        return None
    if isinstance(location, Member):
        within = posixpath.normpath(posixpath.join(posixpath.dirname(location.within), path))
        member = Member(location.archive, within)
        return cast(Path, member) if member.is_file() else None
    try:
        folder = location.absolute().parents[name.count("/")].resolve()
        found = (location.parent / path).resolve()
        if not found.is_relative_to(folder) or not found.is_file():
            return None
    except (OSError, RuntimeError):  # a name that is too long, or a loop of links
        return None
    is_hidden = any(part.startswith(".") for part in found.relative_to(folder).parts)
    return None if is_hidden else found


def _read(location: Path, reading: Reading) -> tuple[str, str]:
    with open_bytes(location) as (_, stream):
        data = read_limited(stream, MAX_MARKUP_BYTES, str(location))
    return decode_markup(data, str(location), reading)


def included_files(location: Path, name: str, reading: Reading) -> Iterator[tuple[Path, bool]]:
    """The files that a TEI file draws on, and whether each is included whole."""
    is_xml = location.name.lower().removesuffix(".gz").endswith((".xml", ".tei"))
    if not is_xml or not location.is_file():  # a pipe can be read only once
        return
    quiet = Reading(reading.options, False)
    try:
        with open_bytes(location) as (head, _):
            if not _TEI.search(head.decode(evident_encoding(head) or "latin-1", "replace")):
                return
        text, _ = _read(location, quiet)
        if not _INCLUDE.search(text):
            return
        assembly = Assembly(text, name, name, loader(location, name, quiet), quiet)
    except InputError:
        return  # it is reported when the file is read
    whole = set(assembly.roots.values())
    for file in assembly.files:
        if found := _locate(location, name, file.path):
            yield found, file.path in whole


def read_as_parts(files: Iterable[tuple[Path, str]], reading: Reading) -> set[Path]:
    """The files that are read as part of another, and so must not be read again by themselves."""
    files = list(files)
    parts: set[Path] = set()
    for path, name in files if files[1:] else ():
        # Of files that include each other, the first is kept.
        if _real(path) not in parts:
            parts.update(part for part, whole in included_files(path, name, reading) if whole)
    return {path for path, _ in files if parts and _real(path) in parts}


def _real(path: Path) -> Path:
    return path if isinstance(path, Member) else path.resolve()
