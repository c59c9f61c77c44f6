"""The shell of a trainable recogniser: its training data, its entities and its files."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.scorer import get_ner_prf
from spacy.tokens import Doc
from spacy.training import Example

from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.errors import InputError, ModelError, NonlocalWarning
from spacy_nonlocal.pipeline.base import BatchPipe
from spacy_nonlocal.pipeline.callers import in_spacy_train, sourcing_pipeline
from spacy_nonlocal.pipeline.deciding import DecidedSpans, write_decisions
from spacy_nonlocal.pipeline.entities import write_entities
from spacy_nonlocal.pipeline.host import prepare_host
from spacy_nonlocal.pipeline.indexing import attached, run_for_training
from spacy_nonlocal.pipeline.upstream import components_before, run_through, warn_of_untrained
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.recogniser.text.language_watch import watch_of
from spacy_nonlocal.recogniser.text.languages import warn_of_other_language
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.utils.storage import UNTRAINED, StoredModel
from spacy_nonlocal.utils.validation import Share, checked


class Recogniser(BatchPipe):
    """Fitted in `initialize`. Subclasses give `_train`, `_load` and `predict`.

    None has a `model`: spaCy asks every new component for that, which would read `english`.
    """

    why_untrained = ""
    _initialized = _told_of_update = False

    def __init__(self, nlp: Language, name: str, overwrite: bool, threshold: float) -> None:
        super().__init__(nlp, name)
        self.stored = UNTRAINED
        self._model: Any = None
        self.decisions: Decisions | None = None
        self.overwrite: bool = checked(bool, overwrite, "overwrite")
        self.threshold: float = checked(Share, threshold, "threshold")
        self.language_watch = watch_of(nlp)
        prepare_host(nlp)

    @property
    def name(self) -> str:
        return self._name

    @name.setter
    def name(self, name: str) -> None:
        self._name = name
        if (host := sourcing_pipeline()) is not None:
            prepare_host(host)

    def _train(
        self, nlp: Language, docs: Sequence[Doc], references: Sequence[Doc], sources: Any
    ) -> StoredModel:
        raise NotImplementedError

    def initialize(  # type: ignore[override]
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language,
        unlabeled: list[str] | str | None = None,
        lexicons: list[str] | str | None = None,
        clusters: str | None = None,
    ) -> None:
        """Train. The other arguments are the paths of unlabelled text and of word lists."""
        if nlp.config["training"]["max_epochs"] == -1:
            raise InputError(
                f"With training.max_epochs = -1, spaCy gives {self.name!r} only 100 examples. "
                "Set it to 0."
            )
        warn_of_untrained(nlp, components_before(nlp, self, training=True), self.name)
        self._fit(self._train, list(get_examples()), nlp, unlabeled, lexicons, clusters)
        self._initialized = True

    def _fit(
        self,
        train: Callable[[Language, Sequence[Doc], Sequence[Doc], Any], StoredModel],
        examples: Sequence[Example],
        nlp: Language,
        unlabeled: list[str] | str | None = None,
        lexicons: list[str] | str | None = None,
        clusters: str | None = None,
    ) -> None:
        earlier = components_before(nlp, self, training=True)
        sources = _open_sources(nlp, earlier, _paths(unlabeled), _paths(lexicons), clusters)
        references = [example.reference for example in examples]
        warn_of_other_language(nlp, references)
        with attached(earlier, None):
            docs = [example.predicted for example in examples]
            docs = run_for_training(nlp, earlier, docs, self._training())
            self._take(train(nlp, docs, references, sources))

    def update(self, examples: Iterable[Example], **_: Any) -> None:
        """The recogniser learns from all its examples at once, so this only says what to call."""
        # `spacy train` takes a step of its own after it has initialised, and so trained, this.
        if self._told_of_update or (self._initialized and in_spacy_train()):
            return
        self._told_of_update = True
        warnings.warn(
            f"nlp.update does not train {self.name!r}, which learns from all its examples at once. "
            "To train it anew, call nlp.initialize(lambda: examples). To go on from what a "
            "prf_ner knows, call spacy_nonlocal.train(examples, base=nlp).",
            NonlocalWarning,
            stacklevel=3,
        )

    def _training(self) -> TrainingSettings:
        """The settings that say how often earlier components are kept from a collection."""
        return TrainingSettings()

    def set_annotations(self, docs: Sequence[Doc], predictions: PredictedSpans) -> None:
        self.language_watch.see_docs(docs)
        write_entities(predictions, self.labels, not self.overwrite, self.threshold)
        if self.decisions:
            texts = predictions.texts if isinstance(predictions, DecidedSpans) else repeat("")
            for doc, text in zip(docs, texts):
                write_decisions(self.decisions, doc, text)

    def score(self, examples: Iterable[Example], **_: Any) -> dict[str, Any]:
        return get_ner_prf(examples)

    def _load(self, stored: StoredModel) -> Any:
        raise NotImplementedError

    def _take(self, stored: StoredModel) -> None:
        self._model = self._load(stored) if stored.description else None
        self.stored = stored

    def trained(self) -> Any:
        if not self.stored.description:
            raise ModelError(
                f"The component {self.name!r} is not trained. {self.why_untrained}Call "
                "nlp.initialize(lambda: examples), or load a model that `spacy-nonlocal train` "
                "has made."
            )
        if self._model is None:
            self._model = self._load(self.stored)
        return self._model

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.stored.description.get("labels", ()))

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return self.stored.to_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "Recogniser":
        self._take(StoredModel.from_bytes(bytes_data, self.name))
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        self.stored.to_disk(Path(path))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "Recogniser":
        self._take(StoredModel.from_disk(Path(path)))
        return self


def _paths(given: Sequence[str | Path] | str | Path | None) -> list[Path]:
    listed = [given] if isinstance(given, str | Path) else given or []
    return [Path(path) for path in listed if str(path)]


def _open_sources(
    nlp: Language,
    earlier: Sequence[tuple[str, Any]],
    unlabeled: list[Path],
    lexicons: list[Path],
    clusters: str | None,
) -> Any:
    from spacy_nonlocal.formats import read_texts
    from spacy_nonlocal.recogniser.resources.clustering.paths import read_paths
    from spacy_nonlocal.recogniser.resources.gazetteers.lexicons import read_lexicon
    from spacy_nonlocal.recogniser.resources.sources import Sources

    def stream() -> Iterator[Doc]:
        return run_through(earlier, (record.to_doc(nlp) for record in read_texts(unlabeled)))

    if Path("-") in unlabeled:
        raise InputError("Unlabelled text is read several times. Save standard input to a file.")
    lists: dict[str, list[str]] = {}
    for path in lexicons:
        for name, entries in read_lexicon(path).items():
            lists.setdefault(name, []).extend(entries)
    return Sources(stream if unlabeled else None, lists, read_paths(clusters) if clusters else {})
