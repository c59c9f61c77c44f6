"""Where the entities should begin and end: which to drop, which to trim, and which were missed."""

import numpy as np

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.correction.labels import capped, support
from spacy_nonlocal.features.census import Census, Phrases
from spacy_nonlocal.text.words import CAPITAL, STOP_WORD

LONGEST_REPEAT = 6  # words
ENOUGH = 0.7  # votes for a missed phrase; one mention in another document gives 0.75
LABELLED = 0.15  # the least share of its first and last words' occurrences that are in entities
COMMON = 0.7  # occurrences in lower case for each telling capital that make a common word
TITLE = 2.0  # occurrences outside entities for each one inside that make a leading word a title
_MARKS = '_*"“”«»‘’,;:!?¿¡—'


def _labelled(census: Census, rows: Array) -> tuple[Array, Array]:
    """How often these words' other occurrences are inside entities, and how often outside."""
    here, elsewhere = census.counts("token", rows, census.keys[rows])
    inside = census.tags[rows] > 0
    outside = ~inside & census.likely_name[rows]
    far = capped(np.stack([elsewhere[:, 1:].sum(axis=1), elsewhere[:, 0]], axis=1))
    return here[:, 1:].sum(axis=1) - inside + far[:, 0], here[:, 0] - outside + far[:, 1]


def _is_common(census: Census, rows: Array) -> Array:
    here, elsewhere = census.case(rows)
    lower, capital = (here + capped(elsewhere)).T
    return lower > COMMON * capital + 0.5


def _mentions(census: Census, phrases: Phrases) -> Array:
    return np.add(*census.counts("entity", phrases.starts, census.names(phrases))).sum(axis=1)


def without_stray_marks(census: Census, phrases: Phrases) -> Phrases:
    """Punctuation is no name, nor the edge of one, unless the name usually has it."""
    batch, forms = census.batch, census.batch.words.forms
    stray = np.array([not form.strip(_MARKS) for form in forms], dtype=bool)[batch.word]
    starts, ends, capital = phrases.starts.copy(), phrases.ends.copy(), batch.has(CAPITAL)
    for i in np.flatnonzero(stray[starts] | stray[ends - 1]).tolist():
        inner = starts[i] + np.flatnonzero(~stray[starts[i] : ends[i]])
        if not len(inner):
            ends[i] = starts[i]
        elif capital[inner[0]] and not stray[inner[0] : inner[-1]].any():
            starts[i], ends[i] = inner[0], inner[-1] + 1
    trimmed = Phrases(starts, ends, phrases.classes)
    cut = np.flatnonzero((ends - starts < phrases.ends - phrases.starts) & (ends > starts))
    usual = cut[_mentions(census, phrases.take(cut)) > _mentions(census, trimmed.take(cut)) + 1]
    starts[usual], ends[usual] = phrases.starts[usual], phrases.ends[usual]
    return trimmed.take(ends > starts)


def without_common_words(census: Census, phrases: Phrases) -> Phrases:
    """Drop lone words that are seldom names, and leading words such as titles."""
    batch, starts, ends = census.batch, phrases.starts, phrases.ends
    inside, outside = _labelled(census, starts)
    capital, lone = batch.has(CAPITAL), ends - starts == 1
    explained = batch.has(STOP_WORD) & ~census.likely_name & ~batch.headline
    common = _is_common(census, starts) | (explained[starts] & (inside == 0))
    dropped = lone & capital[starts] & common & (~census.telling[starts] | (outside > inside))
    titled = ~lone & capital[starts] & batch.shifted(capital, 1)[starts]
    titled &= outside > TITLE * (inside + 1)
    return Phrases(starts + titled, ends, phrases.classes).take(~dropped)


def with_repeats(census: Census, phrases: Phrases, blocked: Array) -> Phrases:
    """Add the known names that were missed, or found in pieces. The longest come first."""
    batch, taken = census.batch, blocked.copy()
    owner = np.full(len(batch), -1)
    owner[phrases.words()] = np.repeat(np.arange(len(phrases)), phrases.ends - phrases.starts)
    goes_on = np.append((owner >= 0) & ~np.isin(np.arange(len(batch)), phrases.starts), False)
    at = np.flatnonzero((census.likely_name | (owner >= 0)) & ~blocked)
    inside, outside = _labelled(census, at)
    at = at[(inside > 0) & (inside >= LABELLED * (inside + outside))]
    parts, replaced = [], np.zeros(len(phrases) + 1, dtype=bool)
    for size in range(LONGEST_REPEAT, 0, -1):
        starts = _lone_names(census, at, owner >= 0) if size == 1 else at
        starts = starts[np.isin(starts + size - 1, at)]
        last = starts + size - 1
        fits = (batch.sentence[starts] == batch.sentence[last]) & ~goes_on[starts]
        fits &= ~goes_on[last + 1] & ((owner[starts] < 0) | (owner[starts] != owner[last]))
        asked = Phrases(starts, last + 1, np.zeros_like(starts)).take(fits)
        chosen = support(census, asked).sum(axis=1) >= ENOUGH
        for i in np.flatnonzero(chosen).tolist():
            words = slice(asked.starts[i], asked.ends[i])
            chosen[i] = not taken[words].any()
            if chosen[i]:
                taken[words] = replaced[owner[words]] = True
        parts.append(asked.take(chosen))
    return Phrases.joining([*parts, phrases.take(~replaced[:-1])])


def _lone_names(census: Census, at: Array, in_entity: Array) -> Array:
    """Those of these words that may be a name by themselves."""
    batch, at = census.batch, at[~_is_common(census, at)]
    # Beside another word that may be a name, it is likely to be part of something longer.
    crowds = in_entity.copy()
    crowds[at] |= batch.has(CAPITAL)[at]
    at = at[~(batch.shifted(crowds, -1) | batch.shifted(crowds, 1))[at]]
    # "Ministry" is no short form of "Foreign Ministry" if it is ever written in lower case.
    lower = np.add(*census.case(at))[:, 0] > 0
    return at[~lower | census.in_document("entity", batch.doc[at], census.keys[at]).any(axis=1)]
