"""brat's standoff format: a text, and its annotations in a file beside it."""

import re
from pathlib import Path

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.offsets import Claim, settle
from spacy_nonlocal.formats.opening.streams import open_text
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_ENTITY = re.compile(r"T\S*\s+(\S+) (\d{1,12} \d{1,12}(?:;\d{1,12} \d{1,12})*)(?:[\t ](.*))?")
_OTHER = re.compile(r"[REAMN#*]\S*\s")


def partner(path: Path, own: str, other: str) -> Path | None:
    """The existing file with the suffix `other`, if this one has the suffix `own`."""
    name = path.name.removesuffix(".gz")
    if name.lower().endswith(own):
        for suffix in (other, other.upper(), other + ".gz"):
            if (found := path.with_name(name[: -len(own)] + suffix)).is_file():
                return found
    return None


def read_brat(path: Path, name: str, reading: Reading) -> Record:
    text_path = partner(path, ".ann", ".txt")
    if text_path is None:
        raise InputError(f"{path}: brat annotations need their text, in a .txt of the same name.")
    with open_text(text_path, name, reading) as file:
        text = file.text()
    name = str(Path(name).with_name(text_path.name).as_posix())
    record = Record(text, name, str(path), {"id": name})
    if reading.annotated:
        claims = []
        with open_text(path, name, reading) as file:
            for number, line in file.lines():
                if line.strip():
                    claims += _claims(line.rstrip("\r\n"), text, file.place(number), reading)
        record.spans = settle(text, claims, reading, str(path))
    return record


def _claims(line: str, text: str, place: str, reading: Reading) -> list[Claim]:
    match = _ENTITY.fullmatch(line)
    if match is None:
        if not _OTHER.match(line):
            raise InputError(
                f"{place}: {shown(line)} is not a brat annotation like 'T1<tab>LOC 0 4<tab>Oslo'."
            )
        reading.note("brat relations, events, attributes and notes are not used", place)
        return []
    label, offsets, quoted = match.groups()
    pieces: list[tuple[int, int]] = []
    for piece in offsets.split(";"):
        start, end = map(int, piece.split())
        # brat cuts a name in two at a line break.
        if pieces and pieces[-1][1] <= start and not text[pieces[-1][1] : start].strip():
            start = pieces.pop()[0]
        pieces.append((start, end))
    if len(pieces) > 1:
        reading.repair("discontinuous span", "read as one span for each piece", place)
        quoted = None
    return [Claim(start, end, label, quoted or None, place) for start, end in pieces]
