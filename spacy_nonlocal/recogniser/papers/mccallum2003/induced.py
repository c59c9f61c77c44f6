"""Induced features: chosen conjunctions of the other families' features, which they replace."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.features.base import Context, Family, FittedState
from spacy_nonlocal.recogniser.features.blocks import Block, ListedFeatures
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem
from spacy_nonlocal.utils.arrays import Indices, Keys, owners
from spacy_nonlocal.utils.progress import track


class Induced(Family):
    """Until training has chosen the conjunctions, the tests pass through as they are."""

    def fit_to_features(self, problem: Callable[[], Problem]) -> FittedState | None:
        # Imported late here and below: every pipeline loads this module, and SciPy loads slowly.
        from spacy_nonlocal.recogniser.papers.mccallum2003.induction import as_table, induce

        if self.fitted:
            return None
        settings = self.settings.induction
        rounds = track(
            induce(problem(), settings), "Inducing features", "rounds", settings.rounds + 1
        )
        return {"conjunctions": as_table([each for added in rounds for each in added])}

    @cached_property
    def keys(self) -> Keys:
        from spacy_nonlocal.recogniser.papers.mccallum2003.induction import conjunction_keys

        return conjunction_keys(self.fitted["conjunctions"])

    def transform(
        self, context: Context, blocks: Iterable[tuple[Block, bool]]
    ) -> Iterable[tuple[Block, bool]]:
        from spacy_nonlocal.recogniser.papers.mccallum2003.induction import conjoin

        if not self.fitted:
            yield from blocks
            return
        size, table, given = len(context.batch), self.fitted["conjunctions"], list(blocks)
        matrices = [block.feature_matrix(size) for block, _ in given]
        none = np.empty(0, dtype=np.uint64)
        nothing = FeatureMatrix.from_entries(size, none, none, none)
        held = conjoin(FeatureMatrix.joining([nothing, *matrices]), table)
        from_afar = [
            feature_matrix.keys for feature_matrix, (_, distant) in zip(matrices, given) if distant
        ]
        needs_others = np.isin(table, np.concatenate([none, *from_afar])).sum(axis=1) > 0
        rows, tests = owners(held.indptr), [block for block, _ in given]
        for distant in (False, True):
            on = needs_others[held.indices] == distant
            yield self._block(tests, rows[on], held.indices[on]), distant

    def _block(self, tests: Sequence[Block], rows: Indices, which: Indices) -> Block:
        described: dict[int, dict[int, str]] = {}

        def show(index: int) -> str:
            row = int(rows[index])
            if row not in described:
                described[row] = {f.key: f.description for b in tests for f in b.describe(row)}
            keys = self.fitted["conjunctions"][which[index]].tolist()
            return ", and ".join(sorted(described[row][key] for key in keys if key)) or "any word"

        return ListedFeatures(rows, self.keys[which], np.ones(len(rows), dtype=np.float32), show)
