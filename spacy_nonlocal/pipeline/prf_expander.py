"""prf_expander: each trigger's ranked passages, and the features that it borrows from them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.pipeline.annotating import Annotations, Annotator, write_extensions
from spacy_nonlocal.recogniser.collection.manifest import CollectionSignature
from spacy_nonlocal.recogniser.features.base import Context
from spacy_nonlocal.recogniser.retrieval.feedback import Feedback
from spacy_nonlocal.recogniser.settings import ExpansionSettings, Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import describe_place
from spacy_nonlocal.recogniser.text.spelling import key_of
from spacy_nonlocal.recogniser.text.triggers import spell_name
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.arrays import Indices, Table, rank_in_run, run_bounds
from spacy_nonlocal.utils.validation import Whole, checked, from_config

_EXPANDED_FAMILIES = ("words", "runs")
_CACHED_NAMES = 5_000
Quotation = tuple[str, str]  # a passage's text and source


class PrfExpander(Annotator):
    feature_extension = "prf_features"

    def __init__(
        self, nlp: Language, name: str, expansion: Mapping[str, Any], keep_passages: int
    ) -> None:
        super().__init__(nlp, name)
        self.expansion = from_config(ExpansionSettings, expansion, "expansion")
        self.keep_passages: int = checked(Whole, keep_passages, "keep_passages")

    def uses_collection(self) -> bool:
        return any(scope != "document" for scope in self.expansion.scopes)

    @property
    def _featuriser(self) -> Featuriser:
        if self._cache is None:
            settings = replace(Settings(), features=_EXPANDED_FAMILIES, expansion=self.expansion)
            self._cache = Featuriser(settings, (), {}, self.stop_words), {}
        return self._cache[0]

    def _context(self, docs: Sequence[Doc]) -> Context:
        context = self._featuriser.context(self._featuriser.read(docs))
        # Another component may count other terms in the same collection.
        context.retriever.terms.name = f"{key_of(self.name):016x}_terms"
        return context

    def predict(self, docs: Sequence[Doc]) -> tuple[Batch, Annotations]:
        context = self._context(docs)
        others = self._featuriser.view(self.collection, context.batch) if self.collection else None
        features: dict[int, dict[str, float]] = {}
        passages: dict[int, list[dict[str, Any]]] = {}
        for scope in self.expansion.scopes:
            found = context.retriever.retrieve(scope, others)
            if found is not None and len(found.word):
                self._add_features(features, context, scope, found)
                self._add_passages(passages, context, scope, found)
        return context.batch, {"prf_features": features, "prf_passages": passages}

    def set_annotations(self, docs: Sequence[Doc], predictions: tuple[Batch, Annotations]) -> None:
        write_extensions(*predictions)

    def _add_features(
        self, features: dict[int, dict[str, float]], context: Context, scope: str, found: Feedback
    ) -> None:
        words = context.batch.words
        totals: dict[int, list[tuple[float, str]]] = {}
        for (place, attributes), around in zip(
            self._featuriser.expansion_windows.items(), found.around.T
        ):
            word = around[found.occurrence]
            for attribute in attributes:
                keys = attribute.keys(words)[word]
                order = np.lexsort((keys, found.word))
                new = np.union1d(run_bounds(keys[order]), run_bounds(found.word[order]))[:-1]
                values = np.add.reduceat(found.weight[order], new).round(4)
                first = order[new]
                kept = (keys[first] != 0) & (values > 0)
                distinct, which = np.unique(word[first[kept]], return_inverse=True)
                start = f"in {scope} passages, {describe_place(place)}: {attribute.name}"
                names = [f"{start} {attribute.show(words, each)}" for each in distinct.tolist()]
                rows = found.word[first[kept]].tolist()
                for row, value, name in zip(rows, values[kept].tolist(), which.tolist()):
                    totals.setdefault(row, []).append((-value, names[name]))
        for row, listed in totals.items():
            heaviest = sorted(listed)[: self.expansion.features or None]
            features.setdefault(row, {}).update({name: -value for value, name in heaviest})

    def _add_passages(
        self, passages: dict[int, list[Any]], context: Context, scope: str, found: Feedback
    ) -> None:
        order = np.lexsort((-found.weight, found.word))
        order = order[rank_in_run(found.word[order]) < self.keep_passages]
        rows, occurrences = found.word[order], found.occurrence[order]
        own, quoted = found.in_batch(occurrences), dict[bool, list[Quotation]]()
        if found.matches is not None:
            quoted[True] = _quote_batch(context.batch, found.matches[occurrences[own]])
        if found.from_collection is not None:
            quoted[False] = self._quote_collection(context, found, rows[~own], occurrences[~own])
        waiting = {side: iter(listed) for side, listed in quoted.items()}
        quotations = [next(waiting[side]) for side in own.tolist()]
        weights = found.weight[order].round(4).tolist()
        for row, weight, (text, source) in zip(rows.tolist(), weights, quotations):
            passage = {"scope": scope, "weight": weight, "text": text, "source": source}
            passages.setdefault(row, []).append(passage)

    def _quote_collection(
        self, context: Context, found: Feedback, rows: Indices, occurrences: Indices
    ) -> list[Quotation]:
        assert self.collection is not None and found.from_collection is not None
        caches = self._cache[1]
        if self.collection not in caches or len(caches[self.collection]) > _CACHED_NAMES:
            caches.clear()
        known = caches.setdefault(self.collection, {})
        batch, names = context.batch, context.retriever.names[rows].tolist()
        missing = {
            name: spell_name(batch.words.forms[word], self.expansion.fold_case)
            for name, word in zip(names, batch.word[rows].tolist())
            if name not in known
        }
        for holders, passage in list(self.collection.sampled(missing)):
            quotation = _joined(passage.words, passage.spaced), passage.source
            for name in holders:
                known.setdefault(name, {})[passage.document, passage.offset] = quotation
        places = zip(
            *(
                c[occurrences].tolist()
                for c in (found.from_collection.document, found.from_collection.offset)
            )
        )
        near = {
            (p.document, p.offset): (_joined(p.words, p.spaced), p.source) for p in found.beside
        }
        return [near.get(place) or known[name][place] for name, place in zip(names, places)]

    def signature(self) -> CollectionSignature:
        signature = self._featuriser.signature("", self.lang)
        about = {
            "prf_expander": self.name,
            "stop_words": signature.stop_words,
            **signature.expansion,
        }
        return replace(signature, fingerprint=files.seal(about))

    def tables(self, docs: Sequence[Doc]) -> dict[str, Table]:
        terms = self._context(docs).retriever.terms
        return {terms.name: terms.total()}


def _quote_batch(batch: Batch, rows: Indices) -> list[Quotation]:
    sentences, which = np.unique(batch.sentence[rows], return_inverse=True)
    quotations = []
    for start, end in zip(batch.bounds[sentences].tolist(), batch.bounds[sentences + 1].tolist()):
        words = [batch.words.texts[word] for word in batch.word[start:end].tolist()]
        text = _joined(words, batch.spaced[start:end].tobytes())
        quotations.append((text, batch.source(batch.doc[start])))
    return [quotations[each] for each in which.tolist()]


def _joined(words: Sequence[str], spaced: bytes) -> str:
    return "".join([word + " " * space for word, space in zip(words, spaced)]).rstrip()
