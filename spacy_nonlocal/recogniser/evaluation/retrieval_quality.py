"""Dalton, Allan and Smith's measures of the triggers and of the ranking, from gold labels alone."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.evaluation.measures import Scores
from spacy_nonlocal.recogniser.retrieval.queries import make_queries, passage_term_counts
from spacy_nonlocal.recogniser.retrieval.ranking import log_likelihoods
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.triggers import find_matchable, find_triggers, name_keys
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import (
    Classes,
    Floats,
    Indices,
    Table,
    bounds_of,
    mix,
    owners,
    ranges,
    rank_in_run,
)
from spacy_nonlocal.utils.terminal import columns

MOST_PASSAGES = 1000  # for one word, drawn at random: the work grows with the square of this
_PAIRS_AT_ONCE = 20_000
_UNANNOTATED, _OUTSIDE = -1, 0


@dataclass(frozen=True)
class RetrievalQuality:
    triggers: Scores  # of words: a trigger is right if it is part of an entity
    judged: int  # the triggers that have a relevant passage
    mean_average_precision: float | None  # over those

    def to_json(self) -> dict[str, Any]:
        return {
            "triggers": self.triggers.to_json(),
            "judged": self.judged,
            "mean_average_precision": self.mean_average_precision,
        }

    def table(self) -> str:
        mean = self.mean_average_precision
        rows: list[list[object]] = [
            ["Triggers", self.triggers.predicted],
            ["Trigger precision", f"{100 * self.triggers.precision:.2f}"],
            ["Trigger recall", f"{100 * self.triggers.recall:.2f}"],
            ["Triggers with a relevant passage", self.judged],
            ["Mean average precision", "undefined" if mean is None else f"{100 * mean:.2f}"],
        ]
        return columns(rows)


def evaluate_retrieval(
    gold: Sequence[Doc],
    settings: ExpansionSettings,
    stop_words: Collection[str],
    *,
    ignore: Iterable[str] = (),
    label_map: Mapping[str, str] | None = None,
) -> RetrievalQuality:
    """Each trigger ranks the other sentences of `gold` that hold its word, whatever the scope.

    One is relevant if the word has the same class in it. Outside any entity is a class too.
    """
    batch = Batch(gold, WordTable(set(stop_words)))
    classes = _classes(batch, set(ignore), label_map or {})
    annotated, named = classes != _UNANNOTATED, classes > _OUTSIDE
    fires = find_triggers(batch, settings.triggers) & annotated
    triggers = Scores(int((fires & named).sum()), int(fires.sum()), int(named.sum()))
    matches = np.flatnonzero(find_matchable(batch, settings) & annotated)
    found = _average_precisions(batch, settings, classes, np.flatnonzero(fires), matches)
    return RetrievalQuality(triggers, len(found), float(found.mean()) if len(found) else None)


def _classes(batch: Batch, ignored: set[str], renamed: Mapping[str, str]) -> Classes:
    classes = np.where(batch.iob == 0, _UNANNOTATED, _OUTSIDE)
    numbers: dict[str, int] = {}
    for index, doc in enumerate(batch.docs):
        for entity in doc.ents:
            label = renamed.get(entity.label_, entity.label_)
            if not ignored & {label, entity.label_}:
                start, end = batch.words_of(index, entity.start, entity.end)
                classes[start:end] = numbers.setdefault(label, len(numbers) + 1)
    return classes


def _average_precisions(
    batch: Batch, settings: ExpansionSettings, classes: Classes, triggers: Indices, matches: Indices
) -> Floats:
    names = name_keys(batch.words, settings)[batch.word]
    holding = mix(batch.sentence, names)
    relevant = Table.summing(mix(holding, classes)[matches], np.ones(len(matches), dtype=np.int64))
    # In order of a hash, so that tied passages gain nothing from standing near the trigger.
    matches = matches[np.unique(holding[matches], return_index=True)[1]]
    matches = matches[np.argsort(names[matches], kind="stable")]
    matches = matches[rank_in_run(names[matches]) < MOST_PASSAGES]
    starts = np.searchsorted(names[matches], names[triggers])
    sizes = np.searchsorted(names[matches], names[triggers], side="right") - starts
    term_counts = passage_term_counts(batch, settings)
    frequencies = Table.summing(
        term_counts.keys, term_counts.amounts / max(term_counts.lengths.sum(), 1)
    )

    results = [np.empty(0)]
    chunks = np.cumsum(sizes) // _PAIRS_AT_ONCE
    for chunk in np.unique(chunks):
        asking, counts = triggers[chunks == chunk], sizes[chunks == chunk]
        owner = owners(bounds_of(counts))
        match = matches[ranges(starts[chunks == chunk], counts)]
        other = batch.sentence[match] != batch.sentence[asking[owner]]
        owner, match = owner[other], match[other]
        if settings.model != "exact_match":
            queries, query, _ = make_queries(batch, asking, settings)
            background, passage = frequencies[queries.keys], batch.sentence[match]
            scores = log_likelihoods(
                queries, background, term_counts, query[owner], passage, settings.mu
            )
            match = match[np.lexsort((-scores.round(9), owner))]
        hits = np.flatnonzero(relevant[mix(holding[match], classes[asking[owner]])])
        precisions = (rank_in_run(owner[hits]) + 1) / (rank_in_run(owner)[hits] + 1)
        totals, found = np.bincount(owner[hits], precisions), np.bincount(owner[hits])
        results.append(totals[found > 0] / found[found > 0])
    return np.concatenate(results)
