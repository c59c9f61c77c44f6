"""The stored documents with the decisions applied, as `tag` and `names` would write them."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import starmap
from pathlib import Path

from spacy.tokens import Doc
from spacy.vocab import Vocab

from spacy_nonlocal import formats
from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.grouping import Entry
from spacy_nonlocal.entities.registers import Register
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Record, Report
from spacy_nonlocal.formats.output.writing import write_chunks
from spacy_nonlocal.formats.records import make_doc
from spacy_nonlocal.jobs.linking import DocumentLinks, wants_links
from spacy_nonlocal.jobs.name_index import entries_of, keyed, mentions_of
from spacy_nonlocal.jobs.worker_pipeline import WorkerPipeline
from spacy_nonlocal.mentions import DocumentKey
from spacy_nonlocal.pipeline.extensions import set_confidence, set_decision
from spacy_nonlocal.reports.name_tables import writer_for
from spacy_nonlocal.reports.site import write_site
from spacy_nonlocal.review.background import Kept
from spacy_nonlocal.review.index.making import records_of
from spacy_nonlocal.review.preparing import Preparation
from spacy_nonlocal.review.store import Store, identity
from spacy_nonlocal.utils import files

_INDEXES = [f"index.{end}" for end in ("xlsx", "csv", "html", "jsonl", "xml", "geojson", "gexf")]
EXPORTS = (*_INDEXES, "tagged.jsonl", "tagged.csv", "site.zip", "edition.zip")


@dataclass(frozen=True)
class Export:
    store: Store
    decisions: Decisions
    register: Kept[Register]
    preparation: Preparation
    path: Path  # whose name is one of EXPORTS
    title: str = ""  # of a site

    def __call__(self, _: WorkerPipeline) -> None:
        if self.path.stem == "index":
            writer_for(self.path)(self.path, self._entries())
        elif self.path.stem == "site":
            self._write_site()
        elif self.path.stem == "edition":
            self._write_edition()
        else:
            formats.write_documents(self.path, self._pairs())

    def _entries(self) -> list[Entry]:
        register = self.register.value
        return entries_of(
            records_of(self.store, self.decisions, register), self.decisions, register
        )

    def _write_site(self) -> None:
        folder = self.path.with_suffix("")
        try:
            write_site(folder, self._entries(), self.store.records(), self.title)
            shutil.make_archive(str(folder), "zip", folder.parent, folder.name)
        finally:
            files.remove(folder)

    def _write_edition(self) -> None:
        """The names are marked in the files themselves, so those are read again."""
        if not self.preparation.can_be_read_again:
            raise InputError("TEI can only be marked in files that are still there.")
        read = [*keyed(self.preparation.source(Report()))]
        formats.output_format(self.path).check(record for _, record in read)
        if [identity(record, key[1]) for key, record in read] != [*self.store.identities()]:
            raise InputError("The files have changed. Look for new documents, under Documents.")
        pairs = zip(read, self.store.records())
        tagged = ((replace(new, spans=old.spans), key) for (key, new), old in pairs)
        if wants_links(self.register.value, self.decisions):
            write_chunks(self.path, starmap(DocumentLinks(self._entries()).tei_line, tagged))
        else:
            formats.write_documents(self.path, ((r, self._doc(r, key)) for r, key in tagged))

    def _pairs(self) -> Iterator[tuple[Record, Doc]]:
        is_linked = wants_links(self.register.value, self.decisions)
        links = DocumentLinks(self._entries() if is_linked else ())
        for document, record in keyed(self.store.records()):
            doc = self._doc(record, document)
            links.set_on(doc, document)
            yield replace(record, tokens=None, sentence_starts=None), doc

    def _doc(self, record: Record, document: DocumentKey) -> Doc:
        """These formats hold offsets, so the Doc needs no tokens but the mentions."""
        sureness = {span[:2]: span.confidence for span in record.spans or ()}
        mentions = [*mentions_of(replace(record, marked=[]), document, self.decisions)]
        doc = make_doc(Vocab(), record.text, [mention[:2] for mention in mentions])
        doc.set_ents([span for m in mentions if (span := doc.char_span(*m[:3])) is not None])
        for span, mention in zip(doc.ents, mentions, strict=True):
            set_confidence(span, 1.0 if mention.decided else sureness[mention[:2]])
            if mention.decided or mention.group:
                set_decision(span, mention.decided, mention.group)
        return doc
