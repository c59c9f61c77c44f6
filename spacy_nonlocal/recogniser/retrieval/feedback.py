"""Pseudo-relevance feedback: for each trigger, other passages that hold it, with weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.collection.stored_passages import Passages, StoredPassage
from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.retrieval.occurrences import (
    CollectionView,
    Occurrences,
    as_sentences,
    first_matches,
    occurrences_at,
    wordings,
    words_around,
)
from spacy_nonlocal.recogniser.retrieval.queries import make_queries, passage_term_counts
from spacy_nonlocal.recogniser.retrieval.ranking import TermCounts, log_likelihoods, top_weights
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import Place
from spacy_nonlocal.recogniser.text.triggers import (
    find_matchable,
    find_triggers,
    name_keys,
    spell_name,
)
from spacy_nonlocal.utils.arrays import (
    Counts,
    Floats,
    Indices,
    Keys,
    Mask,
    WordNumbers,
    bounds_of,
    lengths_of,
    mix,
    narrowed,
    owners,
    pieces,
    positions,
    ranges,
    rank_in_run,
    run_bounds,
    within,
)

LENGTH = mix(0, 1)  # the key under which the number of terms is counted
_PAIRS_AT_ONCE, _TRIGGERS_AT_ONCE = 50_000, 10_000


class Candidates(NamedTuple):
    """Pairs of a trigger and an occurrence of its word in another passage, sorted by trigger."""

    trigger: Indices  # (n_pairs,) into Retriever.triggers
    occurrence: Indices  # (n_pairs,) into the scope's occurrences

    def take(self, pairs: Indices | Mask) -> "Candidates":
        return Candidates(self.trigger[pairs], self.occurrence[pairs])

    @classmethod
    def in_pieces(cls, n_triggers: int, find: Callable[[slice], "Candidates"]) -> "Candidates":
        """Found for some triggers at a time, which bounds the memory that finding takes."""
        parts = [tuple(map(narrowed, find(part))) for part in pieces(n_triggers, _TRIGGERS_AT_ONCE)]
        if len(parts) == 1:
            return cls(*parts[0])
        return cls(*(np.concatenate(column, dtype=np.int32) for column in zip(*parts)))


@dataclass(frozen=True)
class Feedback:
    """The passages retrieved in one scope. A trigger's weights sum to one.

    Occurrences are numbered with those from the collection first, then those in the batch.
    """

    word: WordNumbers  # (n_pairs,) the trigger's position in the batch, ascending
    occurrence: Indices  # (n_pairs,)
    weight: Floats  # (n_pairs,)
    around: WordNumbers  # (n_occurrences, n_places) as in Occurrences
    from_collection: Occurrences | None = None
    matches: Indices | None = None  # (n_occurrences,) position in the batch, or -1
    beside: Sequence[StoredPassage] = ()  # those from the collection that no sample need hold

    def in_batch(self, occurrence: Indices) -> Mask:
        return occurrence >= (len(self.from_collection.label) if self.from_collection else 0)


class Retriever:
    """Retrieval for all the triggers of one batch."""

    def __init__(self, batch: Batch, settings: ExpansionSettings, places: Sequence[Place]) -> None:
        self.batch, self.settings, self.places = batch, settings, places
        self.triggers = positions(find_triggers(batch, settings.triggers))
        self.names = batch.folded if settings.fold_case else batch.words.cased[batch.word]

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

    def retrieve(self, scope: str, others: CollectionView | None) -> Feedback | None:
        """Without a collection, a scope is what there is of it in the document, if anything."""
        if scope == "collection":
            return self._in_collection(others) if others else None
        own, matches = self._nearest()
        if scope == "window":
            distance = abs(matches[own.occurrence] - self.triggers[own.trigger])
            own = own.take(distance <= self.settings.window)
        if scope == "document" or others is None:
            return self._in_document(own, matches)
        if scope == "global":
            return self._pooled(own, matches, *self._sampled(others), others)
        neighbours, found, passages = self._neighbouring(others)
        return replace(self._pooled(own, matches, neighbours, found, others), beside=passages)

    def _in_collection(self, others: CollectionView) -> Feedback:
        pairs, found = self._sampled(others)
        ranked = self._rank(pairs, lambda: found.term_counts, pairs.occurrence, others)
        return Feedback(*ranked, found.around, from_collection=found)

    def _in_document(self, pairs: Candidates, matches: Indices) -> Feedback:
        passage = self.batch.sentence[matches][pairs.occurrence]
        ranked = self._rank(pairs, lambda: self._passages, passage, None)
        return Feedback(*ranked, words_around(self.batch, matches, self.places), matches=matches)

    def _pooled(
        self,
        in_document: Candidates,
        matches: Indices,
        in_collection: Candidates,
        found: Occurrences,
        others: CollectionView,
    ) -> Feedback:
        """Both kinds of candidate in one ranking. A tie goes to the trigger's own document."""
        n_found = len(found.label)
        pairs = Candidates(
            np.concatenate([in_document.trigger, in_collection.trigger]),
            np.concatenate([in_document.occurrence + n_found, in_collection.occurrence]),
        )
        pairs = pairs.take(np.argsort(pairs.trigger, kind="stable"))
        passage = np.concatenate([np.arange(n_found), n_found + self.batch.sentence[matches]])
        ranked = self._rank(
            pairs,
            lambda: TermCounts.joining([found.term_counts, self._passages]),
            passage[pairs.occurrence],
            others,
        )
        around = np.concatenate([found.around, words_around(self.batch, matches, self.places)])
        return Feedback(*ranked, around, found, np.concatenate([np.full(n_found, -1), matches]))

    def _counts(self, others: CollectionView | None, doc: Indices, keys: Keys) -> Counts:
        own = self.terms.in_document(doc, keys)
        return own if others is None else own + self.terms.in_others(others, doc, keys)

    def _nearest(self) -> tuple[Candidates, Indices]:
        """The document's candidates are the nearest other sentences that hold the name."""
        batch, limit = self.batch, self.settings.candidates
        at = matchable = positions(find_matchable(batch, self.settings))
        group = within(batch.doc[at], self.names[at])
        order = np.argsort(group, kind="stable")
        at, group = at[order], group[order]
        sentences = run_bounds(within(group, batch.sentence[at]))
        own = np.empty(len(at), dtype=np.int64)
        own[order] = owners(sentences)
        own = own[matchable.searchsorted(self.triggers)]
        matches, groups = at[sentences[:-1]], run_bounds(group[sentences[:-1]])
        run = owners(groups)[own]
        sizes = np.minimum(groups[run + 1] - groups[run], limit + 1)
        starts = np.clip(own - limit // 2, groups[run], groups[run + 1] - sizes)
        asking, others = np.arange(len(own)), sizes - 1

        def find(part: slice) -> Candidates:
            occurrence = ranges(starts[part], others[part])
            occurrence += occurrence >= own[part].repeat(others[part])
            return Candidates(asking[part].repeat(others[part]), occurrence)

        return Candidates.in_pieces(len(asking), find), matches

    def _sampled(self, others: CollectionView) -> tuple[Candidates, Occurrences]:
        """The first candidates drawn from other documents, but for copies of the query."""
        batch, settings = self.batch, self.settings
        asking = np.flatnonzero(others.sees_passages[batch.doc[self.triggers]])
        at = self.triggers[asking]
        keys, first, name = np.unique(self.names[at], return_index=True, return_inverse=True)
        forms = [batch.words.forms[word] for word in batch.word[at[first]].tolist()]
        found, starts, sizes = others.sample(
            {key: spell_name(form, settings.fold_case) for key, form in zip(keys.tolist(), forms)}
        )
        digest = batch.digests[batch.doc[self.triggers]]
        wording = wordings(batch)[batch.sentence[self.triggers]]

        def find(part: slice) -> Candidates:
            size = sizes[name[part]]
            trigger, occurrence = asking[part].repeat(size), ranges(starts[name[part]], size)
            other = found.document[occurrence] != digest[trigger]
            trigger, occurrence = trigger[other], occurrence[other]
            usable = rank_in_run(trigger) < settings.candidates
            usable &= found.wording[occurrence] != wording[trigger]
            return Candidates(trigger, occurrence).take(usable)

        return Candidates.in_pieces(len(asking), find), found

    def _neighbouring(
        self, others: CollectionView
    ) -> tuple[Candidates, Occurrences, list[StoredPassage]]:
        """The candidates within the window that lie in the documents before and after."""
        batch, settings = self.batch, self.settings
        digests, bounds = batch.digests.tolist(), batch.doc_bounds.tolist()
        passages, places = [], []
        for doc in np.flatnonzero(others.sees).tolist():
            length = bounds[doc + 1] - bounds[doc]
            for start, passage in others.sample.stream.beside(
                digests[doc], length, settings.window
            ):
                if passage.document != digests[doc]:
                    passages.append(passage)
                    places.append((doc, bounds[doc] + start))
        stored = Passages.of(passages)
        text = as_sentences(stored, batch.words)
        docs, starts = np.array(places, dtype=np.int64).reshape(-1, 2).T
        at, _ = first_matches(stored, text, settings)
        keys = mix(docs[text.sentence[at]], name_keys(text.words, settings)[text.word[at]])
        order = np.lexsort((at, keys))
        at, keys = at[order], keys[order]
        found = occurrences_at(stored, text, at, settings, self.places)
        asked = mix(batch.doc[self.triggers], self.names[self.triggers])
        first = np.searchsorted(keys, asked)
        sizes = np.searchsorted(keys, asked, side="right") - first
        trigger, occurrence = owners(bounds_of(sizes)), ranges(first, sizes)
        place = starts[text.sentence[at]] + found.position
        near = abs(place[occurrence] - self.triggers[trigger]) <= settings.window
        return Candidates(trigger, occurrence).take(near), found, passages

    def _rank(
        self,
        candidates: Candidates,
        count_terms: Callable[[], TermCounts],
        passage: Indices,
        others: CollectionView | None,
    ) -> tuple[Indices, Indices, Floats]:
        """The word, occurrence and weight of each pair kept. Terms are counted only to rank."""
        trigger, settings = candidates.trigger, self.settings
        rivals, words = lengths_of(run_bounds(trigger)), narrowed(self.triggers)
        if settings.model == "exact_match" and rivals.max(initial=0) <= settings.passages:
            return words[trigger], candidates.occurrence, (1 / rivals).repeat(rivals)
        scores = np.zeros(len(trigger))
        if settings.model != "exact_match":
            passages = count_terms()
            contested = positions((rivals > 1).repeat(rivals))
            docs, counts = np.arange(len(self.batch.docs)), partial(self._counts, others)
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
        kept, weight = top_weights(trigger, scores, settings.passages)
        return words[trigger[kept]], candidates.occurrence[kept], weight
