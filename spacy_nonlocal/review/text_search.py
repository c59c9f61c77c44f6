"""Searching the whole text for some words in a row. The last may be the beginning of a word."""

from collections.abc import Iterator
from typing import Any

from spacy_nonlocal.entities.decisions.matching import PIECE
from spacy_nonlocal.review.contexts import contexts_at
from spacy_nonlocal.review.database import search_word, searchable
from spacy_nonlocal.review.store import DocumentFilter, Store

_SHORTEST_BEGINNING = 3  # letters; fewer begin too many words to be meant as a beginning


def search_texts(
    store: Store, search: str, chosen: DocumentFilter, skip: int, limit: int
) -> dict[str, Any]:
    """The hits by date, from the matching page number `skip` on. `next` is where to go on."""
    words = searchable(search).split()[:30]
    is_beginning = bool(words) and len(words[-1]) >= _SHORTEST_BEGINNING
    query = f'"{" ".join(words)}"{"*" * is_beginning}'
    turn = {number: at for at, number in enumerate(store.find_documents(chosen))}
    pages = [page for page in (store.pages_matching(query) if words else ()) if page[0] in turn]
    pages.sort(key=lambda page: (turn[page[0]], page[1]))
    hits: list[tuple[int, int, int]] = []
    done = skip
    for document, start in pages[skip : skip + limit]:
        text = store.text(document, start, store.page(document, None, start).end)
        found = _occurrences(text, words, is_beginning)
        hits += [(document, start + first, start + last) for first, last in found]
        done += 1
        if len(hits) >= limit:
            break
    return {
        "hits": contexts_at(store, hits),
        "documents": len({document for document, _ in pages}),
        "next": done if done < len(pages) else None,
    }


def _occurrences(text: str, words: list[str], is_beginning: bool) -> Iterator[tuple[int, int]]:
    pieces = [(word, p) for p in PIECE.finditer(text) if (word := search_word(p[0]))]
    folded, (*first, last) = [word for word, _ in pieces], words
    for at in range(len(first), len(folded)):
        ends_so = folded[at].startswith(last) if is_beginning else folded[at] == last
        if ends_so and folded[at - len(first) : at] == first:
            yield pieces[at - len(first)][1].start(), pieces[at][1].end()
