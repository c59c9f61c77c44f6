"""doc_majority: an earlier component's labels elsewhere in the document."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_nonlocal.pipeline.annotating import Annotations, Annotator, write_extensions
from spacy_nonlocal.pipeline.correction import correct
from spacy_nonlocal.pipeline.correction.label_counts import KINDS, LabelCounts, LabelledSpans
from spacy_nonlocal.recogniser.features.context.votes import ONE_VOTE, winners
from spacy_nonlocal.recogniser.learning.tags import class_of
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import key_of
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import Floats, Mask
from spacy_nonlocal.utils.validation import checked

SURE = 0.9  # an entity with this confidence is not corrected


class Verdict(NamedTuple):
    label_counts: LabelCounts
    annotations: Annotations
    settled: Mask
    corrected: LabelledSpans | None


class DocMajority(Annotator):
    majority_extension, feature_extension = "doc_majority", "doc_votes"

    def __init__(self, nlp: Language, name: str, correct: bool) -> None:
        super().__init__(nlp, name)
        self.correct: bool = checked(bool, correct, "correct")

    def _label_counts(self, docs: Sequence[Doc]) -> LabelCounts:
        # The prefix keeps apart the counts of several such components in one collection.
        batch = Batch(docs, WordTable(self.stop_words))
        return LabelCounts(batch, self.collection, f"{key_of(self.name):016x}")

    def predict(self, docs: Sequence[Doc]) -> Verdict:
        label_counts = self._label_counts(docs)
        spans = label_counts.mentions.spans if self.correct else []
        settled = np.array([_is_settled(span) for span in spans], dtype=bool)
        corrected = correct(label_counts, settled) if self.correct else None
        return Verdict(label_counts, self._annotations(label_counts), settled, corrected)

    def _evidence(self, label_counts: LabelCounts, kind: str) -> tuple[Floats, Floats]:
        """Each asking word's votes: all those in scope, and those that are features."""
        ballot = label_counts.ballots[kind]
        counts = label_counts.in_document(kind, ballot.doc, ballot.keys)
        return counts, counts - ballot.own / ONE_VOTE

    def _annotations(self, label_counts: LabelCounts) -> Annotations:
        rows, names = label_counts.ballots["token"].rows, ("O", *label_counts.labels, None)
        own = class_of(label_counts.tags[rows])
        counts, others = zip(*(self._evidence(label_counts, kind) for kind in KINDS))
        tokens, entities, supers = counts
        # For a word outside any entity, every entity that holds it is a superentity.
        totals = tokens, entities, supers + entities * (own == 0)[:, None]
        won = zip(rows.tolist(), *(winners(total, own).tolist() for total in totals))
        majority = {row: dict(zip(KINDS, (names[w] for w in winner))) for row, *winner in won}
        votes: dict[int, dict[str, float]] = {}
        for kind, cast in zip(KINDS, others):
            # Shrunk towards nothing, so that one vote counts for less than many.
            shares = (cast / (cast.sum(axis=1, keepdims=True) + 0.5)).round(4)
            at, column = np.nonzero(shares)
            for row, label, share in zip(
                rows[at].tolist(), column.tolist(), shares[at, column].tolist()
            ):
                votes.setdefault(row, {})[f"{kind} {names[label]}"] = share
        return {self.majority_extension: majority, self.feature_extension: votes}

    def set_annotations(self, docs: Sequence[Doc], predictions: Verdict) -> None:
        label_counts, annotations, settled, corrected = predictions
        write_extensions(label_counts.batch, annotations)
        if corrected is not None:
            _write_changes(label_counts, settled, corrected)


def _is_settled(span: Any) -> bool:
    return bool(span.id or span.kb_id) or (span._.ner_confidence or 0) >= SURE


def _write_changes(label_counts: LabelCounts, settled: Mask, corrected: LabelledSpans) -> None:
    """Entities that stay as they were are not touched, so they keep all that they carry."""
    batch, mentions = label_counts.batch, label_counts.mentions
    given = zip(
        mentions.starts.tolist(), mentions.ends.tolist(), label_counts.given.classes.tolist()
    )
    old = {key: span for key, span, stays in zip(given, mentions.spans, settled) if not stays}
    new = set(zip(corrected.starts.tolist(), corrected.ends.tolist(), corrected.classes.tolist()))
    removed: dict[int, list[Span]] = {}
    added: dict[int, list[Span]] = {}
    for key in old.keys() - new:
        removed.setdefault(batch.doc[key[0]], []).append(old[key])
        if old[key]._.ner_confidence is not None:
            old[key]._.ner_confidence = None
    for start, end, label in sorted(new - old.keys()):
        edges = batch.first_token[start], batch.last_token[end - 1] + 1
        span = Span(batch.docs[batch.doc[start]], *edges, label_counts.labels[label - 1])
        added.setdefault(batch.doc[start], []).append(span)
    for doc, spans in removed.items():
        batch.docs[doc].set_ents([], outside=spans, default="unmodified")
    for doc, spans in added.items():
        batch.docs[doc].set_ents(spans, default="unmodified")
