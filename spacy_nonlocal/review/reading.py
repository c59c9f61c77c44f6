"""Decisions applied to a part of a document, at a cost that does not grow with its length."""

from typing import Any

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decisions, apply_decisions
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.store import Document, Store

_SHOWN = ("start", "end", "label", "confidence", "decided", "group")
_MARGIN = 400  # characters, for the names and mendings that reach into the part


def decided_mentions(
    store: Store, decisions: Decisions, document: Document, start: int, end: int
) -> list[Mention]:
    """The mentions that touch a range, just as if the decisions were applied to the whole text."""
    low = max(0, start - _MARGIN)
    text = store.text(document.id, low, end + _MARGIN)
    found = [
        m._replace(start=m.start - low, end=m.end - low)
        for m in store.mentions_in(document.id, low, low + len(text))
    ]
    near = Decisions(
        row if row.start is None else row._replace(start=row.start - low)
        for row in decisions.rows
        if row.document in ("", document.source)
        and (row.start is None or 0 <= row.start - low < len(text))
    )
    # Whether "Will you" opens with a name depends on whether "will" is anywhere in the document.
    applied = apply_decisions(near, document.source, f"{text}\n\n{document.lower_case}", found)
    return [
        mention._replace(start=mention.start + low, end=mention.end + low)
        for mention in applied
        if mention.start + low < end and mention.end + low > start and mention.start < len(text)
    ]


def show_page(
    store: Store, decisions: Decisions, number: int, page_number: int | None, offset: int
) -> dict[str, Any]:
    """A page as pieces of text. A name has a label, and what may be a missed one has NOT_A_NAME."""
    document = store.document(number)
    page = store.page(number, page_number, offset)
    text = store.text(number, page.start, page.end)
    names = decided_mentions(store, decisions, document, page.start, page.end)
    doubts = [
        Mention(m.start, m.end, NOT_A_NAME, m.text)
        for m in store.mentions_in(number, page.start, page.end)
        if m.label == NOT_A_NAME
        and not decisions.resolve(m.text, document.source, m.start)
        and not any(name.start < m.end and name.end > m.start for name in names)
    ]
    pieces: list[dict[str, Any]] = []
    done = 0
    for mention in sorted([*names, *doubts]):
        start, end = max(0, mention.start - page.start), mention.end - page.start
        pieces.append({"start": page.start + done, "text": text[done:start]})
        pieces.append(
            {**{name: getattr(mention, name) for name in _SHOWN}, "text": text[start:end]}
        )
        done = end
    pieces.append({"start": page.start + done, "text": text[done:]})
    return {
        "document": number,
        "source": document.source,
        "page": page.number,
        "pages": document.pages,
        "pieces": [piece for piece in pieces if piece["text"]],
    }
