"""Explaining the spans of a document that a pipeline has already tagged."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_nonlocal.errors import InputError, ModelError, NonlocalWarning
from spacy_nonlocal.pipeline.crf_recogniser import CrfRecogniser
from spacy_nonlocal.pipeline.deciding import settle
from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.pipeline.upstream import components_before, run_through
from spacy_nonlocal.recogniser.explanation.attribution import AskedSpan, explanations
from spacy_nonlocal.recogniser.explanation.types import Contribution
from spacy_nonlocal.recogniser.tagging.tagger import Analysis
from spacy_nonlocal.recogniser.text.batch import BEGIN, INSIDE, OUTSIDE
from spacy_nonlocal.reports.explanations import Explanation
from spacy_nonlocal.utils.locking import PIPELINE_LOCK

Explainer = Callable[[Doc, Sequence[Span]], list[Explanation]]
Range = tuple[int, int]  # in characters

NOT_PREDICTED = "this entity was given, or set by another component: the model did not weigh it"
CANNOT_EXPLAIN = "No component of this pipeline can explain. That takes prf_ner or crf_ner."
_SAME = 1e-4  # confidences this close differ only by rounding


def explain(nlp: Language, span: Span) -> Explanation:
    """The evidence for a span's label, or for the likeliest label if it has none.

    The span's document is analysed again, with the collection that is attached now.
    """
    if not isinstance(span, Span):
        raise InputError(f"explain needs a Span, such as doc.ents[0], not {type(span).__name__}.")
    explain_all = explainer(nlp)
    if explain_all is None:
        raise ModelError(CANNOT_EXPLAIN)
    (found,) = explain_all(span.doc, [span])
    had = span._.ner_confidence
    predicted = had is not None and span.label_ == span[0].ent_type_
    if predicted and abs(had - found.confidence) > _SAME:
        warnings.warn(
            f"{span.text!r} has the confidence {had:.4f}, but the model now gives it "
            f"{found.confidence:.4f}. It was tagged with another model or collection, or a later "
            "component changed it.",
            NonlocalWarning,
            stacklevel=2,
        )
    return found


def explainer(nlp: Language) -> Explainer | None:
    """A function that explains many spans of a document from one analysis of it."""
    recognisers = [
        component for _, component in nlp.pipeline if isinstance(component, CrfRecogniser)
    ]

    def explain_in_turn(doc: Doc, spans: Sequence[Span]) -> list[Explanation]:
        with PIPELINE_LOCK:
            return _explain_all(nlp, recognisers, doc, spans)

    return explain_in_turn if recognisers else None


def _explain_all(
    nlp: Language, recognisers: Sequence[CrfRecogniser], doc: Doc, spans: Sequence[Span]
) -> list[Explanation]:
    entities = {(entity.start_char, entity.end_char): entity for entity in doc.ents}
    confidences = {at: e._.ner_confidence for at, e in entities.items() if not e._.ner_decided}
    predicted = {where: value for where, value in confidences.items() if value is not None}
    answers = _decided(recognisers[-1], doc, spans)
    waiting: dict[int, Span] = {}
    given: dict[int, Span] = {}
    for number, span in enumerate(spans):
        where = span.start_char, span.end_char
        if where in entities and span.label_ in ("", entities[where].label_):
            span = given[number] = entities[where]
        if number not in answers and (number not in given or where in predicted):
            waiting[number] = span
    obstacles: dict[int, str] = {}
    # What one recogniser took as settled, an earlier one may have decided.
    for recogniser in reversed(recognisers):
        if waiting:
            replay = _closest_replay(nlp, recogniser, doc, predicted)
            asked = {number: replay.question(span) for number, span in waiting.items()}
            obstacles = {number: q for number, q in asked.items() if isinstance(q, str)}
            questions = {number: q for number, q in asked.items() if isinstance(q, AskedSpan)}
            if questions:
                found = explanations(replay.analysis, list(questions.values()))
                answers.update(zip(questions, (Explanation(**vars(each)) for each in found)))
            waiting = {number: waiting[number] for number in obstacles}
    for number, obstacle in obstacles.items():
        if number not in given:
            raise InputError(f"The span {spans[number].text[:80]!r} {obstacle}")
    return [answers.get(number) or _not_predicted(given[number]) for number in range(len(spans))]


def _decided(recogniser: Recogniser, doc: Doc, spans: Sequence[Span]) -> dict[int, Explanation]:
    """For each span that touches what a decision settled, that decision."""
    if not (decisions := recogniser.decisions):
        return {}
    by_token = {token.i: each for each in settle(decisions, doc, doc.ents) for token in each.span}
    answers = {}
    for number, asked in enumerate(spans):
        if settled := next((by_token[t.i] for t in asked if t.i in by_token), None):
            place = decisions.place_of(settled.decision)
            answers[number] = replace(
                _not_predicted(settled.span),
                confidence=1.0,
                contributions=(Contribution(f"decided in {place}", 0.0, 0.0),),
                decision=place,
            )
    return answers


def _not_predicted(entity: Span) -> Explanation:
    confidence = entity._.ner_confidence
    return Explanation(
        text=entity.text,
        label=entity.label_,
        confidence=1.0 if confidence is None else confidence,
        runner_up="O",
        runner_up_confidence=0.0,
        local_label=entity.label_,
        score=0.0,
        contributions=(Contribution(NOT_PREDICTED, 0.0, 0.0),),
        votes=(),
        passages=(),
    )


class _Replay:
    """A recogniser's analysis of a document, addressed by characters since tokens may be merged."""

    def __init__(self, recogniser: CrfRecogniser, doc: Doc) -> None:
        self.analysis: Analysis = recogniser.analyse([doc])
        self._labels, batch = recogniser.labels, self.analysis.batch
        starts, lengths = doc.to_array(["IDX", "LENGTH"]).astype(np.int64).reshape(-1, 2).T
        self._starts, self._ends = starts[batch.first_token], (starts + lengths)[batch.last_token]
        self._settled = np.isin(batch.iob, (BEGIN, INSIDE)) & (not recogniser.overwrite)

    def misses(self, predicted: dict[Range, float]) -> int:
        """How many of the entities that it was free to find it does not find just as they are."""
        found = self.analysis.entities()
        places = zip(self._starts[found.starts].tolist(), self._ends[found.ends - 1].tolist())
        again = dict(zip(places, found.confidences.tolist()))
        settled = set(self._starts[self._settled].tolist())
        return sum(
            abs(again.get(where, -1) - confidence) > _SAME and where[0] not in settled
            for where, confidence in predicted.items()
        )

    def question(self, span: Span) -> AskedSpan | str:
        """What to ask about a span, or else what stands in the way."""
        start = int(self._ends.searchsorted(span.start_char, "right"))
        end = int(self._starts.searchsorted(span.end_char))
        if start >= end or not len(span):
            return "has no words. Give a span of at least one."
        if self.analysis.batch.first[start + 1 : end].any():
            return "crosses the end of a sentence, which no name can. Give a part of it."
        if self._settled[start:end].any():
            return "overlaps words that an earlier component settled. Give a span clear of them."
        if not span.label_:
            return AskedSpan(span.text, start, end)
        if span.label_ not in self._labels:
            known = ", ".join(self._labels)
            return f"has the label {span.label_!r}, but the model knows only {known}."
        return AskedSpan(span.text, start, end, self._labels.index(span.label_) + 1)


