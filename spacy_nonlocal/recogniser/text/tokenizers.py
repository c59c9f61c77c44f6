"""Wrappers that fit a pipeline's tokenizer to raw text. Its rules and its files stay its own."""

import re
from collections.abc import Iterable, Iterator
from itertools import filterfalse
from typing import Any

import numpy as np
from spacy.attrs import IDX, LENGTH, NORM, ORTH
from spacy.lang.en.stop_words import STOP_WORDS
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.text.marks import (
    find_cuts,
    full_stops_after_i,
    marked_chunks,
    with_usual_apostrophes,
)
from spacy_nonlocal.utils.heap import release_heap
from spacy_nonlocal.utils.locking import PIPELINE_LOCK

_LEFT_ALONE = "spacy_nonlocal_own_tokenizer"  # a key of nlp.meta, which is saved with the model
_SHORT_TEXT, _PIECE, _HUGE_TEXT = 400, 200_000, 1_000_000  # characters
_SPLIT_AT_ONCE = re.compile(rf".{{1,{_PIECE}}}\S*", re.DOTALL)
_SEAM = re.compile(r"\n(?=\S)|(?<=[a-z]) (?=[a-z])")  # no special case is likely to span one
_CACHED_AT_ONCE = 32  # chunks
_LONGEST_CACHED = 40  # characters
_SPACY_CACHE, _CACHE = 10_000, 150_000  # chunks; one book would fill spaCy's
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

    _plain: set[str]  # the chunks met so far that have no mark to cut; it only saves time
    # The pipeline's. A user's own rules are loaded into the language's tokenizer, once wrapped.
    _meta: dict[str, Any]

    def __init__(self, tokenizer: Any, meta: dict[str, Any] | None = None) -> None:
        super().__init__(tokenizer)
        self.__dict__.update(_plain=set(), _meta={} if meta is None else meta)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.__wrapped__, self._meta)

    def __call__(self, text: str) -> Doc:
        tokenizer = self.__wrapped__
        # One with no infix rules is made for text that is already cut into words.
        if tokenizer.infix_finditer is None or self._meta.get(_LEFT_ALONE):
            return tokenizer(text)
        if len(text) > _HUGE_TEXT:
            release_heap()
        usual, respelt = with_usual_apostrophes(text)
        cuts = find_cuts(usual, self._is_one_token, self._marked_chunks(usual))
        if tokenizer.vocab.lang == "en":
            cuts = sorted({*cuts, *full_stops_after_i(usual, STOP_WORDS)})
        if not cuts and not respelt and len(text) <= _PIECE:
            return tokenizer(text)
        spaced = " ".join(usual[a:b] for a, b in zip([0, *cuts], [*cuts, len(text)]))
        orth, norm, start, length = self._tokens(spaced)

        added = np.array(cuts, dtype=np.int64) + np.arange(len(cuts))
        starts, ends = (
            at - np.searchsorted(added, at) for at in np.array([start, start + length], np.int64)
        )
        altered = ends - starts != length  # a special case with a space may span a cut
        altered[np.searchsorted(ends, respelt, side="right")] = True
        for i in np.flatnonzero(altered).tolist():
            orth[i] = tokenizer.vocab.strings.add(text[starts[i] : ends[i]])
        spaces = (np.append(starts[1:], len(text)) > ends).tolist()
        if len(text) > _HUGE_TEXT:
            del spaced, start, length, starts, ends
            release_heap()
        return Doc(tokenizer.vocab, orth, spaces).from_array([NORM], norm)

    def _tokens(self, text: str) -> list[Any]:
        """The tokens' texts, norms, offsets and lengths.

        A long text is cut where that changes nothing, as a growing Doc takes thrice its memory.
        """
        edges, parts = [0], []
        if len(text) > _PIECE and not any(map(_SEAM.search, self.__wrapped__.rules or ())):
            while seam := _SEAM.search(text, edges[-1] + _PIECE):
                edges.append(seam.end())
        for start, end in zip(edges, [*edges[1:], len(text)]):
            parts.append(self.__wrapped__(text[start:end]).to_array([ORTH, NORM, IDX, LENGTH]).T)
            parts[-1][2] += np.uint64(start)
        return [np.concatenate(column) for column in zip(*parts)]

    def _marked_chunks(self, text: str) -> set[str] | None:
        """The stretches between whitespace that may need a cut. The other new ones are cached."""
        if len(text) <= _SHORT_TEXT:
            return None
        marked: set[str] = set()
        in_memory_zone = getattr(self.__wrapped__.vocab, "in_memory_zone", False)
        for part in _SPLIT_AT_ONCE.finditer(text):
            new = set(filterfalse(self._plain.__contains__, part[0].split()))
            marked |= marked_chunks(new)
            if len(self._plain) < _CACHE and not in_memory_zone:
                plain = sorted([chunk for chunk in new - marked if len(chunk) <= _LONGEST_CACHED])
                self._plain.update(plain)
                self._fill_cache(plain)
        return marked

    def _fill_cache(self, chunks: list[str]) -> None:
        """spaCy caches nothing after a text's first special case, such as a line break.

        So it is first shown the new chunks apart from those, which halves its time.
        """
        tokenizer, rules = self.__wrapped__, self.__wrapped__.rules or ()
        if getattr(tokenizer, "max_cache_size", None) == _SPACY_CACHE:
            tokenizer.max_cache_size = _CACHE
        chunks = [chunk for chunk in chunks if chunk not in rules and _bare(chunk) not in rules]
        for start in range(0, len(chunks), _CACHED_AT_ONCE):
            tokenizer(" ".join(chunks[start : start + _CACHED_AT_ONCE]))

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
