"""The numbers that count the lines of a deposition, a draft or an edition."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import groupby, pairwise
from statistics import median, mode

from spacy_nonlocal.formats.documents.pdf.words import PlacedWord
from spacy_nonlocal.formats.documents.printed.line_ends import ends_sentence, has_plain_word
from spacy_nonlocal.formats.documents.printed.model import Box

_NUMBER = re.compile("[0-9]{1,5}")
_STEPS = (1, 2, 3, 4, 5, 10)
_YEARS = range(1000, 2100)
_MOST_COLUMNS = 20  # of numbers on a page; more are a table


class LineNumbers:
    """Remembers where it found them, since a later page may have too few to tell."""

    def __init__(self) -> None:
        self.margins: list[Box] = []

    def remove(self, words: list[PlacedWord]) -> list[PlacedWord]:
        numbers: set[PlacedWord] = set()
        for column in sorted(_columns(words), key=len, reverse=True)[:_MOST_COLUMNS]:
            if numbers.issuperset(column):
                continue
            margin = Box.around(word.box for word in column)
            known = any(margin.shares_column(each) for each in self.margins)
            if _counts_lines(column, margin, words, known):
                numbers.update(column)
                self.margins += [] if known else [margin]
        return [word for word in words if word not in numbers]


def _columns(words: list[PlacedWord]) -> Iterator[list[PlacedWord]]:
    """Numbers that stand one below another, with no word among them."""
    numbers = [word for word in words if word.upright and _NUMBER.fullmatch(word.text)]
    for edge in (lambda word: round(word.box.right / 2), lambda word: round(word.box.left / 2)):
        places = {word: edge(word) for word in numbers}
        runs: list[list[PlacedWord]] = []
        for word in sorted(numbers, key=places.__getitem__):
            if runs and places[word] - places[runs[-1][0]] <= 1:
                runs[-1].append(word)
            else:
                runs.append([word])
        for run in runs:
            if len(run) > 1 or int(run[0].text) % 5 == 0:
                yield from _series(sorted(run, key=lambda word: word.box.bottom))


def _series(column: list[PlacedWord]) -> Iterator[list[PlacedWord]]:
    """Parted where the count starts again, as at a new poem, or a page number stands in line."""
    values = [int(word.text) for word in column]
    step = mode([b - a for a, b in pairwise(values)] or [5])
    starts = [i for i in range(1, len(values)) if values[i] - values[i - 1] != step]
    if step in _STEPS:
        yield from (column[start:end] for start, end in pairwise([0, *starts, len(column)]))


def _counts_lines(
    column: list[PlacedWord], margin: Box, words: list[PlacedWord], known: bool
) -> bool:
    values = [int(word.text) for word in column]
    step = values[1] - values[0] if len(values) > 1 else 5
    if len(column) < (1 if known and values[0] % 5 == 0 else 2 if known or step >= 5 else 3):
        return False
    if not known and values[0] in _YEARS and len(column) < 20:
        return False
    size, members = column[0].box.height, set(column)
    beside = [
        word
        for word in words
        if margin.top < word.box.bottom - size / 2 < margin.bottom and word not in members
    ]
    space = size / 2 if step == 1 or len(column) < 4 else -size / 4
    clear = margin._replace(left=margin.left - space, right=margin.right + space)
    crowded = any(word.box.shares_column(clear) for word in beside if word.upright)
    if crowded and not (known and step > 1 and len(column) > 2):
        return False
    sides = (
        [word for word in beside if word.box.left > margin.left],
        [word for word in beside if word.box.left < margin.left],
    )
    return any(_is_counted(_rows(side), column, step, known) for side in sides if side)


def _rows(words: list[PlacedWord]) -> list[list[PlacedWord]]:
    ordered = sorted(words, key=lambda word: (round(word.box.bottom), word.box.left))
    return [list(row) for _, row in groupby(ordered, lambda word: round(word.box.bottom))]


def _is_counted(
    rows: list[list[PlacedWord]], column: list[PlacedWord], step: float, known: bool
) -> bool:
    """Whether the numbers count these rows, and not the entries of a list or a table."""
    if known and step > 1:
        return True
    feet = [row[0].box.bottom for row in rows]
    half = column[0].box.height / 2
    between = [
        bisect_right(feet, b.box.bottom + half) - bisect_left(feet, a.box.bottom + half)
        for a, b in pairwise(column)
    ]
    if step > 1:
        return step - 1 <= median(between) <= 2 * step
    if sum(count > 1 for count in between) > 0.3 * len(between):
        return False
    if known:
        return True
    texts = [" ".join(word.text for word in row) for row in rows]
    has_cells = sum(
        any(b.box.left - a.box.right > 2 * a.box.height for a, b in pairwise(row[1:]))
        for row in rows
    )
    full = max(map(len, texts))
    run_on = [
        len(text) > max(20, 0.75 * full) and has_plain_word(text) and not ends_sentence(text)
        for text in texts
    ]
    # The entries of a list either all end with a stop, or none does.
    sentences = any(re.search(r"[^\W\d_]{3}[.?!]", text) for text in texts)
    continued = any(text[0].islower() for text in texts[1:]) and not texts[0][0].islower()
    return 2 * has_cells < len(rows) and any(run_on[:-1]) and (sentences or continued)
