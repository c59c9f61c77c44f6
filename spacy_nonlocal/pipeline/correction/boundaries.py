"""Where the entities should begin and end: which to drop, which to trim, and which were missed."""

import numpy as np

from spacy_nonlocal.pipeline.correction.label_counts import LabelCounts, LabelledSpans
from spacy_nonlocal.pipeline.correction.relabelling import capped, support
from spacy_nonlocal.recogniser.text.words import CAPITAL, STOP_WORD
from spacy_nonlocal.utils.arrays import Floats, Indices, Mask

LONGEST_REPEAT = 6  # words
ENOUGH = 0.7  # votes for a missed phrase; one mention in another document gives 0.75
LABELLED = 0.15  # the least share of its first and last words' occurrences that are in entities
COMMON = 0.7  # occurrences in lower case for each telling capital that make a common word
TITLE = 2.0  # occurrences outside entities for each one inside that make a leading word a title
_MARKS = '_*"“”«»‘’,;:!?¿¡—'


def _labelled(label_counts: LabelCounts, rows: Indices) -> tuple[Floats, Floats]:
    """How often these words' other occurrences are inside entities, and how often outside."""
    here, elsewhere = label_counts.counts("token", rows, label_counts.keys[rows])
    inside = label_counts.tags[rows] > 0
    outside = ~inside & label_counts.likely_name[rows]
    far = capped(np.stack([elsewhere[:, 1:].sum(axis=1), elsewhere[:, 0]], axis=1))
    return here[:, 1:].sum(axis=1) - inside + far[:, 0], here[:, 0] - outside + far[:, 1]


def _is_common(label_counts: LabelCounts, rows: Indices) -> Mask:
    here, elsewhere = label_counts.case(rows)
    lower, capital = (here + capped(elsewhere)).T
    return lower > COMMON * capital + 0.5


def _mentions(label_counts: LabelCounts, phrases: LabelledSpans) -> Floats:
    return np.add(*label_counts.counts("entity", phrases.starts, label_counts.names(phrases))).sum(
        axis=1
    )


def without_stray_marks(label_counts: LabelCounts, phrases: LabelledSpans) -> LabelledSpans:
    """Punctuation is no name, nor the edge of one, unless the name usually has it."""
    batch, forms = label_counts.batch, label_counts.batch.words.forms
    stray = np.array([not form.strip(_MARKS) for form in forms], dtype=bool)[batch.word]
    starts, ends, capital = phrases.starts.copy(), phrases.ends.copy(), batch.has(CAPITAL)
    for i in np.flatnonzero(stray[starts] | stray[ends - 1]).tolist():
        inner = starts[i] + np.flatnonzero(~stray[starts[i] : ends[i]])
        if not len(inner):
            ends[i] = starts[i]
        elif capital[inner[0]] and not stray[inner[0] : inner[-1]].any():
            starts[i], ends[i] = inner[0], inner[-1] + 1
    trimmed = LabelledSpans(starts, ends, phrases.classes)
    cut = np.flatnonzero((ends - starts < phrases.ends - phrases.starts) & (ends > starts))
    usual = cut[
        _mentions(label_counts, phrases.take(cut)) > _mentions(label_counts, trimmed.take(cut)) + 1
    ]
    starts[usual], ends[usual] = phrases.starts[usual], phrases.ends[usual]
    return trimmed.take(ends > starts)


def without_common_words(label_counts: LabelCounts, phrases: LabelledSpans) -> LabelledSpans:
    """Drop lone words that are seldom names, and leading words such as titles."""
    batch, starts, ends = label_counts.batch, phrases.starts, phrases.ends
    inside, outside = _labelled(label_counts, starts)
    capital, lone = batch.has(CAPITAL), ends - starts == 1
    explained = batch.has(STOP_WORD) & ~label_counts.likely_name & ~batch.headline
    common = _is_common(label_counts, starts) | (explained[starts] & (inside == 0))
    dropped = lone & capital[starts] & common & (~label_counts.telling[starts] | (outside > inside))
    titled = ~lone & capital[starts] & batch.shifted(capital, 1)[starts]
    titled &= outside > TITLE * (inside + 1)
    return LabelledSpans(starts + titled, ends, phrases.classes).take(~dropped)


def with_repeats(label_counts: LabelCounts, phrases: LabelledSpans, blocked: Mask) -> LabelledSpans:
    """Add the known names that were missed, or found in pieces. The longest come first."""
    batch, taken = label_counts.batch, blocked.copy()
    owner = np.full(len(batch), -1)
    owner[phrases.words()] = np.repeat(np.arange(len(phrases)), phrases.ends - phrases.starts)
    goes_on = np.append((owner >= 0) & ~np.isin(np.arange(len(batch)), phrases.starts), False)
    at = np.flatnonzero((label_counts.likely_name | (owner >= 0)) & ~blocked)
    inside, outside = _labelled(label_counts, at)
    at = at[(inside > 0) & (inside >= LABELLED * (inside + outside))]
    parts, replaced = [], np.zeros(len(phrases) + 1, dtype=bool)
    for size in range(LONGEST_REPEAT, 0, -1):
        starts = _lone_names(label_counts, at, owner >= 0) if size == 1 else at
        starts = starts[np.isin(starts + size - 1, at)]
        last = starts + size - 1
        fits = (batch.sentence[starts] == batch.sentence[last]) & ~goes_on[starts]
        fits &= ~goes_on[last + 1] & ((owner[starts] < 0) | (owner[starts] != owner[last]))
        asked = LabelledSpans(starts, last + 1, np.zeros_like(starts)).take(fits)
        chosen = support(label_counts, asked).sum(axis=1) >= ENOUGH
        for i in np.flatnonzero(chosen).tolist():
            words = slice(asked.starts[i], asked.ends[i])
            chosen[i] = not taken[words].any()
            if chosen[i]:
                taken[words] = replaced[owner[words]] = True
        parts.append(asked.take(chosen))
    return LabelledSpans.joining([*parts, phrases.take(~replaced[:-1])])


def _lone_names(label_counts: LabelCounts, at: Indices, in_entity: Mask) -> Indices:
    """Those of these words that may be a name by themselves."""
    batch, at = label_counts.batch, at[~_is_common(label_counts, at)]
    # Beside another word that may be a name, it is likely to be part of something longer.
    crowds = in_entity.copy()
    crowds[at] |= batch.has(CAPITAL)[at]
    at = at[~(batch.shifted(crowds, -1) | batch.shifted(crowds, 1))[at]]
    # "Ministry" is no short form of "Foreign Ministry" if it is ever written in lower case.
    lower = np.add(*label_counts.case(at))[:, 0] > 0
    return at[
        ~lower
        | label_counts.in_document("entity", batch.doc[at], label_counts.keys[at]).any(axis=1)
    ]
