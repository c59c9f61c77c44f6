"""What the page can ask of the server. Everything but the page itself and an export is JSON."""

from dataclasses import dataclass, field
from itertools import islice
from typing import Annotated, Any

from flask import Blueprint, Response, abort, request, send_file
from pydantic import BaseModel, Field

from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decision, name_key
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.mentions import KINDS, kind_of
from spacy_nonlocal.reports.templates import colours_in_order
from spacy_nonlocal.review import asking
from spacy_nonlocal.review.asking import Answer, Name, Number, Place, as_json
from spacy_nonlocal.review.background import Background
from spacy_nonlocal.review.database import searchable
from spacy_nonlocal.review.decisions_file import Change, DecisionsFile, key_of
from spacy_nonlocal.review.entries import LiveIndex
from spacy_nonlocal.review.evidence import EvidenceCache
from spacy_nonlocal.review.exports import EXPORTS, Export
from spacy_nonlocal.review.preparing import Prepared
from spacy_nonlocal.review.reading import show_page

Json = dict[str, Any]
_DIFFERENCES_SHOWN = 100


class _Listing(BaseModel):
    search: Name = ""
    limit: Annotated[int, Field(ge=1, le=100_000)] = 40


class _Asked(BaseModel):
    name: Name = ""  # or else the next one
    contexts: Annotated[int, Field(ge=1, le=2_000)] = 6


class _Skip(BaseModel):
    name: Name
    skipped: bool = True


class _Turn(BaseModel):
    document: Number = 1
    page: Number | None = None
    offset: Number = 0


class _Rows(BaseModel):
    added: list[Decision] = []
    removed: list[Decision] = []


class _Lost(BaseModel):
    restore: bool
    key: str | None = None  # of one difference, or of all that were shown


class _Merge(BaseModel):
    keys: Annotated[list[str], Field(min_length=1)]
    name: Annotated[Name, Field(min_length=1)]


class _Split(BaseModel):
    key: str
    form: str | None = None
    document: str | None = None


@dataclass
class Routes:
    prepared: Prepared
    file: DecisionsFile
    explaining: Background
    grouping: Background
    register: Register = field(default_factory=Register)

    def __post_init__(self) -> None:
        self.store = self.prepared.store
        self._evidence = EvidenceCache(
            self.store, self.prepared.collection, self.explaining, self.prepared.evidence
        )
        self._entries = LiveIndex(
            self.store, self.file, self.prepared.folder, self.grouping, self.register
        )

    def blueprint(self) -> Blueprint:
        api = Blueprint("api", __name__, url_prefix="/api")
        reads = self.question, self.names, self.evidence, self.documents, self.page, self.decisions
        for read in (*reads, self.entries):
            api.get(f"/{read.__name__}")(read)
        writes = self.answer, self.skip, self.undo, self.remove, self.lost, self.merge, self.split
        for write in writes:
            api.post(f"/{write.__name__}")(write)
        api.post("/export/<name>")(self.export)
        return api

    def _with_status(self, **reply: object) -> Json:
        """The file may change at any time, so each view comes with its latest state."""
        decisions, own = self.file.read(), self.store.about.labels
        # People, places and bodies come first, so that a key means the same everywhere.
        usual = [label for kind in KINDS for label in own if kind_of(label) == kind]
        labels = dict.fromkeys([*usual, *own, *(row.label for row in decisions.rows)])
        ordered = [label for label in labels if label not in ("", NOT_A_NAME)]
        lost = self.file.lost()
        status = {
            "labels": ordered,
            "colours": list(colours_in_order([*ordered, NOT_A_NAME]).items()),
            "decisions": len(decisions),
            "lost": [difference.answer.name for difference in lost],
            "lost_key": key_of(lost),
            "differences": [
                {"key": each.key, "answer": as_json(each.answer), "in_file": as_json(each.in_file)}
                for each in lost[:_DIFFERENCES_SHOWN]
            ],
        }
        return {**reply, "status": status}

    def _changed(self, change: Change) -> Json:
        added, removed = ([*map(as_json, rows)] for rows in change)
        return self._with_status(change={"added": added, "removed": removed})

    def question(self) -> Json:
        asked, decisions = _Asked.model_validate(request.args.to_dict()), self.file.read()
        if not asked.name:
            found = next(asking.open_questions(self.store, decisions, self.file.skipped()), None)
        elif not (found := self.store.question(name_key(asked.name))):
            raise InputError(f"The model never found “{asked.name}”. Correct it under Read.")
        shown = found and asking.show_question(self.store, decisions, found, asked.contexts)
        return self._with_status(question=shown)

    def names(self) -> Json:
        asked, decisions = _listing(), self.file.read()
        questions = list(islice(self.store.questions(asked.search), asked.limit))
        if exact := self.store.question(name_key(asked.search)):
            questions = [exact, *(question for question in questions if question != exact)]
        names = [{**q._asdict(), "decision": as_json(decisions.resolve(q.name))} for q in questions]
        return self._with_status(names=names)

    def evidence(self) -> Json:
        place = Place.model_validate(request.args.to_dict())
        return self._evidence.get((self.store.document(place.document).id, place.start, place.end))

    def answer(self) -> Json:
        answer = Answer.model_validate(request.get_json())
        with self.file.lock:
            added, removed = asking.rows_for(self.store, self.file.read(), answer)
            change = self.file.change(added, removed, about=("label", "becomes"))
        return self._changed(change)

    def skip(self) -> Json:
        asked = _Skip.model_validate(request.get_json())
        self.file.skip(name_key(asked.name), asked.skipped)
        return self._with_status()

    def undo(self) -> Json:
        rows = _Rows.model_validate(request.get_json())
        return self._with_status(edited=self.file.undo(Change(rows.added, rows.removed)))

    def documents(self) -> Json:
        asked = _listing()
        return {"documents": self.store.find_documents(asked.search, asked.limit)}

    def page(self) -> Json:
        to = _Turn.model_validate(request.args.to_dict())
        shown = show_page(self.store, self.file.read(), to.document, to.page, to.offset)
        return self._with_status(**shown)

    def decisions(self) -> Json:
        asked, decisions = _listing(), self.file.read()
        search = searchable(asked.search)
        rows = [r for r in reversed(decisions.rows) if search in searchable(f"{r.name} {r.group}")]
        return self._with_status(
            rows=[*map(as_json, rows[: asked.limit])],
            more=len(rows) > asked.limit,
            contradictions=decisions.contradictions,
        )

    def remove(self) -> Json:
        rows = _Rows.model_validate(request.get_json())
        return self._changed(self.file.change(remove=rows.removed))

    def lost(self) -> Json:
        asked = _Lost.model_validate(request.get_json())
        return self._changed(self.file.settle_lost(asked.restore, asked.key))

    def entries(self) -> Json:
        asked = _listing()
        return self._with_status(**self._entries.show(asked.search, asked.limit))

    def merge(self) -> Json:
        asked = _Merge.model_validate(request.get_json())
        return self._changed(self._entries.merge(asked.keys, asked.name))

    def split(self) -> Json:
        asked = _Split.model_validate(request.get_json())
        return self._changed(self._entries.split(asked.key, asked.form, asked.document))

    def export(self, name: str) -> Response:
        if name not in EXPORTS:
            abort(404, f"The exports are {', '.join(EXPORTS)}.")
        path = self.prepared.folder / "scratch" / name
        self.grouping.submit(Export(self.store, self.file.read(), path, self.register)).result()
        return send_file(path, "application/octet-stream", as_attachment=True)


def _listing() -> _Listing:
    return _Listing.model_validate(request.args.to_dict())
