"""The rows of the decisions file, undoing, and the exports."""

import secrets
from io import BytesIO
from typing import Any

from flask import Blueprint, Response, abort, request, send_file

from spacy_nonlocal.entities.decisions import Decision
from spacy_nonlocal.review.asking import Name, as_json
from spacy_nonlocal.review.database import searchable
from spacy_nonlocal.review.decisions_file import Change
from spacy_nonlocal.review.exports import EXPORTS, Export
from spacy_nonlocal.review.routes.base import Action, Json, Listing, Routes, changed
from spacy_nonlocal.utils import files


class _Rows(Action):
    added: list[Decision] = []
    removed: list[Decision] = []


class _Lost(Action):
    restore: bool
    key: str | None = None  # of one difference, or of all that were shown


class _Titled(Action):
    title: Name = ""


class DecisionRoutes(Routes):
    reads, writes = ("decisions",), ("undo", "remove", "lost")

    def add_to(self, api: Blueprint) -> None:
        super().add_to(api)
        api.post("/export/<name>")(self.export)

    def decisions(self, asked: Listing) -> Json:
        """The newest first. `faults` has, for each row, why it does nothing, or ""."""
        decisions, words = self.file.read(), searchable(asked.search).split()
        with self.bench.index.tables() as tables:
            found: list[Any] = (
                tables.db.execute("SELECT * FROM unmatched").fetchall() if tables else []
            )
        faults = {tuple(scope): reason for *scope, reason in found}

        def is_wanted(row: Decision) -> bool:
            said = searchable(f"{row.name} {row.group} {row.ref}") if words else ""
            return all(word in said for word in words) and (
                row.scope in faults or not asked.doubtful
            )

        rows = [*filter(is_wanted, reversed(decisions.rows))]
        shown = rows[asked.skip : asked.skip + asked.limit]
        register = self.bench.register
        listed = (register.find(row.ref) if row.ref else None for row in shown)
        return {
            "rows": [*map(as_json, shown)],
            "faults": [faults.get(row.scope, "") for row in shown],
            "linked": [entry.name if entry else "" for entry in listed],
            "faulty": sum(row.scope in faults for row in decisions.rows),
            "total": len(rows),
            "more": asked.skip + len(shown) < len(rows),
            "contradictions": decisions.contradictions,
            "updating": self.bench.index.is_updating,
        }

    def undo(self, asked: _Rows) -> Json:
        return {"edited": self.file.undo(Change(asked.added, asked.removed), asked.seen)}

    def remove(self, asked: _Rows) -> Json:
        return self.save(asked, removed=asked.removed)

    def lost(self, asked: _Lost) -> Json:
        return changed(self.file.settle_lost(asked.restore, asked.key))

    def export(self, name: str) -> Response:
        if name not in EXPORTS:
            abort(404, f"The exports are {', '.join(EXPORTS)}.")
        bench, asked = self.bench, _Titled.model_validate(request.get_json(silent=True) or {})
        path = bench.preparation.folder / "scratch" / f"export-{secrets.token_hex(4)}" / name
        path.parent.mkdir(parents=True)
        try:
            with self.file.lock:
                given = bench.store, self.file.read(), bench.kept_register, bench.preparation
                outcome = bench.indexing.submit(Export(*given, path, asked.title))
            outcome.result()
            content = BytesIO(path.read_bytes())
        finally:
            files.remove(path.parent)
        return send_file(content, "application/octet-stream", True, name)
