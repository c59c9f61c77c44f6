"""Asking and answering."""

from itertools import islice
from typing import Annotated, Literal

from flask import Blueprint, request
from pydantic import BaseModel, Field

from spacy_nonlocal.entities.decisions import name_key
from spacy_nonlocal.entities.grouping.titles import title_of
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.review import asking
from spacy_nonlocal.review.asking import Answer, Name, Place, as_json
from spacy_nonlocal.review.index.identifying import WhoQuestion, asked_about, question_at, show_who
from spacy_nonlocal.review.routes.base import Action, Json, Listing, Routes
from spacy_nonlocal.review.turns import next_question


class _Asked(BaseModel):
    name: Name = ""  # for the question about its label
    who: Name = ""  # a mention's key, for the question about who it is; with neither, the next
    about: Literal["", "label", "who"] = ""
    contexts: Annotated[int, Field(ge=1, le=2_000)] = 6


class _Answer(Answer, Action):
    pass


class _Skip(BaseModel):
    name: Name = ""
    who: Name = ""  # a question's `skip_key`
    skipped: bool = True


class QuestionRoutes(Routes):
    reads, writes = ("question", "names"), ("answer", "skip")

    def add_to(self, api: Blueprint) -> None:
        super().add_to(api)
        api.get("/evidence")(self.evidence)  # which waits, and so must not hold up the others

    def question(self, asked: _Asked) -> Json:
        bench, decisions = self.bench, self.file.read()
        if asked.name:
            if not (named := bench.store.question(name_key(asked.name))):
                raise InputError(f"“{asked.name}” was not found as a name. Mark it in the text.")
            return {"question": asking.show_question(bench.store, decisions, named, asked.contexts)}
        if asked.who:
            with bench.index.ready_tables() as ready:
                members = asked_about(ready, question_at(ready, asked.who))
                return {"question": show_who(ready, members, bench.register, asked.contexts)}
        with bench.index.tables(needed=bench.links) as tables:
            found = next_question(bench.store, decisions, tables, self.file.skipped(), asked.about)
            if tables and isinstance(found, WhoQuestion):
                shown = show_who(tables, asked_about(tables, found), bench.register, asked.contexts)
            elif found and not isinstance(found, WhoQuestion):
                shown = asking.show_question(bench.store, decisions, found, asked.contexts)
            else:
                return {"question": None, "updating": bench.links and bench.index.is_updating}
            return {"question": shown}

    def names(self, asked: Listing) -> Json:
        store, decisions = self.bench.store, self.file.read()
        # Titles are not part of the names that the model finds.
        words = [word for word in asked.search.split() if not title_of(word.rstrip("."))]
        searches = dict.fromkeys([asked.search, " ".join(words) or asked.search])
        exact = [question for each in searches if (question := store.question(name_key(each)))]
        others = [q for each in searches for q in islice(store.questions(each), asked.limit)]
        found = [*dict.fromkeys([*exact, *others])][: asked.limit]
        return {
            "names": [
                {**q._asdict(), "decision": as_json(decisions.resolve(q.name))} for q in found
            ]
        }

    def evidence(self) -> Json:
        place = Place.model_validate(request.args.to_dict())
        document = self.bench.store.document(place.document)
        return self.bench.evidence.get((document.id, place.start, place.end))

    def answer(self, asked: _Answer) -> Json:
        bench = self.bench
        added, removed = asking.rows_for(bench.store, self.file.read(), asked, bench.links)
        reply = self.save(asked, added, removed, about=("label", "becomes"))
        twins = bench.store.by_source[bench.store.document(asked.document).source]
        if asked.scope == "document" and twins[1:]:
            reply["note"] = f"It holds in all {len(twins)} documents called “{twins[0].source}”."
        return reply

    def skip(self, asked: _Skip) -> Json:
        self.file.skip(asked.who or name_key(asked.name), asked.skipped)
        return {}
