"""Dalton, Allan and Smith (2011): a CRF whose features are expanded from retrieved passages.

Here is their baseline, less parts of speech. The default recogniser shares the rest: the triggers
(`text/triggers.py`), the ranking (`retrieval/feedback.py`) and the expansion
(`features/context/expansion.py`). `presets/dalton2011.cfg` puts them together.
"""

from collections.abc import Iterable

from spacy_nonlocal.recogniser.features.base import Context, Family, Windows
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.conjunctions import conjunction, word_part
from spacy_nonlocal.recogniser.features.sentence.words import (
    ANY,
    LOWER,
    OUTLINE,
    SHAPE,
    WORD,
    prefix,
    suffix,
)


class DaltonBaseline(Family):
    def windows(self) -> Windows:
        affixes = [*map(prefix, (2, 3, 4)), *map(suffix, (1, 2, 3, 4))]
        return {
            0: [ANY, WORD, LOWER, SHAPE, OUTLINE, *affixes],
            **dict.fromkeys((-1, 1), [LOWER, OUTLINE, prefix(3), suffix(3)]),
            **dict.fromkeys((-2, 2), [LOWER, OUTLINE]),
        }

    def expansion_windows(self) -> Windows:
        return self.windows()

    def features(self, context: Context) -> Iterable[Block]:
        yield conjunction(*(word_part(context.batch, offset, OUTLINE) for offset in (-1, 0, 1)))
