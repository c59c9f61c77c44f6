"""OntoNotes in the CoNLL-2012 layout, where brackets mark the names: (ORG*, *, *)."""

import re
from collections.abc import Iterator

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.columns.sentences import DocumentMaker, Mark, Sentence
from spacy_nonlocal.formats.opening.streams import TextFile, split_lines
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_WORD, _NAMES = 3, 10
_BRACKETS = re.compile(r"((?:\([^()*\s]+)*)\*?(\)*)")
_BEGIN = re.compile(r"#begin document\s*\(?([^)]*)\)?(?:; part (\d+))?")
_ESCAPES = {
    "-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}",
    "/.": ".", "/?": "?", "/-": "-",
}  # fmt: skip


def read_ontonotes(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record] | None:
    rows = (line.split() for line in split_lines(file.head[:20_000]) if line[0] != "#")
    first = next(filter(None, rows), [])
    if len(first) <= _NAMES or not _BRACKETS.fullmatch(first[_NAMES]):
        return None
    return DocumentMaker(file, reading, expect_b=True).records(_sentences(file))


def _sentences(file: TextFile) -> Iterator[Sentence | Mark]:
    sentence, depth, label = Sentence(), 0, ""
    for number, line in file.lines():
        cells = line.split()
        if not cells or line.startswith("#"):
            if sentence.words:
                yield sentence
            sentence, depth = Sentence(), 0
            if begin := _BEGIN.match(line):
                yield Mark(":".join(filter(None, begin.groups())).strip())
            continue
        match = _BRACKETS.fullmatch(cells[_NAMES]) if len(cells) > _NAMES else None
        if match is None:
            raise InputError(
                f"{file.place(number)}: {shown(line.strip())} is not a row of OntoNotes, whose "
                f"column {_NAMES + 1} holds *, (ORG* or *). Mend it."
            )
        opened = match[1].split("(")[1:]
        if depth:
            tag = f"I-{label}"
        else:
            label = opened[0] if opened else ""
            tag = f"B-{label}" if opened else "O"
        depth = max(0, depth + len(opened) - len(match[2]))
        sentence.add(_ESCAPES.get(cells[_WORD], cells[_WORD]), tag, number)
    if sentence.words:
        yield sentence
