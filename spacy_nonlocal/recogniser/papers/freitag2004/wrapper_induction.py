"""From annotated documents, and any word clusters, to a set of wrappers."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.platt import UNCHANGED, fit_curve
from spacy_nonlocal.recogniser.learning.tags import MISSING, decode
from spacy_nonlocal.recogniser.learning.workers import Workers
from spacy_nonlocal.recogniser.papers.freitag2004.boosting import boost
from spacy_nonlocal.recogniser.papers.freitag2004.bwi_settings import (
    BoostingSettings,
    BwiSettings,
    ExtractionSettings,
)
from spacy_nonlocal.recogniser.papers.freitag2004.elements import (
    CLUSTER_COLUMN,
    Alphabet,
    ElementTable,
    clusters_of,
    quoted,
)
from spacy_nonlocal.recogniser.papers.freitag2004.extractor import (
    END,
    START,
    Extractor,
    Wrapper,
    relative,
)
from spacy_nonlocal.recogniser.papers.freitag2004.patterns import NOTHING, Detectors, TokenTable
from spacy_nonlocal.recogniser.resources.sources import Sources, clusters_from, has_enough
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import keys_of, seen_name_keys
from spacy_nonlocal.utils.arrays import Indices, Mask, Table, Tags
from spacy_nonlocal.utils.progress import track

NEAR = 3  # a cluster's occurrences are counted within this many tokens of a boundary
SHOWN_MEMBERS = 3
FEWEST_WORDS_FOR_WORKERS = 10_000  # with fewer, starting processes takes longer than the work


def induce(
    nlp: Language,
    settings: BwiSettings,
    docs: Sequence[Doc],
    references: Sequence[Doc],
    sources: Sources,
) -> Extractor:
    data, training = TrainingData.of(nlp, docs, references, sources), settings.training
    batch, labels, tags = data.batch, data.labels, data.tags
    clusters, names = _number_clusters(_cluster_paths(sources, training), batch)
    literals = sorted({form.lower() for form in batch.words.forms} - {""})
    alphabet = Alphabet(training.wildcards, clusters, names, literals)
    page = ElementTable(batch, alphabet, training.reach)

    starts, ends, classes = decode(tags)
    spans = [(starts[classes == c], ends[classes == c]) for c in range(1, len(labels) + 1)]
    jobs = [
        partial(_prepare, page, (first, end - 1), tags != MISSING, side, marked, training)
        for first, end in spans
        for marked in (False, True)
        for side in (START, END)
    ]
    lists = _run(jobs, in_workers=len(batch) >= FEWEST_WORDS_FOR_WORKERS)
    lists = [_finished(detectors, number % 2) for number, detectors in enumerate(lists)]
    alphabet, lists = _without_unused_literals(alphabet, lists)
    wrappers = [
        Wrapper(lists[at : at + 2], lists[at + 2 : at + 4], np.bincount(end - first) / len(first))
        for at, (first, end) in zip(range(0, len(lists), 4), spans)
    ]
    seen = seen_name_keys(entity.text for doc in references for entity in doc.ents)
    stop_words = batch.words.stop_words
    raw = Extractor(data.lang, labels, stop_words, alphabet, wrappers, 1.0, UNCHANGED, seen)
    return _calibrated(raw, batch, tags, settings.extraction)


def _cluster_paths(sources: Sources, training: BoostingSettings) -> Mapping[str, str]:
    if sources.lexicons:
        _warn("bwi_ner cannot use lexicons, and trains without them. prf_ner can use them.")
    if sources.unlabeled and (sources.cluster_paths or not training.clusters):
        reason = "it was given clusters" if sources.cluster_paths else "training.clusters is 0"
        _warn(f"bwi_ner learns only clusters from unlabelled text, and {reason}: it is not used.")
    elif sources.unlabeled and has_enough(sources.unlabeled()):
        return clusters_from(sources.unlabeled(), training.clusters, training.seed)
    return sources.cluster_paths


def _warn(message: str) -> None:
    warnings.warn(message, NonlocalWarning, stacklevel=3)


def _number_clusters(paths: Mapping[str, str], batch: Batch) -> tuple[Table, list[str]]:
    """Each word's cluster, and names for the clusters from their commonest words in the batch."""
    numbers = {path: i for i, path in enumerate(sorted(set(paths.values())), 1)}
    keys, first = np.unique(keys_of(paths), return_index=True)
    table = Table(keys, np.array([numbers[path] for path in paths.values()], np.int32)[first])
    members: list[list[str]] = [[] for _ in range(len(numbers) + 1)]
    clusters = clusters_of(batch.words, table)
    for word in np.argsort(-np.bincount(batch.word), kind="stable").tolist():
        if len(members[clusters[word]]) < SHOWN_MEMBERS:
            members[clusters[word]].append(quoted(batch.words.forms[word]))
    return table, [f"C{number}:{'/'.join(members[number])}" for number in numbers.values()]


