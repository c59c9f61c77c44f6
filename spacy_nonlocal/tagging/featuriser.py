"""All the configured families together: from documents to blocks of features."""

from collections.abc import Collection as Container
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.collection.manifest import CollectionSignature
from spacy_nonlocal.collection.reader import Collection
from spacy_nonlocal.collection.shards import ShardPart, make_part
from spacy_nonlocal.collection.tallies import OtherDocuments
from spacy_nonlocal.features.attributes import Attribute, Slot
from spacy_nonlocal.features.base import Context, Family, FittedState, Windows
from spacy_nonlocal.features.blocks import Block, WordFeatures
from spacy_nonlocal.features.context.expansion import Expansion
from spacy_nonlocal.features.custom import TokenAttributes
from spacy_nonlocal.retrieval.feedback import Retriever
from spacy_nonlocal.retrieval.occurrences import SampleCache
from spacy_nonlocal.settings import Settings, as_config
from spacy_nonlocal.tagging.registry import find_family
from spacy_nonlocal.text.batch import Batch
from spacy_nonlocal.text.headlines import recase
from spacy_nonlocal.text.misspellings import respell
from spacy_nonlocal.text.sentences import Place, describe_place
from spacy_nonlocal.text.triggers import find_triggers
from spacy_nonlocal.text.words import WordTable

CACHED_WORDS = 80_000


class Featuriser:
    def __init__(
        self,
        settings: Settings,
        labels: Sequence[str],
        fitted: Mapping[str, FittedState],
        stop_words: Container[str],
    ) -> None:
        self.settings, self.labels, self.fitted = settings, labels, fitted
        self.words = WordTable(stop_words)
        self.families: dict[str, Family] = {
            name: find_family(name)(settings, labels, fitted.get(name, {}))
            for name in settings.features
        }
        if settings.attributes:
            self.families["attributes"] = TokenAttributes(settings, labels, {})
        families = self.families.values()
        self.has_two_stages = any(family.uses_first_stage for family in families)
        self.uses_collection = any(family.uses_collection for family in families)
        windows = _merged(family.windows() for family in families)
        self._slots = {place: Slot(describe_place(place), windows[place]) for place in windows}
        self.expansion_windows = _merged(family.expansion_windows() for family in families)
        for family in families:
            family.meet(families)
            if isinstance(family, Expansion):
                family.borrow(self.expansion_windows)
        self._sample: SampleCache | None = None

    def read(self, docs: Sequence[Doc]) -> Batch:
        if len(self.words) > CACHED_WORDS:
            self.words, self._sample = WordTable(self.words.stop_words), None
        return Batch(docs, self.words)

    def context(self, batch: Batch) -> Context:
        known = [family.knows(batch) for family in self.families.values()]
        familiar = np.zeros(len(batch.words), dtype=bool)
        for vouched in known:
            if vouched is not None:
                familiar |= vouched
        if "spelling" in self.families:
            names = find_triggers(batch, ("likely_name",))
            batch = batch.respelt(recase(batch, respell(batch, names, familiar)))
        retriever = Retriever(batch, self.settings.expansion, list(self.expansion_windows))
        return Context(batch, retriever, familiar)

    def attach(self, context: Context, collection: Collection, blind: Array | None = None) -> None:
        words, sample = context.batch.words, self._sample
        if sample is None or sample.collection is not collection or sample.words is not words:
            sample = SampleCache(
                collection, words, self.settings.expansion, list(self.expansion_windows)
            )
        context.sample = self._sample = sample
        context.elsewhere = OtherDocuments(collection, context.batch.digests, blind)

    def features(self, context: Context) -> Iterator[tuple[Block, bool]]:
        """The blocks that both stages see, and whether each draws on other passages."""
        blocks: Iterable[tuple[Block, bool]] = self._own_features(context)
        for family in self.families.values():
            blocks = family.transform(context, blocks)
        return iter(blocks)

    def _own_features(self, context: Context) -> Iterator[tuple[Block, bool]]:
        batch = context.batch
        for place, slot in self._slots.items():
            rows = context.capitals if isinstance(place, str) else None
            word = batch.at(place) if rows is None else batch.at(place)[rows]
            yield WordFeatures(slot, batch.words, word, rows), False
        for family in self.families.values():
            for block in family.features(context):
                yield block, family.uses_other_passages

    def second_stage_features(self, context: Context) -> Iterator[Block]:
        for family in self.families.values():
            yield from family.second_stage_features(context)

    def signature(self, fingerprint: str = "training", lang: str = "") -> CollectionSignature:
        stop_words, expansion = sorted(self.words.stop_words), as_config(self.settings.expansion)
        return CollectionSignature(fingerprint, lang, list(self.labels), stop_words, expansion)

    def shard_part(self, context: Context) -> ShardPart:
        """What these documents add to a collection. The context has the first stage's labels."""
        assert context.first is not None
        tallies = (tally for family in self.families.values() for tally in family.tallies(context))
        tables = {tally.name: tally.total() for tally in tallies}
        return make_part(context.batch, context.first.tags, self.settings.expansion, tables)


def _merged(windows: Iterable[Windows]) -> dict[Place, list[Attribute]]:
    merged: dict[Place, dict[str, Attribute]] = {}
    for window in windows:
        for place, attributes in window.items():
            merged.setdefault(place, {}).update({each.name: each for each in attributes})
    return {place: list(attributes.values()) for place, attributes in merged.items()}
