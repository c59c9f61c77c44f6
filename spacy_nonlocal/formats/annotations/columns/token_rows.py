"""Files with one token a row: CoNLL and its relatives, and the same saved from a spreadsheet."""

import re
from collections.abc import Iterable, Iterator

from spacy_nonlocal.formats.annotations.columns.cells import Rows
from spacy_nonlocal.formats.annotations.columns.row_repairs import RowMender
from spacy_nonlocal.formats.annotations.columns.sentences import (
    DocumentMaker,
    Mark,
    Sentence,
    check_size,
)
from spacy_nonlocal.formats.annotations.columns.sniffing import (
    NO_SPACE,
    Cells,
    ColumnLayout,
    is_document_mark,
)
from spacy_nonlocal.formats.annotations.tag_schemes import is_marked, split_tag
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.options import MAX_DOCUMENT_ROWS
from spacy_nonlocal.formats.records import Record
from spacy_nonlocal.formats.report import Reading

_DOCUMENT_COMMENT = re.compile(
    r"#\s*(?:newdoc\b(?:[ _]id\s*[=:]?)?|(?:\w+:)?doc(?:ument)?_id\s*[=:]|begin document\b)(.*)"
)
# CoNLL-U gives a contraction ("1-2") and an elided word ("3.1") rows besides the words' own.
_PART_OF_WORD = re.compile(r"\d{1,9}[-.][1-9]\d{0,8}")


class ColumnReader:
    def __init__(self, file: TextFile, rows: Rows, layout: ColumnLayout, reading: Reading) -> None:
        self.file = file
        self.rows = rows
        self.layout = layout
        self.reading = reading
        self.mender = RowMender(file, rows.separator, layout, reading)
        self.usual_tags = {tag for tag in layout.seen_tags if is_marked(tag)} | {"O"}
        if layout.style in ("feature", "numeric"):
            self.usual_tags = set()
        # The last contraction, how many of its parts are to come, and whether a space follows it.
        self.contraction = "", 0, True

    def records(self) -> Iterator[Record]:
        layout = self.layout
        expect_b = None if layout.style == "numeric" else layout.expect_b
        maker = DocumentMaker(self.file, self.reading, layout.tag is not None, expect_b)
        return maker.records(self._sentences())

    def _sentences(self) -> Iterator[Sentence | Mark]:
        layout = self.layout
        grouped = (layout.number, layout.sentence, layout.document) != (None, None, None)
        plain = (layout.flags, layout.roles, layout.affix, layout.layers) == (None, None, None, ())
        width, token_at, tag_at = layout.width, layout.token, layout.tag or 0
        usual_tags = self.usual_tags
        sentence = Sentence()
        last: dict[int, str] = {}
        characters = tokens = 0
        flags = ""
        for line, given in self._below_header():
            if not given and layout.sentence is not None:
                continue
            usual = len(given) == width and given[tag_at] in usual_tags and given[0][:1] != "#"
            cells, mark = given, None
            if cells and (not usual or cells[token_at][:2] == "-D"):
                mark = self._mark(cells)
                if mark is None and not usual:
                    cells = self.mender.mend(cells, line, tokens > 0) or []
                    if not cells:
                        continue
            ends = mark is not None or not cells
            is_token = not ends
            if is_token and grouped:
                if layout.number is not None and _PART_OF_WORD.fullmatch(cells[layout.number]):
                    self._expect_parts(cells[layout.number], cells[token_at], self._flags(given))
                    continue
                ends, mark = self._boundary(cells, last)
            if is_token and "EndOfSentence" in flags:
                # These flags come from a sentence splitter, which may cut "St. Gallen" in two.
                ends |= not (layout.expect_b and split_tag(cells[tag_at])[0] in ("I", "E"))
            if ends and sentence.words:
                yield sentence
                sentence, characters = Sentence(), 0
            if mark is not None:
                yield mark
            if is_token:
                tokens += 1
                word = cells[token_at]
                sentence.add(word.strip(" ") or " ", cells[tag_at], line)
                if not plain:
                    flags = self._flags(given)
                    self._add_details(sentence, cells, flags)
                characters += len(word) + 1
                if characters > MAX_DOCUMENT_ROWS:
                    check_size(1, len(sentence.words), characters, self.file.place(line))
        self.mender.check_share(tokens)
        if sentence.words:
            yield sentence

    def _expect_parts(self, numbers: str, surface: str, flags: str) -> None:
        first, dash, last = numbers.partition("-")
        if dash:
            self.contraction = surface, int(last) - int(first) + 1, not NO_SPACE.search(flags)

    def _flags(self, cells: Cells) -> str:
        at = self.layout.flags
        return cells[at] if at is not None and at < len(cells) else ""

    def _add_details(self, sentence: Sentence, cells: Cells, flags: str) -> None:
        """Apply to the sentence's last word what its row says beside the token and the tag."""
        layout = self.layout
        word = sentence.words[-1]
        if layout.affix is not None:
            word = sentence.words[-1] = layout.affix.sub("", word, 1) or word
        if layout.roles is not None and split_tag(sentence.tags[-1])[1]:
            role = cells[layout.roles].strip()
            sentence.tags[-1] = f"{role if role in ('B', 'I') else 'I'}-{sentence.tags[-1]}"
        if layout.layers:
            sentence.layers.append([cells[i].strip() for i in layout.layers])
        if NO_SPACE.search(flags):
            sentence.attached.append(len(sentence.words) - 1)
        surface, parts, spaced = self.contraction
        if parts:
            self.contraction = surface, parts - 1, spaced
        if parts == 1:
            _join_contraction(sentence, surface, spaced)

    def _below_header(self) -> Iterable[tuple[int, Cells]]:
        rows = iter(self.rows)
        if self.layout.header is not None:
            for line, cells in rows:
                if cells == self.layout.header:
                    break
                if cells and not cells[0].startswith("#") and not is_document_mark(cells):
                    self.reading.note("a title above the header was skipped", self.file.place(line))
        return rows

    def _mark(self, cells: Cells) -> Mark | None:
        if is_document_mark(cells):
            return Mark()
        match = _DOCUMENT_COMMENT.match(" ".join(cells))
        if match and not (
            len(cells) == self.layout.width and self.mender.holds_tag(cells, sure=True)
        ):
            return Mark(match[1].strip())
        return None

    def _boundary(self, cells: Cells, last: dict[int, str]) -> tuple[bool, Mark | None]:
        """Whether the row's id columns begin a sentence, and a document."""
        layout = self.layout
        ends, mark = False, None
        for column in (layout.sentence, layout.document):
            if column is not None and (value := cells[column].strip()):
                if value != last.get(column):
                    ends = True
                    mark = Mark(value) if column == layout.document else None
                last[column] = value
        if layout.number is not None:
            value = cells[layout.number].strip()
            if value in ("0", "1") and (value, last.get(layout.number)) != ("1", "0"):
                ends = True
            last[layout.number] = value
        return ends, mark


def _join_contraction(sentence: Sentence, surface: str, spaced: bool) -> None:
    """No space parts "do" and "n't", which spell "don't"; but "zu" and "dem" do not spell "zum"."""
    last = len(sentence.words) - 1
    for first in range(max(0, last - len(surface)), last):
        if "".join(sentence.words[first:]) == surface:
            sentence.attached += range(first, last)
    if not spaced:
        sentence.attached.append(last)
