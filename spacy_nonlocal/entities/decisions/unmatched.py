"""The rows of a table that are about nothing in the documents."""

from spacy_nonlocal.entities.decisions.table import Decision, Decisions, Scope, mended_range
from spacy_nonlocal.formats.report import shown


class UnmatchedRows:
    """Is shown every document, and then tells which rows were about none of them."""

    def __init__(self, decisions: Decisions) -> None:
        self._decisions = decisions
        self._waiting = {row.scope for row in decisions.rows}
        self._documents = {row.document for row in decisions.rows} - {""}  # not yet seen

    def see(self, document: str, text: str) -> None:
        self._documents.discard(document)
        if not self._waiting:
            return
        decisions = self._decisions
        pointed_at = decisions.pointed_at(document)
        for name, starts in decisions.wordings(document, text).items():
            for row in decisions.fitting(name, document, None):
                self._match(row, text, starts, len(name))
            for start in filter(pointed_at.__contains__, starts):
                if own := decisions.row(name, document, start):
                    self._match(own, text, [start], len(name))

    def _match(self, row: Decision, text: str, starts: list[int], size: int) -> None:
        if (scope := row.scope) in self._waiting and (
            not row.becomes or any(mended_range(row, text, at, at + size) for at in starts)
        ):
            self._waiting.remove(scope)

    def messages(self) -> list[str]:
        waiting = self._waiting
        rows = zip(self._decisions.rows, self._decisions.places)
        return [f"{place}: {self._why(row)}." for row, place in rows if row.scope in waiting]

    def reasons(self) -> dict[Scope, str]:
        rows = self._decisions.rows
        return {row.scope: f"{self._why(row)}." for row in rows if row.scope in self._waiting}

    def _why(self, row: Decision) -> str:
        name = shown(row.name) + (f" as part of {shown(row.becomes)}" if row.becomes else "")
        if row.document in self._documents:
            return f"{name} matches nothing, as no document is called {shown(row.document)}"
        if row.start is not None:
            return f"{name} matches nothing at offset {row.start} of {shown(row.document)}"
        return f"{name} matches nothing" + (f" in {shown(row.document)}" if row.document else "")
