"""What the routes share."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Annotated, Any, ClassVar, TypeVar, get_type_hints

from flask import Blueprint, request
from pydantic import BaseModel, Field, StringConstraints

from spacy_nonlocal.entities.decisions import Decision
from spacy_nonlocal.review.asking import Name, Number, as_json, refuse_faulty
from spacy_nonlocal.review.decisions_file import Change
from spacy_nonlocal.review.store import DocumentFilter
from spacy_nonlocal.review.workbench import Workbench

Json = dict[str, Any]
Day = Annotated[str, StringConstraints(pattern=r"^([0-9]{4}(-[0-9]{2}){0,2})?$")]
M = TypeVar("M", bound=BaseModel)


class Listing(BaseModel):
    search: Name = ""
    skip: Number = 0
    limit: Annotated[int, Field(ge=1, le=100_000)] = 40
    since: Day = ""
    until: Day = ""
    correspondent: Name = ""
    label: Name = ""
    doubtful: bool = False

    @property
    def documents(self) -> DocumentFilter:
        return DocumentFilter(self.since, self.until, self.correspondent)


class Action(BaseModel):
    seen: Number | None = None  # the version of the decisions that the page showed


class Routes:
    """Each method that is listed takes a model of its request, and its reply gets the status.

    Requests take turns, so that each sees one version of the decisions, the store and the index.
    """

    reads: ClassVar[tuple[str, ...]] = ()
    writes: ClassVar[tuple[str, ...]] = ()

    def __init__(self, bench: Workbench) -> None:
        self.bench, self.file = bench, bench.file

    def add_to(self, api: Blueprint) -> None:
        for names, verb in ((self.reads, "GET"), (self.writes, "POST")):
            for name in names:
                method = getattr(self, name)
                view = partial(self._reply, method, get_type_hints(method)["asked"])
                api.add_url_rule(f"/{name}", name, view, methods=[verb])

    def _reply(self, method: Callable[[M], Json], model: type[M]) -> Json:
        given = request.get_json() if request.method == "POST" else request.args.to_dict()
        asked = model.model_validate(given)
        with self.file.lock:
            # A spreadsheet may save at any moment, and the page must not claim to have seen that.
            self.file.read()
            version, reply = self.file.version, method(asked)
            seen = {} if request.method == "POST" else {"version": version}
            return {**reply, "status": self.bench.status() | seen}

    def save(
        self,
        asked: Action,
        added: Sequence[Decision] = (),
        removed: Sequence[Decision] = (),
        about: Collection[str] = (),
    ) -> Json:
        refuse_faulty(added)
        return changed(self.file.change(added, removed, about, asked.seen))


def changed(change: Change) -> Json:
    added, removed = ([*map(as_json, rows)] for rows in change)
    return {"change": {"added": added, "removed": removed}}
