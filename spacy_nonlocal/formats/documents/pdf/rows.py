"""Lines from words. A row of words may cross several columns, or several cells of a table."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from statistics import median

from spacy_nonlocal.formats.documents.pdf.direction import RIGHT_TO_LEFT, in_logical_order
from spacy_nonlocal.formats.documents.pdf.words import PlacedWord
from spacy_nonlocal.formats.documents.printed.line_ends import (
    ends_sentence,
    has_plain_word,
    is_broken,
)
from spacy_nonlocal.formats.documents.printed.model import Box, PrintedLine

Row = list[PlacedWord]

# In type sizes:
_GUTTER = 0.75
_FAR = 2.5
_ALIGNED = 0.1
_MOST_GUTTERS = 12
_WORDED = re.compile(r"[^\W\d_]{2}")


def is_initial(text: str, box: Box, following: Box) -> bool:
    """Whether it is a drop capital: one large letter, with smaller type at its side."""
    letter = text.lstrip("\"'“‘«„")
    return (
        len(letter) == 1
        and letter.isupper()
        and box.height > 1.8 * following.height
        and box.shares_row(following)
        and abs(following.left - box.right) < box.height
    )


def lines_of(words: list[PlacedWord], right_to_left: bool) -> list[PrintedLine]:
    """In the order in which they are drawn, but with columns that are drawn by rows parted."""
    if not words:
        return []
    rows = list(_rows(words))
    spaces = [(b.left - a.right) / (a.height or 1) for row in rows for a, b in _neighbours(row)]
    # A typewriter's two spaces are no gutter.
    wide = max(_GUTTER, 2.2 * min(0.6, median(spaces or [0])))
    stops = _stops(rows, wide, right_to_left)
    size = median(word.box.height for word in words)
    edges = Counter(round(stop) for stop in stops)
    for edge in sorted(
        (x for x, n in edges.most_common(_MOST_GUTTERS) if n > 1), reverse=right_to_left
    ):
        # The gutter lies ahead of where its column's lines start.
        middle = edge + (0.4 if right_to_left else -0.4) * size
        rows = _part_columns(rows, middle, wide * size, right_to_left)
    return [
        PrintedLine(_text(cell), _box(cell))
        for i, row in enumerate(rows)
        for cell in (
            [row]
            if _is_justified(row, rows[max(0, i - 2) : i + 3], wide)
            else _cells(row, wide, stops, right_to_left)
        )
    ]


def _rows(words: list[PlacedWord]) -> Iterator[Row]:
    row = [words[0]]
    for before, word in pairwise(words):
        larger = max(before.box.height, word.box.height)
        level = abs(before.box.bottom - word.box.bottom) < 0.6 * larger
        if (
            level
            and larger < 2.5 * min(before.box.height, word.box.height)
            and not is_initial(before.text, before.box, word.box)
        ):
            row.append(word)
        else:
            yield row
            row = [word]
    yield row


def _text(row: Row) -> str:
    text = " ".join(word.text for word in row)
    return in_logical_order([(w.text, w.box) for w in row]) if RIGHT_TO_LEFT.search(text) else text


def _box(row: Row) -> Box:
    """With the size and the baseline of most of the words, not those of a superscript."""
    around = Box.around(word.box for word in row)
    usual = sorted(row, key=lambda word: word.box.height)[len(row) // 2].box
    return usual._replace(left=around.left, right=around.right)


def _neighbours(row: Row) -> Iterator[tuple[Box, Box]]:
    return pairwise(sorted(word.box for word in row))


def _stops(rows: list[Row], wide: float, right_to_left: bool) -> list[float]:
    """Where rows begin, and where they go on after a wide space."""
    stops = []
    for row in rows:
        box = _box(row)
        stops.append(box.right if right_to_left else box.left)
        for a, b in _neighbours(row):
            if b.left - a.right > wide * box.height:
                stops.append(a.right if right_to_left else b.left)
    return sorted(stops)


def _leaves_gutter(row: Row, middle: float, width: float) -> bool:
    before = max((word.box.right for word in row if word.box.left < middle), default=-inf)
    after = min((word.box.left for word in row if word.box.left >= middle), default=inf)
    return before < middle and after - before > width


def _part_columns(rows: list[Row], middle: float, width: float, right_to_left: bool) -> list[Row]:
    """Where rows of prose lie on both sides of this gutter in turn, read one side first."""
    parted: list[Row] = []
    run: list[Row] = []
    for row in [*rows, []]:
        if row and _leaves_gutter(row, middle, width):
            run.append(row)
            continue
        for part in _sections(run):
            pieces = [
                (on_right != right_to_left, piece)
                for each in part
                for on_right in (right_to_left, not right_to_left)
                if (piece := [word for word in each if (word.box.left >= middle) == on_right])
            ]
            turns = sum(a[0] != b[0] for a, b in pairwise(pieces))
            first, second = ([p for side, p in pieces if side == later] for later in (False, True))
            by_rows = turns >= max(3, 1.2 * min(len(first), len(second)))
            parted += first + second if by_rows and _is_prose(first) and _is_prose(second) else part
        parted += [row] if row else []
        run = []
    return parted


def _sections(rows: list[Row]) -> Iterator[list[Row]]:
    """Parted at wide spaces and at steps back up, as after a running head or an earlier column."""
    start = 0
    for i, (above, below) in enumerate(pairwise(rows), 1):
        if not -2 < (below[0].box.bottom - above[0].box.bottom) / (above[0].box.height or 1) < 3.5:
            yield rows[start:i]
            start = i
    yield rows[start:]


def _is_prose(rows: list[Row]) -> bool:
    """Whether most lines are full, and sentences run from one to the next, unlike a table's."""
    texts = list(map(_text, rows))
    widths = [_box(row).width for row in rows]
    usual = sorted(widths)[len(widths) * 3 // 4]
    if median(map(len, texts)) < 15 or 2 * sum(w > 0.7 * usual for w in widths) < len(rows):
        return False
    pairs = list(pairwise(texts))
    if not any(letter.islower() for text in texts for letter in text):
        # With no capitals to go by, a stop within a line shows that sentences ignore the rows.
        stops = any(re.search(r"[^\W\d_][.,،。，、] ?[^\W\d_]", text) for text in texts)
        return stops and median(widths) > 10 * rows[0][0].box.height
    # The cells of a table either all end with a stop, or none does.
    unfinished = sum(has_plain_word(text) and not ends_sentence(text) for text in texts)
    wordy = median(text.count(" ") for text in texts) >= 3
    if wordy and ends_sentence(texts[-1]) and 2 * unfinished >= len(texts):
        return True
    # A column of remarks in a table may be all in lower case, but then it has no stops.
    sentences = any(text[0].isupper() or "." in text or "," in text for text in texts)
    return sentences and 4 * sum(_runs_on(*pair) for pair in pairs) >= len(pairs)


def _runs_on(above: str, below: str) -> bool:
    if is_broken(above) or (below[0].islower() and not ends_sentence(above)):
        return True
    last, following = above.split()[-1], below.split()
    ends_clause = following[0][-1] in ",." and len(following) > 4
    return last.isalpha() and (ends_clause or (last.islower() and len(last) < 4))


def _is_justified(row: Row, around: list[Row], wide: float) -> bool:
    """Whether its spaces are alike, and it ends where a nearby line with narrower ones does."""
    size, end = row[0].box.height, max(word.box.right for word in row)
    spaces = [b.left - a.right for a, b in _neighbours(row)]
    if not spaces or max(spaces) <= wide * size or max(spaces) > 1.5 * min(spaces):
        return False
    return any(
        abs(max(word.box.right for word in other) - end) < 2 * _ALIGNED * size
        and min(word.box.left for word in other) < min(word.box.right for word in row)
        and all(b.left - a.right < 0.8 * max(spaces) for a, b in _neighbours(other))
        for other in around
    )


def _cells(row: Row, wide: float, stops: list[float], right_to_left: bool) -> list[Row]:
    """Parted at spaces that are far wider than the row's others, or that end at a tab stop."""
    size, pairs = _box(row).height, list(_neighbours(row))
    least = min((b.left - a.right for a, b in pairs), default=0)
    cuts = []
    for a, b in pairs:
        space, stop = b.left - a.right, a.right if right_to_left else b.left
        if space > wide * size:
            near = bisect_right(stops, stop + _ALIGNED * size) - bisect_left(
                stops, stop - _ALIGNED * size
            )
            uneven = space > 1.5 * least
            far, alone = space > _FAR * size, len(pairs) == 1
            at_stop = near > 2 and (uneven or far or alone)
            if at_stop or (uneven and far) or space > 4 * _FAR * size:
                cuts.append(b.left)
    cells: list[Row] = [[] for _ in range(len(cuts) + 1)]
    for word in row:
        cells[bisect_right(cuts, word.box.left)].append(word)
    joined: list[Row] = []
    for cell in filter(None, cells[::-1] if right_to_left else cells):
        # A bullet or an item's number stays with what follows it, as a title does with its dots.
        if joined and _is_label(joined[-1], cell):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def _is_label(cell: Row, following: Row) -> bool:
    near = abs(following[0].box.left - cell[-1].box.right) < 5 * cell[-1].box.height
    leader = following[0].text.startswith(".")
    return near and (leader or not any(_WORDED.search(word.text) for word in cell))
