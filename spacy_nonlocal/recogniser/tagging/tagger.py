"""The trained recogniser: from documents to entities, in one stage or two."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.shards import ShardPart
from spacy_nonlocal.recogniser.features.base import Context, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import Block, add_scores
from spacy_nonlocal.recogniser.features.context.pooling import Pooling
from spacy_nonlocal.recogniser.learning.decoding import FORBIDDEN, Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.linear import Weights
from spacy_nonlocal.recogniser.learning.scorer import Scorer
from spacy_nonlocal.recogniser.learning.tags import Labelling, decode, encode
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.verdicts import Calibration, Verdicts
from spacy_nonlocal.recogniser.text.batch import BEGIN
from spacy_nonlocal.recogniser.text.spans import PredictedSpans
from spacy_nonlocal.utils.arrays import (
    AnyArray,
    Classes,
    Floats,
    Indices,
    Tags,
    is_long,
    positions,
    ranges,
    run_bounds,
)
from spacy_nonlocal.utils.heap import keep_heap

WORDS_IN_SLICE = 20_000  # of a long batch; a lattice takes 40 bytes for each tag of each


class Tagger:
    def __init__(self, featuriser: Featuriser, weights: Weights, calibration: Calibration) -> None:
        self.featuriser, self.weights, self.calibration = featuriser, weights, calibration
        self.labels = featuriser.labels
        keep_heap()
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
        return self.featuriser.shard_part(analysis.context.second_stage(analysis.first_alone()))


class Analysis:
    """One batch through the stages. Each step is taken when it is first needed.

    A long batch is scored and decoded in slices of whole sentences, to the same result.
    """

    def __init__(
        self, tagger: Tagger, context: Context, collection: Collection | None, keep: bool
    ) -> None:
        self.tagger, self.context, self.batch = tagger, context, context.batch
        self._collection = collection
        self._is_long = is_long(self.batch)
        self._fixed, self._fixed_tags = self._fixed_words(keep)
        self._undecided: Analysis | None = None  # the one that `fixing` made this from

    def fixing(self, starts: Indices, ends: Indices, classes: Classes) -> "Analysis":
        """The same batch with these ranges of words fixed too. Class 0 is outside any name."""
        other = Analysis(self.tagger, self.context, self._collection, keep=False)
        tags, named = np.full(len(self.batch), -1), classes > 0
        tags[self._fixed] = self._fixed_tags
        words = ranges(starts, ends - starts)
        tags[words] = encode(len(tags), starts[named], ends[named], classes[named])[words]
        other._fixed, other._fixed_tags = np.flatnonzero(tags >= 0), tags[tags >= 0]
        other._undecided = self
        if not self._is_long:
            other._shared_scores = self._shared_scores
        return other

    def _fixed_words(self, keep: bool) -> tuple[Indices, Tags]:
        """The words that earlier components settled. A label unknown here counts as outside."""
        batch, spans = self.batch, []
        fixed = positions(batch.iob % 2 if keep else batch.iob[:0])
        if not len(fixed):
            return fixed, fixed
        number = {label: i + 1 for i, label in enumerate(self.tagger.labels)}
        for doc in np.unique(batch.doc[fixed]).tolist():
            for entity in batch.docs[doc].ents:
                start, end = batch.words_of(doc, entity.start, entity.end)
                if entity.label_ in number and start < end and batch.iob[start] == BEGIN:
                    spans.append((start, end, number[entity.label_]))
        return fixed, encode(len(batch), *np.array(spans, dtype=np.int64).reshape(-1, 3).T)[fixed]

    def scores_of(
        self, blocks: Iterable[Block], stage: slice | None, size: int | None = None
    ) -> Floats:
        """For one stage, or with None for all of them side by side."""
        scorer = Scorer(self.tagger.weights, stage)
        scores = scorer.prior(len(self.batch) if size is None else size)
        add_scores(blocks, scores, scorer)
        return scores

    def lattice(self, scores: Floats, stage: slice) -> Lattice:
        """From that stage's scores."""
        return self._lattice(scores, stage, 0, self._packing)

    @cached_property
    def _packing(self) -> PackedSequences:
        return PackedSequences(self.batch.bounds)

    def _lattice(
        self, scores: Floats, stage: slice, start: int, packing: PackedSequences
    ) -> Lattice:
        """Of the packed sentences, which begin at this word."""
        if len(self._fixed):
            inside = slice(*self._fixed.searchsorted([start, start + len(scores)]))
            scores, fixed = scores.copy(), self._fixed[inside] - start
            scores[fixed] = FORBIDDEN
            scores[fixed, self._fixed_tags[inside]] = 0
        return Lattice(scores, self.tagger.weights.transitions[:, stage], packing)

    def _slices(self) -> Iterator[tuple[int, int, PackedSequences]]:
        bounds = self.batch.bounds
        cuts = run_bounds(bounds[:-1] // WORDS_IN_SLICE).tolist()
        for low, high in zip(cuts, cuts[1:]):
            start, end = bounds[[low, high]].tolist()
            yield start, end, PackedSequences(bounds[low : high + 1] - start)

    def _shared_blocks(self) -> list[Block]:
        return [block for block, _ in self.tagger.featuriser.features(self.context)]

    @cached_property
    def _shared_scores(self) -> Floats:
        return self.scores_of(self._shared_blocks(), None)

    @cached_property
    def first(self) -> Labelling:
        if self._is_long:
            return self._first_in_slices[0]
        stage = self.tagger.first_stage
        return self.lattice(self._shared_scores[:, stage], stage).labelling()

    def first_alone(self) -> Labelling:
        """The same as `first`, and quicker where the last stage will not be asked for."""
        stage = self.tagger.first_stage
        if self._is_long:
            return self._label_slices(None)
        return self.lattice(self.scores_of(self._shared_blocks(), stage), stage).labelling()

    @cached_property
    def _first_in_slices(self) -> tuple[Labelling, list[Floats]]:
        """Also the last stage's columns of each slice's scores, which `_spans` uses up."""
        carried: list[Floats] = []
        return self._label_slices(carried), carried

    def _label_slices(self, carried: list[Floats] | None) -> Labelling:
        tagger, size, blocks = self.tagger, len(self.batch), self._shared_blocks()
        stage = tagger.first_stage
        self.context.make_room()
        first = Labelling(np.empty(size, dtype=np.int64), np.empty((size, len(tagger.labels) + 1)))
        for start, end, packing in self._slices():
            inside = (block.between(start, end) for block in blocks)
            scores = self.scores_of(inside, stage if carried is None else None, end - start)
            part = self._lattice(scores[:, stage], stage, start, packing).labelling()
            first.tags[start:end], first.probabilities[start:end] = part.tags, part.probabilities
            if carried is not None:
                carried.append(scores[:, tagger.last_stage].copy())
        del blocks
        self.context.make_room()
        return first

    @cached_property
    def second_context(self) -> SecondStageContext:
        featuriser, collection = self.tagger.featuriser, self._collection
        first = (
            self.first
            if featuriser.has_two_stages
            else Labelling.outside(len(self.batch), len(featuriser.labels))
        )
        view = featuriser.view(collection, self.batch) if collection else None
        if view is not None and self._undecided is not None and view.holds.any():
            indexed = self._undecided.second_context
            families = featuriser.families.values()
            view.as_indexed = {t.name: t for family in families for t in family.tallies(indexed)}
        return self.context.second_stage(first, view)

    @cached_property
    def scores(self) -> Floats:
        """(n_words, n_tags): every word's score for every tag in the last stage."""
        scores = self._shared_scores[:, self.tagger.last_stage].copy()
        blocks = self.tagger.featuriser.second_stage_features(self.second_context)
        add_scores(blocks, scores, Scorer(self.tagger.weights, self.tagger.last_stage))
        return scores

    def blocks(self) -> list[Block]:
        """Every feature that the last stage weighs."""
        shared = self._shared_blocks()
        return [*shared, *self.tagger.featuriser.second_stage_features(self.second_context)]

    @cached_property
    def last(self) -> Lattice:
        return self.lattice(self.scores, self.tagger.last_stage)

    def entities(self) -> PredictedSpans:
        """The new entities: those that earlier components had not set."""
        starts, ends, classes, probabilities = self._spans
        calibration = self.tagger.calibration
        if not len(starts):
            return PredictedSpans(self.batch, starts, ends, classes, np.zeros(0))
        if self.tagger.pooling:
            verdicts = self._with_evidence(Verdicts(probabilities), starts, ends)
            classes = verdicts.probabilities[:, 1:].argmax(axis=1) + 1
            confidences = verdicts.confidences(calibration, classes)
            kept = verdicts.are_names(calibration)
        else:
            confidences = calibration.confidence(probabilities[np.arange(len(classes)), classes])
            kept = confidences >= calibration.min_confidence
        return PredictedSpans(
            self.batch, starts[kept], ends[kept], classes[kept], confidences[kept]
        )

    @cached_property
    def _spans(self) -> Sequence[AnyArray]:
        """The starts, ends and classes of the new spans, and the probability of each class."""
        if not self._is_long:
            return self._spans_in(self.last, 0)
        tagger, parts = self.tagger, []
        scorer, (_, carried) = Scorer(tagger.weights, tagger.last_stage), self._first_in_slices
        blocks = list(tagger.featuriser.second_stage_features(self.second_context))
        self.second_context.make_room()
        for start, end, packing in self._slices():
            scores = carried.pop(0)
            add_scores((block.between(start, end) for block in blocks), scores, scorer)
            lattice = self._lattice(scores, tagger.last_stage, start, packing)
            parts.append(self._spans_in(lattice, start))
        del blocks
        self.context.make_room()
        return [np.concatenate(column) for column in zip(*parts)]

    def _spans_in(self, lattice: Lattice, start: int) -> Sequence[AnyArray]:
        tags = lattice.best_by_marginals()
        if len(self._fixed):
            inside = slice(*self._fixed.searchsorted([start, start + len(tags)]))
            tags = tags.copy()
            tags[self._fixed[inside] - start] = 0
        starts, ends, classes = decode(tags)
        return starts + start, ends + start, classes, lattice.class_probabilities(starts, ends)

    def verdicts(self, starts: Indices, ends: Indices) -> Verdicts:
        verdicts = Verdicts(self.last.class_probabilities(starts, ends))
        return self._with_evidence(verdicts, starts, ends)

    def _with_evidence(self, verdicts: Verdicts, starts: Indices, ends: Indices) -> Verdicts:
        pooling, usual = self.tagger.pooling, self.tagger.calibration.usual_doubt
        if pooling is None:
            return verdicts
        undecided = (self._undecided or self).second_context
        pooled = pooling.weigh(self.second_context, starts, ends, usual, undecided)
        self.second_context.make_room()
        return verdicts.with_evidence(pooled)
