"""Words that differ by one slip of the pen or of the scanner."""

import numpy as np

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import (
    Indices,
    Keys,
    Mask,
    WordNumbers,
    distinct,
    first_of_each,
    group_sums,
    mix,
    positions,
    run_bounds,
    within,
)

SHORTEST = 5  # letters; shorter names are too often one letter apart by right
LONGEST = 20
_POWERS = np.cumprod(np.full(LONGEST, 0x100000001B3, dtype=np.uint64))
_LOOK_ALIKES = {"0": "o", "1": "l", "5": "s", "rn": "m"}


def neighbourhoods(forms: list[str]) -> tuple[Indices, Keys]:
    """Keys for each word and for it less any one letter, with the index of the word.

    Two words one substitution, insertion or deletion apart have a key in common.
    """
    plain = [form.lower() for form in forms]
    for seen, meant in _LOOK_ALIKES.items():
        plain = [form.replace(seen, meant) for form in plain]
    letters = np.array(plain, dtype=f"U{LONGEST}").view(np.uint32).reshape(-1, LONGEST)
    before = (letters * _POWERS).cumsum(axis=1)
    moved = (letters[:, 1:] * _POWERS[:-1]).cumsum(axis=1)
    keys = before.copy()  # the last column is the whole word
    keys[:, :-1] -= letters[:, :-1] * _POWERS[:-1]
    keys[:, 0] += moved[:, -1]
    keys[:, 1:-1] += moved[:, -1:] - moved[:, :-1]
    wanted = letters != 0
    wanted[:, 1:] &= letters[:, 1:] != letters[:, :-1]
    wanted[:, -1] = True
    wanted &= (letters[:, SHORTEST - 1] != 0)[:, None]
    index, column = wanted.nonzero()
    return index, mix(keys[index, column], 0)


def respell(batch: Batch, names: Mask, familiar: Mask) -> WordNumbers:
    """The batch's words, with each stray name read as the commoner one that it nearly matches.

    A stray name occurs once in its document and is not `familiar`. The other is in that document,
    and is familiar or occurs there at least twice.
    """
    at = positions(names)
    known = familiar[batch.word[at]]
    if len(at) < 2 or np.count_nonzero(known) == len(at):
        return batch.word
    keys = within(batch.doc[at], batch.folded[at])
    first, counts = first_of_each(keys), np.bincount(distinct(keys)[1])
    at, trust = at[first], 2 * (counts - 1) + known[first]
    doc, n_docs = batch.doc[at], len(batch.docs)
    strays, others = (np.bincount(doc[are], minlength=n_docs) for are in (trust == 0, trust > 0))
    matters = positions((strays * others)[doc])
    if not len(matters):
        return batch.word
    at, trust = at[matters], trust[matters]
    index, variants = neighbourhoods([batch.words.forms[w] for w in batch.word[at].tolist()])
    variants = within(batch.doc[at[index]], variants)
    shared = positions(group_sums(variants, np.ones(len(variants), dtype=np.int64)) > 1)
    if not len(shared):
        return batch.word
    index, variants = index[shared], variants[shared]
    order = np.lexsort((at[index], -trust[index], variants))
    index, bounds = index[order], run_bounds(variants[order])
    best = np.repeat(index[bounds[:-1]], np.diff(bounds))
    mended = (trust[index] == 0) & (trust[best] > 0)
    word = batch.word.copy()
    pairs = zip(trust[best[mended]].tolist(), at[best[mended]].tolist(), at[index[mended]].tolist())
    for _, right, stray in sorted(pairs):
        meant, written = batch.words.forms[batch.word[right]], batch.words.forms[batch.word[stray]]
        if not (written.startswith(meant) or meant.startswith(written)):  # Kenya, Kenyan
            word[stray] = batch.word[right]
    return word
