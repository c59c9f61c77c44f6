"""What a feature family is, what it may learn from, and what it sees of a batch."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

import numpy as np

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.collection.tallies import OtherDocuments, Tally
from spacy_nonlocal.features.attributes import Attribute
from spacy_nonlocal.features.blocks import Block
from spacy_nonlocal.learning.tags import Labelling
from spacy_nonlocal.retrieval.feedback import Feedback, Retriever
from spacy_nonlocal.retrieval.occurrences import SampleCache
from spacy_nonlocal.settings import Settings
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.sentences import Place
from spacy_nonlocal.text.words import CAPITAL

T = TypeVar("T")
FittedState = dict[str, Array]
Windows = Mapping[Place, Sequence[Attribute]]


@dataclass
class TrainingData:
    """What there is to learn word lists from."""

    lang: str
    tokenize: Callable[[str], list[str]]
    labels: Sequence[str]
    batch: Batch
    tags: Array
    lexicons: Mapping[str, Sequence[str]] = field(default_factory=dict)
    cluster_paths: Mapping[str, str] = field(default_factory=dict)
    majority_tags: Mapping[tuple[str, ...], str] = field(default_factory=dict)
    word_profiles: FittedState = field(default_factory=dict)


class Context:
    """One batch on its way through the stages. Families share their work through it."""

    def __init__(self, batch: Batch, retriever: Retriever, familiar: Array) -> None:
        self.batch, self.retriever = batch, retriever
        self.familiar = familiar  # whether a word list knows each word
        self.triggers = retriever.triggers
        self.capitals = np.flatnonzero(batch.has(CAPITAL))
        # Set for the second stage.
        self.first: Labelling | None = None
        self.elsewhere: OtherDocuments | None = None
        self.sample: SampleCache | None = None
        self._shared: dict[Hashable, Any] = {}

    def once(self, name: Hashable, compute: Callable[[], T]) -> T:
        if name not in self._shared:
            self._shared[name] = compute()
        return self._shared[name]

    def feedback(self, scope: str) -> Feedback | None:
        """The passages retrieved in a scope; None if that needs a collection and there is none."""
        elsewhere, sample = (None, None) if scope == "document" else (self.elsewhere, self.sample)
        return self.once(
            (scope, elsewhere is None), lambda: self.retriever.retrieve(scope, elsewhere, sample)
        )


class Family:
    """Features that are switched on together. A family overrides only what it needs."""

    uses_other_passages: ClassVar[bool] = False
    uses_first_stage: ClassVar[bool] = False

    def __init__(self, settings: Settings, labels: Sequence[str], fitted: FittedState) -> None:
        self.settings, self.labels, self.fitted = settings, labels, fitted

    @property
    def uses_collection(self) -> bool:
        return False

    @classmethod
    def learn(cls, data: TrainingData) -> FittedState:
        """The arrays that the model keeps for this family."""
        return {}

    def meet(self, families: Iterable["Family"]) -> None:
        """Called once with all the configured families, for one that builds on others."""

    def windows(self) -> Windows:
        """The attributes that are features, by the place of the word that has them."""
        return {}

    def expansion_windows(self) -> Windows:
        """The attributes that expansion copies from a retrieved passage."""
        return {}

    def knows(self, batch: Batch) -> Array | None:
        """For every numbered word, whether this family's lists vouch for its spelling."""
        return None

    def features(self, context: Context) -> Iterable[Block]:
        """Features for both stages. They see the document, and never the collection."""
        return ()

    def transform(
        self, context: Context, blocks: Iterable[tuple[Block, bool]]
    ) -> Iterable[tuple[Block, bool]]:
        """What takes the place of all families' `features`, as `Featuriser.features` gives them."""
        return blocks

    def second_stage_features(self, context: Context) -> Iterable[Block]:
        """Features for the last stage, which may use the first stage and the collection."""
        return ()

    def tallies(self, context: Context) -> Iterable[Tally]:
        """What a collection must count for `late_features`."""
        return ()
