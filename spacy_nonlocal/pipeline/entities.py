"""Writing a batch's entities to its documents."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from spacy.attrs import ENT_IOB, ENT_TYPE
from spacy.strings import get_string_id
from spacy.tokens import Doc, Span

from spacy_nonlocal.pipeline.extensions import note_confidence
from spacy_nonlocal.recogniser.text.batch import BEGIN, INSIDE, OUTSIDE, Batch
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.utils.arrays import Classes, Indices, Keys, Mask, ranges


def write_entities(
    found: PredictedSpans, labels: Sequence[str], keep: bool, threshold: float
) -> None:
    """With `keep`, a document's own entities and blocked tokens stay; `found` avoids them."""
    batch, sure = found.batch, found.confidences >= threshold
    starts, ends, classes = found.starts[sure], found.ends[sure], found.classes[sure]
    firsts, lasts = batch.first_token[starts], batch.last_token[ends - 1]
    names = [labels[number - 1] for number in classes.tolist()]
    marks = _marks(batch, batch.doc[starts], firsts, lasts, classes, labels)
    begins, stops = batch.characters_of(starts, ends)
    entities = list(zip(begins.tolist(), stops.tolist(), names, found.confidences[sure].tolist()))
    bounds = pairwise(starts.searchsorted(batch.doc_bounds).tolist())
    for doc, (low, high), tokens in zip(batch.docs, bounds, pairwise(batch.token_bounds.tolist())):
        earlier = doc.to_array(ENT_IOB) % 2  # BEGIN and INSIDE are odd
        has_earlier = np.count_nonzero(earlier)
        if has_earlier and keep:
            spans = zip(firsts[low:high].tolist(), (lasts[low:high] + 1).tolist(), names[low:high])
            _add_to_earlier(doc, list(spans), earlier > 0)
        else:
            if has_earlier:
                _forget_earlier(doc)
            for label in set(names[low:high]):
                doc.vocab.strings.add(label)
            # As `doc.set_ents` does, but with no span to make.
            doc.from_array([ENT_IOB, ENT_TYPE], marks[:, slice(*tokens)].T)  # type: ignore[arg-type]
        user_data = doc.user_data
        for entity in entities[low:high]:
            note_confidence(user_data, *entity)


def _marks(
    batch: Batch,
    docs: Indices,
    firsts: Indices,
    lasts: Indices,
    classes: Classes,
    labels: Sequence[str],
) -> Keys:
    """(2, n_tokens): spaCy's ENT_IOB and ENT_TYPE for all the batch's tokens."""
    marks = np.zeros((2, batch.token_bounds[-1]), dtype=np.uint64)
    marks[0] = OUTSIDE
    if len(docs):
        starts, sizes = batch.token_bounds[docs] + firsts, lasts + 1 - firsts
        inside, types = ranges(starts, sizes), np.array([*map(get_string_id, labels)], np.uint64)
        marks[0, inside] = INSIDE
        marks[0, starts] = BEGIN
        marks[1, inside] = types[classes - 1].repeat(sizes)
    return marks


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
