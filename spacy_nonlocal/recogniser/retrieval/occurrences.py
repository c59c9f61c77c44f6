"""Occurrences of names in passages: the candidates that are ranked and borrowed from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any

import numpy as np

from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.shards import priority_of
from spacy_nonlocal.recogniser.collection.stored_passages import Passages
from spacy_nonlocal.recogniser.collection.stream import Stream
from spacy_nonlocal.recogniser.collection.tallies import OtherDocuments, sentence_keys
from spacy_nonlocal.recogniser.learning.tags import class_of
from spacy_nonlocal.recogniser.retrieval.queries import passage_term_counts
from spacy_nonlocal.recogniser.retrieval.ranking import TermCounts
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import Place, Sentences
from spacy_nonlocal.recogniser.text.triggers import name_keys
from spacy_nonlocal.recogniser.text.words import NO_WORD, WordTable
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Classes,
    Indices,
    Keys,
    Mask,
    WordNumbers,
    bounds_of,
    mix,
    rank_in_run,
)

CACHED_OCCURRENCES = 400_000
_NAMES_AT_ONCE = 1000  # bounds the passages that are held as text


@dataclass(frozen=True)
class Occurrences:
    """A row for each. `around` has the word in each of the places that expansion copies from."""

    around: WordNumbers
    wording: Keys  # the same for the same sentence, wherever it stands
    document: Keys  # its digest
    offset: Indices  # of the passage in its document
    position: Indices  # of the name in the passage
    label: Classes  # the first stage's class
    _term_counts: TermCounts | None

    @property
    def term_counts(self) -> TermCounts:
        assert self._term_counts is not None, "terms are counted only if passages are ranked"
        return self._term_counts

    @classmethod
    def joining(cls, parts: Sequence["Occurrences"]) -> "Occurrences":
        arrays: Any = map(np.concatenate, zip(*(part._arrays() for part in parts)))
        counts = [part._term_counts for part in parts if part._term_counts]
        return cls(*arrays, TermCounts.joining(counts) if counts else None)  # type: ignore[call-arg]

    def take(self, rows: Indices) -> "Occurrences":
        arrays: Any = (array.take(rows, axis=0) for array in self._arrays())
        return Occurrences(*arrays, self._term_counts and self._term_counts.take(rows))  # type: ignore[call-arg]

    def _arrays(self) -> tuple[AnyArray, ...]:
        return self.around, self.wording, self.document, self.offset, self.position, self.label


def wordings(text: Sentences) -> Keys:
    """A key for each sentence's words."""
    return sentence_keys(text.words, text.word, text.bounds, np.ones(len(text.words), dtype=bool))


def words_around(text: Sentences, at: Indices, places: Sequence[Place]) -> WordNumbers:
    around = np.empty((len(at), len(places)), dtype=np.int32)
    for column, place in enumerate(places):
        around[:, column] = text.at(place)[at]
    return around


class WordNumbering:
    """Finds the number in a table of each stored word."""

    def __init__(self, words: WordTable) -> None:
        self._words = words
        self._numbers: dict[bytes, int] = {}

    def sentences(self, passages: Passages) -> Sentences:
        stored, numbers = passages.all_words(), self._numbers
        word = np.fromiter(map(numbers.get, stored, repeat(NO_WORD)), np.int64, len(stored))
        at = np.flatnonzero(word == NO_WORD)
        unknown = [stored[i] for i in at.tolist()]
        new = dict.fromkeys(unknown)
        numbers.update(zip(new, self._words.number(map(bytes.decode, new)).tolist()))
        word[at] = [numbers[each] for each in unknown]
        return Sentences(self._words, word, bounds_of(passages.lengths()))


def as_sentences(passages: Passages, words: WordTable) -> Sentences:
    return WordNumbering(words).sentences(passages)


