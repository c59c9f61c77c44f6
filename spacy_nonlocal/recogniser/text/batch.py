"""Some documents as arrays, in sentences, with whitespace and footnote marks set aside."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from enum import Flag, auto
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from spacy.attrs import ENT_IOB, IDX, ORTH, SENT_START, SPACY
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.text import words as flag
from spacy_nonlocal.recogniser.text.footnotes import find_footnote_marks
from spacy_nonlocal.recogniser.text.layout import find_layout_breaks
from spacy_nonlocal.recogniser.text.sentences import Sentences
from spacy_nonlocal.recogniser.text.shortened_words import find_shortened
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import (
    Counts,
    Indices,
    Integers,
    Keys,
    Mask,
    WordNumbers,
    bounds_of,
    distinct,
    lengths_of,
    narrowed,
    owners,
    positions,
    within,
)
from spacy_nonlocal.utils.chunking import in_chunks

LONGEST_SENTENCE = 250  # words; bounds the work for one passage where there are no full stops
_LONGEST_WORD = 100  # characters; joining more lines into one word would take quadratic time
_DIGESTED_AT_ONCE = 50_000  # characters or tokens, each of which takes many bytes meanwhile
INSIDE, OUTSIDE, BEGIN = 1, 2, 3  # spaCy's values of ENT_IOB


def digest_of(text: str) -> int:
    """What identifies a document: its text, less all whitespace."""
    starts = range(0, len(text), _DIGESTED_AT_ONCE)
    return _digest(_letters(text[at : at + _DIGESTED_AT_ONCE]) for at in starts)


def _letters(text: str) -> bytes:
    return "".join(text.split()).encode("utf-8", "replace")


def _digest(parts: Iterable[bytes]) -> int:
    digest = hashlib.blake2b(digest_size=8)
    for part in parts:
        digest.update(part)
    return int.from_bytes(digest.digest(), "little")


class Types(NamedTuple):
    """The different words of each document, whatever their case."""

    number: Indices  # (n_words,) each word's type
    doc: Indices  # (n_types,)
    keys: Keys  # (n_types,) in lower case
    example: Indices  # (n_types,) where one of its words stands

    def counts(self, words: Indices | Mask) -> Counts:
        """(n_types,) how many of these words each has."""
        return np.bincount(self.number[words], minlength=len(self.keys))


class Joining(Flag):
    """Which further tokens make one word."""

    NONE = 0
    MARKED_BREAKS = auto()  # around the OCR mark "¬", where the line break is lost
    SHORTENED_WORDS = auto()  # a title or an initial, and its full stop


class Batch(Sentences):
    """A word is one token, or several where a hyphen breaks it at the end of a line."""

    def __init__(
        self, docs: Sequence[Doc], words: WordTable, joins: Joining = Joining.NONE
    ) -> None:
        self.docs = docs
        self.token_bounds = bounds_of([len(doc) for doc in docs])
        token_doc = narrowed(owners(self.token_bounds))
        self._token_word, start, space, iob, self._offset = _read_tokens(docs, words)
        token_flags = words.flags[self._token_word]
        doc_edges = np.zeros(len(token_doc) + 1, dtype=bool)
        doc_edges[self.token_bounds] = True
        opens_doc, ends_doc = doc_edges[:-1], doc_edges[1:]
        aside = (token_flags & flag.SPACE).astype(bool)
        notes = find_footnote_marks(words, self._token_word, ~(space | ends_doc), ends_doc)
        if np.count_nonzero(notes):
            aside |= notes & (iob != BEGIN) & (iob != INSIDE)
        first = narrowed(positions(~aside))
        first, last, word = self._join_broken_words(
            words, first, token_doc, space, iob, Joining.MARKED_BREAKS in joins
        )
        if Joining.SHORTENED_WORDS in joins:
            parts = opens_doc | (start == 1) | (token_flags & flag.BLANK_LINE != 0)
            first, last, word = _join_stops(words, first, last, word, parts, iob)

        self.written = word  # stays when the words are respelt
        self.doc = token_doc[first]
        self.doc_bounds = first.searchsorted(self.token_bounds)
        self.first_token = narrowed(first - self.token_bounds[self.doc])
        self.last_token = narrowed(last - self.token_bounds[self.doc])
        self.iob = iob[first]  # as earlier components left it
        self.spaced = space[last]
        same_doc = self.doc[1:] == self.doc[:-1]
        self.spaced[:-1] |= (first[1:] > last[:-1] + 1) & same_doc

        flags = words.flags[word]
        starts = np.empty(len(word), dtype=bool)
        starts[1:] = _after_full_stop(flags, same_doc & ~self.spaced[:-1])
        if len(word) < len(token_doc):
            breaks = find_layout_breaks(words, self._token_word, self._offset, ends_doc)
            starts[1:] |= _any_between(breaks, last[:-1], first[1:])
        marked = token_doc[(start != 0) & ~opens_doc]
        if len(marked):
            given = np.bincount(marked, minlength=len(docs))[self.doc[1:]] > 0
            starts[1:][given] = _any_between(start == 1, last[:-1], first[1:])[given]
        starts &= self.iob != INSIDE
        starts[:1] = True
        starts[1:] |= ~same_doc
        super().__init__(words, word, _cut_long_sentences(starts, flags, self.iob))

    def _join_broken_words(
        self,
        words: WordTable,
        first: Indices,
        token_doc: Indices,
        space: Mask,
        iob: Integers,
        join_marked: bool,
    ) -> tuple[Indices, Indices, WordNumbers]:
        word, last = self._token_word[first], first.copy()
        flags = words.flags[self._token_word]
        at = positions(lengths_of(first) == 2)
        if len(at):
            at = at[(flags[first[at] + 1] & (flag.LINE_BREAK | flag.BLANK_LINE)) == flag.LINE_BREAK]
        if join_marked:
            hyphens = positions(flags[first[:-1]] & flag.HYPHENATED)
            if marked := [i for i in hyphens.tolist() if words.texts[word[i]].endswith("¬")]:
                at = np.union1d(at, marked)
        if not len(at):
            return first, last, word
        at = at[(flags[first[at + 1]] & flag.LETTERS != 0) & (iob[first[at + 1]] != BEGIN)]
        kept = np.ones(len(first), dtype=bool)
        for end in at[::-1].tolist():
            text = words.texts[word[end]]
            if text[-1] not in "-‐¬\u00ad" or len(words.texts[word[end + 1]]) > _LONGEST_WORD:
                continue
            # A tokenizer may have made the hyphen a token of its own.
            attached = not space[first[end] - 1] or (join_marked and text == "¬")
            begin = end - 1 if len(text) == 1 and end and attached else end
            head = "".join(words.texts[w] for w in word[begin : end + 1])[:-1]
            tail = words.texts[word[end + 1]]
            whole = first[end] - first[begin] == end - begin
            same_doc = token_doc[first[begin]] == token_doc[first[end + 1]]
            same_entity = iob[first[end + 1]] == INSIDE or iob[first[begin]] not in (BEGIN, INSIDE)
            if head[-1:].isalpha() and whole and same_doc and same_entity:
                compound = text[-1] != "\u00ad" and tail[0].isupper() and not head.isupper()
                word[begin] = words.number([head + "-" * compound + tail])[0]
                last[begin] = last[end + 1]
                kept[begin + 1 : end + 2] = False
        return first[kept], last[kept], word[kept]

    def respelt(self, word: WordNumbers) -> "Batch":
        """The same documents, read as other words."""
        other = Batch.__new__(Batch)
        shared = "docs doc doc_bounds first_token last_token iob spaced token_bounds written"
        shared += " _token_word _offset"
        other.__dict__.update({name: self.__dict__[name] for name in shared.split()})
        Sentences.__init__(other, self.words, word, self.bounds)
        return other

    @cached_property
    def digests(self) -> Keys:
        texts, bounds = self.words.texts, self.token_bounds.tolist()
        letters = self.words.column(
            "letters", lambda new: np.array(list(map(_letters, texts[new])), dtype=object)
        )

        def parts(start: int, end: int) -> Iterator[bytes]:
            for at in range(start, end, _DIGESTED_AT_ONCE):
                word = self._token_word[at : min(at + _DIGESTED_AT_ONCE, end)]
                yield b"".join(letters[word].tolist())

        return np.array([_digest(parts(*span)) for span in pairwise(bounds)], dtype=np.uint64)

    @cached_property
    def types(self) -> Types:
        keys, number = distinct(within(self.doc, self.folded))
        example = np.empty(len(keys), dtype=np.int64)
        example[number] = np.arange(len(number))
        return Types(narrowed(number), self.doc[example], self.folded[example], example)

    @cached_property
    def caseless(self) -> Mask:
        """Whether a word's document has too few capitals for them to mark its names."""
        capitals = np.bincount(self.doc[self.capitals], minlength=len(self.docs))
        lettered = np.bincount(self.doc[self.has(flag.LETTERS)], minlength=len(self.docs))
        script = self.has(flag.LETTERS) & ~self.has(flag.CAPITAL | flag.LOWER)
        uncased = np.bincount(self.doc[script], minlength=len(self.docs))
        return ((capitals * 100 < lettered) | (uncased * 2 > lettered))[self.doc]

    def words_of(self, doc: int, start: int, end: int) -> tuple[int, int]:
        """The range of the words that tokens `start:end` of a document touch."""
        low, high = self.doc_bounds[doc : doc + 2]
        token = self.first_token.dtype.type  # or NumPy would widen the whole array to search it
        return (
            int(low + np.searchsorted(self.last_token[low:high], token(start))),
            int(low + np.searchsorted(self.first_token[low:high], token(end))),
        )

    def characters_of(self, starts: Indices, ends: Indices) -> tuple[Indices, Indices]:
        """Where these ranges of words start and end in the texts of their documents."""
        before = self.token_bounds[self.doc[starts]]
        first, last = before + self.first_token[starts], before + self.last_token[ends - 1]
        return self._offset[first], self._offset[last] + self.words.lengths[self._token_word[last]]

    def text(self, doc: int) -> str:
        """`Doc.text`, without making an object of each token."""
        word = self._token_word[slice(*self.token_bounds[doc : doc + 2])]
        texts = self.words.column(
            "texts", lambda new: np.array(self.words.texts[new], dtype=object)
        )
        pieces = np.full((len(word), 2), "", dtype=object)
        pieces[:, 0] = texts[word]
        pieces[self.docs[doc].to_array(SPACY) > 0, 1] = " "
        return "".join(pieces.ravel().tolist())

    def source(self, doc: int) -> str:
        return str(self.docs[doc].user_data.get("source", ""))


