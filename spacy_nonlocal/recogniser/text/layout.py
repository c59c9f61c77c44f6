"""Line ends and gaps that part names: those of lists, verse, headings and tables.

The line ends of wrapped prose part nothing, so a name may run over them.
"""

import numpy as np

from spacy_nonlocal.recogniser.text import words as flag
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import Indices, Integers, Mask, WordNumbers

_SHORTEST_LIST = 3  # lines
_PROSE_LINE = 55  # characters; a longer line may well have been wrapped
_FULL_LINE = 0.75  # of a paragraph's width; wrapping by hand or in print is not exact
_LOWER_CASE_LINES = 0.1  # the largest share of a list's or a poem's lines


def find_layout_breaks(
    words: WordTable, word: WordNumbers, offset: Integers, ends_doc: Mask
) -> Mask:
    """For each token, whether it is whitespace that ends a paragraph, an item or a cell.

    offset: (n_tokens,) each token's first character in its document.
    """
    flags = words.flags[word]
    breaks = flags & flag.BLANK_LINE != 0
    newline = flags & flag.LINE_BREAK != 0
    if not (newline & ~breaks).any():
        return breaks
    # Each line has its first token and its last, which is its line break if it has one.
    last = np.flatnonzero(newline | ends_doc)
    first = np.append(0, last[:-1] + 1)
    continued = ~(breaks | ends_doc)[last]  # whether the next line is in the same paragraph
    lengths = words.lengths
    width = offset[last] + lengths[word[last]] * ~newline[last] - offset[first]

    ends_item = _ends_item(flags, first, continued, width, np.roll(lengths[word[first]], -1))
    gaps, is_row = _table_cells(words, word, first, continued)
    breaks[last[continued & (ends_item | is_row)]] = True
    return breaks | (gaps & np.repeat(is_row, last - first + 1))


def _ends_item(
    flags: Integers, first: Indices, continued: Mask, width: Integers, next_word: Integers
) -> Mask:
    """For each line, whether it is a heading or one of a list, and was ended on purpose."""
    opens_low = flags[first] & (flag.LETTERS | flag.CAPITAL) == flag.LETTERS
    linked = continued & ~opens_low & ~np.roll(opens_low, -1)
    run = _groups(linked)
    capitals, letters = (
        np.add.reduceat(flags & kind != 0, first) for kind in (flag.CAPITAL, flag.LETTERS)
    )
    listed = (np.bincount(run)[run] >= _SHORTEST_LIST) | ((capitals == letters) & (letters > 1))

    paragraph = _groups(continued)
    widest = np.maximum.reduceat(width, np.flatnonzero(np.diff(paragraph, prepend=-1)))
    had_room = width + next_word < _FULL_LINE * widest[paragraph]
    like_verse = np.bincount(paragraph, opens_low) <= _LOWER_CASE_LINES * np.bincount(paragraph)
    return linked & listed & (had_room | (like_verse[paragraph] & (width < _PROSE_LINE)))


def _table_cells(
    words: WordTable, word: WordNumbers, first: Indices, continued: Mask
) -> tuple[Mask, Mask]:
    """Which tokens may part cells, and which lines are rows.

    Two lines in turn are rows if each has a gap, and one gap is wider than justifying makes them.
    """
    sizes = words.column("gap", lambda new: np.array([*map(_gap_size, words.texts[new])], "u1"))
    size = sizes[word]
    after_punctuation = np.roll(words.flags[word], 1) & (flag.FULL_STOP | flag.PAUSE | flag.CLOSER)
    gaps = size > (after_punctuation != 0)
    widest = np.maximum.reduceat(size * gaps, first)
    pairs = continued & (widest * np.roll(widest, -1) > 1)
    return gaps, pairs | np.roll(pairs, 1)


def _gap_size(text: str) -> int:
    """2 for a tab or a wide gap, 1 for a narrow one. spaCy keeps a gap's first space apart."""
    if not text or text.strip(" \t"):
        return 0
    return 2 if "\t" in text or len(text) > 2 else 1


def _groups(joins_next: Mask) -> Indices:
    return np.cumsum(~joins_next) - ~joins_next
