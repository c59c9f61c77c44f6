"""All that a running review holds, and refreshing its tagging."""

import os
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from spacy_nonlocal.entities.decisions import NOT_A_NAME
from spacy_nonlocal.entities.linking.name_list import RegisterNames
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.jobs.linking import wants_links
from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline
from spacy_nonlocal.mentions import KINDS, kind_of
from spacy_nonlocal.reports.templates import colours_in_order
from spacy_nonlocal.review.asking import as_json
from spacy_nonlocal.review.background import Background, Kept, told
from spacy_nonlocal.review.decisions_file import DecisionsFile, key_of
from spacy_nonlocal.review.evidence import EvidenceCache
from spacy_nonlocal.review.index.live import LiveIndex
from spacy_nonlocal.review.preparing import INDEX, STORE, Preparation, Prepared
from spacy_nonlocal.review.register_search import RegisterSearch
from spacy_nonlocal.review.store import Store

_DIFFERENCES_SHOWN = 100


@dataclass(frozen=True)
class _Refresh:
    preparation: Preparation
    evidence: Kept[RegisterNames | None]
    everything: bool

    def __call__(self, pipeline: WorkerPipeline) -> Prepared:
        return self.preparation.run_again(pipeline, self.evidence.value, self.everything)


class Workbench:
    """One worker explains and tags, and the other makes the index and the exports."""

    def __init__(
        self,
        preparation: Preparation,
        prepared: Prepared,
        file: DecisionsFile,
        workers: list[Background],
        register: Register,
        evidence: RegisterNames | None,
    ) -> None:
        self.preparation, self._prepared, self.file = preparation, prepared, file
        self._tagging, self.indexing = workers
        self.register, self.kept_register = register, self.indexing.keep(register)
        self._evidence = self._tagging.keep(evidence)
        self.evidence = EvidenceCache(prepared, self._tagging, self._evidence)
        saved = preparation.folder / INDEX
        self.index = LiveIndex(self.store, file, saved, self.indexing, register, self.kept_register)
        self.index.begin()
        self.register_search = RegisterSearch(register)
        self._refreshing: Future[Prepared] | None = None
        self._refreshed = ""

    @property
    def store(self) -> Store:
        return self._prepared.store

    @property
    def links(self) -> bool:
        return wants_links(self.register, self.file.read())

    def refresh(self, everything: bool) -> None:
        """Read the input again in the background, and tag what is new or `everything`."""
        if not self.preparation.can_be_read_again:
            raise InputError("The input cannot be read again. Stop the command, and run it anew.")
        with self.file.lock:
            if self._refreshing is None:
                self.evidence.use(None)
                task = _Refresh(self.preparation, self._evidence, everything)
                self._refreshing, self._refreshed = self._tagging.submit(task), ""

    def take_up_refreshed(self) -> None:
        """Call this before a request is answered, so that it sees one store throughout."""
        with self.file.lock:
            if self._refreshing is None or not self._refreshing.done() or self.indexing.is_busy:
                return
            outcome, self._refreshing = self._refreshing, None
            try:
                self._use(outcome.result())
            except Exception as error:  # the earlier tagging still serves
                self._refreshed = f"The documents could not be read again: {told(error)}"
            finally:
                self.evidence.use(self._prepared)

    def _use(self, prepared: Prepared) -> None:
        before, path = self.store.documents.keys(), self.preparation.folder / STORE
        now = prepared.store.documents.keys()
        if prepared.store.path != path:
            os.replace(prepared.store.path, path)
            self._prepared = Prepared(Store(path), prepared.collection)
            self.index.use(self.store)
        self._refreshed = f"Documents new or changed: {len(now - before):,}. "
        self._refreshed += f"Gone or replaced: {len(before - now):,}. Every answer is kept."

    def status(self) -> dict[str, Any]:
        """The file may change at any time, so each view comes with its latest state."""
        decisions, own = self.file.read(), self.store.about.labels
        # People, places and bodies come first, so that a key means the same everywhere.
        usual = [label for kind in KINDS for label in own if kind_of(label) == kind]
        used = dict.fromkeys([*usual, *own, *(row.label for row in decisions.rows)])
        keys = self.file.keys_for([label for label in used if label not in ("", NOT_A_NAME)])
        lost = self.file.lost()
        return {
            "version": self.file.version,
            "labels": sorted(filter(used.__contains__, keys), key=lambda label: keys[label] or "z"),
            "keys": list(keys.items()),
            "colours": list(colours_in_order([*keys, NOT_A_NAME]).items()),
            "decisions": len(decisions),
            "links": wants_links(self.register, decisions),
            "outdated": self.store.about.outdated,
            "refreshing": self._refreshing is not None,
            "refreshed": self._refreshed,
            "failure": self.index.failure,
            "lost": [difference.answer.name for difference in lost],
            "lost_key": key_of(lost),
            "differences": [
                {"key": each.key, "answer": as_json(each.answer), "in_file": as_json(each.in_file)}
                for each in lost[:_DIFFERENCES_SHOWN]
            ],
        }
