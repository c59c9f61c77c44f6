"""Files of mail: one message, as in .eml files and Maildir, or many, as in mbox."""

import io
import re
from collections.abc import Iterator
from itertools import chain, pairwise

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.documents.mail.messages import read_message
from spacy_nonlocal.formats.opening.byte_files import ByteFile
from spacy_nonlocal.formats.opening.streams import evident_encoding
from spacy_nonlocal.formats.options import MAX_LINE_CHARACTERS, MAX_MAIL_BYTES, MAX_MAIL_LINES
from spacy_nonlocal.formats.readers import MAIL_SUFFIXES
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_HEADER = re.compile(r">?([A-Za-z][\w.-]{0,80})[ \t]*:")
# A sentence may begin with "From" too, and not every program escapes it.
_SEPARATOR = re.compile(r"From (.{0,300}\d:\d\d.{0,40}|\S*\s*)$")
_ESCAPED_FROM = re.compile(">+From ")
_OF_PEOPLE = {"from", "to", "subject", "date", "newsgroups"}
_OF_PROGRAMS = re.compile(
    "message-id|received|return-path|delivered-to|mime-version|content-(type|transfer-encoding)"
    "|in-reply-to|(dkim|arc)-.*|x-.*"
)
_ADDRESSED = re.compile(r"(?im)^from:.*@")
_OF_MAIL_ALONE = re.compile(
    r"(?im)^(message-id:\s*<|received:\s*(from|by) |(return-path|delivered-to):.*@|mime-version:"
    r"|content-type:\s*\w+/|x-mozilla-status:)"
)
_TIMED = re.compile(r"(?im)^date:.*\d:\d\d(:\d\d)? +([-+]\d{4}|[A-Z]{2,3}\b)")
_SAVED_PAGE = re.compile(r"(?im)^(from: \W*saved by|snapshot-content-location:)")


def read_mail(file: ByteFile, suffix: str, reading: Reading) -> Iterator[Record] | None:
    opening = re.sub("\r\n?", "\n", file.opening).lstrip()
    first, _, rest = opening.partition("\n")
    if _SEPARATOR.match(first) and _is_mail(rest, ".mbox"):
        return _read_mailbox(file, suffix, reading)
    # Apple Mail puts the message's length above it, and its own notes below.
    counted = suffix == ".emlx" and first.strip().isdecimal()
    if not _is_mail(rest if counted else opening, suffix):
        if suffix in MAIL_SUFFIXES and opening:
            reading.warn("a file that is named as mail does not begin with headers", file.path)
        return None
    lines = _Lines(file.path)
    for _, line in _numbered_lines(file):
        lines.add(line)
    text = lines.text().lstrip()
    if counted:
        text = text.partition("\n")[2]
        text = text.rpartition('<?xml version="1.0"')[0] or text
    return read_message(text, file.name, file.path, reading)


def _is_mail(opening: str, suffix: str) -> bool:
    """A typed memo may begin with From and To as well, and all of that is its text."""
    head = opening.partition("\n\n")[0]
    if not _HEADER.match(head) or suffix in (".mht", ".mhtml") or _SAVED_PAGE.search(head):
        return False
    names = {found[1].lower() for line in head.split("\n") if (found := _HEADER.match(line))}
    usual, technical = len(names & _OF_PEOPLE), sum(map(bool, map(_OF_PROGRAMS.fullmatch, names)))
    if suffix in MAIL_SUFFIXES:
        return usual + technical > 0
    if not names & {"from", "received"} and "multipart/related" in head:  # a saved page
        return False
    if technical:
        # What the servers add may fill all that is seen of the file, and hide the rest.
        return bool(_ADDRESSED.search(head) or _OF_MAIL_ALONE.search(head))
    return usual > 2 and bool(_ADDRESSED.search(head) and (suffix != ".txt" or _TIMED.search(head)))


def _read_mailbox(file: ByteFile, suffix: str, reading: Reading) -> Iterator[Record]:
    for number, lines in enumerate(_messages(file), 1):
        name = file.name if (suffix, number) == (".eml", 1) else f"{file.name}:{number}"
        try:
            yield from read_message(lines.text(), name, lines.place, reading)
        except InputError as error:
            reading.fail(error)


def _messages(file: ByteFile) -> Iterator["_Lines"]:
    lines = None
    for (number, line), (_, following) in pairwise(chain(_numbered_lines(file), [(0, "")])):
        if line.startswith("From ") and _SEPARATOR.match(line) and _HEADER.match(following):
            if lines:
                yield lines
            lines = _Lines(f"{file.path}, line {number}")
        elif lines:
            lines.add(line[1:] if _ESCAPED_FROM.match(line) else line)
        elif line.strip():
            lines = _Lines(f"{file.path}, line {number}")
    if lines:
        yield lines


def _numbered_lines(file: ByteFile) -> Iterator[tuple[int, str]]:
    """A character stands for each byte, since every part of a message has its own encoding."""
    encoding = evident_encoding(file.head)
    wide = encoding not in (None, "utf-8")
    text = io.TextIOWrapper(file.stream, encoding if wide else "latin-1", "replace")
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARACTERS + 1), ""), 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{file.path}, line {number}: the line is over the limit of "
                f"{MAX_LINE_CHARACTERS:,} characters. Remove this message."
            )
        if wide:
            line = line.encode().decode("latin-1")
        yield number, line.removeprefix("\xef\xbb\xbf")


class _Lines:
    """One message. Of one that is too large no more is kept, so that the next can be reached."""

    def __init__(self, place: str) -> None:
        self.place = place
        self._lines: list[str] = []
        self._size = 0
        self._too_large = False

    def add(self, line: str) -> None:
        self._size += len(line)
        if self._size > MAX_MAIL_BYTES or len(self._lines) >= MAX_MAIL_LINES:
            self._too_large = True
        else:
            self._lines.append(line)

    def text(self) -> str:
        if self._too_large:
            raise InputError(
                f"{self.place}: the message is over the limit of {MAX_MAIL_BYTES:,} bytes or "
                f"{MAX_MAIL_LINES:,} lines. Remove its attachments in a mail program."
            )
        return "".join(self._lines)
