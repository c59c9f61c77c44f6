"""The names of a register, as evidence for a model that was trained without them.

No training could teach these weights, since a register is attached to a finished model. They are
constants, chosen on development sets, and hold for any labels.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from spacy_nonlocal.mentions import KINDS, kind_of
from spacy_nonlocal.recogniser.features.base import Family, Pooled, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.context.case import cases_in_document, count_cases
from spacy_nonlocal.recogniser.features.fixed_scores import FixedScores
from spacy_nonlocal.recogniser.learning.tags import count_tags, encode
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.text import words as flag
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import Floats, Indices, Mask, positions, ranges

# Scores for a name that fits an entry fully: for each word, that it is a name; and for its label.
EACH_WORD, LABEL = 12.0, 6.0
ORDINARY = 0.8  # of the first, what is left for an ordinary word whose capital tells something
# What is left of both if the register has none of a document's names, and the share that earns all.
UNRELATED, RELATED = 0.15, 0.5
ABSENT = 4.0  # against a name that the register lacks, by the log of the share that it lacks
_BORROWED = 3  # names; a document with few is taken to be one that the register is about
METONYMY = 0.5  # how well a place's name fits a body, such as its team or its government
CALLING = 3.0  # the fit of the Queen or my Father: high, since models learn that they are no names
_ALL_NOUNS = 0.4  # if more of the words after the and my have a capital, it tells nothing
_SURE = 0.5  # a fit above this is no chance
LONGEST = 8  # words
_JOINERS = frozenset({".", "-", "'", "'s", "&", "/"})
FINDS, SETTLES = "the register has this name", "the register says what kind of name this is"
LACKS = "the register lacks this name, and has most of the document's others"
# The words of what someone is called in place of a name: the Queen, my dear Father.
ARTICLE, OWNER, ENDEARMENT, TITLE, RELATION = 1, 2, 4, 8, 16


class NameList(Protocol):
    def parts_of_callings(self, words: Sequence[str]) -> Indices:
        """For each word, the sum of the parts that it can take. A title must be somebody's."""

    def fits(self, names: Sequence[str]) -> Floats:
        """(n_names, n_kinds + 1) how well each fits an entry of each kind, or of none; 0 to 1."""


class _Listed(NamedTuple):
    """Stretches of words that the register has. They do not overlap."""

    starts: Indices
    ends: Indices
    fits: Floats  # (n, n_labels)


