"""prf_ner: the whole recogniser as one spaCy component."""

from collections.abc import Sequence

from spacy.tokens import Doc

from spacy_nonlocal.collection.manifest import CollectionSignature
from spacy_nonlocal.collection.shards import ShardPart
from spacy_nonlocal.pipeline.crf_recogniser import CrfRecogniser
from spacy_nonlocal.storage import StoredModel


class PrfNer(CrfRecogniser):
    """A CRF to which a collection can be attached. `make_prf_ner` describes its settings."""

    def _take(self, stored: StoredModel) -> None:
        if stored.fingerprint != self.stored.fingerprint:
            self.collection = None  # its counts came from the model that this one replaces
        super()._take(stored)

    def uses_collection(self) -> bool:
        return self.model.tagger.featuriser.uses_collection

    def signature(self) -> CollectionSignature:
        return self.model.tagger.featuriser.signature(self.stored.fingerprint, self.model.lang)

    def shard_part(self, docs: Sequence[Doc]) -> ShardPart:
        return self.model.tagger.shard_part(docs, keep=not self.overwrite)
