"""What the components have in common: batching with error handling, and being stored."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

import spacy_nonlocal.pipeline.extensions  # noqa: F401  (a spawned process makes no pipeline)
from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.storage import UNTRAINED, StoredModel
from spacy_nonlocal.text.batch import in_groups


class Untrained(ModelError, AttributeError):
    """Also an AttributeError, as spaCy asks new components whether they have a `model`."""


class BatchPipe(Pipe):
    """Subclasses give `predict`, which changes nothing, and `set_annotations`."""

    def __init__(self, nlp: Language, name: str) -> None:
        self.name = name
        # Those disabled only later are frozen for training, and still run before this one.
        self.switched_off = list(nlp.disabled)

    def predict(self, docs: Sequence[Doc]) -> Any:
        raise NotImplementedError

    def set_annotations(self, docs: Sequence[Doc], predictions: Any) -> None:
        raise NotImplementedError

    def __call__(self, doc: Doc) -> Doc:
        self.set_annotations([doc], self.predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        for group in in_groups(stream, most=batch_size):
            try:
                predictions = self.predict(group)
            except Exception:
                yield from self._one_by_one(group)
            else:
                self.set_annotations(group, predictions)
                yield from group

    def __reduce__(self) -> tuple[Any, ...]:
        """What is rebuilt on demand stays behind. spaCy keeps the name outside `__dict__`."""
        rebuilt = dict.fromkeys(self.__dict__.keys() & {"_model", "_cache"})
        return _blank, (type(self),), {**self.__dict__, **rebuilt, "name": self.name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)

    def _one_by_one(self, docs: Sequence[Doc]) -> Iterator[Doc]:
        """So that the error handler gets the document at fault, and the others are not lost."""
        for doc in docs:
            try:
                self(doc)
            except Exception as error:
                self.get_error_handler()(self.name, self, [doc], error)
            else:
                yield doc


class TrainedPipe(BatchPipe):
    """A component that is fitted in `initialize`. Subclasses give `_load`."""

    def __init__(self, nlp: Language, name: str) -> None:
        super().__init__(nlp, name)
        self.stored = UNTRAINED
        self._model: Any = None

    def _load(self, stored: StoredModel) -> Any:
        raise NotImplementedError

    def _take(self, stored: StoredModel) -> None:
        self._model = self._load(stored) if stored.description else None
        self.stored = stored

    def trained(self) -> Any:
        if not self.stored.description:
            raise Untrained(
                f"The component {self.name!r} is not trained. Call "
                "nlp.initialize(lambda: examples), or load a trained model."
            )
        if self._model is None:
            self._model = self._load(self.stored)
        return self._model

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.stored.description.get("labels", ()))

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return self.stored.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "TrainedPipe":
        self._take(StoredModel.from_bytes(bytes_data, self.name))
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        self.stored.to_disk(Path(path))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "TrainedPipe":
        self._take(StoredModel.from_disk(Path(path)))
        return self


def _blank(kind: type[Pipe]) -> Pipe:
    return kind.__new__(kind)
