"""What detectors are made of: wildcards, cluster wildcards and literal words."""

import json
import unicodedata
from collections.abc import Callable, Collection, Sequence

import numpy as np

from spacy_nonlocal.recogniser.papers.freitag2004.patterns import ANY, NOTHING, TokenTable
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.spelling import fold_digits, keys_of
from spacy_nonlocal.recogniser.text.words import CAPITAL, NO_WORD, WordTable
from spacy_nonlocal.utils.arrays import Indices, Mask, Table

# Each wildcard's column and test. Those that share a column exclude one another. The more general
# come first, and win ties. Stored models hold the numbers that this order gives.
_WILDCARDS: dict[str, tuple[int, Callable[[str], bool]]] = {
    "ANum": (1, str.isalnum),
    "Punc": (1, lambda word: bool(word) and all(unicodedata.category(c)[0] in "PS" for c in word)),
    "Edge": (1, lambda word: not word),
    "Alpha": (2, str.isalpha),
    "Num": (2, str.isdigit),
    "Uncap": (3, lambda word: word[:1].islower()),
    "Cap": (3, lambda word: word[:1].isupper()),
    "AllCap": (4, str.isupper),
    "Schar": (5, lambda word: len(word) == 1 and word.isalpha()),
}
# What the clusters' vocabulary says of a capitalised word: it is not there in any case, it is not
# there in lower case, or it is. These follow the clusters, and exist only if there are some.
_VOCABULARY_WILDCARDS = ("NewCap", "NameCap", "WordCap")
MARK_COLUMN, CLUSTER_COLUMN, NEW_COLUMN, CASE_COLUMN, LITERAL_COLUMN = range(6, 11)
LONGEST_ACRONYM = 3
MARK = ANY + 1  # Begin in an end detector, and End in a start detector
FIRST_CLUSTER = MARK + 1 + len(_WILDCARDS)


def _unshouted(word: str) -> str:
    """Words in capitals cluster by being in headlines, so their other forms say more."""
    return word.capitalize() if len(word) > LONGEST_ACRONYM and word.isupper() else word


def clusters_of(words: WordTable, clusters: Table) -> Indices:
    """Each word's cluster, counted from 1. An unlisted word is tried in other cases."""
    found = np.zeros(len(words), dtype=np.int64)
    for spell in (_unshouted, str, fold_digits, str.capitalize, str.lower):
        unlisted = np.flatnonzero(found == 0)
        found[unlisted] = clusters[keys_of(spell(words.forms[i]) for i in unlisted.tolist())]
    return found


class Alphabet:
    """Numbers the elements: the wildcards, then the clusters, then the literals."""

    def __init__(
        self,
        wildcards: Collection[str],
        clusters: Table,
        cluster_names: Sequence[str],
        literals: Sequence[str],
    ) -> None:
        self.wildcards, self.clusters = wildcards, clusters
        self.cluster_names, self.literals = cluster_names, literals
        self._from_text = [*cluster_names, *_VOCABULARY_WILDCARDS] if cluster_names else []
        self.first_literal = FIRST_CLUSTER + len(self._from_text)
        self._numbers = {word: self.first_literal + i for i, word in enumerate(literals)}

    def __len__(self) -> int:
        return self.first_literal + len(self.literals)

    def rows(self, words: WordTable) -> Indices:
        """For every word, the elements that it satisfies."""
        rows = np.zeros((len(words), LITERAL_COLUMN + 1), dtype=np.int32)
        rows[:, 0] = ANY
        for element, (name, (column, test)) in enumerate(_WILDCARDS.items(), MARK + 1):
            if name in self.wildcards:
                rows[np.array([test(form) for form in words.forms], dtype=bool), column] = element
        clusters = clusters_of(words, self.clusters)
        rows[:, CLUSTER_COLUMN] = np.where(clusters > 0, FIRST_CLUSTER + clusters - 1, NOTHING)
        rows[:, LITERAL_COLUMN] = [self._numbers.get(form.lower(), NOTHING) for form in words.forms]
        if self.cluster_names:
            capital = words.flags & CAPITAL != 0
            lower = self.clusters[words.folded] > 0
            tests = (NEW_COLUMN, clusters == 0), (CASE_COLUMN, ~lower), (CASE_COLUMN, lower)
            for name, (column, holds) in zip(_VOCABULARY_WILDCARDS, tests):
                if name in self.wildcards:
                    rows[capital & holds, column] = FIRST_CLUSTER + self._from_text.index(name)
        return rows

    def describe(self, pattern: Indices, mark: str) -> str:
        """A pattern as the paper prints it, such as `[mr <Any>][<Cap>]`."""
        wildcards = ["Any", mark, *_WILDCARDS, *self._from_text]

        def spell(element: int) -> str:
            if element < self.first_literal:
                return f"<{wildcards[element - ANY]}>"
            return quoted(self.literals[element - self.first_literal])

        sides = (side[side != NOTHING].tolist() for side in np.split(pattern, 2))
        return "".join(f"[{' '.join(map(spell, side))}]" for side in sides)


def quoted(word: str) -> str:
    """The word, in quotes if it could be taken for part of a pattern's notation."""
    plain = word.isprintable() and set(word).isdisjoint('<>[]" ')
    return word if plain else json.dumps(word, ensure_ascii=not word.isprintable())


class ElementTable:
    """A batch as a table of elements, with more blanks around a sentence than a pattern reaches."""

    def __init__(self, batch: Batch, alphabet: Alphabet, reach: int) -> None:
        self.places = np.arange(len(batch)) + (batch.sentence + 1) * reach + 1
        word = np.full(len(batch) + len(batch.bounds) * reach + 3, NO_WORD)
        word[self.places] = batch.word
        self.text = TokenTable(alphabet.rows(batch.words).take(word, axis=0), len(alphabet))

    def marked(self, words: Indices | Mask) -> TokenTable:
        """The text in which these words match the Begin or End wildcard."""
        table = self.text.table.copy()
        table[self.places[words], MARK_COLUMN] = MARK
        return TokenTable(table, self.text.n_elements)
