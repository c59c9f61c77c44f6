"""PubTator: a title and an abstract, then a line for each mention."""

import re
from collections.abc import Iterator
from itertools import groupby

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.offsets import Claim, misfits, settle
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_PASSAGE = re.compile(r"[^\s|]+\|\w+\|(.*)", re.DOTALL)
_MENTION = re.compile(r"[^\t]+\t(\d{1,12})\t(\d{1,12})\t([^\t]*)\t([^\t]*\S[^\t]*)(\t.*)?")
_RELATION = re.compile(r"[^\t]+\t[^\W\d][^\t]*\t.*")


def read_pubtator(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record]:
    lines = ((n, line.rstrip("\r\n").lstrip("\ufeff")) for n, line in file.lines() if line.strip())
    for name, group in groupby(lines, lambda row: re.split(r"[|\t]", row[1], maxsplit=1)[0]):
        try:
            yield _record(name, list(group), file, reading)
        except InputError as error:
            reading.fail(error)


def _record(name: str, lines: list[tuple[int, str]], file: TextFile, reading: Reading) -> Record:
    passages, claims = [], []
    for number, line in lines:
        place = file.place(number)
        if passage := _PASSAGE.fullmatch(line):
            passages.append(passage[1])
        elif not passages:
            raise InputError(
                f"{place}: {shown(line)} follows no PubTator title with its id. Put a line such "
                "as '7|t|The title' above it, and keep each abstract on one line."
            )
        elif mention := _MENTION.fullmatch(line):
            start, end, quoted, label, _ = mention.groups()
            claims.append(Claim(int(start), int(end), label.strip(), quoted or None, place))
        elif not _RELATION.fullmatch(line):
            raise InputError(
                f"{place}: {shown(line)} is not a PubTator mention. It needs an id, a start, an "
                "end, its text and its label, with tabs between them."
            )
        elif reading.annotated:
            reading.note("PubTator relations are not used", place)
    # The offsets count a space between the title and the abstract, which may be missing.
    text = " ".join(passages if passages[-1] else passages[:-1])
    if any(misfits(text, claims)):
        trimmed = " ".join(passage.rstrip() for passage in passages)
        text = text if any(misfits(trimmed, claims)) else trimmed
    record = Record(text, name, file.place(lines[0][0]), {"id": name})
    if reading.annotated:
        record.spans = settle(text, claims, reading, record.place)
    return record
