"""Writing a batch's entities to its documents."""

from collections.abc import Sequence

import numpy as np
from spacy.attrs import ENT_IOB, ENT_TYPE
from spacy.tokens import Doc, Span

from spacy_nonlocal.pipeline.extensions import note_confidence
from spacy_nonlocal.recogniser.text.batch import BEGIN, INSIDE, OUTSIDE
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.utils.arrays import Indices, Mask, ranges


def write_entities(
    found: PredictedSpans, labels: Sequence[str], keep: bool, threshold: float
) -> None:
    """With `keep`, a document's own entities and blocked tokens stay; `found` avoids them."""
    batch, sure = found.batch, found.confidences >= threshold
    starts, ends = found.starts[sure], found.ends[sure]
    firsts, lasts = batch.first_token[starts], batch.last_token[ends - 1]
    names = [labels[number - 1] for number in found.classes[sure].tolist()]
    confidences = found.confidences[sure].tolist()
    bounds = starts.searchsorted(batch.doc_bounds).tolist()
    for doc, low, high in zip(batch.docs, bounds, bounds[1:]):
        first, last, own = firsts[low:high], lasts[low:high], names[low:high]
        earlier = doc.to_array(ENT_IOB) % 2  # BEGIN and INSIDE are odd
        if not np.count_nonzero(earlier):
            _replace(doc, first, last, own)
        elif keep:
            _add_to_earlier(doc, list(zip(first.tolist(), (last + 1).tolist(), own)), earlier > 0)
        else:
            _forget_earlier(doc)
            _replace(doc, first, last, own)
        begins = [doc[at].idx for at in first.tolist()]
        stops = [token.idx + len(token) for token in map(doc.__getitem__, last.tolist())]
        user_data = doc.user_data
        for entity in zip(begins, stops, own, confidences[low:high]):
            note_confidence(user_data, *entity)


def _replace(doc: Doc, first: Indices, last: Indices, labels: list[str]) -> None:
    """As `doc.set_ents` does, but with no span to make, in a third of the time."""
    marks = np.zeros((2, len(doc)), dtype=np.uint64)
    marks[0] = OUTSIDE
    if labels:
        sizes = last + 1 - first
        inside = ranges(first, sizes)
        marks[0, inside] = INSIDE
        marks[0, first] = BEGIN
        marks[1, inside] = np.array([*map(doc.vocab.strings.add, labels)], np.uint64).repeat(sizes)
    doc.from_array([ENT_IOB, ENT_TYPE], marks.T)  # type: ignore[arg-type]


def _add_to_earlier(doc: Doc, entities: list[tuple[int, int, str]], taken: Mask) -> None:
    spans = [Span(doc, *entity) for entity in entities]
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
