"""A product of experts: a CRF's scores and another learner's, each fitted without the other."""

from dataclasses import dataclass

import numpy as np

from spacy_nonlocal.recogniser.learning.linear import Weights
from spacy_nonlocal.utils.arrays import Floats, Indices, Keys


@dataclass(frozen=True)
class Expert:
    """A family with one feature for each tag, whose value is already a score for that tag."""

    keys: Keys  # (n_tags,)
    weight: float  # of its scores
    crf_weight: float
    held_out: Floats | None  # (n_words, n_tags) for the training set, as if that were new text

    def joined(self, crf: Weights) -> Weights:
        """One ordinary stage, which decoding and explanations take as they take any other."""
        keys = np.union1d(crf.keys, self.keys)
        state = self.crf_weight * crf.rows(keys)
        state[keys.searchsorted(self.keys)] = self.weight * np.eye(len(self.keys))
        return Weights.of(
            keys, state, self.crf_weight * crf.prior, self.crf_weight * crf.transitions
        )

    def on_crf_scale(self, rows: Indices) -> Floats:
        """Its scores for these words of the training set, to add to the CRF's own."""
        assert self.held_out is not None
        return self.weight / self.crf_weight * self.held_out[rows]

    def beside(self, scores: Floats, transitions: Floats, rows: Indices) -> tuple[Floats, Floats]:
        """What `joined` would make of the CRF's scores for these words of the training set."""
        return self.crf_weight * (scores + self.on_crf_scale(rows)), self.crf_weight * transitions

    def parted(self, joined: Weights) -> Weights:
        """The CRF's own weights again."""
        own = ~np.isin(joined.keys, self.keys)
        parts = joined.state[:-1][own], joined.prior, joined.transitions
        return Weights.of(joined.keys[own], *(part / self.crf_weight for part in parts))
