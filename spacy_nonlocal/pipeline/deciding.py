"""Decisions in a recogniser: as fixed words in its lattices, and as the last word on `doc.ents`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc, Span

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, Decisions
from spacy_nonlocal.entities.decisions.applying import find_rulings
from spacy_nonlocal.entities.grouping import CONTEXT, decided_group
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.pipeline.extensions import set_confidence, set_decision
from spacy_nonlocal.recogniser.tagging.tagger import Analysis
from spacy_nonlocal.recogniser.text.batch import BEGIN, INSIDE
from spacy_nonlocal.recogniser.text.spans import PredictedSpans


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
    mentions = sorted(Mention(e.start_char, e.end_char, e.label_, "") for e in entities)
    named = {token for entity in entities for token in range(entity.start, entity.end)}
    for start, end, label, decision in find_rulings(decisions, source_of(doc), text, mentions):
        span = doc.char_span(start, end, label)
        if span is None and label == NOT_A_NAME and decision.becomes:
            span = doc.char_span(start, end, label, alignment_mode="contract")
        elif span is None:
            # Part of a token is no name, unless the model or the user has said that one is there.
            span = doc.char_span(start, end, label, alignment_mode="expand")
            if span is not None and span.start not in named and decision.start is None:
                continue
        if span and (not settled or settled[-1].span.end <= span.start):
            settled.append(Settled(span, decision))
    return settled


class DecidedAnalysis:
    """A batch analysed twice: to see which occurrences are whole names, then with those fixed."""

    def __init__(self, plain: Analysis, decisions: Decisions, keep: bool) -> None:
        batch, labels, found = plain.batch, plain.tagger.labels, plain.entities()
        number = {label: n for n, label in enumerate((NOT_A_NAME, *labels))}
        bounds = np.searchsorted(found.starts, batch.doc_bounds).tolist()
        firsts = batch.first_token[found.starts].tolist()
        lasts, classes = batch.last_token[found.ends - 1].tolist(), found.classes.tolist()
        earlier = (np.isin(batch.iob, (BEGIN, INSIDE)) & keep).tobytes()
        opening = batch.first.tobytes()
        fixed: list[tuple[int, int, int]] = []
        for at, doc in enumerate(batch.docs):
            entities = [
                Span(doc, firsts[n], lasts[n] + 1, labels[classes[n] - 1])
                for n in range(bounds[at], bounds[at + 1])
            ]
            for span, _ in settle(decisions, doc, [*entities, *(doc.ents if keep else ())]):
                start, end = batch.words_of(at, span.start, span.end)
                # The rest are only overridden, since no path through the lattice could hold them.
                fits = earlier.find(1, start, end) < 0 and opening.find(1, start + 1, end) < 0
                if span.label_ in number and fits and (fixed[-1][1] if fixed else 0) <= start < end:
                    fixed.append((start, end, number[span.label_]))
        self._fixed = np.array(fixed, dtype=np.int64).reshape(-1, 3)
        self.analysis = plain.fixing(*self._fixed.T) if fixed else plain

    def entities(self) -> PredictedSpans:
        found, names = self.analysis.entities(), self._fixed[self._fixed[:, 2] > 0]
        spans = np.vstack([np.column_stack([found.starts, found.ends, found.classes]), names])
        confidences = np.append(found.confidences, np.ones(len(names)))
        order = np.argsort(spans[:, 0])
        starts, ends, classes = spans[order].T
        return PredictedSpans(found.batch, starts, ends, classes, confidences[order])


def write_decisions(decisions: Decisions, doc: Doc) -> None:
    """Override a tagged document's entities, and mark those that are decided or in a group."""
    text, entities, source = doc.text, doc.ents, source_of(doc)
    settled = settle(decisions, doc, entities, text)
    there = {(e.start, e.end, e.label) for e in entities if not (e.kb_id or e.id)}
    changes = [span for span, _ in settled if (span.start, span.end, span.label) not in there]
    taken = {token for span in changes for token in range(span.start, span.end)}
    names = [span for span in changes if span.label_ != NOT_A_NAME]
    overruled = [e for e in entities if not taken.isdisjoint(range(e.start, e.end))]
    if overruled:
        doc.set_ents([], outside=overruled, default="unmodified")
    if names:
        doc.set_ents(names, default="unmodified")
    groups: dict[int, str] = {}
    if decisions.has_groups:
        for entity in doc.ents if changes else entities:
            start, end = entity.start_char, entity.end_char
            if not decisions.may_say("group", text[start:end]):
                continue
            before = text[max(0, start - CONTEXT) : start]
            mention = Mention(start, end, "", text[start:end], document=source, before=before)
            if group := decided_group(decisions, mention):
                set_decision(entity, False, group)
                groups[start] = group
    for span, decision in settled:
        if span.label_ != NOT_A_NAME:
            own = decision.group if decision.start is not None else ""
            set_confidence(span, 1.0)
            set_decision(span, True, own or groups.get(span.start_char, ""))
