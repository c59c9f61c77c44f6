"""Arabic and Hebrew, which a PDF stores in any order, put in the order in which they are read."""

import re
from itertools import groupby, pairwise

from spacy_nonlocal.formats.documents.printed.model import Box

RIGHT_TO_LEFT = re.compile("[\u0590-\u065f\u066e-\u06ef\u06fa-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]")


def is_right_to_left(text: str) -> bool:
    return 2 * len(RIGHT_TO_LEFT.findall(text)) > sum(map(str.isalpha, text))


def in_logical_order(words: list[tuple[str, Box]]) -> str:
    """A line's words by their places. A phrase in the other direction keeps its own order."""
    backwards = is_right_to_left("".join(text for text, _ in words))

    def is_contrary(word: tuple[str, Box]) -> bool:
        if RIGHT_TO_LEFT.search(word[0]):
            return not backwards
        return backwards and any(map(str.isalpha, word[0]))

    placed = sorted(words, key=lambda word: word[1].left + word[1].right, reverse=backwards)
    ordered = [
        word
        for contrary, run in groupby(placed, is_contrary)
        for word in list(run)[:: -1 if contrary else 1]
    ]
    text = ordered[0][0]
    for (_, a), (word, b) in pairwise(ordered):
        touching = max(a.left - b.right, b.left - a.right) < 0.1 * a.height
        text += word if touching and not word[0].isalnum() else f" {word}"
    return text