def _prepare(
    page: ElementTable,
    edges: tuple[Indices, Indices],
    annotated: Mask,
    side: int,
    marked: bool,
    training: BoostingSettings,
) -> Callable[[], Detectors]:
    """The call that learns one list of detectors, from the first and last words of the names."""
    table = page.marked(edges[1 - side]).table if marked else page.text.table.copy()
    positives = page.places[edges[side]] + side
    negatives = np.setdiff1d(page.places[annotated] + side, positives, assume_unique=True)
    clusters, size = table[:, CLUSTER_COLUMN], page.text.n_elements
    near = clusters[positives[:, None] + np.arange(-NEAR, NEAR)]
    rare = np.bincount(near.ravel(), minlength=size) < training.min_cluster_count
    clusters[rare[clusters]] = NOTHING
    if side == END:
        # Ties go to the tokens after a gap. Read backwards, these are the name's own here too.
        positives, negatives = len(table) - positives, len(table) - negatives
        table = table[::-1].copy()
    limits = training.rounds, training.look_ahead, training.reach, training.smoothing
    return partial(boost, TokenTable(table, size), positives, negatives, *limits)


def _run(
    jobs: Sequence[Callable[[], Callable[[], Detectors]]], in_workers: bool
) -> list[Detectors]:
    if not in_workers:
        return [prepare()() for prepare in track(jobs, "Boosting", "lists")]
    with Workers() as workers:
        futures = [workers.submit(prepare) for prepare in jobs]
        return [future.result() for future in track(futures, "Boosting", "lists")]


def _finished(detectors: Detectors, side: int) -> Detectors:
    """In reading order, and normalised so that the labels' confidences can be compared."""
    patterns = detectors.patterns[:, ::-1] if side == END else detectors.patterns
    return Detectors(patterns, detectors.weights / detectors.weights.sum()).merged()


def _without_unused_literals(
    alphabet: Alphabet, lists: Sequence[Detectors]
) -> tuple[Alphabet, list[Detectors]]:
    first = alphabet.first_literal
    used = np.unique(np.concatenate([np.arange(first), *(d.patterns.ravel() for d in lists)]))
    literals = [alphabet.literals[element - first] for element in used[first:].tolist()]
    return (
        Alphabet(alphabet.wildcards, alphabet.clusters, alphabet.cluster_names, literals),
        [Detectors(np.searchsorted(used, d.patterns), d.weights) for d in lists],
    )


def _calibrated(
    extractor: Extractor, batch: Batch, tags: Tags, settings: ExtractionSettings
) -> Extractor:
    """Fit the rising curve from a mention's strength to how often such mentions are right."""
    mentions = extractor.mentions(batch, settings, tags == MISSING)
    if not mentions:
        return extractor
    gold = set(zip(*(column.tolist() for column in decode(tags))))
    strengths = np.array([mention.strength for mention in mentions])
    typical = float(np.median(strengths))
    correct = np.array([mention[:3] in gold for mention in mentions])
    curve = fit_curve(relative(strengths, typical), correct)
    return replace(extractor, typical=typical, curve=curve)