class ListedNames(Family):
    def __init__(self, settings: Settings, labels: Sequence[str], names: NameList) -> None:
        super().__init__(settings, labels, {})
        self._names = names
        # For as long as a batch lasts, since decisions have it analysed again.
        self._matches: WeakKeyDictionary[Batch, _Listed] = WeakKeyDictionary()
        kinds = [kind_of(label) for label in labels]
        self._of_label = np.array([[float(kind == own) for own in kinds] for kind in KINDS])
        self._of_label[KINDS.index("place")] += METONYMY * self._of_label[KINDS.index("body")]

    def connect(self, families: Iterable[Family]) -> None:
        self._families = list(families)

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        starts, ends, fits = self._listed(context)
        # London is in the register, but that is no reason to cut it out of London Gazette.
        free = ~_inside_longer(starts, ends, *context.first.entities[:2])
        starts, ends, fits = starts[free], ends[free], fits[free]
        sizes = ends - starts
        odds = EACH_WORD * fits * self._trust(context)[context.batch.doc[starts], None]
        rows, each = ranges(starts, sizes), np.arange(sizes.sum())
        place = encode(len(context.batch), starts, ends, np.ones_like(starts))[rows]
        table = np.zeros((len(rows), count_tags(len(self.labels))), dtype=np.float32)
        tags = place[:, None] + 4 * np.arange(len(self.labels))
        table[each[:, None], tags] = odds.repeat(sizes, axis=0)
        yield FixedScores(FINDS, rows, table, each)

    def weigh(
        self,
        context: SecondStageContext,
        starts: Indices,
        ends: Indices,
        usual_doubt: float,
        undecided: SecondStageContext | None = None,
    ) -> Pooled:
        batch, plain = context.batch, undecided or context
        doc, fits = batch.doc[starts], self._fits(batch, starts, ends)
        for_label, against = np.zeros((2, len(starts), len(self.labels) + 1))
        lead = fits - fits.mean(axis=1, keepdims=True)
        for_label[:, 1:] = LABEL * lead * self._trust(plain)[doc, None]
        listed = self._listed(plain)
        is_absent = listed.starts.searchsorted(ends) == listed.ends.searchsorted(starts, "right")
        likeliest = plain.first.probabilities[starts, 1:].argmax(axis=1)
        lacking = 1 - self._coverage(plain)[doc, likeliest]
        against[:, 0] = -ABSENT * np.log(lacking) * (is_absent & ~fits.any(axis=1))
        return Pooled({SETTLES: for_label}, {LACKS: against}, np.zeros(len(starts)))

    def _first_names(self, context: SecondStageContext) -> tuple[Indices, Indices, Floats]:
        """The document and the label of each of the first stage's names, and its best fit."""
        starts, ends, classes = context.first.entities
        fits = context.once("listed first", lambda: self._fits(context.batch, starts, ends))
        return context.batch.doc[starts], classes - 1, fits.max(axis=1)

    def _coverage(self, context: SecondStageContext) -> Floats:
        """(n_docs, n_labels) the share of the first stage's names that the register surely has."""
        doc, label, fits = self._first_names(context)
        listed, names = np.zeros((2, len(context.batch.docs), len(self.labels)))
        np.add.at(listed, (doc, label), fits > _SURE)
        np.add.at(names, (doc, label), 1)
        return listed / (names + _BORROWED)

    def _trust(self, context: SecondStageContext) -> Floats:
        """(n_docs,) a register that is about other people fits a word only by chance."""
        doc, label, fits = self._first_names(context)
        counted = (self._of_label.max(axis=0)[label] > 0) | (fits > 0)
        listed, names = (np.bincount(doc, n, len(context.batch.docs)) for n in (fits, counted))
        share = (listed + RELATED * _BORROWED) / (names + _BORROWED)
        return np.minimum(UNRELATED + (1 - UNRELATED) * (share / RELATED) ** 2, 1)

    def _fits(self, batch: Batch, starts: Indices, ends: Indices) -> Floats:
        """(n, n_labels). An entry of no kind fits every label alike."""
        names, number = _written(batch, starts, ends)
        fits = self._names.fits(names)[number]
        return np.maximum((fits[:, :-1, None] * self._of_label).max(axis=1), fits[:, -1:])

    def _listed(self, context: SecondStageContext) -> _Listed:
        return context.once("listed names", lambda: self._find(context))

    def _find(self, context: SecondStageContext) -> _Listed:
        if (found := self._matches.get(context.batch)) is None:
            self._matches[context.batch] = found = self._match(context.batch)
        starts, ends, fits = found
        return _Listed(starts, ends, fits * self._standing_out(context, starts, ends)[:, None])

    def _match(self, batch: Batch) -> _Listed:
        starts, ends = np.concatenate([np.zeros((2, 0), np.int64), *_stretches(batch)], axis=1)
        fits = self._fits(batch, starts, ends)
        found, called = fits.max(axis=1) > 0, self._callings(batch)
        starts, ends = np.append(starts[found], called), np.append(ends[found], called + 1)
        person = CALLING * self._of_label[KINDS.index("person")]
        fits = np.vstack([fits[found], np.tile(person, (len(called), 1))])
        kept = _longest_first(starts, ends)
        return _Listed(starts[kept], ends[kept], fits[kept])

    def _callings(self, batch: Batch) -> Indices:
        """The words that a capital makes a name of: the Queen, but not the Queen of Hearts."""
        used, number = np.unique(batch.word, return_inverse=True)
        forms = batch.words.forms
        parts = self._names.parts_of_callings([forms[word] for word in used.tolist()])[number]
        article, owner, endearment, title, relation = (
            parts & part > 0 for part in (ARTICLE, OWNER, ENDEARMENT, TITLE, RELATION)
        )
        owned = batch.shifted(owner, -1)
        owned |= batch.shifted(owned & endearment, -1)
        capital, definite = batch.has(flag.CAPITAL), batch.shifted(article, -1)
        capitals, nouns = (
            np.bincount(batch.doc, (owned | definite) & each, len(batch.docs))
            for each in (capital, batch.has(flag.LETTERS))
        )
        tells = capital & ~batch.headline & (capitals < _ALL_NOUNS * nouns)[batch.doc]
        joining = batch.has(flag.STOP_WORD) & batch.shifted(capital, 1)
        goes_on = batch.shifted(capital | joining, 1)
        return positions(tells & (owned & relation | definite & title & ~goes_on))

    def _standing_out(self, context: SecondStageContext, starts: Indices, ends: Indices) -> Floats:
        """Reading and Hope are names only where an ordinary word would have no capital."""
        batch = context.batch
        sizes = ends - starts
        words, owner = ranges(starts, sizes), np.arange(len(starts)).repeat(sizes)
        cases = cases_in_document(batch, words)
        if context.others is not None:
            at = batch.doc[words], batch.folded[words]
            cases = cases + count_cases(context).in_others(context.others, *at)
        ordinary = (cases[:, 0] > cases[:, 1] / 4) | batch.has(flag.STOP_WORD)[words]
        for family in self._families:
            if (usual := family.usually_lower(batch.words, batch.word[words])) is not None:
                ordinary |= usual
        lettered = batch.has(flag.LETTERS)[words]
        telling = batch.has(flag.CAPITAL)[words] & ~(batch.opening | batch.headline)[words]
        is_distinct = np.bincount(owner, lettered & ~ordinary, len(starts)) > 0
        is_marked = np.bincount(owner, telling, len(starts)) > 0
        several = np.bincount(owner, batch.has(flag.CAPITAL)[words], len(starts)) > 1
        # In a dateline or a signature, it counts how often the word has a capital elsewhere.
        lower, capital = cases[sizes.cumsum() - sizes, :2].T
        opens_clause = batch.shifted(batch.has(flag.LOWER | flag.STOP_WORD), 1)[ends - 1]
        elsewhere = np.minimum(2 * capital / (lower + capital + 2), 1) * ~opens_clause
        marked = np.where(is_marked, 1, elsewhere)
        return np.where(is_distinct | several, 1, ORDINARY * marked)


