"""The stored documents with the decisions applied, as `tag` and `names` would write them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_nonlocal import formats
from spacy_nonlocal.entities.decisions import NOT_A_NAME, Decisions
from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.formats import Record
from spacy_nonlocal.formats.records import make_doc
from spacy_nonlocal.jobs.linking import DocumentLinks, wants_links
from spacy_nonlocal.jobs.name_index import entries_of, keyed, mentions_of
from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.pipeline.extensions import set_confidence, set_decision
from spacy_nonlocal.reports.name_tables import writer_for
from spacy_nonlocal.review.store import Store

EXPORTS = ("index.xlsx", "index.csv", "index.html", "index.jsonl", "tagged.jsonl", "tagged.csv")


def _tagged(store: Store) -> Iterator[tuple[Record, list[Mention]]]:
    for number in range(1, store.about.documents + 1):
        record = store.record(number)
        found = store.mentions_in(number, 0, len(record.text))
        yield record, [m for m in found if m.label != NOT_A_NAME]


def index_entries(
    store: Store, decisions: Decisions, register: Register | None = None
) -> list[Entry]:
    """As in `tag`, an editor's names count only where names are linked."""
    links = wants_links(register, decisions)
    records = (replace(r, spans=found, marked=r.marked * links) for r, found in _tagged(store))
    return entries_of(records, decisions, register)


@dataclass(frozen=True)
class Export:
    store: Store
    decisions: Decisions
    path: Path  # whose name is one of EXPORTS
    register: Register | None = None

    def __call__(self, _: WorkerPipeline) -> None:
        if self.path.stem == "index":
            writer_for(self.path)(self.path, self._entries())
        else:
            formats.write_documents(self.path, self._pairs())

    def _entries(self) -> list[Entry]:
        return index_entries(self.store, self.decisions, self.register)

    def _pairs(self) -> Iterator[tuple[Record, Doc]]:
        links = DocumentLinks(self._entries() if wants_links(self.register, self.decisions) else ())
        for document, record in keyed(replace(r, spans=found) for r, found in _tagged(self.store)):
            record, doc = self._pair(record, record.spans or [])
            links.set_on(doc, document)
            yield record, doc

    def _pair(self, record: Record, found: list[Mention]) -> tuple[Record, Doc]:
        """These formats hold offsets, so the Doc needs no tokens but the mentions."""
        sureness = {span[:2]: span.confidence for span in found}
        mentions = [*mentions_of(replace(record, marked=[]), (record.source, 0), self.decisions)]
        doc = make_doc(Vocab(), record.text, [mention[:2] for mention in mentions])
        doc.set_ents([span for m in mentions if (span := doc.char_span(*m[:3])) is not None])
        for span, mention in zip(doc.ents, mentions, strict=True):
            set_confidence(span, 1.0 if mention.decided else sureness[mention[:2]])
            if mention.decided or mention.group:
                set_decision(span, mention.decided, mention.group)
        return replace(record, tokens=None, sentence_starts=None), doc
