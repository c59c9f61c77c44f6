"""What the components that need no training share: token extensions, and use of a collection."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.pipeline.base import BatchPipe
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.text.batch import Batch

Annotations = Mapping[str, Mapping[int, Any]]  # by extension, then by word of the batch


class Annotator(BatchPipe):
    """It has no state to store: its config says everything."""

    feature_extension: str  # the one that crf_ner reads unless told otherwise

    def __init__(self, nlp: Language, name: str) -> None:
        super().__init__(nlp, name)
        self.lang, self.stop_words = nlp.lang or "xx", frozenset(nlp.Defaults.stop_words)
        self.collection: Collection | None = None
        self._cache: Any = None


def write_extensions(batch: Batch, annotations: Annotations) -> None:
    """A word broken across lines has its values on its first token."""
    _forget(batch.docs, annotations)
    docs, tokens = batch.doc.tolist(), batch.first_token.tolist()
    for name, values in annotations.items():
        for row, value in values.items():
            batch.docs[docs[row]][tokens[row]]._.set(name, value)


def _forget(docs: Sequence[Doc], names: Iterable[str]) -> None:
    """spaCy cannot unset an extension, and asking every token for its value is slow."""
    prefixes = {("._.", name) for name in names}
    for doc in docs:
        for key in [k for k in doc.user_data if isinstance(k, tuple) and k[:2] in prefixes]:
            del doc.user_data[key]
