"""Correcting a recogniser's entities by what it said elsewhere. Nothing is trained.

No rule names a label or a word. What a title, a common word or a place's context looks like is
read off the recogniser's own output, in the document and in the collection if there is one.
"""

import numpy as np

from spacy_nonlocal.pipeline.correction.boundaries import (
    with_repeats,
    without_common_words,
    without_stray_marks,
)
from spacy_nonlocal.pipeline.correction.label_counts import LabelCounts, LabelledSpans
from spacy_nonlocal.pipeline.correction.relabelling import relabelled
from spacy_nonlocal.recogniser.text.batch import BEGIN, INSIDE
from spacy_nonlocal.utils.arrays import Mask


def correct(label_counts: LabelCounts, settled: Mask) -> LabelledSpans:
    """The entities as they should be, less those `settled`, which vote but are not changed."""
    if not label_counts.labels:
        return label_counts.given
    blocked = (label_counts.tags == 0) & np.isin(label_counts.batch.iob, (BEGIN, INSIDE))
    blocked[label_counts.given.take(settled).words()] = True
    kept = without_common_words(
        label_counts, without_stray_marks(label_counts, label_counts.given.take(~settled))
    )
    return relabelled(label_counts, with_repeats(label_counts, kept, blocked))