def _read_tokens(
    docs: Sequence[Doc], words: WordTable
) -> tuple[WordNumbers, Integers, Mask, Integers, Indices]:
    """Each token's number, sentence start, following space, IOB mark and offset."""
    columns = [doc.to_array([ORTH, SENT_START, SPACY, ENT_IOB, IDX]) for doc in docs]
    joined = columns[0] if len(docs) == 1 else np.concatenate([np.empty((0, 5), "u8"), *columns])
    orth, start, space, iob, offset = joined.T
    stores = list({id(doc.vocab): doc.vocab.strings for doc in docs}.values())
    word = narrowed(words.number_tokens(orth, stores))
    offset = narrowed(offset.astype(np.int64))
    return word, start.astype(np.int8), space.astype(bool), iob.astype(np.uint8), offset


def _join_stops(
    words: WordTable, first: Indices, last: Indices, word: WordNumbers, parts: Mask, iob: Integers
) -> tuple[Indices, Indices, WordNumbers]:
    """Make one word of "Capt" and ".", which then ends no sentence."""
    at = find_shortened(words, word, np.append(False, ~_any_between(parts, last[:-1], first[1:])))
    if len(at):
        head, stop = iob[first[at]], iob[first[at + 1]]
        at = at[(stop == INSIDE) | ~((head == BEGIN) | (head == INSIDE) | (stop == BEGIN))]
    if not len(at):
        return first, last, word
    word[at] = words.number([f"{words.texts[w]}." for w in word[at].tolist()])
    last[at] = last[at + 1]
    return np.delete(first, at + 1), np.delete(last, at + 1), np.delete(word, at + 1)


