"""Why the model labelled a mention as it did. That takes an analysis of its whole document."""

import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any

from spacy_nonlocal.entities.decisions import NOT_A_NAME, name_key
from spacy_nonlocal.entities.linking.name_list import RegisterNames
from spacy_nonlocal.errors import InputError, NonlocalError
from spacy_nonlocal.jobs.worker_pipeline import Snapshot, WorkerPipeline
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.pipeline.register_users import use_register
from spacy_nonlocal.pipeline.replay import explainer
from spacy_nonlocal.reports.excerpts import in_context
from spacy_nonlocal.reports.explanations import Explanation
from spacy_nonlocal.review.background import Background, Kept
from spacy_nonlocal.review.contexts import varied_mentions
from spacy_nonlocal.review.preparing import Prepared
from spacy_nonlocal.review.store import Store

Where = tuple[int, int, int]  # a document, a start and an end
Found = dict[Where, dict[str, Any]]
_KEPT = 5_000
_QUESTIONS_AHEAD, _CONTEXTS_AHEAD = 200, 12
_FEATURES, _PASSAGES = 6, 3
_PATIENCE = 0.5  # seconds, after which the page is told to ask again


@dataclass(frozen=True)
class _Explain:
    store: Store
    collection: Snapshot | None
    register: Kept[RegisterNames | None]
    where: Where

    def __call__(self, pipeline: WorkerPipeline) -> Found:
        pipeline.attach(self.collection)
        use_register(pipeline.nlp, self.register.value, required=False)
        nlp, document = pipeline.nlp, self.where[0]
        if (explain := explainer(nlp)) is None:
            raise InputError("This model gives no evidence for its labels.")
        doc = self.store.record(document).to_doc(nlp)
        if len(nlp.pipeline) > 1:
            doc = nlp(doc)
        labels = {(document, m.start, m.end): m.label for m in self._wanted_soon()}
        spans = {
            where: doc.char_span(*where[1:], _unless_missed(label), alignment_mode="expand")
            for where, label in ({self.where: NOT_A_NAME} | labels).items()
        }
        usable = {where: span for where, span in spans.items() if span}
        if self.where not in usable:
            raise InputError("There is no word at that place.")
        try:
            found = explain(doc, list(usable.values()))
        except InputError:  # which may be about one of the others
            usable = {self.where: usable[self.where]}
            found = explain(doc, list(usable.values()))
        return dict(zip(usable, map(_as_json, found)))

    def _wanted_soon(self) -> list[Mention]:
        """One analysis serves for this name's other contexts, and for the coming questions."""
        document, start, end = self.where
        mentions = [m for m in self.store.mentions_in(document, start, start + 1) if m.end == end]
        if mentions and (asked := self.store.question(name_key(mentions[0].text))):
            samples = [*islice(varied_mentions(self.store, asked), _CONTEXTS_AHEAD)]
            coming = (q for q in self.store.questions() if q.rank > asked.rank)
            samples += map(self.store.least_sure, islice(coming, _QUESTIONS_AHEAD))
            mentions += [each.mention for each in samples if each.document == document]
        return mentions


def _let_go(pipeline: WorkerPipeline) -> None:
    pipeline.attach(None)


def _unless_missed(label: str) -> str:
    """A span without a label is explained as its likeliest one."""
    return "" if label == NOT_A_NAME else label


def _as_json(found: Explanation) -> dict[str, Any]:
    leads = [(each.feature, each.score - each.runner_up_score) for each in found.contributions]
    strongest = sorted(leads, key=lambda pair: -abs(pair[1]))[:_FEATURES]
    return {
        "label": found.label,
        "confidence": float(found.confidence),
        "runner_up": found.runner_up,
        "local_label": found.local_label,
        "features": [(name, float(lead)) for name, lead in sorted(strongest, key=lambda p: -p[1])],
        "passages": [
            {"text": in_context(p.text, p.start, p.end), "source": p.source, "label": p.label}
            for p in found.passages[:_PASSAGES]
        ],
    }


class EvidenceCache:
    """Nothing queues: the worker turns to whatever is asked for next once it is free."""

    def __init__(
        self, prepared: Prepared, worker: Background, register: Kept[RegisterNames | None]
    ) -> None:
        self._store, self._collection = prepared.store, prepared.collection
        self._worker, self._register = worker, register
        self._lock = threading.Lock()
        self._found: Found = {}
        self._is_paused = False
        self._running: tuple[Where, Future[Found]] | None = None

    def use(self, prepared: Prepared | None) -> None:
        """With None it lets go of the collection, which can then be made anew."""
        with self._lock:
            self._found.clear()
            self._running, self._is_paused = None, prepared is None
            if prepared:
                self._store, self._collection = prepared.store, prepared.collection
            else:
                self._worker.submit(_let_go)

    def get(self, where: Where) -> dict[str, Any]:
        """The evidence, or `pending` if it is not ready, or a `note` of why there is none."""
        if self._is_paused:
            return {"note": "The reasons come back when the labels have been refreshed."}
        if running := self._advance(where):
            wait([running], _PATIENCE)
            self._advance(where)
        return self._found.get(where, {"pending": True})

    def _advance(self, where: Where) -> "Future[Found] | None":
        with self._lock:
            if self._running and self._running[1].done():
                (asked, outcome), self._running = self._running, None
                if len(self._found) > _KEPT:
                    self._found.clear()
                try:
                    self._found.update(outcome.result())
                except NonlocalError as error:
                    self._found[asked] = {"note": str(error)}
            if where in self._found:
                return None
            if self._running is None:
                task = _Explain(self._store, self._collection, self._register, where)
                self._running = where, self._worker.submit(task)
            return self._running[1]
