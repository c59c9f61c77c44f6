"""Running text put together from the pieces, lines and pages of a laid-out document."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats.options import MAX_DOCUMENT_CHARACTERS, MAX_DOCUMENT_PIECES
from spacy_nonlocal.formats.pagination import page_fields
from spacy_nonlocal.formats.records import Range, Record, too_long

HYPHENS = "-‐⸗¬"
# Transcribers of older hands and of Fraktur also write a hyphen as = or as „.
_BROKEN_WORD = re.compile(rf"([^\W\d_]+)[\u0300-\u036f]*([{HYPHENS}=„])$")
_WORD = re.compile(r"[^\W\d_]+")
_COMPOUND = re.compile(r"(?<![^\W\d_])(?=([^\W\d_]+[-‐][^\W\d_]+))")
_RUN = re.compile(r"(?P<words>[^\s\xad]+(?:[ \xa0][^\s\xad]+)*)|(?P<soft>\xad)|\s+")
_UNSPACED_SCRIPT = re.compile("[\u0e00-\u0eff\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]{2}")
_AFTER_SUSPENDED_HYPHEN = ("und", "oder")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Gap(IntEnum):
    """What lies between two pieces. Of several in a row, the largest counts."""

    NONE = 0
    SPACE = 1
    LINE = 2  # where the line happened to end; it becomes a space
    BREAK = 3  # a line break that the author meant
    BLOCK = 4  # a new paragraph, unless a word or a sentence plainly runs on
    PARAGRAPH = 5


_WRITTEN = ("", " ", " ", "\n", "\n\n", "\n\n")


@dataclass(slots=True)
class Piece:
    text: str
    gap: Gap
    joined: bool  # the document says that no word ends at the gap
    origin: Any
    offset: int  # of `text`, in what was added with this origin
    start: int = 0  # in the finished text


def raised(text: str) -> str:
    """Text in superscript. A footnote's number must not become part of the word before it."""
    return text.translate(_SUPERSCRIPTS)


class Flow:
    """Collapses whitespace and joins broken words, and remembers where each piece came from."""

    repeatable = f"{HYPHENS}=„"  # the marks that may stand on both sides of a break

    def __init__(self, place: str) -> None:
        self.place = place
        self.pieces: list[Piece] = []
        self._pages: list[tuple[int, str]] = []
        self._gap = Gap.NONE
        self._joined = self._soft_hyphen = False
        self._size = 0

    def add(self, text: str, origin: Any = None) -> None:
        self._size += len(text.strip())
        if self._size > MAX_DOCUMENT_CHARACTERS:
            raise too_long(self.place)
        if len(self.pieces) + text.count("\n") > MAX_DOCUMENT_PIECES:
            raise self._too_many_pieces()
        for run in _RUN.finditer(text):
            if run["words"]:
                joined = self._joined or (self._soft_hyphen and self._gap > Gap.SPACE)
                self.pieces.append(Piece(run[0], self._gap, joined, origin, run.start()))
                if len(self.pieces) > MAX_DOCUMENT_PIECES:
                    raise self._too_many_pieces()
                self._gap, self._joined, self._soft_hyphen = Gap.NONE, False, False
            elif run["soft"]:
                self._soft_hyphen = True
            else:
                self.gap(Gap.LINE if "\n" in run[0] else Gap.SPACE)

    def _too_many_pieces(self) -> InputError:
        return InputError(
            f"{self.place}: the document is over the limit of {MAX_DOCUMENT_PIECES:,} lines and "
            "other pieces of text. Split it into several."
        )

    def add_lines(self, text: str) -> None:
        """Add text in which a blank line parts paragraphs."""
        for number, paragraph in enumerate(re.split(r"\n[^\S\n]*\n", text)):
            self.gap(Gap.PARAGRAPH if number else Gap.NONE)
            self.add(paragraph)

    def gap(self, gap: Gap) -> None:
        self._gap = max(self._gap, gap)

    def join(self) -> None:
        """Say that the next piece goes on with the word, whatever whitespace lies between."""
        self._joined = True

    def cancel_gap(self) -> None:
        self._gap = Gap.NONE

    def page(self, label: str) -> None:
        self._pages.append((len(self.pieces), label))

    def range_of(self, first: int, last: int) -> Range:
        """Where `pieces[first:last]` stand in the finished text."""
        final = self.pieces[last - 1]
        return self.pieces[first].start, final.start + len(final.text)

    def finish(self) -> str:
        earlier = [Piece("", Gap.NONE, False, None, 0), *self.pieces]
        gaps = ["", *map(self._mend, earlier, self.pieces, self.pieces[1:])]
        end = 0
        for gap, piece in zip(gaps, self.pieces):
            piece.start = end + len(gap)
            end = piece.start + len(piece.text)
        return "".join(gap + piece.text for gap, piece in zip(gaps, self.pieces))

    def record(self, name: str) -> Record:
        text = self.finish()
        pages = [(self.pieces[i].start, label) for i, label in self._pages if i < len(self.pieces)]
        return Record(text, name, self.place, {"id": name, **page_fields(pages)})

    def _mend(self, earlier: Piece, before: Piece, after: Piece) -> str:
        """What to write ahead of `after`. A hyphen that only broke a word is taken off."""
        gap = after.gap
        if gap == Gap.PARAGRAPH or (gap <= Gap.SPACE and not after.joined):
            return _WRITTEN[gap]
        ending = before.text[-80:]
        if before.gap == Gap.NONE:  # a hyphen may have an element of its own
            ending = earlier.text[-80:] + ending
        if not ending[-1].isalnum() and (broken := _BROKEN_WORD.search(ending)):
            repeated = broken[2] in self.repeatable and after.text.startswith(broken[2])
            rest = _WORD.match(after.text, repeated)
            if rest and (after.joined or _runs_on(broken[2], rest[0], gap)):
                if repeated:
                    after.text, after.offset = after.text[1:], after.offset + 1
                if broken[2] in "¬=„" or not self._is_compound(broken[1], after.text):
                    before.text = before.text[:-1]
                return ""
        if after.joined or (gap == Gap.LINE and _UNSPACED_SCRIPT.match(ending[-1] + after.text[0])):
            return ""
        if gap == Gap.BLOCK and after.text[0].islower() and ending[-1] not in ".!?:":
            return " "
        return _WRITTEN[gap]

    def _is_compound(self, first: str, following: str) -> bool:
        """Whether the hyphen belongs to the word, as in Anglo-Saxon and Stratford-upon-Avon."""
        second = _WORD.findall(following[:80])[0]
        compounds, words = self._spellings
        if (first + second).lower() in words:
            return False
        if f"{first}-{second}".lower() in compounds:
            return True
        if second[0].isupper():
            return not (first.isupper() and second.isupper())
        return re.match(r"[^\W\d_]{1,4}-[^\W\d_]", following) is not None and first[0].isupper()

    @cached_property
    def _spellings(self) -> tuple[set[str], set[str]]:
        """How the document writes its words where no line breaks them."""
        text = "".join(" " * bool(piece.gap) + piece.text for piece in self.pieces).lower()
        return set(_COMPOUND.findall(text)), set(_WORD.findall(text))


def _runs_on(mark: str, word: str, gap: Gap) -> bool:
    if mark == "¬":
        return gap < Gap.BLOCK or word[0].islower()
    if word in _AFTER_SUSPENDED_HYPHEN:
        return False
    return word[0].islower() or (gap == Gap.LINE and mark in HYPHENS)
