"""Pseudo-relevance feedback: for each trigger, other passages that hold it, with weights."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacy_nonlocal.arrays import Array, bounds_of, mix, owners, ranges, rank_in_run, run_bounds
from spacy_nonlocal.retrieval.occurrences import Occurrences, SampleCache, wordings, words_around
from spacy_nonlocal.retrieval.queries import make_queries, passage_bags
from spacy_nonlocal.retrieval.ranking import Bags, log_likelihoods, top_weights
from spacy_nonlocal.retrieval.tallies import Elsewhere, Tally
from spacy_nonlocal.retrieval.triggers import find_matchable, find_triggers, name_keys, spell_name
from spacy_nonlocal.settings import Expansion
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.sentences import Place

_LENGTH = mix(0, 1)  # the key under which the number of terms is counted
_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True)
class Feedback:
    """The passages retrieved in one scope. A trigger's weights sum to one."""

    word: Array  # the trigger, in ascending order
    occurrence: Array
    weight: Array
    around: Array  # for each occurrence, as in Occurrences
    found: Occurrences | None = None  # the occurrences, if they come from the collection
    matches: Array | None = None  # their words, if they come from the batch


class Retriever:
    """Retrieval for all the triggers of one batch."""

    def __init__(self, batch: Batch, settings: Expansion, places: Sequence[Place]) -> None:
        self.batch, self.settings, self.places = batch, settings, places
        self.triggers = np.flatnonzero(find_triggers(batch, settings.triggers))
        self.names = name_keys(batch.words, settings)[batch.word]

    @cached_property
    def _passages(self) -> Bags:
        return passage_bags(self.batch, self.settings)

    @cached_property
    def terms(self) -> Tally:
        bags, doc = self._passages, self.batch.doc[self.batch.bounds[:-1]]
        return Tally(
            "terms",
            np.concatenate([doc[owners(bags.bounds)], doc]),
            np.concatenate([bags.keys, np.repeat(_LENGTH, len(doc))]),
            np.concatenate([bags.amounts, bags.lengths])[:, None],
        )

    def in_document(self) -> Feedback:
        """The candidates are the nearest other sentences that hold the name."""
        batch, limit = self.batch, self.settings.candidates
        at = np.flatnonzero(find_matchable(batch, self.settings.triggers))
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
        trigger, occurrence = trigger[other], occurrence[other]
        passage = batch.sentence[matches[occurrence]]
        kept, weight = self._rank(trigger, self._passages, passage, self.terms.in_document)
        around = words_around(batch, matches, self.places)
        word = self.triggers[trigger[kept]]
        return Feedback(word, occurrence[kept], weight, around, matches=matches)

    def in_collection(self, elsewhere: Elsewhere, sample: SampleCache) -> Feedback:
        """The candidates are the first drawn from other documents, but for copies of the query."""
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
        trigger, occurrence = trigger[usable], occurrence[usable]

        def counts(doc: Array, keys: Array) -> Array:
            return self.terms.in_document(doc, keys) + self.terms.in_others(elsewhere, doc, keys)

        kept, weight = self._rank(trigger, found.bags, occurrence, counts)
        word = self.triggers[trigger[kept]]
        return Feedback(word, occurrence[kept], weight, found.around, found=found)

    def _rank(
        self,
        trigger: Array,
        passages: Bags,
        passage: Array,
        counts: Callable[[Array, Array], Array],
    ) -> tuple[Array, Array]:
        """Which pairs are kept, and their weights. `counts` gives the scope's term statistics."""
        settings, scores = self.settings, np.zeros(len(trigger))
        rivals = np.diff(run_bounds(trigger))
        contested = np.flatnonzero(np.repeat(rivals > 1, rivals))
        if settings.model != "exact_match":
            docs = np.arange(len(self.batch.docs))
            lengths = np.maximum(counts(docs, np.repeat(_LENGTH, len(docs)))[:, 0], 1)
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
