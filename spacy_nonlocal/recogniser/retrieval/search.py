"""Every passage of a collection that holds a name, ranked against a sentence if one is given."""

import heapq
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, islice
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.errors import InputError
from spacy_nonlocal.recogniser.collection.passage_index import REST, SAMPLED, PassageIndex
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.stored_passages import Passages, StoredPassage
from spacy_nonlocal.recogniser.retrieval.feedback import LENGTH
from spacy_nonlocal.recogniser.retrieval.occurrences import as_sentences
from spacy_nonlocal.recogniser.retrieval.passages import Passage
from spacy_nonlocal.recogniser.retrieval.queries import passage_term_counts, terms_of
from spacy_nonlocal.recogniser.retrieval.ranking import TermCounts, log_likelihoods
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.recogniser.text.lines import Line
from spacy_nonlocal.recogniser.text.sentences import Sentences
from spacy_nonlocal.recogniser.text.spelling import normalize
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import Floats, bounds_of

PASSAGES_AT_ONCE = 2000
_LONGEST_TERM = 16  # pieces of a name that one token may be made of


@dataclass(frozen=True)
class Concordance:
    """The first or best passages, out of `total`. The weights of all of them sum to one."""

    total: int
    passages: tuple[Passage, ...]


class _Match(NamedTuple):
    passage: StoredPassage
    start: int
    end: int


def concordance(
    collection: Collection, name: str, limit: int, context: Sequence[str] | None = None
) -> Concordance:
    """`context` is a sentence's words. Memory grows with `limit`, and not with the collection."""
    settings = collection.manifest.signature.settings
    ranker = None if context is None else _Ranker(collection, settings, context)
    matches = _matches(collection, SoughtName(name), settings.fold_case)
    best: list[tuple[float, _Match]] = []
    total, mass = 0, -np.inf
    while chunk := list(islice(matches, PASSAGES_AT_ONCE)):
        scores = ranker.scores([m.passage for m in chunk]) if ranker else np.zeros(len(chunk))
        total, mass = total + len(chunk), np.logaddexp.reduce(scores, initial=mass)
        best = heapq.nsmallest(limit, [*best, *zip(scores.tolist(), chunk)], key=_rank)
    labels = collection.labels
    passages = []
    for score, (passage, start, end) in best:
        line = Line.of(passage.written, passage.spaced)
        label = next((labels[(tag + 3) // 4] for tag in passage.tags[start:end] if tag), "O")
        where, weight = line.offsets(start, end), float(np.exp(score - mass))
        passages.append(Passage(line.text, *where, passage.source, "collection", weight, label))
    return Concordance(total, tuple(passages))


def _rank(scored: tuple[float, _Match]) -> tuple[float, str, int, int]:
    score, (passage, _, _) = scored
    return -round(score, 9), passage.source, passage.document, passage.offset


def _plain(word: str) -> str:
    # A final sigma depends on where the tokenizer cut.
    return normalize(word).lower().replace("ς", "σ")


class SoughtName:
    """A name as typed. It matches whole words, however a tokenizer has cut it up."""

    def __init__(self, text: str) -> None:
        parts = normalize(text).lower().split()
        self._letters = _plain("".join(parts))
        self.terms = {term for part in parts for term in _possible_tokens(part)}
        if not self.terms:
            raise InputError(f"{text!r} has no letters. Give a name, such as 'New York'.")

    def matches(self, words: Sequence[str]) -> Iterator[tuple[int, int]]:
        """The ranges of words that spell the name. They do not overlap."""
        forms = [_plain(word).replace(" ", "") for word in words]
        letters, size = "".join(forms), len(self._letters)
        if (at := letters.find(self._letters)) < 0:
            return
        word_at = {at: i for i, at in enumerate(accumulate(map(len, forms), initial=0))}
        while at >= 0:
            if whole := at in word_at and at + size in word_at:
                yield word_at[at], word_at[at + size]
            at = letters.find(self._letters, at + (size if whole else 1))


def _possible_tokens(part: str) -> Iterator[str]:
    """A cut may fall anywhere but between two letters of a script that has case."""
    cased = [unicodedata.category(letter) in ("Ll", "Lu") for letter in part]
    cuts = [0, *(i for i in range(1, len(part)) if not (cased[i - 1] and cased[i])), len(part)]
    for number, start in enumerate(cuts):
        for end in cuts[number + 1 : number + 1 + _LONGEST_TERM]:
            if any(map(str.isalpha, part[start:end])):
                yield part[start:end]


def _matches(collection: Collection, name: SoughtName, fold_case: bool) -> Iterator[_Match]:
    for shard in collection.manifest.shards:
        index = collection.index(shard)
        numbers = _holding_any(index, name.terms, fold_case)
        chunks = (
            numbers[at : at + PASSAGES_AT_ONCE] for at in range(0, len(numbers), PASSAGES_AT_ONCE)
        )
        for passage in chain.from_iterable(map(index.read, chunks)):
            found = chain(name.matches(passage.words), name.matches(passage.written))
            for start, end in found:
                if any(passage.matchable[start:end]):  # "may" is no mention of May
                    yield _Match(passage, start, end)
                    break


def _holding_any(index: PassageIndex, terms: set[str], fold_case: bool) -> list[int]:
    """Any, not all: a name's "of" or "van" is indexed only where it has a capital."""
    numbers: set[int] = set()
    for field in (SAMPLED, REST):
        held: Iterable[str] = terms
        if not fold_case:
            held = [term for term in index.names(field) if term.lower() in terms]
        for term in held:
            numbers.update(index.find(term, field))
    return sorted(numbers)


class _Ranker:
    """Scores as expansion would, with the whole sentence as the query."""

    def __init__(
        self, collection: Collection, settings: ExpansionSettings, context: Sequence[str]
    ) -> None:
        self._settings, self._stop_words = settings, set(collection.manifest.signature.stop_words)
        words = WordTable(self._stop_words)
        text = Sentences(words, words.number(context), bounds_of([len(context)]))
        terms = terms_of(text, settings)
        if not terms.any():
            raise InputError(
                "The context has only stop words and punctuation. Give a sentence to rank by."
            )
        self._query = TermCounts.of(text.sentence, terms, 1, settings, query=True)
        counts = collection.counts("terms", np.append(self._query.keys, LENGTH), 1)[:, 0]
        self._background = counts[:-1] / max(counts[-1], 1)

    def scores(self, passages: Sequence[StoredPassage]) -> Floats:
        settings, each = self._settings, np.arange(len(passages))
        term_counts = passage_term_counts(
            as_sentences(Passages.of(passages), WordTable(self._stop_words)), settings
        )
        scores = log_likelihoods(
            self._query, self._background, term_counts, 0 * each, each, settings.mu
        )
        return scores / self._query.lengths[0] if settings.per_query_word else scores
