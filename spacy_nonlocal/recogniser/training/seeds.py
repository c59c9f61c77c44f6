"""Distant supervision: tags for a text from some decided names, with no model to start from."""

import numpy as np

from spacy_nonlocal.recogniser.learning.tags import MISSING, decode, encode
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import CAPITAL, LETTERS, LOWER, STOP_WORD
from spacy_nonlocal.recogniser.training.name_classifier import classify_names, name_numbers
from spacy_nonlocal.utils.arrays import Counts, Indices, Mask, Tags, ranges

_CAPITALISED = 0.7  # with this share of capitalised mentions, capitals are taken to mark names
_COVERED = 0.7  # the share of the commonest runs that must be decided for the rest to be no names
_FEWEST_COVERED = 20
_FEWEST_PASSED_OVER = 5  # occurrences; the user may never have seen a rarer run


def seed_tags(batch: Batch, decided: Tags) -> Tags:
    """Tags to train on. `decided` has those that decisions give, and MISSING for all other words.

    Ordinary words become outside. Each run of the others gets a label, if one can be told.
    """
    named, unknown = decided > 0, decided == MISSING
    starts, ends, classes = decode(decided)
    if _any_in(batch.has(CAPITAL), starts, ends).sum() < _CAPITALISED * len(starts):
        return _without_capitals(batch, decided)
    capitalised = batch.has(CAPITAL) & ~_owes_capital_to_its_place(batch)
    inside = named | (capitalised & unknown)
    firsts, lasts = _runs(batch, inside | _links(batch, decided, inside))
    known = dict(zip(zip(starts.tolist(), ends.tolist()), classes.tolist()))
    labels = np.array([known.get(run, MISSING) for run in zip(firsts.tolist(), lasts.tolist())])
    # A run that is more than a decided name may be a longer name, or a title and the name.
    holds_decided = _any_in(named, firsts, lasts)
    # With nothing but its place to explain its capital, a lone word may be anything.
    unseen = (_counts(batch, capitalised & ~batch.opening)[firsts] == 0) & (lasts - firsts == 1)
    free = ~holds_decided & ~unseen
    labels[free & _passed_over(name_numbers(batch, firsts, lasts), holds_decided)] = 0
    if (labels > 0).any():
        asked = np.flatnonzero(free | (labels > 0))
        refused = _runs(batch, capitalised & (decided == 0))
        runs = np.append(firsts[asked], refused[0]), np.append(lasts[asked], refused[1])
        given = np.append(labels[asked], np.zeros_like(refused[0]))
        labels[asked] = classify_names(batch, *runs, given)[: len(asked)]
    sure, doubtful = labels > 0, labels == MISSING
    tags = encode(len(batch), firsts[sure], lasts[sure], labels[sure])
    tags[ranges(firsts[doubtful], (lasts - firsts)[doubtful])] = MISSING
    # A decided name that never stands alone must still be learnt from somewhere.
    name = name_numbers(batch, starts, ends)
    lost = ~np.isin(name, name[tags[starts] != MISSING])
    words = ranges(starts[lost], (ends - starts)[lost])
    tags[words] = decided[words]
    return tags


def _any_in(marked: Mask, starts: Indices, ends: Indices) -> Mask:
    before = np.append(0, np.cumsum(marked))
    return before[ends] > before[starts]


def _runs(batch: Batch, inside: Mask) -> tuple[Indices, Indices]:
    """The starts and ends of the runs of such words, each within a sentence."""
    starts, lasts = (np.flatnonzero(inside & ~batch.shifted(inside, step)) for step in (-1, 1))
    return starts, lasts + 1


def _counts(batch: Batch, where: Mask) -> Counts:
    """For each word, how often it occurs in the given places, in any case."""
    kinds, kind = np.unique(batch.words.folded, return_inverse=True)
    return np.bincount(kind[batch.word[where]], minlength=len(kinds))[kind[batch.word]]


def _owes_capital_to_its_place(batch: Batch) -> Mask:
    lower = _counts(batch, batch.has(LOWER))
    upper = _counts(batch, batch.has(CAPITAL) & ~batch.opening)
    return (batch.opening | batch.headline) & ((lower > upper) | batch.has(STOP_WORD))


def _passed_over(name: Indices, decided: Mask) -> Mask:
    """If nearly all the commonest runs are decided, the rest of those are likely to be no names."""
    counts = np.bincount(name)
    order = np.argsort(-counts, kind="stable")
    is_decided = np.bincount(name, decided) > 0
    covered = np.cumsum(is_decided[order]) >= _COVERED * np.arange(1, len(order) + 1)
    reach = np.flatnonzero(covered).max(initial=0)
    least = max(counts[order[reach // 2]], _FEWEST_PASSED_OVER)
    return (~is_decided & (counts >= least) & (reach >= _FEWEST_COVERED))[name]


def _links(batch: Batch, decided: Tags, inside: Mask) -> Mask:
    """Words like "van" and "of" between two parts of a name, but not those like "and"."""
    named = decided > 0
    between = batch.shifted(named, -1) & batch.shifted(named, 1)
    joining, parting = (
        _counts(batch, between & ~batch.has(CAPITAL) & at) for at in (named, ~named)
    )
    small = (decided == MISSING) & ~inside & (2 * joining > parting)
    starts, ends = _runs(batch, small)
    flanked = batch.shifted(inside, -1)[starts] & batch.shifted(inside, 1)[ends - 1]
    flanked &= ~batch.shifted(named, -1)[starts] | ~batch.shifted(named, 1)[ends - 1]
    links = np.zeros(len(batch), dtype=bool)
    links[ranges(starts[flanked], (ends - starts)[flanked])] = True
    return links


def _without_capitals(batch: Batch, decided: Tags) -> Tags:
    """Where nothing marks a name, all words are outside but those that are often part of one."""
    in_names = _counts(batch, decided > 0)
    counts = _counts(batch, batch.has(LETTERS))
    possible = batch.has(LETTERS) & ~batch.has(STOP_WORD) & (in_names * 4 > counts)
    return np.where((decided == MISSING) & ~possible, 0, decided)
