"""What a feature family is, what it may learn from, and what it sees of a batch."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any, ClassVar, NamedTuple, TypeVar

from spacy_nonlocal.recogniser.collection.tallies import Tally
from spacy_nonlocal.recogniser.features.attributes import Attribute
from spacy_nonlocal.recogniser.features.blocks import Block
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.experts import Expert
from spacy_nonlocal.recogniser.learning.linear import Problem
from spacy_nonlocal.recogniser.learning.tags import Labelling
from spacy_nonlocal.recogniser.retrieval.feedback import Feedback, Retriever
from spacy_nonlocal.recogniser.retrieval.occurrences import CollectionView
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.text.batch import Batch, Joining
from spacy_nonlocal.recogniser.text.sentences import Place
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Classes,
    Floats,
    Indices,
    Keys,
    Mask,
    Tags,
    WordNumbers,
    is_huge,
)
from spacy_nonlocal.utils.heap import release_heap

T = TypeVar("T")
FittedState = dict[str, AnyArray]
TRAINING_ONLY = "training only."  # begins the names of fitted arrays that are not stored
Windows = Mapping[Place, Sequence[Attribute]]


@dataclass(frozen=True)
class Context:
    """What every stage sees of a batch: its documents, and never the collection."""

    batch: Batch
    retriever: Retriever
    familiar: Mask  # (n_types,) whether a word list knows the word
    place_tags: Tags  # (n_words,) in the place list; all outside if that family is off
    _memo: dict[Hashable, Any]

    @property
    def triggers(self) -> Indices:
        return self.retriever.triggers

    @property
    def capitals(self) -> Indices:
        return self.batch.capitals

    def once(self, name: Hashable, compute: Callable[[], T]) -> T:
        """Work that several families need. A name must always come with the same function."""
        if name not in self._memo:
            self._memo[name] = compute()
        return self._memo[name]

    def make_room(self) -> None:
        """In a huge batch, free what `once` has kept. It is worked out again if it is asked for."""
        if is_huge(self.batch):
            self._memo.clear()
            self.batch.forget()
            release_heap()

    def feedback(self, scope: str) -> Feedback | None:
        """The passages retrieved in a scope, as far as the document alone holds it."""
        return self.once((scope, "alone"), lambda: self.retriever.retrieve(scope, None))

    def second_stage(
        self, first: Labelling, others: CollectionView | None = None
    ) -> "SecondStageContext":
        shared = self.batch, self.retriever, self.familiar, self.place_tags
        return SecondStageContext(*shared, dict(self._memo), first, others)


@dataclass(frozen=True)
class SecondStageContext(Context):
    """The last stage also sees the first stage's labels, and the collection if there is one."""

    first: Labelling
    others: CollectionView | None

    @property
    def has_copies(self) -> bool:
        """Whether other documents hold some of the sentences. Tallies must then go word by word."""
        return self.others is not None and self.others.copies is not None

    def feedback(self, scope: str) -> Feedback | None:
        if scope == "document" or self.others is None:
            return super().feedback(scope)
        return self.once((scope, "collection"), lambda: self.retriever.retrieve(scope, self.others))


class Pooled(NamedTuple):
    """Log odds for some spans, each (n_spans, n_classes), by what they come from."""

    for_labels: dict[str, Floats]  # choose among the labels, and leave the chance of a name alone
    for_no_name: dict[str, Floats]
    unfamiliarity: Floats  # (n_spans,) from 0 to 1

    def of_span(self, number: int) -> dict[str, Floats]:
        return {what: odds[number] for what, odds in (self.for_labels | self.for_no_name).items()}

    def plus(self, other: "Pooled") -> "Pooled":
        return Pooled(
            self.for_labels | other.for_labels,
            self.for_no_name | other.for_no_name,
            self.unfamiliarity.clip(min=other.unfamiliarity),
        )


class Poll(NamedTuple):
    """The votes of other mentions, as an explanation shows them."""

    scope: str
    kind: str
    rows: Indices  # the words that asked
    votes: Floats  # (n_rows, n_classes)