def _closest_replay(
    nlp: Language, recogniser: CrfRecogniser, doc: Doc, predicted: dict[Range, float]
) -> _Replay:
    tried = []
    for untagged in _as_it_may_have_come(nlp, recogniser, doc):
        replay = _Replay(recogniser, untagged)
        if not (misses := replay.misses(predicted)):
            return replay
        tried.append((misses, replay))
    return min(tried, key=lambda pair: pair[0])[1]


def _as_it_may_have_come(nlp: Language, recogniser: CrfRecogniser, doc: Doc) -> Iterator[Doc]:
    """A document does not say which of its marks are older than the recogniser's own.

    Usually all are but the predicted entities. But a later component may have added entities,
    or have set sentences and merged tokens as well.
    """
    earlier = components_before(nlp, recogniser, training=False)
    # Otherwise all that the earlier components did is still on the document.
    lost = recogniser.overwrite or any(isinstance(other, Recogniser) for _, other in earlier)
    own = [entity for entity in doc.ents if entity._.ner_confidence is not None]
    yield from run_through(earlier if lost else [], [_without(doc, own)])
    if len(own) < len(doc.ents):
        yield from run_through(earlier, [_without(doc, doc.ents)])
    fresh = nlp.tokenizer(doc.text)
    fresh.user_data["source"] = doc.user_data.get("source", "")
    yield from run_through(earlier, [fresh])


def _without(doc: Doc, entities: Sequence[Span]) -> Doc:
    copy = doc.copy()
    outside = np.diff(doc.to_array("ENT_IOB") == OUTSIDE, prepend=False, append=False)
    edges = np.flatnonzero(outside).reshape(-1, 2).tolist()
    edges += [[entity.start, entity.end] for entity in entities]
    copy.set_ents([], missing=[copy[start:end] for start, end in edges], default="unmodified")
    return copy
