"""The features of Dalton, Allan and Smith's baseline CRF, less parts of speech."""

from collections.abc import Iterable

from spacy_nonlocal.features.blocks import Block, conjunction, word_part
from spacy_nonlocal.features.family import Context, Family, Windows
from spacy_nonlocal.features.local import ANY, LOWER, OUTLINE, SHAPE, WORD, prefix, suffix


class Baseline(Family):
    def windows(self) -> Windows:
        affixes = [*map(prefix, (2, 3, 4)), *map(suffix, (1, 2, 3, 4))]
        return {
            0: [ANY, WORD, LOWER, SHAPE, OUTLINE, *affixes],
            **dict.fromkeys((-1, 1), [LOWER, OUTLINE, prefix(3), suffix(3)]),
            **dict.fromkeys((-2, 2), [LOWER, OUTLINE]),
        }

    def lends(self) -> Windows:
        return self.windows()

    def features(self, context: Context) -> Iterable[Block]:
        yield conjunction(*(word_part(context.batch, offset, OUTLINE) for offset in (-1, 0, 1)))
