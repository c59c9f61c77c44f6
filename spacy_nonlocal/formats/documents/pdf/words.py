"""The words of a page and their places, from PDFium's characters."""

import ctypes
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import median
from typing import NamedTuple

import pypdfium2 as pdfium
from pypdfium2 import raw

from spacy_nonlocal.formats.documents.flow import raised
from spacy_nonlocal.formats.documents.pdf.direction import RIGHT_TO_LEFT
from spacy_nonlocal.formats.documents.printed.model import Box

# PDFium writes U+FFFE or U+0002 for a hyphen at the end of a line, and no line break after it.
_WORD = re.compile("[^ \t\r\n\ufffe\x02]+[\ufffe\x02]?|[\ufffe\x02]")
_SPELLINGS = str.maketrans(
    {"\ufffe": "-", "\x02": "-", "ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"}
    | dict.fromkeys("\0\x03\x93\x94\x96\x97\x98")
)
_ACCENTS = dict(
    zip(
        "´ˊ`ˋ^ˆ~˜¯ˉ˘˙¨˚˝ˇ¸˛",
        "\u0301\u0301\u0300\u0300\u0302\u0302\u0303\u0303\u0304\u0304"
        "\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0328",
    )
)
_ACCENT = re.compile(f"[{re.escape(''.join(_ACCENTS))}]")
_ACCENT_REACH = 80  # characters from its letter, where it is drawn after the rest of the line
_SPACED = re.compile(r"(?<!\S)(?:[^\W\d_] ){3,}[^\W\d_](?: [.,;:])?(?![^\W\d_])")
_SURROGATE = re.compile("[\ud800-\udfff]")
_TOUCHING = 0.15  # of the type size
_ASKEW = 15  # degrees


@dataclass(slots=True, eq=False)
class PlacedWord:
    text: str
    box: Box  # as high as the type size, with its foot on the baseline
    upright: bool  # whether it runs as most of the page does


class _Glyph(NamedTuple):
    x: float
    y: float
    size: float
    angle: int


class Axes(NamedTuple):
    """The page turned so that its text runs from left to right."""

    cos: float
    sin: float
    top: float = 0

    @classmethod
    def at(cls, angle: float) -> "Axes":
        return cls(math.cos(math.radians(angle)), math.sin(math.radians(angle)))

    def point(self, x: float, y: float) -> tuple[float, float]:
        return x * self.cos + y * self.sin, x * self.sin - y * self.cos - self.top

    def box(self, left: float, bottom: float, right: float, top: float) -> Box:
        cos, sin, head = self
        x1, x2 = left * cos + bottom * sin, right * cos + top * sin
        y1, y2 = right * sin - top * cos - head, left * sin - bottom * cos - head
        if x1 <= x2 and y1 <= y2:
            return Box(x1, y1, x2, y2)
        return Box(min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2))


