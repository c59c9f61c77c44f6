"""Reading saved web pages from files, folders and WARC archives. Nothing is fetched."""

import codecs
import gzip
import re
import warnings
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import charset_normalizer
import webencodings
from warcio.archiveiterator import WARCIterator
from warcio.exceptions import ArchiveLoadFailed

from spacy_nonlocal.errors import InputError, NonlocalWarning
from spacy_nonlocal.formats.documents.html_limits import check_html

LARGEST_PAGE = 20_000_000
_SUFFIXES = (".html", ".htm", ".xhtml", ".shtml", ".warc")
_HTML_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|head|body|!--)", re.I)
_CHARSET = re.compile(r"""charset\s*=\s*["']?\s*([\w:.-]+)""", re.I)
_DECLARATION = re.compile(
    r"""<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=\s*["']?\s*([\w:.-]+)""", re.I
)
_FOREIGN_RUN = re.compile(rb"[\x80-\xff]{3,}")
_FOREIGN_BYTE = re.compile(rb"[\x80-\xff]")
_DAMAGE = (ArchiveLoadFailed, EOFError, gzip.BadGzipFile, zlib.error)


@dataclass(frozen=True)
class SavedPage:
    source: str
    html: str


def read_pages(paths: Iterable[Path], encoding: str | None = None) -> Iterator[SavedPage]:
    """Yield the pages one at a time. `encoding` is for those that do not declare their own."""
    if encoding and not webencodings.lookup(encoding):
        raise InputError(f"{encoding!r} is not an encoding of the web. Try windows-1252 or gbk.")
    files = [file for path in paths for file in _files(path)]
    for file in dict.fromkeys(files):
        try:
            with _open(file) as stream:
                is_archive = stream.read(5) == b"WARC/"
                stream.seek(0)
                if is_archive:
                    yield from _archived_pages(file, stream, encoding)
                elif ".warc" in file.name.lower():
                    _warn(f"{file} is not a WARC archive, and was skipped.")
                else:
                    yield from _page(str(file), stream.read(LARGEST_PAGE + 1), "", encoding)
        except _DAMAGE:
            _warn(f"{file} is damaged or cut short. Only the pages before the damage were read.")


def _files(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise InputError(
            f"{path}: there is no such file or folder. Give saved pages: none are downloaded."
        )
    found = [file for file in sorted(path.rglob("*")) if file.is_file() and _holds_pages(file)]
    if not found:
        raise InputError(f"{path} holds no HTML files or WARC archives. Save the pages there.")
    return found


def _holds_pages(file: Path) -> bool:
    if file.name.startswith("."):
        return False
    if file.name.lower().removesuffix(".gz").endswith(_SUFFIXES):
        return True
    # Mirroring tools keep a page's own name, such as `list.php?page=2`.
    with file.open("rb") as stream:
        return bool(_HTML_START.match(stream.read(512)))


def _open(file: Path) -> IO[bytes] | gzip.GzipFile:
    # The gzip module reads an archive whether it was packed a record at a time or whole.
    with file.open("rb") as stream:
        packed = stream.read(2) == b"\x1f\x8b"
    return gzip.open(file) if packed else file.open("rb")


def _archived_pages(file: Path, stream: Any, encoding: str | None) -> Iterator[SavedPage]:
    for record in _records(stream):
        if record.rec_type not in ("response", "resource"):
            continue
        http = record.http_headers
        if http and not http.get_statuscode().startswith("2"):
            continue
        content_type = (http or record.rec_headers).get_header("Content-Type") or ""
        if content_type and "html" not in content_type.lower():
            continue
        source = record.rec_headers.get_header("WARC-Target-URI") or str(file)
        data = record.content_stream().read(LARGEST_PAGE + 1)
        while record.raw_stream.read(1 << 20):
            pass
        if getattr(record.raw_stream, "limit", 0) > 0:
            raise EOFError
        if content_type or _HTML_START.match(data):
            yield from _page(source, data, content_type, encoding)


def _records(stream: Any) -> Iterator[Any]:
    try:
        yield from WARCIterator(_Unforgiving(stream))
    except AttributeError as error:
        # This is how warcio fails on a record whose header has lost its address.
        raise EOFError from error


class _Unforgiving:
    """A stream whose being cut short is an error that warcio cannot take for a proper end."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream

    def tell(self) -> int:
        return self.stream.tell()

    def read(self, size: int = -1) -> bytes:
        try:
            return self.stream.read1(size)
        except EOFError as error:
            raise gzip.BadGzipFile from error


def _page(source: str, data: bytes, content_type: str, encoding: str | None) -> Iterator[SavedPage]:
    if len(data) > LARGEST_PAGE:
        _warn(f"{source} is over {LARGEST_PAGE // 10**6} MB, and was skipped.")
        return
    html = _decode(source, data, content_type, encoding)
    if html[:2000].count("\0") > 2 or html.count("\ufffd") > len(html) / 4:
        _warn(f"{source} is not text, or is compressed in a way not known, and was skipped.")
        return
    try:
        check_html(html, source)
    except InputError as error:
        _warn(f"{error} It was skipped.")
        return
    yield SavedPage(source, html)


def _decode(source: str, data: bytes, content_type: str, fallback: str | None) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF8)):
        return webencodings.decode(data, "utf-8")[0]
    # Browsers save pages as UTF-8 under their old declaration, and little else is valid UTF-8.
    as_utf8 = data.decode("utf-8", "replace")
    faults = as_utf8.count("\ufffd")
    if len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) > 3 * faults:
        return as_utf8
    labels = _CHARSET.findall(content_type) + _DECLARATION.findall(as_utf8[:20_000]) + [fallback]
    for label in filter(None, labels):
        known = webencodings.lookup(label)
        if known and not known.name.startswith("utf"):
            return webencodings.decode(data, known)[0]
    if not faults or b"\0" in data[:2000]:
        return as_utf8
    # Accents stand alone among plain letters, whereas other scripts come in runs.
    in_runs = sum(map(len, _FOREIGN_RUN.findall(data)))
    if 2 * in_runs > len(_FOREIGN_BYTE.findall(data)):
        guess = charset_normalizer.from_bytes(data, preemptive_behaviour=False).best()
        if guess:
            _warn(f"{source} declares no encoding. {guess.encoding} was guessed; see --encoding.")
            return str(guess)
    return webencodings.decode(data, "windows-1252")[0]


def _warn(message: str) -> None:
    warnings.warn(message, NonlocalWarning, stacklevel=3)
