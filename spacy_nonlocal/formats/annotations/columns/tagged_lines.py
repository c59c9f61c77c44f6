"""A sentence a line, with a tag on each token: spaCy's .iob and WikiNER, or Stanford's slashes."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from spacy_nonlocal.formats.annotations.columns.sentences import DocumentMaker, Mark, Sentence
from spacy_nonlocal.formats.annotations.tag_schemes import begins_with_b, is_marked
from spacy_nonlocal.formats.opening.streams import TextFile, split_lines
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading, shown

_ITEM = re.compile(r"[^ \t\r\n]+")
_LABEL = re.compile(r"[^\W\d][\w.-]*|-")
_SAMPLE_CHARACTERS = 50_000


class _Spelling(NamedTuple):
    separator: str
    # How many fields, such as a part of speech, stand between the word and its tag.
    between: int = 0
    # Matches a word and one of the file's tags, where several may stand with no space between.
    piece: re.Pattern[str] | None = None

    def pairs(self, item: str) -> list[tuple[str, str]]:
        """Stanford's tagger keeps the text's own spacing, as in "Oslo/LOCATION,/O"."""
        if self.piece is not None and item.count(self.separator) > 1:
            found = self.piece.findall(item)
            if "".join(map(self.separator.join, found)) == item:
                return found
        return [pair] if (pair := self.split(item)) else []

    def split(self, item: str) -> tuple[str, str] | None:
        word, _, tag = item.rpartition(self.separator)
        if self.separator == "_" and (prefixed := re.fullmatch(r"(.+?)_([BIESLU]-.+)", item)):
            word, tag = prefixed.groups()
        for _ in range(self.between):
            word = word.rpartition(self.separator)[0] or word
        return (word, tag) if word and _LABEL.fullmatch(tag) else None


def read_tagged_lines(file: TextFile, suffix: str, reading: Reading) -> Iterator[Record] | None:
    lines = [_ITEM.findall(line) for line in split_lines(file.head[:_SAMPLE_CHARACTERS])]
    items = [item for line in lines if not _is_mark(line) for item in line]
    if not items or len(items) < 1.5 * sum(map(bool, lines)):
        return None
    for separator in "|/_":
        # A word may hold the separator too, so the low counts tell how many fields there are.
        counts = sorted(item.count(separator) for item in items)
        spelling = _Spelling(separator, min(max(0, counts[len(items) // 10] - 1), 10))
        tags = [pair[1] for pair in map(spelling.split, items) if pair]
        if len(tags) >= 0.8 * len(items) and 10 * sum(map(is_marked, tags)) > len(items):
            if separator == "/" and not spelling.between:
                spelling = spelling._replace(piece=_piece(tags))
            # Blank lines part documents, unless there is one after every sentence.
            in_blocks = not all(lines) and any(a and b for a, b in pairwise(lines))
            maker = DocumentMaker(file, reading, expect_b=begins_with_b(tags))
            return maker.records(_sentences(file, spelling, in_blocks, reading))
    return None


def _piece(tags: list[str]) -> re.Pattern[str]:
    usual = {"PERSON", "LOCATION", "ORGANIZATION", "MISC"}
    known = sorted({*tags, *usual}, key=lambda tag: (-len(tag), tag))
    return re.compile(f"(.{{1,200}}?)/({'|'.join(map(re.escape, known))})")


def _is_mark(items: list[str]) -> bool:
    return bool(items) and items[0].startswith("-DOCSTART-")


def _sentences(
    file: TextFile, spelling: _Spelling, in_blocks: bool, reading: Reading
) -> Iterator[Sentence | Mark]:
    after_blank = begun = False
    for number, line in file.lines():
        items = _ITEM.findall(line.lstrip("\ufeff"))
        if _is_mark(items):
            in_blocks = False
            yield Mark()
            continue
        if not items:
            after_blank = begun
            continue
        if after_blank and in_blocks:
            yield Mark()
        after_blank, begun = False, True
        sentence = Sentence()
        for item in items:
            pairs = spelling.pairs(item)
            if not pairs and reading.annotated:
                place = f"{file.place(number)}: {shown(item)}"
                reading.repair("token with no tag", "left unannotated", place)
            sentence.attached += range(len(sentence.words), len(sentence.words) + len(pairs) - 1)
            for word, tag in pairs or [(item, "-")]:
                sentence.add(word, tag, number)
        yield sentence
