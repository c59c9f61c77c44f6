"""corpus_majority: an earlier component's labels across the collection."""

from collections.abc import Sequence

from spacy.tokens import Doc

from spacy_nonlocal.pipeline.correction.label_counts import LabelCounts
from spacy_nonlocal.pipeline.doc_majority import DocMajority
from spacy_nonlocal.recogniser.collection.manifest import CollectionSignature
from spacy_nonlocal.recogniser.settings import ExpansionSettings
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.arrays import Floats, Table
from spacy_nonlocal.utils.validation import as_config


class CorpusMajority(DocMajority):
    majority_extension, feature_extension = "corpus_majority", "corpus_votes"

    def uses_collection(self) -> bool:
        return True

    def _evidence(self, label_counts: LabelCounts, kind: str) -> tuple[Floats, Floats]:
        ballot = label_counts.ballots[kind]
        others = label_counts.in_others(kind, ballot.doc, ballot.keys)
        return label_counts.in_document(kind, ballot.doc, ballot.keys) + others, others

    def signature(self) -> CollectionSignature:
        stop_words = sorted(self.stop_words)
        fingerprint = files.seal({"corpus_majority": self.name, "stop_words": stop_words})
        return CollectionSignature(
            fingerprint, self.lang, [], stop_words, as_config(ExpansionSettings())
        )

    def tables(self, docs: Sequence[Doc]) -> dict[str, Table]:
        return self._label_counts(docs).tables()
