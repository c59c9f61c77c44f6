"""Files with one token a row: CoNLL and its relatives, and the same saved from a spreadsheet."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.columns.cells import Rows, split_at_spaces
from spacy_nonlocal.formats.columns.sniffing import (
    TITLE_ROWS,
    Cells,
    ColumnLayout,
    feature_tag,
    is_document_mark,
)
from spacy_nonlocal.formats.options import (
    MAX_DOCUMENT_CHARACTERS,
    MAX_DOCUMENT_ROWS,
    MAX_DOCUMENT_SENTENCES,
)
from spacy_nonlocal.formats.records import Record, join_words, too_long
from spacy_nonlocal.formats.report import Reading, shown
from spacy_nonlocal.formats.streams import TextFile
from spacy_nonlocal.formats.tag_schemes import (
    NUMBER,
    UNKNOWN,
    begins_with_b,
    decode_tags,
    is_marked,
    name_number,
)

# Some files put the mark after each document, so it may be long in coming.
_LOOK_AHEAD_ROWS = 1_000_000
# A lone "sentence" longer than this means that the file does not mark sentences.
_LONGEST_SENTENCE = 500
_DOCUMENT_COMMENT = re.compile(
    r"#\s*(?:newdoc\b(?:[ _]id\s*[=:]?)?|(?:\w+:)?doc(?:ument)?_id\s*[=:]|begin document\b)(.*)"
)
_SETTING_COMMENT = re.compile(r"#\s*[\w.:-]+ = ")
# CoNLL-U gives a contraction ("1-2") and an elided word ("3.1") rows besides the words' own.
_PART_OF_WORD = re.compile(r"\d+[-.][1-9]\d*")


@dataclass
class _Sentence:
    words: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


@dataclass
class _Mark:
    """The start of a document, with its name if the file gives one."""

    name: str = ""


class ColumnReader:
    def __init__(self, file: TextFile, rows: Rows, layout: ColumnLayout, reading: Reading) -> None:
        self.file = file
        self.rows = rows
        self.layout = layout
        self.reading = reading
        self.has_tags = reading.annotated and layout.tag is not None
        # With no O anywhere, a blank is how the file says "outside".
        self.blank_is_outside = not layout.seen_tags & {"O", "o", "0"}
        self.usual_tags = {tag for tag in layout.seen_tags if is_marked(tag)} | {"O"}
        if layout.style in ("feature", "numeric"):
            self.usual_tags = set()

    def records(self) -> Iterator[Record]:
        size = self.reading.options.sentences_per_document
        held: list[_Sentence] = []
        rows = characters = 0
        name = ""
        marked = grouping = False
        for item in self._sentences():
            if isinstance(item, _Mark):
                if held:
                    yield self._record(held, name)
                name = item.name or ("" if held else name)
                held, rows, characters, marked, grouping = [], 0, 0, True, False
                continue
            held.append(item)
            rows += len(item.words)
            characters += sum(map(len, item.words))
            far = (
                rows > _LOOK_AHEAD_ROWS
                or characters > MAX_DOCUMENT_CHARACTERS
                or len(held) > MAX_DOCUMENT_SENTENCES
            )
            if size and not marked and not grouping and far:
                grouping = True
                self._note_grouping()
            if grouping and len(held) >= size:
                whole = len(held) - len(held) % size
                yield from self._groups(held[:whole], size)
                held, rows, characters = held[whole:], 0, 0
            self._check_size(len(held), rows, characters, item.lines[-1])
        if size and not marked and len(held) > size:
            self._note_grouping()
            yield from self._groups(held, size)
        elif held:
            yield self._record(held, name)

    def _groups(self, sentences: list[_Sentence], size: int) -> Iterator[Record]:
        for start in range(0, len(sentences), size):
            yield self._record(sentences[start : start + size], "")

    def _note_grouping(self) -> None:
        size = self.reading.options.sentences_per_document
        self.reading.note(
            f"no document marks, so every {size} sentences make a document; "
            "--sentences-per-document changes that",
            self.file.path,
        )

    def _check_size(self, sentences: int, rows: int, characters: int, line: int) -> None:
        if characters > MAX_DOCUMENT_CHARACTERS:
            raise too_long(self.file.place(line))
        if rows > MAX_DOCUMENT_ROWS or sentences > MAX_DOCUMENT_SENTENCES:
            raise InputError(
                f"{self.file.place(line)}: the document is over the limit of "
                f"{MAX_DOCUMENT_ROWS:,} rows or {MAX_DOCUMENT_SENTENCES:,} sentences. "
                "Split it with -DOCSTART- lines."
            )

    def _record(self, sentences: list[_Sentence], name: str) -> Record:
        words: list[str] = []
        tags: list[str] = []
        lines: list[int] = []
        breaks = []
        for sentence in sentences:
            breaks.append(len(words))
            words += sentence.words
            tags += sentence.tags
            lines += sentence.lines
        text, tokens = join_words(words)
        source = name or f"{self.file.name}:{lines[0]}"
        fields = {"id": name} if name else {}
        record = Record(text, source, self.file.place(lines[0]), fields, tokens)
        if len(sentences) > 1 or len(words) <= _LONGEST_SENTENCE:
            record.sentence_starts = [tokens[i][0] for i in breaks]
        if self.has_tags:
            numeric = self.layout.style == "numeric"
            expect_b = begins_with_b(tags) if numeric else self.layout.expect_b
            record.spans, record.unannotated = decode_tags(
                tags, tokens, breaks, expect_b, self.reading, lambda i: self.file.place(lines[i])
            )
        return record

    def _sentences(self) -> Iterator[_Sentence | _Mark]:
        layout = self.layout
        grouped = (layout.number, layout.sentence, layout.document) != (None, None, None)
        width, token_at, tag_at = layout.width, layout.token, layout.tag or 0
        usual_tags = self.usual_tags
        sentence = _Sentence()
        last: dict[int, str] = {}
        characters = 0
        begun = False
        for line, cells in self._below_header():
            if not cells and layout.sentence is not None:
                continue
            usual = len(cells) == width and cells[tag_at] in usual_tags and cells[0][:1] != "#"
            mark = None
            if cells and (not usual or cells[token_at][:2] == "-D"):
                mark = self._mark(cells)
                if mark is None and not usual:
                    cells = self._mend(cells, line, begun)  # type: ignore[assignment]
                    if cells is None:
                        continue
            ends = mark is not None or not cells
            is_token = not ends
            if is_token and grouped:
                if layout.number is not None and _PART_OF_WORD.fullmatch(cells[layout.number]):
                    continue
                ends, mark = self._boundary(cells, last)
            if ends and sentence.words:
                yield sentence
                sentence, characters = _Sentence(), 0
            if mark is not None:
                yield mark
            if is_token:
                begun = True
                word = cells[token_at]
                sentence.words.append(word.strip(" ") or " ")
                sentence.tags.append(cells[tag_at])
                sentence.lines.append(line)
                characters += len(word) + 1
                if characters > MAX_DOCUMENT_ROWS:
                    self._check_size(1, len(sentence.words), characters, line)
        if sentence.words:
            yield sentence

    def _below_header(self) -> Iterable[tuple[int, Cells]]:
        rows = iter(self.rows)
        if self.layout.header is not None:
            for line, cells in rows:
                if cells == self.layout.header:
                    break
                if cells and not cells[0].startswith("#") and not is_document_mark(cells):
                    self.reading.note("a title above the header was skipped", self.file.place(line))
        return rows

    def _mark(self, cells: Cells) -> _Mark | None:
        if is_document_mark(cells):
            return _Mark()
        match = _DOCUMENT_COMMENT.match(" ".join(cells))
        if match and not (len(cells) == self.layout.width and self._holds_tag(cells, sure=True)):
            return _Mark(match[1].strip())
        return None

    def _boundary(self, cells: Cells, last: dict[int, str]) -> tuple[bool, _Mark | None]:
        """Whether the row's id columns begin a sentence, and a document."""
        layout = self.layout
        ends, mark = False, None
        for column in (layout.sentence, layout.document):
            if column is not None and (value := cells[column].strip()):
                if value != last.get(column):
                    ends = True
                    mark = _Mark(value) if column == layout.document else None
                last[column] = value
        if layout.number is not None:
            value = cells[layout.number].strip()
            if value in ("0", "1") and (value, last.get(layout.number)) != ("1", "0"):
                ends = True
            last[layout.number] = value
        return ends, mark

    def _is_tag(self, cell: str, sure: bool = False) -> bool:
        """Whether the cell is a tag. Any word can be a bare label, but not a `sure` one."""
        cell = cell.strip()
        style = self.layout.style
        if style == "numeric":
            return NUMBER.fullmatch(cell) is not None
        if style == "feature":
            return True
        if is_marked(cell) or cell.startswith("O,"):
            return True
        if sure:
            return cell == "-" or (style == "bare" and cell in self.layout.seen_tags and cell != "")
        return style == "bare" or cell in UNKNOWN or cell == "0"

    def _holds_tag(self, cells: Cells, sure: bool = False) -> bool:
        at = self.layout.tag
        return at is None or (at < len(cells) and self._is_tag(cells[at], sure))

    def _is_comment(self, cells: Cells) -> bool:
        if not cells[0].startswith("#"):
            return False
        if self.layout.style == "feature" or (self.layout.number == 0 and cells[0] == "#"):
            return True
        if self.rows.separator == " " and _SETTING_COMMENT.match(" ".join(cells)):
            return True
        if len(cells) != self.layout.width:
            # "#Oslo B-LOC" with spaces, in a file of tabs, is still a token.
            parts = split_at_spaces(" ".join(cells))
            return len(parts) != self.layout.width or not self._holds_tag(parts, sure=True)
        lone = cells[0] == "#" or " " in cells[0]
        return not self._holds_tag(cells, sure=lone and self.rows.separator == " ") or (
            " " in cells[0] and not any(cells[1:])
        )

    def _mend(self, cells: Cells, line: int, begun: bool) -> Cells | None:
        """An unusual row in the usual shape, or None if it holds no token."""
        layout = self.layout
        if cells == layout.header or self._is_comment(cells):
            return None
        place = self.file.place(line)
        fitted = self._fit(cells, place)
        at_top = not begun and layout.header is None and line <= TITLE_ROWS
        if fitted is None or (at_top and self._is_title(fitted)):
            row = shown(self.rows.separator.join(cells))
            if at_top:
                self.reading.repair("row with no tag above the data", "skipped", f"{place}: {row}")
                return None
            raise InputError(
                f"{place}: {row} is not a row of {layout.width} columns with a token in column "
                f"{layout.token + 1} and a tag in column {(layout.tag or 0) + 1}. Mend it, or "
                "choose the columns with --token-column and --tag-column."
            )
        if self.has_tags and layout.tag is not None:
            fitted[layout.tag] = self._spell_tag(fitted[layout.tag].strip(), place)
        return fitted

    def _is_title(self, cells: Cells) -> bool:
        """Whether a first row has no tag, or a word where other rows have a label in capitals."""
        if self.layout.tag is None:
            return False
        label = cells[self.layout.tag].strip()
        if not label:
            return not self.blank_is_outside
        others = self.layout.seen_tags - {label, "O", *UNKNOWN}
        in_capitals = 2 * sum(map(str.isupper, others)) > len(others)
        return self.layout.style == "bare" and in_capitals and label not in (label.upper(), "o")

    def _fit(self, cells: Cells, place: str) -> Cells | None:
        layout = self.layout
        if len(cells) == 1 and layout.width > 1 and self.rows.separator == "\t":
            cells = split_at_spaces(cells[0])
        extra = len(cells) - layout.width
        if extra == 0:
            return list(cells) if self._holds_tag(cells) else None
        if len(cells) <= layout.token:
            return None
        if extra > 0 and self.rows.separator == " " and self._ends_in_second_row(cells):
            return None
        if self._holds_tag(cells, sure=True) or (
            extra > 0 and self._holds_tag(cells) and not any(cells[layout.width :])
        ):
            return (cells + [""] * -extra)[: layout.width]
        if extra > 0:
            end = layout.token + extra + 1
            word = self.rows.separator.join(cells[layout.token : end])
            joined = [*cells[: layout.token], word, *cells[end:]]
            if self._holds_tag(joined, sure=True):
                fault = "token that holds the column separator"
                self.reading.repair(fault, "kept as one token", f"{place}: {shown(word)}")
                return joined
        elif layout.tag == layout.width - 1 and len(cells) > layout.token + 1:
            # With a phrase column before the tags, the missing cell may be the tag itself.
            certain = cells[-1] in layout.seen_tags - {"O"} or extra < -1 or layout.width == 3
            if certain and self._is_tag(cells[-1], sure=True):
                return [*cells[:-1], *[""] * -extra, cells[-1]]
        return None

    def _ends_in_second_row(self, cells: Cells) -> bool:
        return len(cells) == 2 * self.layout.width and self._holds_tag(
            cells[self.layout.width :], sure=True
        )

    def _spell_tag(self, tag: str, place: str) -> str:
        if self.layout.style == "feature":
            return feature_tag(tag)
        if self.layout.style == "numeric":
            return name_number(tag, self.reading, place)
        if tag == "0":
            self.reading.repair("zero for a tag", "read as the letter O", place)
            return "O"
        if tag in ("", "_") and self.blank_is_outside:
            self.reading.note("the file has no O tags, so a blank tag means outside", place)
            return "O"
        if tag == "":
            self.reading.repair("token with no tag", "left unannotated", place)
        return tag
