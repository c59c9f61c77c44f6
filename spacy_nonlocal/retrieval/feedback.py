"""Pseudo-relevance feedback: for each trigger, other passages that hold it, with weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from spacy_nonlocal.arrays import Array, bounds_of, mix, owners, ranges, rank_in_run, run_bounds
from spacy_nonlocal.collection.passage_index import StoredPassage
from spacy_nonlocal.collection.tallies import OtherDocuments, Tally
from spacy_nonlocal.retrieval.occurrences import (
    Occurrences,
    SampleCache,
    as_sentences,
    first_matches,
    occurrences_at,
    wordings,
    words_around,
)
from spacy_nonlocal.retrieval.queries import make_queries, passage_term_counts
from spacy_nonlocal.retrieval.ranking import TermCounts, log_likelihoods, top_weights
from spacy_nonlocal.settings import ExpansionSettings
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.sentences import Place
from spacy_nonlocal.text.triggers import find_matchable, find_triggers, name_keys, spell_name

LENGTH = mix(0, 1)  # the key under which the number of terms is counted
_PAIRS_AT_ONCE = 50_000

# Candidates: for each pair its trigger's number and its occurrence's, then the occurrences.
_Own = tuple[Array, Array, Array]
_Others = tuple[Array, Array, Occurrences]


@dataclass(frozen=True)
class Feedback:
    """The passages retrieved in one scope. A trigger's weights sum to one."""

    word: Array  # the trigger, in ascending order
    occurrence: Array
    weight: Array
    around: Array  # for each occurrence, as in Occurrences
    found: Occurrences | None = None  # the first occurrences: those from the collection
    matches: Array | None = None  # each one's word of the batch, or -1 if it is among `found`
    beside: Sequence[StoredPassage] = ()  # the passages of `found` that no sample need hold

    def in_batch(self, occurrence: Array) -> Array:
        return occurrence >= (len(self.found.label) if self.found else 0)