def _written(batch: Batch, starts: Indices, ends: Indices) -> tuple[list[str], Indices]:
    """The different texts of these stretches, and the number of each one's."""
    forms, sizes = batch.words.forms, ends - starts
    number, texts = np.zeros(len(starts), dtype=np.int64), [""]
    going = np.arange(len(starts))
    # Each round adds a word, and makes one text for all the stretches that are alike so far.
    for size in range(sizes.max(initial=0)):
        going = going[sizes[going] > size]
        at = starts[going] + size
        spaced = batch.spaced[at] & (sizes[going] > 1)
        steps, which = np.unique(
            (number[going] * len(forms) + batch.word[at]) * 2 + spaced, return_inverse=True
        )
        number[going] = len(texts) + which
        parts = (each.tolist() for each in (*np.divmod(steps // 2, len(forms)), steps % 2))
        texts += [texts[before] + forms[word] + " " * space for before, word, space in zip(*parts)]
    used, number = np.unique(number, return_inverse=True)
    return [texts[each] for each in used.tolist()], number


def _stretches(batch: Batch) -> Iterator[Indices]:
    """The starts and ends of all that could be a name: a word that stands out, and what follows."""
    words = batch.words
    lettered, lower = batch.has(flag.LETTERS), batch.has(flag.LOWER)
    joins = words.column("joins", lambda new: np.array([f in _JOINERS for f in words.forms[new]]))
    goes_on = np.append((lettered | joins[batch.word]) & ~batch.first, False)
    stands_out = lettered & (~lower | batch.caseless | words.terms[batch.word])
    may_end = lettered & ~(lower & batch.has(flag.STOP_WORD))
    may_end &= ~joins[batch.word]
    starts = positions(stands_out)
    for size in range(1, LONGEST + 1):
        whole = starts[may_end[starts + size - 1]]
        yield np.array([whole, whole + size])
        starts = starts[goes_on[starts + size]]


def _longest_first(starts: Indices, ends: Indices) -> Indices:
    """Those that are left, in order, when each gives way to any longer one that overlaps it."""
    taken, kept = bytearray(int(ends.max(initial=0))), []
    order = np.lexsort((starts, starts - ends))
    for number, start, end in zip(order.tolist(), starts[order].tolist(), ends[order].tolist()):
        if taken.find(1, start, end) < 0:
            taken[start:end] = b"\1" * (end - start)
            kept.append(number)
    chosen = np.array(kept, dtype=np.int64)
    return chosen[starts[chosen].argsort()]


def _inside_longer(starts: Indices, ends: Indices, lows: Indices, highs: Indices) -> Mask:
    around = lows.searchsorted(starts, "right") - 1
    low, high = np.append(lows, 0)[around], np.append(highs, 0)[around]
    return (high >= ends) & (high - low > ends - starts)
