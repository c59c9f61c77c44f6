"""Long names: capitalised words linked by marks and short words, as in "Prof. Dr. von Salis"."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.features.attributes import Slot
from spacy_nonlocal.recogniser.features.base import Context, Family
from spacy_nonlocal.recogniser.features.blocks import Block, WordFeatures
from spacy_nonlocal.recogniser.features.conjunctions import conjunction, word_part
from spacy_nonlocal.recogniser.features.sentence.words import LOWER, OUTLINE, suffix
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import CAPITAL, STOP_WORD
from spacy_nonlocal.utils.arrays import Indices, Mask, positions, ranges

_LONGEST_LINK = 3  # letters
_ENDING = suffix(3)
_SLOTS = [
    Slot(f"{place} its chain of capitalised words", [LOWER, _ENDING])
    for place in ("the first word of", "the last word of", "the word before", "the word after")
]


def find_chains(batch: Batch, capital: Mask) -> tuple[Indices, Indices]:
    """The starts and ends of the chains. Each has a link, of one short word or two."""
    words, shifted = batch.words, batch.shifted
    lengths = words.column("form length", lambda new: np.array(list(map(len, words.forms[new]))))
    short = ~capital & (lengths[batch.word] <= _LONGEST_LINK)
    opens = short & shifted(capital, -1)
    double = opens & shifted(short, 1) & shifted(capital, 2)
    links = (opens & shifted(capital, 1)) | double | shifted(double, -1)
    if not np.count_nonzero(links):
        return positions(links), positions(links)
    starts, ends = batch.runs_of(capital | links)
    so_far = links.cumsum()
    has_link = so_far[ends - 1] > so_far[starts]
    return starts[has_link], ends[has_link]


class Chains(Family):
    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        capital = batch.has(CAPITAL) & ~(batch.has(STOP_WORD) & batch.opening)
        starts, ends = find_chains(batch, capital)
        if not len(starts):
            return
        rows, lasts = ranges(starts, ends - starts), ends - 1
        around = batch.word[starts], batch.word[lasts], batch.at(-1)[starts], batch.at(1)[lasts]
        for slot, word in zip(_SLOTS, np.array(around).repeat(ends - starts, axis=1)):
            yield WordFeatures(slot, batch.words, word, rows)

        links, link = rows[~capital[rows]], word_part(batch, 0, LOWER)
        outlines = (word_part(batch, side, OUTLINE) for side in (-1, 1))
        yield conjunction(link, *outlines, rows=links)
        ending = word_part(batch, 0, _ENDING)
        for side, step in (("before", -1), ("after", 1)):
            linked = np.zeros(len(batch), dtype=np.int64)
            linked[links] = links + step * (2 - capital[links + step])
            yield conjunction(link, ending.moved(f"the linked word {side}", linked), rows=links)