class Retriever:
    """Retrieval for all the triggers of one batch."""

    def __init__(self, batch: Batch, settings: ExpansionSettings, places: Sequence[Place]) -> None:
        self.batch, self.settings, self.places = batch, settings, places
        self.triggers = np.flatnonzero(find_triggers(batch, settings.triggers))
        self.names = name_keys(batch.words, settings)[batch.word]

    @cached_property
    def _passages(self) -> TermCounts:
        return passage_term_counts(self.batch, self.settings)

    @cached_property
    def terms(self) -> Tally:
        term_counts, doc = self._passages, self.batch.doc[self.batch.bounds[:-1]]
        return Tally(
            "terms",
            np.concatenate([doc[owners(term_counts.bounds)], doc]),
            np.concatenate([term_counts.keys, np.repeat(LENGTH, len(doc))]),
            np.concatenate([term_counts.amounts, term_counts.lengths])[:, None],
        )

    def retrieve(
        self, scope: str, elsewhere: OtherDocuments | None, sample: SampleCache | None
    ) -> Feedback | None:
        """Without a collection, a scope is what there is of it in the document, if anything."""
        if scope == "collection":
            return self.in_collection(elsewhere, sample) if elsewhere and sample else None
        trigger, occurrence, matches = self._nearest()
        if scope == "window":
            near = abs(matches[occurrence] - self.triggers[trigger]) <= self.settings.window
            trigger, occurrence = trigger[near], occurrence[near]
        own = trigger, occurrence, matches
        if scope == "document" or elsewhere is None or sample is None:
            return self._alone(*own)
        if scope == "global":
            return self._pooled(own, self._drawn(elsewhere, sample), elsewhere)
        others, passages = self._neighbouring(elsewhere, sample)
        return replace(self._pooled(own, others, elsewhere), beside=passages)

    def in_collection(self, elsewhere: OtherDocuments, sample: SampleCache) -> Feedback:
        trigger, occurrence, found = self._drawn(elsewhere, sample)
        kept, weight = self._rank(
            trigger, found.term_counts, occurrence, partial(self._counts, elsewhere)
        )
        word = self.triggers[trigger[kept]]
        return Feedback(word, occurrence[kept], weight, found.around, found=found)

    def _alone(self, trigger: Array, occurrence: Array, matches: Array) -> Feedback:
        passage = self.batch.sentence[matches[occurrence]]
        kept, weight = self._rank(trigger, self._passages, passage, self.terms.in_document)
        around = words_around(self.batch, matches, self.places)
        word = self.triggers[trigger[kept]]
        return Feedback(word, occurrence[kept], weight, around, matches=matches)

    def _pooled(self, own: _Own, others: _Others, elsewhere: OtherDocuments) -> Feedback:
        """Both kinds of candidate in one ranking. A tie goes to the trigger's own document."""
        matches, found = own[2], others[2]
        size = len(found.label)
        trigger = np.concatenate([own[0], others[0]])
        order = np.argsort(trigger, kind="stable")
        trigger, occurrence = trigger[order], np.concatenate([own[1] + size, others[1]])[order]
        passage = np.concatenate([np.arange(size), size + self.batch.sentence[matches]])[occurrence]
        term_counts = TermCounts.joining([found.term_counts, self._passages])
        kept, weight = self._rank(trigger, term_counts, passage, partial(self._counts, elsewhere))
        around = np.concatenate([found.around, words_around(self.batch, matches, self.places)])
        matches = np.concatenate([np.full(size, -1), matches])
        word = self.triggers[trigger[kept]]
        return Feedback(word, occurrence[kept], weight, around, found, matches)

    def _counts(self, elsewhere: OtherDocuments, doc: Array, keys: Array) -> Array:
        return self.terms.in_document(doc, keys) + self.terms.in_others(elsewhere, doc, keys)

    def _nearest(self) -> _Own:
        """The document's candidates are the nearest other sentences that hold the name."""
        batch, limit = self.batch, self.settings.candidates
        at = np.flatnonzero(find_matchable(batch, self.settings))
        group = mix(batch.doc[at], self.names[at])
        order = np.argsort(group, kind="stable")
        at, group = at[order], group[order]
        sentences = run_bounds(mix(batch.sentence[at], group))
        own = np.empty(len(batch), dtype=np.int64)
        own[at] = owners(sentences)
        own = own[self.triggers]
        matches, groups = at[sentences[:-1]], run_bounds(group[sentences[:-1]])
        run = owners(groups)[own]
        sizes = np.minimum(groups[run + 1] - groups[run], limit + 1)
        starts = np.clip(own - limit // 2, groups[run], groups[run + 1] - sizes)
        trigger, occurrence = owners(bounds_of(sizes)), ranges(starts, sizes)
        other = occurrence != own[trigger]
        return trigger[other], occurrence[other], matches

    def _drawn(self, elsewhere: OtherDocuments, sample: SampleCache) -> _Others:
        """The first candidates drawn from other documents, but for copies of the query."""
        batch, settings = self.batch, self.settings
        asking = np.flatnonzero(elsewhere.sees[batch.doc[self.triggers]])
        at = self.triggers[asking]
        keys, first, name = np.unique(self.names[at], return_index=True, return_inverse=True)
        forms = [batch.words.forms[word] for word in batch.word[at[first]].tolist()]
        found, starts, sizes = sample(
            {key: spell_name(form, settings.fold_case) for key, form in zip(keys.tolist(), forms)}
        )
        trigger, occurrence = np.repeat(asking, sizes[name]), ranges(starts[name], sizes[name])
        other = found.document[occurrence] != batch.digests[batch.doc[self.triggers]][trigger]
        trigger, occurrence = trigger[other], occurrence[other]
        wording = wordings(batch)[batch.sentence[self.triggers]]
        usable = rank_in_run(trigger) < settings.candidates
        usable &= found.wording[occurrence] != wording[trigger]
        return trigger[usable], occurrence[usable], found

    def _neighbouring(
        self, elsewhere: OtherDocuments, sample: SampleCache
    ) -> tuple[_Others, list[StoredPassage]]:
        """The candidates within the window that lie in the documents before and after."""
        batch, settings = self.batch, self.settings
        digests, bounds = batch.digests.tolist(), batch.doc_bounds.tolist()
        passages, places = [], []
        for doc in np.flatnonzero(elsewhere.sees).tolist():
            length = bounds[doc + 1] - bounds[doc]
            for start, passage in sample.stream.beside(digests[doc], length, settings.window):
                if passage.document != digests[doc]:
                    passages.append(passage)
                    places.append((doc, bounds[doc] + start))
        text = as_sentences(passages, batch.words)
        docs, starts = np.array(places, dtype=np.int64).reshape(-1, 2).T
        at, _ = first_matches(passages, text, settings)
        keys = mix(docs[text.sentence[at]], name_keys(text.words, settings)[text.word[at]])
        order = np.lexsort((at, keys))
        at, keys = at[order], keys[order]
        found = occurrences_at(passages, text, at, settings, self.places)
        asked = mix(batch.doc[self.triggers], self.names[self.triggers])
        first = np.searchsorted(keys, asked)
        sizes = np.searchsorted(keys, asked, side="right") - first
        trigger, occurrence = owners(bounds_of(sizes)), ranges(first, sizes)
        place = starts[text.sentence[at]] + found.position
        near = abs(place[occurrence] - self.triggers[trigger]) <= settings.window
        return (trigger[near], occurrence[near], found), passages

    def _rank(
        self,
        trigger: Array,
        passages: TermCounts,
        passage: Array,
        counts: Callable[[Array, Array], Array],
    ) -> tuple[Array, Array]:
        """Which pairs are kept, and their weights. `counts` gives the scope's term statistics."""
        settings, scores = self.settings, np.zeros(len(trigger))
        rivals = np.diff(run_bounds(trigger))
        contested = np.flatnonzero(np.repeat(rivals > 1, rivals))
        if settings.model != "exact_match":
            docs = np.arange(len(self.batch.docs))
            lengths = np.maximum(counts(docs, np.repeat(LENGTH, len(docs)))[:, 0], 1)
            for start in range(0, len(contested), _PAIRS_AT_ONCE):
                pairs = contested[start : start + _PAIRS_AT_ONCE]
                runs = run_bounds(trigger[pairs])
                asking = self.triggers[trigger[pairs[runs[:-1]]]]
                queries, query, sentence = make_queries(self.batch, asking, settings)
                query = query[owners(runs)]
                doc = self.batch.doc[self.batch.bounds[sentence]][owners(queries.bounds)]
                background = counts(doc, queries.keys)[:, 0] / lengths[doc]
                scores[pairs] = log_likelihoods(
                    queries, background, passages, query, passage[pairs], settings.mu
                )
                if settings.per_query_word:
                    scores[pairs] /= np.maximum(queries.lengths[query], 1)
        return top_weights(trigger, scores, settings.passages)