class Family:
    """Features that are switched on together. A family overrides only what it needs.

    Nothing else knows which families there are: all are asked the same questions.
    """

    uses_other_passages: ClassVar[bool] = False
    uses_first_stage: ClassVar[bool] = False
    joins: ClassVar[Joining] = Joining.NONE
    respells: ClassVar[bool] = False  # whether `respell` takes spellings from other mentions
    learns_from_text: ClassVar[bool] = False  # fitted again once a first model has labelled some
    is_slow: ClassVar[bool] = False  # it then keeps its work, and jobs give that a pass of its own
    takes: ClassVar[str] = ""  # the option whose word lists it keeps: --lexicon or --clusters

    def __init__(self, settings: Settings, labels: Sequence[str], fitted: FittedState) -> None:
        self.settings, self.labels, self.fitted = settings, labels, fitted

    @property
    def uses_collection(self) -> bool:
        return False

    def connect(self, families: Iterable["Family"]) -> None:
        """Called once with all the configured families, for one that builds on others."""

    def prepare(self) -> None:
        """Get whatever tagging needs besides the model, so that a fault shows before the work."""

    # Training

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        """The arrays that the model keeps for this family."""
        return {}

    def refit(self, data: TrainingData, parents: Classes) -> FittedState:
        """Those of a model that is adapted from this one, whose weights are for its own lists.

        `parents` has this model's class for each class of the new one.
        """
        return self.fitted or self.fit(data)

    def fit_to_features(self, problem: Callable[[], Problem]) -> FittedState | None:
        """New arrays, for a family that is chosen from the other families' features."""
        return None

    def expert(self) -> Expert | None:
        """For a family that has learnt the tags for itself. The CRF then learns without it."""
        return None

    def titles(self) -> Sequence[str]:
        """Words that training may put before a person's name."""
        return ()

    # Reading the words

    def ordinary_words(self) -> Keys | None:
        """If names may be in lower case, the words that are not worth looking up as names."""
        return None

    def knows(self, words: WordTable, new: slice) -> Mask | None:
        """For each of these words, whether this family's lists vouch for its spelling."""
        return None

    def usually_lower(self, words: WordTable, word: WordNumbers) -> Mask | None:
        """For each of these words, whether the language usually writes it in lower case."""
        return None

    def respell(self, batch: Batch, familiar: Mask) -> Batch:
        """The batch as every family is to read it."""
        return batch

    def listed_places(self, batch: Batch) -> Tags | None:
        """Where the batch has names that this family's lists know as places."""
        return None

    def spelt_out(self, context: Context) -> tuple[Indices, Indices, Indices] | None:
        """Each short form whose document spells it out, with the start and end of that."""
        return None

    # Features

    def windows(self) -> Windows:
        """The attributes that are features, by the place of the word that has them."""
        return {}

    def expansion_windows(self) -> Windows:
        """The attributes that expansion copies from a retrieved passage."""
        return {}

    def retrieval_scopes(self) -> Sequence[str]:
        """Where it retrieves passages from."""
        return ()

    def features(self, context: Context) -> Iterable[Block]:
        """Features for both stages. They see the document, and never the collection."""
        return ()

    def transform(
        self, context: Context, blocks: Iterable[tuple[Block, bool]]
    ) -> Iterable[tuple[Block, bool]]:
        """What takes the place of all families' `features`, as `Featuriser.features` gives them."""
        return blocks

    def second_stage_features(self, context: SecondStageContext) -> Iterable[Block]:
        """Features for the last stage, which may use the first stage and the collection."""
        return ()

    def tallies(self, context: SecondStageContext) -> Iterable[Tally]:
        """What a collection must count for `second_stage_features`."""
        return ()

    # After the last stage

    def weigh(
        self,
        context: SecondStageContext,
        starts: Indices,
        ends: Indices,
        usual_doubt: float,
        undecided: SecondStageContext | None = None,
    ) -> Pooled | None:
        """Evidence on whole spans. `undecided` is the context without the user's decisions."""
        return None

    def polls(self, context: SecondStageContext) -> Iterable[Poll]:
        return ()


def joins_of(families: Iterable[Family | type[Family]]) -> Joining:
    return reduce(or_, (family.joins for family in families), Joining.NONE)


def merge_windows(windows: Iterable[Windows]) -> dict[Place, list[Attribute]]:
    merged: dict[Place, dict[str, Attribute]] = {}
    for window in windows:
        for place, attributes in window.items():
            merged.setdefault(place, {}).update({each.name: each for each in attributes})
    return {place: list(attributes.values()) for place, attributes in merged.items()}
