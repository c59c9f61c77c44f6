"""Which label a mention should have. Weights are in votes: one is a mention in its document."""

import numpy as np

from spacy_nonlocal.pipeline.correction.label_counts import LabelCounts, LabelledSpans
from spacy_nonlocal.utils.arrays import Counts, Floats, Indices, Keys, mix

SHORT_FORM = {"last_word": 3.0, "first_word": 1.0}  # a full name's vote for either end
COLLECTION = 3.0  # the most that all other documents together can count
MARGIN = 1.9  # how many times stronger than a mention's own label another must be
SECONDED = 1.7  # and how many times more if another mention in the document has that label too
UNVOTED = 1.7  # what any label has without votes, times the recogniser's inconsistency
# Weights of log odds: a mention's own clues, its name's other mentions', the document's labels.
OWN_CLUES, POOLED_CLUES, TOPIC = 0.8, 0.35, 0.3
SMOOTHING, FLOOR = 5.0, 0.02


def capped(counts: Floats | Counts) -> Floats:
    """Other documents may mean another bearer of the name, so their weight has a limit."""
    return COLLECTION * counts / (counts.sum(axis=1, keepdims=True) + COLLECTION)


def support(label_counts: LabelCounts, phrases: LabelledSpans) -> Floats:
    """The votes for each label of each phrase, with those of the full names that it may shorten."""
    starts, names = phrases.starts, label_counts.names(phrases)
    here, elsewhere = label_counts.counts("entity", starts, names)
    lone = (phrases.ends - starts == 1)[:, None]
    for kind, weight in SHORT_FORM.items():
        here += (
            lone * weight * label_counts.in_document(kind, label_counts.batch.doc[starts], names)
        )
    return here + capped(elsewhere)


def relabelled(label_counts: LabelCounts, phrases: LabelledSpans) -> LabelledSpans:
    """A label gives way only to a much stronger one, so a person and a town can share a name."""
    starts, names = phrases.starts, label_counts.names(phrases)
    own, doc = (np.arange(len(starts)), phrases.classes), label_counts.batch.doc[starts]
    votes = support(label_counts, phrases)
    votes[own] = np.maximum(votes[own], 1)  # a mention that was trimmed voted under another name
    here, elsewhere = label_counts.counts("label", starts)
    odds = _clue_odds(label_counts, phrases, here, elsewhere)
    others = here.copy()
    others[own] = np.maximum(others[own] - 1, 0)
    scores = np.log(votes + UNVOTED * _inconsistency(label_counts, starts)) + TOPIC * np.log1p(
        others
    )
    scores += OWN_CLUES * odds + POOLED_CLUES * _pooled(odds, mix(doc, names))
    seconded = label_counts.in_document("entity", doc, names)[own] > 1
    scores[own] += np.log(MARGIN * np.where(seconded, SECONDED, 1))
    scores[here + elsewhere == 0] = -np.inf  # outside, and labels known only to the rest of a batch
    return LabelledSpans(starts, phrases.ends, scores.argmax(axis=1))


def _inconsistency(label_counts: LabelCounts, rows: Indices) -> Floats:
    """The share of repeated mentions that their repeats dispute. It rises on unfamiliar text."""
    disputed, repeated = (
        np.add(*label_counts.counts(kind, rows)).sum(axis=1, keepdims=True)
        for kind in ("disputed", "repeated")
    )
    return (disputed + 1.5) / (repeated + 10)


def _clue_odds(
    label_counts: LabelCounts, phrases: LabelledSpans, here: Floats, elsewhere: Floats
) -> Floats:
    """Each label's log odds by naive Bayes, from the other names that have the same clues."""
    starts, names = phrases.starts, label_counts.names(phrases)
    doc, totals = label_counts.batch.doc[starts], here + elsewhere
    prior = totals / np.maximum(totals.sum(axis=1, keepdims=True), 1)
    # Alone, a document's few clues are mostly noise. Beside a large collection they must be heard.
    size = elsewhere.sum(axis=1, keepdims=True)
    near = 0.4 + 5.6 * size / (size + 300)
    odds = np.zeros_like(prior)
    for kind, keys in label_counts.clues(phrases).items():
        local, far = label_counts.counts(kind, starts, keys)
        local -= label_counts.in_document(f"{kind} of a name", doc, mix(names, keys))
        if kind == "ending":
            far = np.maximum(far - label_counts.in_others("entity", doc, names), 0)
        weight = near * local.sum(axis=1, keepdims=True) + far.sum(axis=1, keepdims=True)
        likely = (near * local + far + SMOOTHING * prior) / (weight + SMOOTHING)
        odds += (keys != 0)[:, None] * np.log((likely + FLOOR) / (prior + FLOOR))
    return odds


def _pooled(odds: Floats, groups: Keys) -> Floats:
    """The odds of the rest of each group. They are far from independent, so their sum is damped."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    sums = np.zeros((len(sizes), odds.shape[1]))
    np.add.at(sums, group, odds)
    return (sums[group] - odds) / np.sqrt(np.maximum(sizes[group] - 1, 1))[:, None]
