"""Wrappers that fit a pipeline's tokenizer to raw text. Its rules and its files stay its own."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.attrs import NORM
from spacy.lang.en.stop_words import STOP_WORDS
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.text.chunk_tokens import ChunkTokens, Token
from spacy_nonlocal.recogniser.text.marks import (
    find_cuts,
    full_stops_after_i,
    with_usual_apostrophes,
)
from spacy_nonlocal.utils.heap import release_heap
from spacy_nonlocal.utils.locking import PIPELINE_LOCK

_LEFT_ALONE = "spacy_nonlocal_own_tokenizer"  # a key of nlp.meta, which is saved with the model
_PIECE, _HUGE_TEXT = 200_000, 1_000_000  # characters
_SEAM = re.compile(r"\n(?=\S)|(?<=[a-z]) (?=[a-z])")  # no special case is likely to span one
_JAPANESE_PIECE = 12_000  # characters; Sudachi takes 49,149 bytes, and a character has up to four
# Without the sentence starts, which would mark each piece as one sentence.
_JAPANESE_ATTRIBUTES: list[int | str] = ["NORM", "TAG", "POS", "LEMMA", "MORPH"]


def adapt_tokenizer(nlp: Language) -> None:
    """Wrap the tokenizer if it is one of spaCy's that needs it. A user's own is left alone."""
    kind = type(nlp.tokenizer)
    meta = nlp._meta  # nlp.meta would forget which components are still to be loaded
    if kind is Tokenizer:
        # A stored model goes on cutting as it did when it was trained.
        loading = len(meta.get("components", ())) > len(nlp.component_names)
        if _is_users_own(nlp) and not loading:
            meta[_LEFT_ALONE] = True
        else:
            nlp.tokenizer = RawTextTokenizer(nlp.tokenizer, meta)
    elif kind.__module__ == "spacy.lang.ja":
        nlp.tokenizer = PiecewiseTokenizer(nlp.tokenizer)


def _is_users_own(nlp: Language) -> bool:
    """One that was built anew lacks kinds of rule. The language's own, however edited, has all."""
    kinds = {"prefix_search": "prefixes", "suffix_search": "suffixes", "url_match": "url_match"}
    return any(
        getattr(nlp.tokenizer, rule) is None and getattr(nlp.Defaults, usual)
        for rule, usual in kinds.items()
    )


class _Wrapper:
    """Every attribute is the wrapped tokenizer's, so it is changed and saved as before."""

    __wrapped__: Any

    def __init__(self, tokenizer: Any) -> None:
        self.__dict__["__wrapped__"] = tokenizer

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__wrapped__, name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self.__wrapped__, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.__wrapped__,)

    def __call__(self, text: str) -> Doc:
        raise NotImplementedError

    def pipe(self, texts: Iterable[str], batch_size: int = 1000) -> Iterator[Doc]:
        return map(self, texts)


