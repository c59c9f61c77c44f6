"""Decisions in a recogniser: as fixed words in its lattices, and as the last word on `doc.ents`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc, Span

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, Decisions
from spacy_nonlocal.entities.decisions.applying import find_rulings
from spacy_nonlocal.entities.grouping import CONTEXT, DecidedWho
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.pipeline.extensions import note_confidence, note_decision
from spacy_nonlocal.recogniser.tagging.tagger import Analysis
from spacy_nonlocal.recogniser.text.batch import BEGIN, INSIDE, Batch
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.utils.arrays import Indices


class Settled(NamedTuple):
    """The tokens that a decision is about. Their label may be NOT_A_NAME."""

    span: Span
    decision: Decision


def source_of(doc: Doc) -> str:
    return str(doc.user_data.get("source", ""))


def settle(
    decisions: Decisions, doc: Doc, entities: Sequence[Span], text: str = ""
) -> list[Settled]:
    """What the decisions settle in a document that has these entities, in order."""
    text, settled = text or doc.text, list[Settled]()
    found = [((e.start_char, e.end_char, e.label_), e) for e in entities]
    same, mentions = dict(found), sorted(Mention(*where) for where, _ in found)
    named = {token for entity in entities for token in range(entity.start, entity.end)}
    free_from = 0
    for start, end, label, decision in find_rulings(decisions, source_of(doc), text, mentions):
        span = same.get((start, end, label))
        if span is None or span.kb_id or span.id:
            span = doc.char_span(start, end, label)
        if span is None and label == NOT_A_NAME and decision.becomes:
            span = doc.char_span(start, end, label, alignment_mode="contract")
        elif span is None:
            # Part of a token is no name, unless the model or the user has said that one is there.
            span = doc.char_span(start, end, label, alignment_mode="expand")
            if span is not None and span.start not in named and decision.start is None:
                continue
        if span and free_from <= span.start:
            settled.append(Settled(span, decision))
            free_from = span.end
    return settled


@dataclass(frozen=True)
class DecidedSpans(PredictedSpans):
    texts: list[str]  # of the documents, which need not be put together again


class DecidedAnalysis:
    """A batch analysed twice: to see which occurrences are whole names, then with those fixed."""

    def __init__(self, plain: Analysis, decisions: Decisions, keep: bool) -> None:
        plain.expect_fixing()
        batch, labels, found = plain.batch, plain.tagger.labels, plain.entities()
        number = {label: n for n, label in enumerate((NOT_A_NAME, *labels))}
        bounds = np.searchsorted(found.starts, batch.doc_bounds).tolist()
        firsts = batch.first_token[found.starts].tolist()
        lasts, classes = batch.last_token[found.ends - 1].tolist(), found.classes.tolist()
        self._texts = [batch.text(at) for at in range(len(batch.docs))]
        settled: list[tuple[int, int, int, int]] = []
        for at, (doc, text) in enumerate(zip(batch.docs, self._texts)):
            entities = [
                Span(doc, firsts[n], lasts[n] + 1, labels[classes[n] - 1])
                for n in range(bounds[at], bounds[at + 1])
            ]
            settled += [
                (at, span.start, span.end, number[label])
                for span, _ in settle(
                    decisions, doc, [*entities, *(doc.ents if keep else ())], text
                )
                if (label := span.label_) in number
            ]
        self._fixed = _fixable(batch, np.array(settled, dtype=np.int64).reshape(-1, 4), keep)
        self.analysis = plain.fixing(*self._fixed.T) if len(self._fixed) else plain

    def entities(self) -> DecidedSpans:
        found, names = self.analysis.entities(), self._fixed[self._fixed[:, 2] > 0]
        spans = np.vstack([np.column_stack([found.starts, found.ends, found.classes]), names])
        confidences = np.append(found.confidences, np.ones(len(names)))
        order = np.argsort(spans[:, 0])
        starts, ends, classes = spans[order].T
        return DecidedSpans(found.batch, starts, ends, classes, confidences[order], self._texts)


def _fixable(batch: Batch, settled: Indices, keep: bool) -> Indices:
    """From rows of a document, a range of its tokens and a class, to those of words and a class.

    The rest are only overridden, since no path through the lattice could hold them.
    """
    docs, firsts, stops, classes = settled.T
    before, offsets = batch.token_bounds[batch.doc], batch.token_bounds[docs]
    starts = (before + batch.last_token).searchsorted(offsets + firsts)
    ends = (before + batch.first_token).searchsorted(offsets + stops)
    earlier = (np.isin(batch.iob, (BEGIN, INSIDE)) & keep).tobytes()
    opening, fixed, free_from = batch.first.tobytes(), [], 0
    for start, end, number in zip(starts.tolist(), ends.tolist(), classes.tolist()):
        fits = earlier.find(1, start, end) < 0 and opening.find(1, start + 1, end) < 0
        if fits and free_from <= start < end:
            fixed.append((start, end, number))
            free_from = end
    return np.array(fixed, dtype=np.int64).reshape(-1, 3)


def write_decisions(decisions: Decisions, doc: Doc, text: str = "") -> None:
    """Override a tagged document's entities, and mark those that are decided or in a group."""
    text, entities, user_data = text or doc.text, doc.ents, doc.user_data
    settled = settle(decisions, doc, entities, text)
    there = {(e.start, e.end, e.label) for e in entities if not (e.kb_id or e.id)}
    if changes := [span for span, _ in settled if (span.start, span.end, span.label) not in there]:
        taken = {token for span in changes for token in range(span.start, span.end)}
        if overruled := [e for e in entities if not taken.isdisjoint(range(e.start, e.end))]:
            doc.set_ents([], outside=overruled, default="unmodified")
        if names := [span for span in changes if span.label_ != NOT_A_NAME]:
            doc.set_ents(names, default="unmodified")
    groups: dict[int, str] = {}
    if decisions.has_groups:
        who = DecidedWho(decisions, source_of(doc))
        for entity in doc.ents if changes else entities:
            start, end = entity.start_char, entity.end_char
            before = text[max(0, start - CONTEXT) : start]
            if group := who.group_and_ref(text[start:end], start, before)[0]:
                note_decision(user_data, start, end, entity.label_, False, group)
                groups[start] = group
    for span, decision in settled:
        if (label := span.label_) != NOT_A_NAME:
            start, end = span.start_char, span.end_char
            own = decision.group if decision.start is not None else ""
            note_confidence(user_data, start, end, label, 1.0)
            note_decision(user_data, start, end, label, True, own or groups.get(start, ""))
