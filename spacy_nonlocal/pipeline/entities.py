"""Writing a batch's entities to its documents."""

from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc, Span

from spacy_nonlocal.pipeline.extensions import set_confidence
from spacy_nonlocal.text.batch import BEGIN, INSIDE
from spacy_nonlocal.text.spans import PredictedSpans


def write_entities(
    found: PredictedSpans, labels: Sequence[str], keep: bool, threshold: float
) -> None:
    """With `keep`, a document's own entities and blocked tokens stay; `found` avoids them."""
    batch, sure = found.batch, found.confidences >= threshold
    starts, ends = found.starts[sure], found.ends[sure]
    names = [labels[number - 1] for number in found.classes[sure].tolist()]
    entities = list(
        zip(batch.first_token[starts].tolist(), (batch.last_token[ends - 1] + 1).tolist(), names)
    )
    confidences = found.confidences[sure].tolist()
    bounds = np.searchsorted(starts, batch.doc_bounds).tolist()
    for doc, low, high in zip(batch.docs, bounds, bounds[1:]):
        spans = [Span(doc, *entity) for entity in entities[low:high]]
        earlier = np.isin(doc.to_array("ENT_IOB"), (BEGIN, INSIDE))
        if earlier.any() and keep:
            _add_to_earlier(doc, spans, earlier)
        else:
            if earlier.any():
                _forget_earlier(doc)
            doc.set_ents(spans)
        for span, confidence in zip(spans, confidences[low:high]):
            set_confidence(span, confidence)


def _add_to_earlier(doc: Doc, spans: list[Span], taken: np.ndarray) -> None:
    for span in spans:
        taken[span.start : span.end] = True
    edges = np.flatnonzero(np.diff(~taken, prepend=False, append=False)).tolist()
    outside = [doc[start:end] for start, end in zip(edges[::2], edges[1::2])]
    doc.set_ents(spans, outside=outside, default="unmodified")


def _forget_earlier(doc: Doc) -> None:
    for entity in doc.ents:
        if entity._.ner_confidence is not None:
            entity._.ner_confidence = None
        for token in entity:
            token.ent_kb_id = token.ent_id = 0
