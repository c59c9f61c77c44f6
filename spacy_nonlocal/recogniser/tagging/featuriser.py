"""All the configured families together: from documents to blocks of features."""

from collections.abc import Collection as Container
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial, reduce

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.collection.manifest import CollectionSignature
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.shards import ShardPart, make_part
from spacy_nonlocal.recogniser.features.attributes import Slot
from spacy_nonlocal.recogniser.features.base import (
    Context,
    Family,
    FittedState,
    Pooled,
    SecondStageContext,
    joins_of,
    merge_windows,
)
from spacy_nonlocal.recogniser.features.blocks import Block, WordFeatures
from spacy_nonlocal.recogniser.features.custom import TokenAttributes
from spacy_nonlocal.recogniser.learning.experts import Expert
from spacy_nonlocal.recogniser.retrieval.feedback import Retriever
from spacy_nonlocal.recogniser.retrieval.occurrences import CollectionView, SampleCache
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.registry import find_family
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.sentences import describe_place
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.utils.arrays import AnyArray, Indices, Mask, Table, narrowed
from spacy_nonlocal.utils.validation import as_config

CACHED_WORDS = 80_000


def _first(answers: Iterable[AnyArray | None]) -> AnyArray | None:
    return next((answer for answer in answers if answer is not None), None)


class Featuriser:
    def __init__(
        self,
        settings: Settings,
        labels: Sequence[str],
        fitted: Mapping[str, FittedState],
        stop_words: Container[str],
    ) -> None:
        self.settings, self.labels, self.fitted = settings, labels, fitted
        self.families: dict[str, Family] = {
            name: find_family(name)(settings, labels, fitted.get(name, {}))
            for name in settings.features
        }
        if settings.attributes:
            self.families["attributes"] = TokenAttributes(settings, labels, {})
        families = self.families.values()
        self.words = WordTable(stop_words, _first(family.ordinary_words() for family in families))
        self._joins = joins_of(families)
        self.has_two_stages = any(family.uses_first_stage for family in families)
        self.uses_collection = any(family.uses_collection for family in families)
        windows = merge_windows(family.windows() for family in families)
        self._slots = {place: Slot(describe_place(place), windows[place]) for place in windows}
        self.expansion_windows = merge_windows(family.expansion_windows() for family in families)
        for family in families:
            family.connect(families)
        self._sample: SampleCache | None = None

    def with_fitted(self, fitted: Mapping[str, FittedState]) -> "Featuriser":
        """A featuriser in which these families have new word lists."""
        fitted = {**self.fitted, **fitted}
        return Featuriser(self.settings, self.labels, fitted, self.words.stop_words)

    def with_family(self, name: str, family: Family) -> "Featuriser":
        """One that also has a family which needs no training, and adds only to the last stage."""
        other = copy(self)
        other.families = {**self.families, name: family}
        family.connect(other.families.values())
        return other

    def expert(self) -> Expert | None:
        return next(filter(None, (family.expert() for family in self.families.values())), None)

    def without_expert(self) -> "Featuriser":
        """The families whose weights the CRF learns."""
        names = tuple(name for name in self.settings.features if not self.families[name].expert())
        if names == tuple(self.settings.features):
            return self
        settings = replace(self.settings, features=names)
        fitted = {name: self.fitted[name] for name in names if name in self.fitted}
        return Featuriser(settings, self.labels, fitted, self.words.stop_words)

    def read(self, docs: Sequence[Doc]) -> Batch:
        if len(self.words) > CACHED_WORDS:
            self.words, self._sample = self.words.emptied(), None
        return Batch(docs, self.words, self._joins)

    def context(self, batch: Batch) -> Context:
        find_familiar = partial(self._familiar, batch.words)
        familiar = batch.words.column("familiar", find_familiar)
        for family in self.families.values():
            if (respelt := family.respell(batch, familiar)) is not batch:  # it may have new words
                batch, familiar = respelt, batch.words.column("familiar", find_familiar)
        return self.context_as_written(batch, familiar)

    def _familiar(self, words: WordTable, new: slice) -> Mask:
        familiar = np.zeros(new.stop - new.start, dtype=bool)
        for family in self.families.values():
            if (vouched := family.knows(words, new)) is not None:
                familiar |= vouched
        return familiar

    def context_as_written(self, batch: Batch, familiar: Mask) -> Context:
        retriever = Retriever(batch, self.settings.expansion, list(self.expansion_windows))
        places = _first(family.listed_places(batch) for family in self.families.values())
        listed = np.zeros_like(batch.word) if places is None else narrowed(places)
        return Context(batch, retriever, familiar, listed, {})

    def view(
        self, collection: Collection, batch: Batch, blind: Mask | None = None
    ) -> CollectionView:
        """The collection as this batch sees it. Passages read for earlier batches are kept."""
        sample = self._sample
        if sample is None or sample.collection is not collection or sample.words is not batch.words:
            places = list(self.expansion_windows)
            sample = SampleCache(collection, batch.words, self.settings.expansion, places)
        self._sample = sample
        return CollectionView(sample, batch, blind)

    def features(self, context: Context) -> Iterator[tuple[Block, bool]]:
        """The blocks that both stages see, and whether each draws on other passages."""
        blocks: Iterable[tuple[Block, bool]] = self._own_features(context)
        for family in self.families.values():
            blocks = family.transform(context, blocks)
        return iter(blocks)

    def _own_features(self, context: Context) -> Iterator[tuple[Block, bool]]:
        batch, words = context.batch, context.batch.words
        for place, slot in self._slots.items():
            if isinstance(place, str):
                yield WordFeatures(slot, words, batch.around_run(place), batch.capitals), False
            else:
                yield WordFeatures(slot, words, batch.at(place)), False
        for family in self.families.values():
            for block in family.features(context):
                yield block, family.uses_other_passages

    def second_stage_features(self, context: SecondStageContext) -> Iterator[Block]:
        for family in self.families.values():
            yield from family.second_stage_features(context)

    def weigh(
        self,
        context: SecondStageContext,
        starts: Indices,
        ends: Indices,
        usual_doubt: float,
        undecided: SecondStageContext,
    ) -> Pooled | None:
        """All the families' evidence on these spans, if any has some."""
        asked = context, starts, ends, usual_doubt, undecided
        found = [*filter(None, (family.weigh(*asked) for family in self.families.values()))]
        return reduce(Pooled.plus, found) if found else None

    def signature(self, fingerprint: str = "training", lang: str = "") -> CollectionSignature:
        stop_words, expansion = sorted(self.words.stop_words), as_config(self.settings.expansion)
        return CollectionSignature(fingerprint, lang, list(self.labels), stop_words, expansion)

    def shard_part(self, context: SecondStageContext) -> ShardPart:
        """What these documents add to a collection."""
        tables: dict[str, Table] = {}
        for family in self.families.values():
            tables |= {tally.name: tally.total() for tally in family.tallies(context)}
            context.make_room()
        return make_part(context.batch, context.first.tags, self.settings.expansion, tables)
