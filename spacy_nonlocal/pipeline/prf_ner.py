"""prf_ner: the whole recogniser as one spaCy component."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonlocal import models
from spacy_nonlocal.pipeline.crf_recogniser import CrfRecogniser
from spacy_nonlocal.recogniser.collection.manifest import CollectionSignature
from spacy_nonlocal.recogniser.collection.shards import ShardPart
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.utils.storage import StoredModel


class PrfNer(CrfRecogniser):
    """A CRF to which a collection can be attached. `make_prf_ner` describes its settings.

    On an English pipeline with the default features, it is the bundled model until it is trained.
    """

    def __init__(
        self, nlp: Language, name: str, config: Mapping[str, Any], overwrite: bool, threshold: float
    ) -> None:
        super().__init__(nlp, name, config, overwrite, threshold)
        self.bundled_copy: Path | None = None  # a collection's, while it is the model in use
        if nlp.lang != "en":
            self.why_untrained = f"The ready model is for English, and this is {nlp.lang!r}. "
        elif replace(self.settings, training=Settings().training) != Settings():
            self.why_untrained = "The ready English model has other features than these settings. "
        else:
            # Not read yet: spaCy also makes a component before it loads a saved model into it.
            self._stored: StoredModel | None = None

    @property
    def stored(self) -> StoredModel:
        if self._stored is None:
            self._stored = StoredModel.from_disk(models.ENGLISH / models.COMPONENT)
        return self._stored

    @stored.setter
    def stored(self, stored: StoredModel) -> None:
        self._stored = stored

    @property
    def labels(self) -> tuple[str, ...]:
        if self._stored is None:
            return tuple(models.header_of(models.ENGLISH)["model"]["labels"])
        return super().labels

    @property
    def bundled(self) -> str | None:
        """The name of the bundled model that this is, or whose place a collection's copy has."""
        if self.bundled_copy:
            return self.bundled_copy.name
        if self._stored is None:
            return "english"
        seals = {models.header_of(path)["seal"]: name for name, path in models.folders().items()}
        return seals.get(self._stored.fingerprint)

    def use_bundled(self, copy: Path | None) -> Callable[[], None]:
        """Change to a copy of the bundled model, or back. Return what undoes the change."""
        state = {name: getattr(self, name) for name in ("_stored", "_model", "bundled_copy")}
        state["collection"] = self.collection
        if copy != self.bundled_copy:
            folder = copy or models.folders()[str(self.bundled)]
            self._take(StoredModel.from_disk(folder / models.COMPONENT))
            self.bundled_copy = copy
        return lambda: self.__setstate__(state)

    def adapt(
        self, examples: Sequence[Example], nlp: Language, self_taught: bool, **sources: Any
    ) -> None:
        """Go on from the present model. `sources` are the arguments of `initialize`."""
        from spacy_nonlocal.recogniser.training.adaptation import adapt_model

        def train(nlp: Language, *data: Any) -> StoredModel:
            adapt = partial(adapt_model, self_taught=self_taught)
            return adapt(self.trained_model, nlp, self.settings, *data).store()

        self._fit(train, examples, nlp, **sources)

    def _take(self, stored: StoredModel) -> None:
        if self.collection is not None and stored.fingerprint != self.stored.fingerprint:
            self.collection.close()
            self.collection = None  # its counts came from the model that this one replaces
        super()._take(stored)
        self.bundled_copy = None

    def uses_collection(self) -> bool:
        return self.trained_model.tagger.featuriser.uses_collection

    def signature(self) -> CollectionSignature:
        model = self.trained_model
        return model.tagger.featuriser.signature(self.stored.fingerprint, model.lang)

    def shard_part(self, docs: Sequence[Doc]) -> ShardPart:
        self.language_watch.see_docs(docs)
        return self.trained_model.tagger.shard_part(docs, keep=not self.overwrite)
