"""Adding rows of weights to words' scores."""

from dataclasses import dataclass

import numpy as np
from thinc.backends import NumpyOps

from spacy_nonlocal.recogniser.learning.linear import Weights
from spacy_nonlocal.utils.arrays import Floats, Indices, Keys, positions

ROWS_AT_ONCE = 2048  # of scores; they stay in the processor's cache
_scatter_add = NumpyOps().scatter_add  # `np.add.at` for rows, and many times faster


def add_rows(
    totals: Floats,
    rows: Indices | None,
    table: Floats,
    index: Indices,
    values: Floats | None = None,
) -> None:
    """`totals[rows] += table[index] * values`, where rows may repeat. None stands for all.

    They are added one by one, so a total is the same to the last bit however they are grouped.
    """
    for start in range(0, len(index), ROWS_AT_ONCE):
        part = slice(start, start + ROWS_AT_ONCE)
        terms = table.take(index[part], axis=0)
        if values is not None:
            terms *= values[part, None].astype(terms.dtype, copy=False)
        if rows is None:
            totals[part] += terms
        else:
            _scatter_add(totals, rows[part].astype(np.int32), terms)


@dataclass(frozen=True)
class Scorer:
    """Scores with all the stages that stand side by side in some weights, or with only one."""

    weights: Weights
    stage: slice | None = None  # its columns

    def prior(self, size: int) -> Floats:
        """The scores of so many words, before any feature is added."""
        return self.weights.prior[None, self.stage or slice(None)].repeat(size, axis=0)

    def add_keys(
        self, scores: Floats, rows: Indices | None, keys: Keys, values: Floats | None = None
    ) -> None:
        """Add to each of the rows the weights of a key, times its value."""
        at = self.weights.index.find(keys)
        if rows is not None:  # else it is quicker to add zeros than to leave rows out
            known = positions(at < len(self.weights.keys))
            rows, at = rows.take(known), at.take(known)
            values = None if values is None else values.take(known)
        self.add_rows(scores, rows, self.weights.state, at, values)

    def add_rows(
        self,
        scores: Floats,
        rows: Indices | None,
        table: Floats,
        index: Indices,
        values: Floats | None = None,
    ) -> None:
        """From a table that has every stage's columns."""
        n_tags = scores.shape[1]
        if self.stage is not None and n_tags < table.shape[1]:
            # Seen as one stage to a row, it needs no copy, and half as much of it is read.
            index = index * (table.shape[1] // n_tags) + self.stage.start // n_tags
            table = table.reshape(-1, n_tags)
        add_rows(scores, rows, table, index, values)
