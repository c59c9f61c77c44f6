"""Decisions applied to a part of a document, at a cost that does not grow with its length."""

from typing import Any

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, Decisions, apply_decisions
from spacy_nonlocal.entities.decisions.applying import find_rulings
from spacy_nonlocal.jobs.name_index import with_marked
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.store import Document, Store

_SHOWN = ("start", "end", "label", "confidence", "decided")
_MARGIN = 400  # characters, for the names and mendings that reach into the part


class DecidedRange:
    """A range of a document, where the decisions do just what they do to the whole text."""

    def __init__(
        self,
        store: Store,
        decisions: Decisions,
        document: Document,
        start: int,
        end: int,
        with_editors: bool = False,
    ) -> None:
        self._start, self._end, self._source = start, end, document.source
        self._low = low = max(0, start - _MARGIN)
        text = store.text(document.id, low, end + _MARGIN)
        self._high = high = low + len(text)
        found = [m for m in store.mentions_in(document.id, low, high) if m.label != NOT_A_NAME]
        marked = store.marked(document.id) if with_editors else []
        found = with_marked(found, [m for m in marked if low <= m.start and m.end <= high])
        self._found = [m._replace(start=m.start - low, end=m.end - low) for m in found]
        names = {text[first:last] for first, last in decisions.occurrences("", text)}
        wide = {row for name in names for row in decisions.fitting(name, document.source, None)}
        placed = [
            row._replace(start=row.start - low)
            for row in decisions.rows
            if row.start is not None and low <= row.start < high and row.document == document.source
        ]
        self._near = Decisions([*wide, *placed])
        # Whether "Will you" opens with a name depends on whether "will" is anywhere in the text.
        self._text = f"{text}\n\n{store.lower_case(document.id)}"

    def _touches(self, start: int, end: int) -> bool:
        return start + self._low < min(self._end, self._high) and end + self._low > self._start

    def mentions(self) -> list[Mention]:
        return [
            mention._replace(start=mention.start + self._low, end=mention.end + self._low)
            for mention in apply_decisions(self._near, self._source, self._text, self._found)
            if self._touches(mention.start, mention.end)
        ]

    def decision(self) -> Decision | None:
        """The one that holds here, with the label that it gives."""
        rulings = find_rulings(self._near, self._source, self._text, self._found)
        here = [ruling for ruling in rulings if self._touches(ruling.start, ruling.end)]
        for *_, label, row in sorted(here, key=lambda ruling: ruling.label == NOT_A_NAME):
            start = None if row.start is None else row.start + self._low
            return row._replace(label=label, start=start)
        return None


def show_page(
    store: Store,
    decisions: Decisions,
    number: int,
    page_number: int | None,
    offset: int,
    with_editors: bool = False,
) -> dict[str, Any]:
    """A page as pieces of text. A name has a label, and what may be a missed one has NOT_A_NAME."""
    document = store.document(number)
    page = store.page(number, page_number, offset)
    text = store.text(number, page.start, page.end)
    names = DecidedRange(store, decisions, document, page.start, page.end, with_editors).mentions()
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
        shown = {name: getattr(mention, name) for name in _SHOWN}
        pieces.append({**shown, "text": text[start:end]})
        done = end
    pieces.append({"start": page.start + done, "text": text[done:]})
    return {
        **document._asdict(),
        "document": number,
        "page": page.number,
        "start": page.start,
        "end": page.end,
        "pieces": [piece for piece in pieces if piece["text"]],
    }