def first_matches(
    passages: Passages, text: Sentences, settings: ExpansionSettings
) -> tuple[Indices, Keys]:
    """The first word to match each name in each passage, in order of their joint key."""
    matchable = np.flatnonzero(passages.matchable())
    names = name_keys(text.words, settings)[text.word[matchable]]
    keys, first = np.unique(mix(text.sentence[matchable], names), return_index=True)
    return matchable[first], keys


def occurrences_at(
    passages: Passages,
    text: Sentences,
    at: Indices,
    settings: ExpansionSettings,
    places: Sequence[Place],
) -> Occurrences:
    holder = text.sentence[at]
    documents, offsets = passages.places()
    return Occurrences(
        words_around(text, at, places),
        wordings(text)[holder],
        documents[holder],
        offsets[holder],
        at - text.bounds[holder],
        class_of(passages.all_tags()[at]),
        None
        if settings.model == "exact_match"
        else passage_term_counts(text, settings).take(holder),
    )


class SampleCache:
    """The collection's sample for each name, read from Whoosh the first time it is asked for."""

    def __init__(
        self,
        collection: Collection,
        words: WordTable,
        settings: ExpansionSettings,
        places: Sequence[Place],
    ) -> None:
        self.collection = collection
        self.words, self._settings, self._places = words, settings, places
        self._numbering = WordNumbering(words)
        self._loads: list[Occurrences] = []
        self._where: dict[int, tuple[int, int, int]] = {}  # a name's load, first row and rows

    @cached_property
    def stream(self) -> Stream:
        return Stream(self.collection)

    def __call__(self, names: Mapping[int, str]) -> tuple[Occurrences, Indices, Indices]:
        """The occurrences in order of priority, with each name's first row and number of rows."""
        if sum(len(load.label) for load in self._loads) > CACHED_OCCURRENCES:
            self._loads, self._where = [], {}
        missing = [key for key in names if key not in self._where]
        for start in range(0, len(missing) or not self._loads, _NAMES_AT_ONCE):
            self._load({key: names[key] for key in missing[start : start + _NAMES_AT_ONCE]})
        load, first, size = np.array([self._where[key] for key in names], int).reshape(-1, 3).T
        order = np.argsort(load, kind="stable")
        starts = np.empty_like(first)
        starts[order] = bounds_of(size[order])[:-1]
        parts = []
        for number in np.unique(load).tolist() or [0]:
            rows = np.repeat(first[load == number], size[load == number])
            parts.append(self._loads[number].take(rows + rank_in_run(rows)))
        return Occurrences.joining(parts), starts, size

    def _load(self, names: Mapping[int, str]) -> None:
        passages, holder, name = self.collection.sample(names)
        text = self._numbering.sentences(passages)
        order = np.lexsort((priority_of(*passages.places())[holder], name))
        holder, name = holder[order], name[order]

        matches, keys = first_matches(passages, text, self._settings)
        at = matches[np.searchsorted(keys, mix(holder, name))]
        self._loads.append(occurrences_at(passages, text, at, self._settings, self._places))
        asked = np.array(list(names), dtype=np.uint64)
        starts, ends = (np.searchsorted(name, asked, side=side) for side in ("left", "right"))
        for key, start, end in zip(names, starts.tolist(), ends.tolist()):
            self._where[key] = len(self._loads) - 1, start, end - start
        if len(self._loads) > 16:
            self._compact()

    def _compact(self) -> None:
        firsts = bounds_of([len(load.label) for load in self._loads]).tolist()
        self._loads = [Occurrences.joining(self._loads)]
        self._where = {key: (0, firsts[i] + at, n) for key, (i, at, n) in self._where.items()}


class CollectionView(OtherDocuments):
    """A batch's view of a collection: the other documents' counts, and their passages."""

    def __init__(self, sample: SampleCache, batch: Batch, blind: Mask | None = None) -> None:
        super().__init__(sample.collection, batch.digests, blind)
        self.find_copies(batch)
        self.sample = sample
        # A book that is its own collection would read its own passages only to leave them out.
        self.sees_passages = self.sees & (self.holds < sample.collection.manifest.documents)
