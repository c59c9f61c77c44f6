"""What a PDF would cost, found before its pages are laid out."""

import re
import zlib
from contextlib import closing
from typing import IO

import pypdfium2 as pdfium

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.options import MAX_MARKUP_BYTES, MAX_PDF_PAGES

_BLOCK = 1 << 20
_DICTIONARY = 2000  # bytes before a stream, in which it says what it is
_DEFLATED = re.compile(rb"stream\r?\n(?=[\x48\x58\x68\x78])")
_NEVER_UNPACKED = re.compile(rb"/Image\b|/EmbeddedFile")
_STEP = 1 << 14  # packed bytes, which give 17 MB at the most


def check_streams(stream: IO[bytes], path: str) -> None:
    """PDFium unpacks a page's content whole, however large."""
    position = 0
    while block := _read(stream, max(position - _DICTIONARY, 0), _BLOCK + 2 * _DICTIONARY):
        offset, following = max(position - _DICTIONARY, 0), position + _BLOCK
        for found in _DEFLATED.finditer(block, position - offset):
            start = found.end()
            end = block.find(b"endstream", start)
            is_small = 0 <= end < start + MAX_MARKUP_BYTES // 1100  # deflate's best ratio is less
            about = block[max(start - _DICTIONARY, 0) : start].rpartition(b"obj")[2]
            if not (is_small or _NEVER_UNPACKED.search(about)):
                following = max(following, _measure(stream, offset + start, path))
        position = following
    stream.seek(0)


def _read(stream: IO[bytes], start: int, size: int) -> bytes:
    stream.seek(start)
    return stream.read(size)


def _measure(stream: IO[bytes], start: int, path: str) -> int:
    """Returns about where the packed data ends."""
    unpacker, size = zlib.decompressobj(), 0
    while not unpacker.eof and (block := _read(stream, start, _STEP)):
        try:
            size += len(unpacker.decompress(block))
        except zlib.error:
            break
        if size > MAX_MARKUP_BYTES:
            raise InputError(
                f"{path}: a part of this PDF is over the limit of {MAX_MARKUP_BYTES:,} bytes "
                "unpacked. Save it as text."
            )
        start += len(block) - len(unpacker.unused_data)
    return start


def count_pages(document: pdfium.PdfDocument, path: str) -> int:
    if len(document) > MAX_PDF_PAGES:
        raise InputError(
            f"{path}: this PDF is over the limit of {MAX_PDF_PAGES:,} pages. Split it."
        )
    return len(document)


def has_more_characters(document: pdfium.PdfDocument, first: int, most: int) -> bool:
    """From this page on. Counting is many times quicker than reading."""
    for number in range(first, len(document)):
        with closing(document[number]) as page, closing(page.get_textpage()) as text:
            if (most := most - text.count_chars()) < 0:
                return True
    return False