class TextLayer:
    def __init__(self, layer: pdfium.PdfTextPage, page: pdfium.PdfPage) -> None:
        self._layer = layer.raw
        self._rect, self._matrix = raw.FS_RECTF(), raw.FS_MATRIX()
        self._x, self._y = ctypes.c_double(), ctypes.c_double()
        self._text = layer.get_text_range(errors="replace")
        if len(self._text) != (count := layer.count_chars()):
            codes = (raw.FPDFText_GetUnicode(self._layer, i) for i in range(count))
            self._text = "".join(chr(min(code, 0x10FFFF)) for code in codes)
        self._characters = list(self._text)
        self._glyphs: dict[int, _Glyph] = {}
        starts = [found.start() for found in re.finditer(r"\S{1,8}", self._text)]
        sample = starts[:: 1 + len(starts) // 60]
        angles = Counter(round(self._glyph(i).angle / 90) * 90 % 360 for i in sample)
        self.angle = angles.most_common(1)[0][0] if angles else page.get_rotation()
        sheet = Axes.at(self.angle).box(*page.get_bbox())
        self.axes, self.height = Axes.at(self.angle)._replace(top=sheet.top), sheet.height

    def words(self) -> list[PlacedWord]:
        self._place_accents()
        words: list[PlacedWord] = []
        end, spaced = 0, self._spaced_letters()
        for found in _WORD.finditer(self._text):
            for span in self._parts(*found.span()):
                word = self._word(*span)
                between = self._text[end : span[0]]
                # PDFium takes a step up to a superscript, or back to an accent, for a break.
                stepped = "\n" in between or "" in self._characters[max(0, end - 1) : span[0] + 1]
                if words and (span[0] in spaced or (stepped and _touch(words[-1].box, word.box))):
                    last = words[-1]
                    box = max(last.box, word.box, key=lambda box: box.height)
                    last.box = box._replace(left=last.box.left, right=word.box.right)
                    last.text += word.text
                elif word.text:
                    words.append(word)
                end = span[1]
        for word in words:
            if not word.text.isascii():
                word.text = re.sub("^([⁰¹²³⁴-⁹]+)(?=[^\\W\\d⁰¹²³⁴-⁹])", r"\1 ", word.text)
        return words

    def _spaced_letters(self) -> set[int]:
        """The letters that go on a word which is s p a c e d for emphasis."""
        letters: set[int] = set()
        for found in _SPACED.finditer(self._text):
            places = range(found.start(), found.end(), 2)
            spaces = [self._box(i + 2).left - self._box(i).right for i in places[:-1]]
            most = min(median(spaces) + 0.12 * (size := self._glyph(places[0]).size), 0.45 * size)
            letters.update(
                i
                for i, space in zip(places[1:], spaces)
                if 0 < space < most and raw.FPDFText_IsGenerated(self._layer, i - 1) == 1
            )
        return letters

    def _parts(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """A word without the accents at its ends, and with a drop capital set apart."""
        while start < end and not self._characters[start]:
            start += 1
        while start < end and not self._characters[end - 1]:
            end -= 1
        capital = end - start > 1 and self._text[start].isupper()
        if capital and self._glyph(start).size > 1.8 * self._glyph(start + 1).size:
            yield start, start + 1
            start += 1
        if start < end:
            yield start, end

    def _word(self, start: int, end: int) -> PlacedWord:
        glyph = self._glyph(start)
        if not self._text[start:end].isalpha():
            for i in range(start, end):
                if "0" <= self._text[i] <= "9" and self._is_raised(i):
                    self._characters[i] = raised(self._text[i])
            if self._text[start].isdigit() and self._text[end - 1].isalpha():
                glyph = max(glyph, self._glyph(end - 1), key=lambda each: each.size)
        order: Sequence[int] = range(start, end)
        boxes = [self._box(start), self._box(end - 1)]
        if RIGHT_TO_LEFT.search(self._text, start, end):
            order, boxes = self._from_the_right(start, end), list(map(self._box, order))
        left, right = min(box.left for box in boxes), max(box.right for box in boxes)
        upright = abs((glyph.angle - self.angle + 180) % 360 - 180) < _ASKEW
        size, advance = glyph.size, (right - left) / (end - start)
        if upright and advance and not 0.1 * advance < size < 20 * advance:
            size = 2 * advance  # a bitmap font has a scale of its own
        baseline = self.axes.point(glyph.x, glyph.y)[1]
        text = "".join(map(self._characters.__getitem__, order)).translate(_SPELLINGS)
        if _SURROGATE.search(text):
            text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return PlacedWord(text.strip(), Box(left, baseline - size, right, baseline), upright)

    def _from_the_right(self, start: int, end: int) -> Sequence[int]:
        """A word's characters by their places, since PDFium turns some words round."""
        text = self._text[start:end]
        if any(each.isalnum() and not RIGHT_TO_LEFT.match(each) for each in text) or any(
            map(unicodedata.combining, text)
        ):
            return range(start, end)  # neither digits nor vowel marks stand in turn
        boxes = {i: self._box(i) for i in range(start, end)}
        # The letters of a ligature share a box, and come out reversed.
        return sorted(boxes, key=lambda i: (-boxes[i].left - boxes[i].right, -i))

    def _is_raised(self, i: int) -> bool:
        """Whether a digit stands above the line of the nearest characters on either side."""
        digit = self._glyph(i)
        for step in (-1, 1):
            for j in range(i + step, i + 9 * step, step):
                if not 0 <= j < len(self._text) or self._text[j].isspace():
                    continue
                other = self._glyph(j)
                (x1, y1), (x2, y2) = (self.axes.point(g.x, g.y) for g in (digit, other))
                near = abs(x1 - x2) < (abs(i - j) + 0.5) * other.size
                smaller = digit.size < 0.9 * other.size
                # A typewriter raises a digit without making it smaller.
                typed = j < i and self._text[j].isalpha() and " " not in self._text[j:i]
                least = 0.15 if smaller else 0.25 if typed else 1
                if near and least * other.size < y2 - y1 < 0.7 * other.size:
                    return True
                if self._text[j].isalpha():
                    break
        return False

    def _place_accents(self) -> None:
        """TeX and old word processors draw an accent by itself, over or under its letter."""
        for found in _ACCENT.finditer(self._text):
            at, box = found.start(), self._box(found.start())
            middle = (box.left + box.right) / 2
            reach = 3 if found[0].isascii() else _ACCENT_REACH
            for i in (at + sign * step for step in range(1, reach + 1) for sign in (1, -1)):
                letter = self._characters[i] if 0 <= i < len(self._text) else ""
                if not letter[:1].isalpha() or letter in _ACCENTS:
                    continue
                under = self._box(i)
                inset = 0.1 * under.width
                if under.left + inset < middle < under.right - inset and self._level(at, i):
                    letter = {"ı": "i", "ȷ": "j"}.get(letter, letter) + _ACCENTS[found[0]]
                    self._characters[i] = unicodedata.normalize("NFC", letter)
                    self._characters[at] = ""
                    break

    def _level(self, i: int, j: int) -> bool:
        first, second = self._glyph(i), self._glyph(j)
        step = self.axes.point(first.x, first.y)[1] - self.axes.point(second.x, second.y)[1]
        return abs(step) < 0.5 * second.size

    def _glyph(self, i: int) -> _Glyph:
        if i not in self._glyphs:
            self._glyphs[i] = self._read_glyph(i)
        return self._glyphs[i]

    def _read_glyph(self, i: int) -> _Glyph:
        matrix = self._matrix
        raw.FPDFText_GetMatrix(self._layer, i, matrix)
        raw.FPDFText_GetCharOrigin(self._layer, i, self._x, self._y)
        size = raw.FPDFText_GetFontSize(self._layer, i)
        a, b = matrix.a, matrix.b
        scale = abs(a * matrix.d - b * matrix.c) / (math.hypot(a, b) or 1)
        angle = math.degrees(math.atan2(b, a)) + 180 * (size < 0)
        if not math.isfinite(angle + size * scale):
            return _Glyph(0, 0, 0, 0)
        return _Glyph(self._x.value, self._y.value, abs(size) * scale, round(angle))

    def _box(self, i: int) -> Box:
        rect = self._rect
        raw.FPDFText_GetLooseCharBox(self._layer, i, rect)
        return self.axes.box(rect.left, rect.bottom, rect.right, rect.top)


def _touch(before: Box, after: Box) -> bool:
    small, size = sorted([before.height, after.height])
    level = abs(before.bottom - after.bottom) < 0.7 * size and size < 1.9 * small
    return level and abs(after.left - before.right) < _TOUCHING * size
