"""What all the components have in common: batching, locking, error handling and pickling."""

import traceback
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.pipeline import Pipe
from spacy.tokens import Doc

import spacy_nonlocal.pipeline.extensions  # noqa: F401  (a spawned process makes no pipeline)
from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.recogniser.text.batch import in_groups
from spacy_nonlocal.utils.locking import PIPELINE_LOCK

_REBUILT = {"_model", "_cache"}  # attributes that are made again when they are None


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
        with PIPELINE_LOCK:
            self.set_annotations([doc], self._try_to_predict([doc]))
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 1000) -> Iterator[Doc]:
        for group in in_groups(stream, most=batch_size):
            fault = self._tag_together(group)
            yield from self._one_by_one(group, fault) if fault else group

    def _tag_together(self, docs: Sequence[Doc]) -> str:
        """What went wrong, if anything. The error itself would keep the batch in memory."""
        with PIPELINE_LOCK:
            try:
                predictions = self._try_to_predict(docs)
            except Exception as error:
                where = traceback.extract_tb(error.__traceback__)[-1]
                return f"{error!r} at {Path(where.filename).name}:{where.lineno}"
            self.set_annotations(docs, predictions)
        return ""

    def _try_to_predict(self, docs: Sequence[Doc]) -> Any:
        try:
            return self.predict(docs)
        except MemoryError:
            self.drop_caches()
            raise

    def drop_caches(self) -> None:
        """They may be half filled after memory has run out."""
        self.__dict__.update(dict.fromkeys(self.__dict__.keys() & _REBUILT))

    def __reduce__(self) -> tuple[Any, ...]:
        """What is rebuilt on demand stays behind. spaCy keeps the name outside `__dict__`."""
        rebuilt = dict.fromkeys(self.__dict__.keys() & _REBUILT)
        return _blank, (type(self),), {**self.__dict__, **rebuilt, "name": self.name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)

    def _one_by_one(self, docs: Sequence[Doc], fault: str) -> Iterator[Doc]:
        """So that the error handler gets the document at fault, and the others are not lost."""
        is_explained = False
        for number, doc in enumerate(docs, 1):
            try:
                self(doc)
            except Exception as error:
                is_explained = True
                self.get_error_handler()(self.name, self, [doc], error)
                continue
            if number == len(docs) and not is_explained:
                warnings.warn(
                    f"{self.name!r} failed on a batch of {len(docs)} documents, though it could "
                    f"tag each alone, which is slower: {fault}. If memory ran out, lower the "
                    "batch_size. Otherwise please report this as a bug.",
                    NonlocalWarning,
                    stacklevel=2,
                )
            yield doc


def _blank(kind: type[Pipe]) -> Pipe:
    return kind.__new__(kind)
