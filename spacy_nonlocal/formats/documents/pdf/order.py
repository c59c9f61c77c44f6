"""Blocks of lines in reading order. The order of drawing stands wherever the page allows it."""

import heapq
from itertools import pairwise
from statistics import median_low

import numpy as np

from spacy_nonlocal.formats.documents.flow import Gap
from spacy_nonlocal.formats.documents.pdf.rows import is_initial
from spacy_nonlocal.formats.documents.printed.line_ends import is_short, measure
from spacy_nonlocal.formats.documents.printed.model import Box, PrintedBlock, PrintedLine, Role

_WIDEST_STEP = 3.3  # type sizes, between the lines of a paragraph
_MOST_INITIALS = 100
_MOST_BLOCKS = 1500  # that are compared with each other; a page with more is a map or a table


def blocks_of(lines: list[PrintedLine], right_to_left: bool) -> list[PrintedBlock]:
    size = median_low([line.box.height for line in lines] or [0])
    letters = [line for line in lines if len(line.text) < 3 and line.box.height > 1.8 * size]
    initials = {
        a for a in letters[:_MOST_INITIALS] if any(is_initial(a.text, a.box, b.box) for b in lines)
    }
    blocks = _blocks([line for line in lines if line not in initials])
    if len(blocks) <= _MOST_BLOCKS:
        ordered = _in_reading_order(_with_rows_whole(blocks), right_to_left)
        blocks = _blocks([line for block in _with_answers(ordered) for line in block.lines])
    _mark_side_notes(blocks)
    _end_short_lines(blocks)
    return blocks + [PrintedBlock([line], Role.INITIAL) for line in lines if line in initials]


def _blocks(lines: list[PrintedLine]) -> list[PrintedBlock]:
    pairs = [(a.box, b.box) for a, b in pairwise(lines) if _is_below(a.box, b.box)]
    steps = [step for a, b in pairs if (step := b.bottom - a.bottom) <= _WIDEST_STEP * b.height]
    usual = median_low(steps or [0])
    blocks = [PrintedBlock([line]) for line in lines[:1]]
    for above, line in pairwise(lines):
        # A wider step than usual starts a paragraph, and so does another size of type.
        step = line.box.bottom - above.box.bottom
        small, large = sorted([above.box.height, line.box.height])
        close = step <= min(1.25 * usual, _WIDEST_STEP * large) or step < 1.25 * small
        if _is_below(above.box, line.box) and close and large < 1.15 * small + _noise(above, line):
            blocks[-1].lines.append(line)
        else:
            blocks.append(PrintedBlock([line]))
    return blocks


def _noise(above: PrintedLine, line: PrintedLine) -> float:
    """OCR guesses each line's size afresh, so two full lines may differ in it."""
    alike = abs(above.box.left - line.box.left) + abs(above.box.right - line.box.right)
    return 0.3 * line.box.height if alike < 0.2 * line.box.width else 0


def _is_below(above: Box, box: Box) -> bool:
    # The last line of a paragraph may end before an indented one begins.
    reach = above._replace(left=above.left - box.height / 2)
    return box.bottom - above.bottom > 0.5 * box.height and reach.shares_column(box)


def _with_rows_whole(blocks: list[PrintedBlock]) -> list[PrintedBlock]:
    """Cells that are drawn one beside the other are not to be parted by a change of order."""
    joined: list[PrintedBlock] = []
    for block in blocks:
        if joined and joined[-1].lines[-1].box.shares_row(block.lines[0].box):
            joined[-1].lines += block.lines
        else:
            joined.append(PrintedBlock([*block.lines]))
    return joined


def _in_reading_order(blocks: list[PrintedBlock], right_to_left: bool) -> list[PrintedBlock]:
    """A block waits for those above it, and a column for the one that it stands beside."""
    boxes = np.array([block.box for block in blocks]).reshape(-1, 4)
    left, top, right, bottom = boxes.T[:, :, None]
    width, height = right - left, bottom - top
    across = np.minimum(right, right.T) - np.maximum(left, left.T)
    down = np.minimum(bottom, bottom.T) - np.maximum(top, top.T)
    above = (across > 0.5 * np.minimum(width, width.T)) & (bottom <= top.T)
    tall = np.array([len(block.lines) > 1 for block in blocks], bool)[:, None]
    alike = np.minimum(width, width.T) > 0.6 * np.maximum(width, width.T)
    beside = (left >= right.T) if right_to_left else (right <= left.T)
    first = above | (beside & alike & tall & tall.T & (down > 0.5 * np.minimum(height, height.T)))
    np.fill_diagonal(first, False)
    waiting = first.sum(axis=0)
    ready, order = np.flatnonzero(waiting == 0).tolist(), []
    while ready:
        order.append(i := heapq.heappop(ready))
        waiting -= first[i]
        for j in np.flatnonzero(first[i] & (waiting == 0)).tolist():
            heapq.heappush(ready, j)
    return [blocks[i] for i in order] if len(order) == len(blocks) else blocks


def _with_answers(blocks: list[PrintedBlock]) -> list[PrintedBlock]:
    """A form that was filled and then flattened draws its answers after all its labels."""
    labels = [line for block in blocks for line in block.lines if line.text.endswith((":", "__"))]
    answers: dict[PrintedLine, PrintedLine] = {}
    for block in blocks if 0 < len(labels) <= _MOST_BLOCKS else ():
        asked = {_label_of(line, labels): line for line in block.lines}
        pairs = {label: line for label, line in asked.items() if label and label not in answers}
        if len(pairs) == len(block.lines) and not set(block.lines) & set(labels):
            answers |= pairs
    if not answers:
        return blocks
    moved = set(answers.values())
    lines = [line for block in blocks for line in block.lines if line not in moved]
    return [PrintedBlock([each for line in lines for each in (line, answers.get(line)) if each])]


def _label_of(line: PrintedLine, labels: list[PrintedLine]) -> PrintedLine | None:
    before = [
        label
        for label in labels
        if label.box.shares_row(line.box)
        and label.box.left < line.box.left < label.box.right + 15 * line.box.height
        and len(label.text.rstrip("_")) < 40
    ]
    return max(before, key=lambda label: label.box.left, default=None)


def _mark_side_notes(blocks: list[PrintedBlock]) -> None:
    """A note in the margin may be drawn between two lines of a paragraph."""
    amid_prose = False
    for before, block, after in zip(blocks, blocks[1:], blocks[2:]):
        if before.role == Role.ASIDE:
            continue
        above, box, below = before.lines[-1].box, block.box, after.lines[0].box
        follows = _is_below(above, below) and below.top - above.bottom < above.height
        beside = not (box.shares_column(above) or box.shares_column(below))
        outside = beside and 2.5 * box.width < above.width
        smaller = block.type_size < 0.92 * above.height
        amid_prose = follows and outside and (amid_prose or smaller or len(before.lines) > 1)
        if amid_prose:
            block.role = Role.ASIDE


def _end_short_lines(blocks: list[PrintedBlock]) -> None:
    """The lines of an address or a signature are short for the page, though not for their block."""
    full = measure([line.text for block in blocks for line in block.lines])
    for i, block in enumerate(blocks):
        top = block.lines[0].box
        around = blocks[max(0, i - 1) : i] + blocks[i + 1 : i + 2]
        is_cell = any(top.shares_row(each.box) for each in around)
        if not is_cell and not any(line.text[0].islower() for line in block.lines[1:]):
            for above, line in pairwise(block.lines):
                line.gap = Gap.BLOCK if is_short(above.text, full) else None
