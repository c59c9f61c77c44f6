"""What a recogniser finds in a batch."""

from dataclasses import dataclass

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.text.batch import Batch


@dataclass(frozen=True)
class PredictedSpans:
    """Entities, as ranges of a batch's words."""

    batch: Batch
    starts: Array
    ends: Array
    classes: Array
    confidences: Array
