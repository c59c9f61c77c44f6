"""Wong and Ng's features from the other sentences of a word's document."""

from collections.abc import Iterable

import numpy as np

from spacy_nonlocal.recogniser.features.base import Context, Family, SecondStageContext, Windows
from spacy_nonlocal.recogniser.features.blocks import Block, ListedFeatures
from spacy_nonlocal.recogniser.features.conjunctions import (
    Indicators,
    Part,
    choice_part,
    conjunction,
    word_part,
)
from spacy_nonlocal.recogniser.features.sentence.words import LOWER
from spacy_nonlocal.recogniser.learning.tags import class_of, encode
from spacy_nonlocal.recogniser.papers.wong2007.sentence_features import (
    CASE,
    TEXT,
    ClassSuffixes,
    position_part,
    zones_of,
)
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import AFTER_RUN, RUN_END
from spacy_nonlocal.recogniser.text.spelling import key_of
from spacy_nonlocal.recogniser.text.words import STOP_WORD
from spacy_nonlocal.utils.arrays import (
    Indices,
    Keys,
    Table,
    mix,
    owners,
    phrase_keys,
    ranges,
    run_bounds,
)

_NEAREST = 6  # occurrences on each side that count, so that a book costs no more for each word
_LONGEST_SEQUENCE = 8


def _in_document(batch: Batch) -> Keys:
    """A key that a word shares with its other occurrences in the document, in any case."""
    return mix(batch.doc, batch.words.folded[batch.word])


def other_occurrences(context: Context) -> tuple[Indices, Indices]:
    """Pairs of a capitalised word and a nearby capitalised occurrence of it, in order of both."""

    def find() -> tuple[Indices, Indices]:
        at = context.capitals[~context.batch.has(STOP_WORD)[context.capitals]]
        keys = _in_document(context.batch)
        at = at[np.argsort(keys[at], kind="stable")]
        bounds, rank = run_bounds(keys[at]), np.argsort(at)
        group = owners(bounds)[rank]
        low = np.maximum(rank - _NEAREST, bounds[group])
        sizes = np.minimum(rank + _NEAREST + 1, bounds[group + 1]) - low
        rows, others = np.repeat(at[rank], sizes), at[ranges(low, sizes)]
        return rows[rows != others], others[rows != others]

    return context.once("other occurrences", find)


def _borrowed(whose: str, rows: Indices, others: Indices, features: Indicators) -> ListedFeatures:
    """The features of the other occurrences, each worth the root of the share that have it.

    The paper's features are binary. With the square root, what most occurrences agree on counts
    for more than what one shows: F1 on eng.testa is 91.87, against 91.64 with binary values.
    """
    keys = features.keys[others]
    _, first, counts = np.unique(mix(rows, keys), return_index=True, return_counts=True)
    order = np.argsort(first)
    order = order[keys[first[order]] != 0]
    at = first[order]
    values = np.sqrt(counts[order] / np.bincount(rows)[rows[at]])
    salted = mix(key_of(whose), keys[at])
    return ListedFeatures(
        rows[at], salted, values, lambda i: f"{whose}, {features.show(others[at[i]])}"
    )


class OtherNeighbours(Family):
    uses_other_passages = True

    def features(self, context: Context) -> Iterable[Block]:
        pairs = other_occurrences(context)
        for shifts in ((-1,), (1,), (-2, -1), (1, 2)):
            words = conjunction(*(word_part(context.batch, shift, LOWER) for shift in shifts))
            yield _borrowed("at another occurrence", *pairs, words)


class OtherSuffixes(ClassSuffixes):
    uses_other_passages = True

    def windows(self) -> Windows:
        return {}

    def features(self, context: Context) -> Iterable[Block]:
        for place in (RUN_END, AFTER_RUN):
            suffix = conjunction(word_part(context.batch, place, self.ending))
            yield _borrowed("at another occurrence", *other_occurrences(context), suffix)


class UnambiguousCase(Family):
    """The case of the word where it first stands inside a sentence of the text zone."""

    uses_other_passages = True

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows, keys = context.batch, context.capitals, _in_document(context.batch)
        telling = np.flatnonzero((zones_of(context) == TEXT) & ~batch.opening)
        known, first = np.unique(keys[telling], return_index=True)
        found = Table(known, batch.word[telling[first]])[keys]
        case = Part(
            "its first unambiguous occurrence has case",
            CASE.keys(batch.words)[found],
            lambda row: CASE.show(batch.words, found[row]),
        )
        yield conjunction(case, word_part(batch, 0, CASE), position_part(context), rows=rows)


class CapitalizedSequences(Family):
    """The longest part of each capitalised run that the document has again."""

    uses_other_passages = True

    def features(self, context: Context) -> Iterable[Block]:
        batch, rows = context.batch, context.capitals
        run_starts, run_ends = batch.runs
        run = np.repeat(np.arange(len(run_starts)), run_ends - run_starts)
        reach = np.minimum(run_ends[run] - rows, _LONGEST_SEQUENCE)
        starts, run = np.repeat(rows, reach), np.repeat(run, reach)
        ends = ranges(rows + 1, reach)
        keys = phrase_keys(_in_document(batch), starts, ends)
        _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
        again = np.flatnonzero(counts[which] > 1)
        again = again[np.lexsort((starts[again] - ends[again], run[again]))]
        best = again[run_bounds(run[again])[:-1]]
        place = encode(len(batch), starts[best], ends[best], np.ones(len(best), dtype=np.int64))
        places = ("no part", "the start", "the middle", "the end", "all")
        part = choice_part("of its run's longest repeated part it is", places, place)
        yield conjunction(part, position_part(context), rows=rows)


class EarlierLabels(Family):
    """The classes that the first stage gave to the word's earlier occurrences."""

    uses_other_passages = True
    uses_first_stage = True

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        rows, others = other_occurrences(context)
        label = choice_part("the label is", ("O", *self.labels), class_of(context.first.tags))
        in_text = (zones_of(context) == TEXT).astype(np.int64)
        zone = choice_part("it stands", ("outside the text zone", "in the text zone"), in_text)
        earlier = others < rows
        labels = conjunction(label, zone)
        yield _borrowed("at an earlier occurrence", rows[earlier], others[earlier], labels)
