"""Long names: capitalised words linked by marks and short words, as in "Prof. Dr. von Salis"."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.arrays import Indices, Mask, ranges
from spacy_nonlocal.features.attributes import Slot
from spacy_nonlocal.features.base import Context, Family
from spacy_nonlocal.features.blocks import Block, WordFeatures, conjunction, word_part
from spacy_nonlocal.features.sentence.words import LOWER, OUTLINE, suffix
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.words import CAPITAL, STOP_WORD

_LONGEST_LINK = 3  # letters
_SLOTS = [
    Slot(f"{place} its chain of capitalised words", [LOWER, suffix(3)])
    for place in ("the first word of", "the last word of", "the word before", "the word after")
]


def find_chains(batch: Batch, capital: Mask) -> tuple[Indices, Indices]:
    """The starts and ends of the chains. Each has a link, of one short word or two."""
    words, shifted = batch.words, batch.shifted
    lengths = words.column("length", lambda new: np.array(list(map(len, words.forms[new]))))
    short = ~capital & (lengths[batch.word] <= _LONGEST_LINK)
    opens = short & shifted(capital, -1)
    double = opens & shifted(short, 1) & shifted(capital, 2)
    linked = capital | (opens & shifted(capital, 1)) | double | shifted(double, -1)
    starts = np.flatnonzero(linked & ~shifted(linked, -1))
    ends = np.flatnonzero(linked & ~shifted(linked, 1)) + 1
    links = np.cumsum(~capital)
    has_link = links[ends - 1] > links[starts]
    return starts[has_link], ends[has_link]


class Chains(Family):
    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        capital = batch.has(CAPITAL) & ~(batch.has(STOP_WORD) & batch.opening)
        starts, ends = find_chains(batch, capital)
        rows, lasts = ranges(starts, ends - starts), ends - 1
        around = batch.word[starts], batch.word[lasts], batch.at(-1)[starts], batch.at(1)[lasts]
        for slot, word in zip(_SLOTS, around):
            yield WordFeatures(slot, batch.words, np.repeat(word, ends - starts), rows)

        links, link = rows[~capital[rows]], word_part(batch, 0, LOWER)
        outlines = (word_part(batch, side, OUTLINE) for side in (-1, 1))
        yield conjunction(link, *outlines, rows=links)
        at, ending = np.arange(len(batch)), word_part(batch, 0, suffix(3))
        for side, step in (("before", -1), ("after", 1)):
            linked = np.where(batch.shifted(capital, step), at + step, at + 2 * step)
            other = ending.moved(f"the linked word {side}", linked.clip(0, len(batch) - 1))
            yield conjunction(link, other, rows=links)
