"""Correcting a recogniser's entities by what it said elsewhere. Nothing is trained.

No rule names a label or a word. What a title, a common word or a place's context looks like is
read off the recogniser's own output, in the document and in the collection if there is one.
"""

import numpy as np

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.correction.edges import with_repeats, without_common_words, without_stray_marks
from spacy_nonlocal.correction.labels import relabelled
from spacy_nonlocal.features.census import Census, Phrases
from spacy_nonlocal.text.batch import BEGIN, INSIDE


def correct(census: Census, settled: Array) -> Phrases:
    """The entities as they should be, less those `settled`, which vote but are not changed."""
    if not census.labels:
        return census.given
    blocked = (census.tags == 0) & np.isin(census.batch.iob, (BEGIN, INSIDE))
    blocked[census.given.take(settled).words()] = True
    kept = without_common_words(census, without_stray_marks(census, census.given.take(~settled)))
    return relabelled(census, with_repeats(census, kept, blocked))
