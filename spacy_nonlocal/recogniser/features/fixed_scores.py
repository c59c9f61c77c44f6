"""Evidence that comes with its own scores, since the model was trained without it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from spacy_nonlocal.recogniser.features.blocks import Block, Feature, find_row, rows_between
from spacy_nonlocal.recogniser.learning.scorer import Scorer, add_rows
from spacy_nonlocal.utils.arrays import Floats, Indices


@dataclass
class FixedScores(Block):
    """For each of some rows, one of a few sets of scores. It takes no part in training."""

    order = 6

    description: str
    rows: Indices  # ascending
    table: Floats  # (n_sets, n_tags)
    choice: Indices

    @property
    def size(self) -> int:
        return len(self.rows)

    def between(self, start: int, end: int) -> Block:
        part, rows = rows_between(self.rows, start, end)
        return replace(self, rows=rows, choice=self.choice[part])

    @staticmethod
    def add_together(blocks: Sequence["FixedScores"], scores: Floats, scorer: Scorer) -> None:
        for block in blocks:
            add_rows(scores, block.rows, block.table, block.choice)

    def describe(self, row: int) -> list[Feature]:
        return []

    def own_scores(self, row: int) -> list[tuple[str, Floats]]:
        return [(self.description, self.table[self.choice[i]]) for i in find_row(self.rows, row)]
