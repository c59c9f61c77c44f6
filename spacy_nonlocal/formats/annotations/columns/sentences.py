"""From sentences of tagged tokens to documents, for every format that has no text of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.annotations.spacing import join_tokens
from spacy_nonlocal.formats.annotations.tag_schemes import begins_with_b, decode_tags, outermost
from spacy_nonlocal.formats.opening.streams import TextFile
from spacy_nonlocal.formats.options import (
    MAX_DOCUMENT_CHARACTERS,
    MAX_DOCUMENT_ROWS,
    MAX_DOCUMENT_SENTENCES,
)
from spacy_nonlocal.formats.records import Record, too_long
from spacy_nonlocal.formats.report import Reading

# Some files put the mark after each document, so it may be long in coming.
_LOOK_AHEAD_ROWS = 1_000_000
# A lone "sentence" longer than this means that the file does not mark sentences.
_LONGEST_SENTENCE = 500


@dataclass
class Sentence:
    words: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    # The words that no space follows.
    attached: list[int] = field(default_factory=list)
    # For each word, its tags in any further layers of nested names.
    layers: list[list[str]] = field(default_factory=list)

    def add(self, word: str, tag: str, line: int) -> None:
        self.words.append(word)
        self.tags.append(tag)
        self.lines.append(line)


@dataclass
class Mark:
    """The start of a document, with its name if the file gives one."""

    name: str = ""


def check_size(sentences: int, rows: int, characters: int, place: str) -> None:
    if characters > MAX_DOCUMENT_CHARACTERS:
        raise too_long(place)
    if rows > MAX_DOCUMENT_ROWS or sentences > MAX_DOCUMENT_SENTENCES:
        raise InputError(
            f"{place}: the document is over the limit of {MAX_DOCUMENT_ROWS:,} rows or "
            f"{MAX_DOCUMENT_SENTENCES:,} sentences. Split it with -DOCSTART- lines."
        )


@dataclass
class DocumentMaker:
    file: TextFile
    reading: Reading
    has_tags: bool = True
    # Whether names open with B, or None to judge by each document.
    expect_b: bool | None = None

    def records(self, items: Iterable[Sentence | Mark]) -> Iterator[Record]:
        size = self.reading.options.sentences_per_document
        held: list[Sentence] = []
        rows = characters = 0
        name = ""
        marked = grouping = False
        for item in items:
            if isinstance(item, Mark):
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
            check_size(len(held), rows, characters, self.file.place(item.lines[-1]))
        if size and not marked and len(held) > size:
            self._note_grouping()
            yield from self._groups(held, size)
        elif held:
            yield self._record(held, name)

    def _groups(self, sentences: list[Sentence], size: int) -> Iterator[Record]:
        for start in range(0, len(sentences), size):
            yield self._record(sentences[start : start + size], "")

    def _note_grouping(self) -> None:
        size = self.reading.options.sentences_per_document
        self.reading.note(
            f"no document marks, so every {size} sentences make a document; "
            "--sentences-per-document changes that",
            self.file.path,
        )

    def _record(self, sentences: list[Sentence], name: str) -> Record:
        whole = Sentence()
        breaks = []
        for sentence in sentences:
            breaks.append(len(whole.words))
            whole.attached += [breaks[-1] + i for i in sentence.attached]
            whole.words += sentence.words
            whole.tags += sentence.tags
            whole.lines += sentence.lines
            whole.layers += sentence.layers
        text, tokens = join_tokens(whole.words, set(whole.attached))
        source = name or f"{self.file.name}:{whole.lines[0]}"
        fields = {"id": name} if name else {}
        record = Record(text, source, self.file.place(whole.lines[0]), fields, tokens)
        if len(sentences) > 1 or len(tokens) <= _LONGEST_SENTENCE:
            record.sentence_starts = [tokens[i][0] for i in breaks]
        if not (self.has_tags and self.reading.annotated):
            return record

        def place_of(i: int) -> str:
            return self.file.place(whole.lines[i])

        expect_b = begins_with_b(whole.tags) if self.expect_b is None else self.expect_b
        spans, record.unannotated = decode_tags(
            whole.tags, tokens, breaks, expect_b, self.reading, place_of
        )
        for layer in zip(*whole.layers):
            spans += decode_tags(layer, tokens, breaks, False, self.reading, place_of)[0]
        record.spans = outermost(spans) if whole.layers else spans
        return record
