"""Drop capitals, which are given back to the words that they begin."""

import re
from collections import Counter

from spacy_nonlocal.formats.documents.printed.model import (
    NOWHERE,
    PrintedBlock,
    PrintedLine,
    PrintedPage,
    Role,
)

_WORD = re.compile(r"[^\W\d_]+")
_WORDS_OF_ONE_LETTER = "AÀEÈIOUVWYZАВИКОСУЯ"
_MOST_INITIALS = 100  # on a page, that are placed by their positions


def is_word(initial: str) -> bool:
    """Whether the letter may be a word by itself."""
    return initial[-1] in _WORDS_OF_ONE_LETTER


def join_initials(pages: list[PrintedPage]) -> None:
    if not any(block.role == Role.INITIAL for page in pages for block in page.blocks):
        return
    words = Counter(
        word for page in pages for line in page.lines for word in _WORD.findall(line.text.lower())
    )
    for page in pages:
        initials = [(i, block) for i, block in enumerate(page.blocks) if block.role == Role.INITIAL]
        joined = []
        for i, block in initials:
            initial = block.lines[0]
            if len(block.lines) > 1 or len(initial.text) > 3:
                continue
            line = _beside(initial, page) if len(initials) <= _MOST_INITIALS else None
            if line := line or _first_line(page.blocks, i):
                line.text = _joined(initial.text, line.text, words)
                joined.append(initial)
        page.remove(joined)


def _first_line(blocks: list[PrintedBlock], i: int) -> PrintedLine | None:
    """Of the next block, unless only the one before lacks its capital."""
    around = [*blocks[i + 1 : i + 2], *blocks[max(0, i - 1) : i]]
    lines = [block.lines[0] for block in around if block.role != Role.INITIAL]
    following = lines[0] if i + 1 < len(blocks) and blocks[i + 1].role != Role.INITIAL else None
    if following and following.text[:2].isupper():
        return following
    return next((line for line in lines if line.text[0].islower()), following)


def _beside(initial: PrintedLine, page: PrintedPage) -> PrintedLine | None:
    """The highest line that starts at the capital's side."""
    box = initial.box
    lines = [
        line
        for block in page.blocks
        if block.role != Role.INITIAL and box != NOWHERE
        for line in block.lines
        if line.box.shares_row(box)
        and box.left + box.width / 2 < line.box.left < box.right + box.height
    ]
    return min(lines, key=lambda line: line.box.top, default=None)


def _joined(initial: str, line: str, words: Counter[str]) -> str:
    rest = found[0].lower() if (found := _WORD.match(line)) else ""
    # "A" and "fter" are one word, and "A" and "man" two, as the rest of the document shows.
    apart = is_word(initial) and words[rest] > max(1, words[initial[-1].lower() + rest])
    return initial + " " * apart + line
