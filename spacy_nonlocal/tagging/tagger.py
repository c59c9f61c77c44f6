"""The trained recogniser: from documents to entities, in one stage or two."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.arrays import Classes, Floats, Indices, Tags, ranges
from spacy_nonlocal.collection.reader import Collection
from spacy_nonlocal.collection.shards import ShardPart
from spacy_nonlocal.features.base import Context, SecondStageContext
from spacy_nonlocal.features.blocks import Block
from spacy_nonlocal.features.context.pooling import Pooling
from spacy_nonlocal.learning.decoding import FORBIDDEN, Lattice, PackedSequences
from spacy_nonlocal.learning.linear import Weights
from spacy_nonlocal.learning.tags import Labelling, decode, encode
from spacy_nonlocal.tagging.featuriser import Featuriser
from spacy_nonlocal.tagging.verdicts import Calibration, Verdicts
from spacy_nonlocal.text.batch import BEGIN
from spacy_nonlocal.text.spans import PredictedSpans


class Tagger:
    def __init__(self, featuriser: Featuriser, weights: Weights, calibration: Calibration) -> None:
        self.featuriser, self.weights, self.calibration = featuriser, weights, calibration
        self.labels = featuriser.labels
        pooling = featuriser.families.get("pooling")
        self.pooling = pooling if isinstance(pooling, Pooling) else None
        n_tags = len(weights.transitions)
        # The stages' weights stand side by side. With one stage, it is both first and last.
        self.first_stage, self.last_stage = (
            slice(0, n_tags),
            slice(len(weights.prior) - n_tags, None),
        )

    def analyse(
        self, docs: Sequence[Doc], collection: Collection | None, keep: bool = True
    ) -> "Analysis":
        """With `keep`, decoding goes around the entities that the documents already have."""
        return Analysis(self, self.featuriser.context(self.featuriser.read(docs)), collection, keep)

    def shard_part(self, docs: Sequence[Doc], keep: bool = True) -> ShardPart:
        analysis = self.analyse(docs, None, keep)
        return self.featuriser.shard_part(analysis.context.second_stage(analysis.first))


class Analysis:
    """One batch through the stages. Each step is taken when it is first needed."""

    def __init__(
        self, tagger: Tagger, context: Context, collection: Collection | None, keep: bool
    ) -> None:
        self.tagger, self.context, self.batch = tagger, context, context.batch
        self._collection = collection
        self._packing = PackedSequences(self.batch.bounds)
        self._fixed, self._fixed_tags = self._fixed_words(keep)
        self._as_indexed: Analysis | None = None

    def fixing(self, starts: Indices, ends: Indices, classes: Classes) -> "Analysis":
        """The same batch with these ranges of words fixed too. Class 0 is outside any name."""
        other = Analysis(self.tagger, self.context, self._collection, keep=False)
        tags, named = np.full(len(self.batch), -1), classes > 0
        tags[self._fixed] = self._fixed_tags
        words = ranges(starts, ends - starts)
        tags[words] = encode(len(tags), starts[named], ends[named], classes[named])[words]
        other._fixed, other._fixed_tags = np.flatnonzero(tags >= 0), tags[tags >= 0]
        other._shared_scores, other._as_indexed = self._shared_scores, self
        return other

    def _fixed_words(self, keep: bool) -> tuple[Indices, Tags]:
        """The words that earlier components settled. A label unknown here counts as outside."""
        batch, spans = self.batch, []
        number = {label: i + 1 for i, label in enumerate(self.tagger.labels)}
        fixed = np.flatnonzero(keep & (batch.iob % 2 == 1))
        for doc in np.unique(batch.doc[fixed]).tolist():
            for entity in batch.docs[doc].ents:
                start, end = batch.words_of(doc, entity.start, entity.end)
                if entity.label_ in number and start < end and batch.iob[start] == BEGIN:
                    spans.append((start, end, number[entity.label_]))
        return fixed, encode(len(batch), *np.array(spans, dtype=np.int64).reshape(-1, 3).T)[fixed]

    def scores_of(self, blocks: Iterable[Block]) -> Floats:
        weights = self.tagger.weights
        scores = np.tile(weights.prior, (len(self.batch), 1))
        for block in blocks:
            block.add_scores(scores, weights)
        return scores

    def lattice(self, scores: Floats, stage: slice) -> Lattice:
        scores = scores[:, stage]
        if len(self._fixed):
            scores = scores.copy()
            scores[self._fixed] = FORBIDDEN
            scores[self._fixed, self._fixed_tags] = 0
        return Lattice(scores, self.tagger.weights.transitions[:, stage], self._packing)

    @cached_property
    def _shared_scores(self) -> Floats:
        return self.scores_of(block for block, _ in self.tagger.featuriser.features(self.context))

    @cached_property
    def first(self) -> Labelling:
        return self.lattice(self._shared_scores, self.tagger.first_stage).labelling()

    @cached_property
    def second_context(self) -> SecondStageContext:
        featuriser, collection = self.tagger.featuriser, self._collection
        first = (
            self.first
            if featuriser.has_two_stages
            else Labelling.outside(len(self.batch), len(featuriser.labels))
        )
        view = featuriser.view(collection, self.batch) if collection else None
        if view is not None and self._as_indexed is not None and view.holds.any():
            indexed = self._as_indexed.second_context
            families = featuriser.families.values()
            view.as_indexed = {t.name: t for family in families for t in family.tallies(indexed)}
        return self.context.second_stage(first, view)

    @cached_property
    def scores(self) -> Floats:
        """(n_words, n_tags * n_stages): every word's score for every tag, from all the features."""
        scores = self._shared_scores.copy()
        for block in self.tagger.featuriser.second_stage_features(self.second_context):
            block.add_scores(scores, self.tagger.weights)
        return scores

    def blocks(self) -> list[Block]:
        """Every feature that the last stage weighs."""
        featuriser = self.tagger.featuriser
        shared = [block for block, _ in featuriser.features(self.context)]
        return [*shared, *featuriser.second_stage_features(self.second_context)]

    @cached_property
    def last(self) -> Lattice:
        return self.lattice(self.scores, self.tagger.last_stage)

    def entities(self) -> PredictedSpans:
        """The new entities: those that earlier components had not set."""
        tags = self.last.best.copy()
        tags[self._fixed] = 0
        starts, ends, classes = decode(tags)
        calibration = self.tagger.calibration
        if self.tagger.pooling and len(starts):
            verdicts = self.verdicts(starts, ends)
            classes = verdicts.probabilities[:, 1:].argmax(axis=1) + 1
            confidences = verdicts.confidences(calibration, classes)
            kept = verdicts.are_names(calibration)
        else:
            probabilities = self.last.probability(starts, ends, tags[ranges(starts, ends - starts)])
            confidences = calibration.confidence(probabilities)
            kept = confidences >= calibration.min_confidence
        return PredictedSpans(
            self.batch, starts[kept], ends[kept], classes[kept], confidences[kept]
        )

    def verdicts(self, starts: Indices, ends: Indices) -> Verdicts:
        tagger = self.tagger
        verdicts = Verdicts.of(self.last, starts, ends, len(tagger.labels))
        if tagger.pooling is None:
            return verdicts
        usual = tagger.calibration.usual_doubt
        return verdicts.with_evidence(
            tagger.pooling.weigh(self.second_context, starts, ends, usual)
        )
