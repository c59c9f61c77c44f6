"""Footnote marks, which are read past so that a name has the neighbours it would have had."""

import re

import numpy as np

from spacy_nonlocal.recogniser.text.spelling import SUPERSCRIPTS
from spacy_nonlocal.recogniser.text.words import CAPITAL, LETTERS, SPACE, WordTable
from spacy_nonlocal.utils.arrays import Mask, WordNumbers, positions

_OPENS, _NUMBER, _CLOSES, _RAISED = 1, 2, 3, 4  # the groups of _PART
_PART = re.compile(rf"(\[)|(\d{{1,3}}|[a-z])|(\])|([{SUPERSCRIPTS}†‡]+)")


def find_footnote_marks(words: WordTable, word: WordNumbers, touching: Mask, last: Mask) -> Mask:
    """For each token, whether it is part of a mark such as [4] or ¹ at the end of a word.

    touching: (n_tokens,) whether the next token follows in the same document, with no space.
    last: (n_tokens,) whether the token ends its document.
    """
    part = words.column("footnote", lambda new: _parts(words.texts[new]))[word]
    marks = part == _RAISED
    at = positions(part[:-2] == _OPENS)
    if len(at):
        at = at[(part[at + 1] == _NUMBER) & (part[at + 2] == _CLOSES)]
        at = at[touching[at] & touching[at + 1]]
        marks[at] = marks[at + 1] = marks[at + 2] = True
    if not np.count_nonzero(marks):
        return marks
    flags = words.flags[word]
    joined = np.append(marks[:-1] & marks[1:] & touching[:-1], False)
    starts, ends = np.flatnonzero(marks & ~np.roll(joined, 1)), np.flatnonzero(marks & ~joined) + 1
    for start, end in zip(starts.tolist(), ends.tolist()):
        before, after = flags[start - 1], 0 if last[end - 1] else flags[end]
        ends_word = touching[start - 1] and not before & SPACE
        inside_word = touching[end - 1] and after & LETTERS  # benzo[a]pyrene
        # Left between two capitalised words, a mark keeps them from being read as one name.
        marks[start:end] = ends_word and not inside_word and not before & after & CAPITAL
    return marks


def _parts(texts: list[str]) -> np.ndarray:
    return np.array(
        [found.lastindex if found else 0 for found in map(_PART.fullmatch, texts)], "u1"
    )