def _any_between(marks: Mask, after: Indices, upto: Indices) -> Mask:
    seen = marks.cumsum()
    return seen[upto] > seen[after]


def _after_full_stop(flags: Integers, touching: Mask) -> Mask:
    """For each word but the first, whether a sentence ends before it."""
    ends = flags & flag.FULL_STOP != 0
    if not np.count_nonzero(ends[:-1]):
        return ends[:-1]
    closes = (flags[1:] & (flag.CLOSER | flag.FULL_STOP) != 0) & touching
    quoted = np.zeros(len(flags), dtype=bool)
    for _ in range(3):
        quoted[1:] = ends[:-1] & closes
        ends |= quoted
    goes_on = (flags[1:] & flag.PAUSE != 0) | (quoted[:-1] & (flags[1:] & flag.LOWER != 0))
    return ends[:-1] & ~closes & ~goes_on


def _cut_long_sentences(starts: Mask, flags: Integers, iob: Integers) -> Indices:
    starts = np.concatenate([starts, [True]])
    bounds = positions(starts)
    for long in positions(lengths_of(bounds) > LONGEST_SENTENCE):
        begin, end = bounds[long : long + 2]
        while end - begin > LONGEST_SENTENCE:
            at = np.arange(begin + LONGEST_SENTENCE, begin + LONGEST_SENTENCE // 2, -1)
            # The last place that is least likely to be inside a name.
            merit = 6 * (iob[at] != INSIDE) + 3 * (flags[at - 1] & flag.PAUSE != 0)
            for side in (at - 1, at):
                merit += flags[side] & flag.CAPITAL == 0
            begin = at[np.argmax(merit)]
            starts[begin] = True
    return positions(starts)


WORDS_AT_ONCE = 30_000  # enough to spread NumPy's overheads, few enough to stay in the CPU's cache


def in_groups(docs: Iterable[Doc], size: int = WORDS_AT_ONCE, most: int = 0) -> Iterator[list[Doc]]:
    """Groups of about `size` words, and of at most `most` documents if that is given."""
    return in_chunks(docs, lambda doc: len(doc) + 1, size, most)