class RawTextTokenizer(_Wrapper):
    """spaCy's tokenizer, reading as if there were spaces around the marks that touch a word.

    More infix rules would not do: spaCy takes no suffix from the piece before an infix, and a
    rule cannot see the neighbouring words.
    """

    _chunks: ChunkTokens | None  # it only saves time
    # The pipeline's. A user's own rules are loaded into the language's tokenizer, once wrapped.
    _meta: dict[str, Any]

    def __init__(self, tokenizer: Any, meta: dict[str, Any] | None = None) -> None:
        super().__init__(tokenizer)
        self.__dict__.update(_chunks=None, _meta={} if meta is None else meta)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.__wrapped__, self._meta)

    def __call__(self, text: str) -> Doc:
        tokenizer = self.__wrapped__
        # One with no infix rules is made for text that is already cut into words.
        if tokenizer.infix_finditer is None or self._meta.get(_LEFT_ALONE):
            return tokenizer(text)
        if len(text) > _HUGE_TEXT:
            release_heap()
        orth, norm, space = self._columns(text)
        if len(text) > _HUGE_TEXT:
            release_heap()
        return Doc(tokenizer.vocab, orth.data, space.data).from_array([NORM], norm)

    def add_special_case(self, string: str, substrings: Any) -> None:
        self.__wrapped__.add_special_case(string, substrings)
        self.__dict__["_chunks"] = None

    def _columns(self, text: str) -> list[Any]:
        """The tokens' texts, norms and spaces."""
        chunks = self._chunks
        if chunks is None or not chunks.is_current():
            chunks = self.__dict__["_chunks"] = ChunkTokens(self.__wrapped__, self._cut)
        stops, parts = [], []
        if self.__wrapped__.vocab.lang == "en" and "I." in text:
            stops = list(full_stops_after_i(with_usual_apostrophes(text), STOP_WORDS))
        for start, end in pairwise(self._piece_bounds(text)):
            cuts = (stop - start for stop in stops if start <= stop < end)
            parts.append(chunks.tokens(text[start:end], cuts))
        return [
            np.concatenate([part[name] for part in parts]) for name in ("orth", "norm", "space")
        ]

    def _piece_bounds(self, text: str) -> list[int]:
        """A long text is cut where that changes nothing, as its chunks take much memory."""
        edges = [0]
        if len(text) > _PIECE and not any(map(_SEAM.search, self.__wrapped__.rules or ())):
            while seam := _SEAM.search(text, edges[-1] + _PIECE):
                edges.append(seam.end())
        return [*edges, len(text)]

    def _cut(self, text: str, more_cuts: Sequence[int]) -> list[Token]:
        """What spaCy makes of the text with a space at each cut."""
        tokenizer, usual = self.__wrapped__, with_usual_apostrophes(text)
        cuts = sorted({*find_cuts(usual, self._is_one_token), *more_cuts})
        spaced = " ".join(usual[a:b] for a, b in pairwise([0, *cuts, len(text)]))
        added = [cut + number for number, cut in enumerate(cuts)]
        tokens = []
        for token in tokenizer(spaced):
            # A special case with a space may span a cut.
            start, end = (at - bisect_left(added, at) for at in (token.idx, token.idx + len(token)))
            is_spaced = bool(token.whitespace_) and text.startswith(" ", end)
            orth = tokenizer.vocab.strings.add(text[start:end])
            is_own = orth != token.orth or token.norm != token.lex.norm
            tokens.append((orth, token.norm * is_own, is_spaced))
        return tokens

    def _is_one_token(self, chunk: str) -> bool:
        """Whether the tokenizer has been told how to treat this stretch of text."""
        rules, matches = self.__wrapped__.rules, self.__wrapped__.token_match
        return any(form in rules or (matches and matches(form)) for form in (chunk, _bare(chunk)))


def _bare(chunk: str) -> str:
    return chunk.lstrip("(\"'“‘").rstrip(".,;:!?\"'”’")


class PiecewiseTokenizer(_Wrapper):
    """Gives a long text to the Japanese tokenizer some sentences at a time."""

    def __call__(self, text: str) -> Doc:
        with PIPELINE_LOCK:  # Sudachi refuses a second thread
            docs = [self.__wrapped__(piece) for piece in _pieces(text)]
        if len(docs) == 1:
            return docs[0]
        parts = [part for doc in docs for part in doc.user_data.pop("sub_tokens", ())]
        whole = Doc.from_docs(docs, ensure_whitespace=False, attrs=_JAPANESE_ATTRIBUTES)
        if parts:
            whole.user_data["sub_tokens"] = parts
        return whole


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while len(text) - start > _JAPANESE_PIECE:
        limit = start + _JAPANESE_PIECE
        ends = (text.rfind(mark, start, limit) + 1 for mark in "。\n、 ")
        end = next((end for end in ends if end > start), limit)
        yield text[start:end]
        start = end
    yield text[start:]
