"""What a recogniser finds in a batch."""

from dataclasses import dataclass

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import Classes, Floats, Indices


@dataclass(frozen=True)
class PredictedSpans:
    """Entities, as ranges of a batch's words."""

    batch: Batch
    starts: Indices
    ends: Indices
    classes: Classes
    confidences: Floats
