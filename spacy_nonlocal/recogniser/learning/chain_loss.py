"""The loss of a linear chain, from words of which some may have no tag."""

import numpy as np

from spacy_nonlocal.recogniser.learning.decoding import FORBIDDEN, Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.tags import MISSING, may_close, may_open
from spacy_nonlocal.utils.arrays import Floats, Indices, Tags


class ChainLoss:
    """The negative log-probability of all the tag sequences that agree with the known tags."""

    def __init__(self, tags: Tags, bounds: Indices, n_tags: int) -> None:
        self._packing = PackedSequences(bounds)
        self._tags = tags = tags.copy()
        # An entity that crosses the end of a sequence has no valid tag there.
        firsts, lasts = bounds[:-1], bounds[1:] - 1
        tags[firsts[~may_open(tags[firsts])]] = MISSING
        tags[lasts[~may_close(tags[lasts])]] = MISSING
        self._open = tags == MISSING
        self._allowed = self._open[:, None] | (tags[:, None] == np.arange(n_tags))

    def __call__(self, scores: Floats, transitions: Floats) -> tuple[float, Floats, Floats]:
        """The loss, and its gradients in the scores and in the transitions."""
        free = Lattice(scores, transitions, self._packing)
        if not self._open.any():
            log_likelihood, surplus = free.likelihood(self._tags)
            return -log_likelihood, free.marginals() - self._allowed, surplus
        agreeing = Lattice(np.where(self._allowed, scores, FORBIDDEN), transitions, self._packing)
        # For any one agreeing sequence, P(all that agree) = P(it) / P(it, given agreement).
        overall, surplus = free.likelihood(agreeing.best)
        given, own_surplus = agreeing.likelihood(agreeing.best)
        return given - overall, free.marginals() - agreeing.marginals(), surplus - own_surplus
