"""What a recogniser finds in a batch."""

from dataclasses import dataclass

from spacy_nonlocal.arrays import Classes, Floats, Indices
from spacy_nonlocal.text.batch import Batch


@dataclass(frozen=True)
class PredictedSpans:
    """Entities, as ranges of a batch's words."""

    batch: Batch
    starts: Indices
    ends: Indices
    classes: Classes
    confidences: Floats
