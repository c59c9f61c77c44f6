"""The trained recogniser: from documents to entities, in one stage or two."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.shards import ShardPart
from spacy_nonlocal.recogniser.features.base import Context, SecondStageContext
from spacy_nonlocal.recogniser.features.blocks import Block, add_scores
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
    is_huge,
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
        n_tags = len(weights.transitions)
        # The stages' weights stand side by side. With one stage, it is both first and last.
        self.first_stage, self.last_stage = (
            slice(0, n_tags),
            slice(len(weights.prior) - n_tags, None),
        )

    def without_expert(self) -> "Tagger":
        """The CRF alone."""
        if (expert := self.featuriser.expert()) is None:
            return self
        weights = expert.parted(self.weights)
        return Tagger(self.featuriser.without_expert(), weights, self.calibration)

    def analyse(
        self, docs: Sequence[Doc], collection: Collection | None, keep: bool = True
    ) -> "Analysis":
        """With `keep`, decoding goes around the entities that the documents already have."""
        return Analysis(self, self.featuriser.context(self.featuriser.read(docs)), collection, keep)

    def shard_part(self, docs: Sequence[Doc], keep: bool = True) -> ShardPart:
        analysis = self.analyse(docs, None, keep)
        return self.featuriser.shard_part(analysis.context.second_stage(analysis.first_alone()))


class _Slice(NamedTuple):
    """Some whole sentences of a batch."""

    start: int
    end: int
    packing: PackedSequences


class Analysis:
    """One batch through the stages. Each step is taken when it is first needed.

    It is scored and decoded in slices, to bound the memory. Most batches are one slice.
    """

    def __init__(
        self, tagger: Tagger, context: Context, collection: Collection | None, keep: bool
    ) -> None:
        self.tagger, self.context, self.batch = tagger, context, context.batch
        self._collection = collection
        self._kept: list[Floats] = []  # see `_shared_scores`
        self._keeps_all = False
        self._carried: list[Floats] = []  # the last stage's columns, which `first` works out too
        self._fixed, self._fixed_tags = self._fixed_words(keep)
        self._undecided: Analysis | None = None  # the one that `fixing` made this from

    def expect_fixing(self) -> None:
        """Keep the scores that `fixing` would ask for again, even those of a long batch."""
        self._keeps_all = not is_huge(self.batch)

    def fixing(self, starts: Indices, ends: Indices, classes: Classes) -> "Analysis":
        """The same batch with these ranges of words fixed too. Class 0 is outside any name."""
        other = Analysis(self.tagger, self.context, self._collection, keep=False)
        tags, named = np.full(len(self.batch), -1), classes > 0
        tags[self._fixed] = self._fixed_tags
        words = ranges(starts, ends - starts)
        tags[words] = encode(len(tags), starts[named], ends[named], classes[named])[words]
        other._fixed, other._fixed_tags = np.flatnonzero(tags >= 0), tags[tags >= 0]
        other._undecided, other._kept = self, self._kept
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

    def lattice_of(self, blocks: Iterable[Block], stage: slice) -> Lattice:
        """Of the whole batch, as one stage weighs these features alone."""
        scorer = Scorer(self.tagger.weights, stage)
        scores = scorer.prior(len(self.batch))
        add_scores(blocks, scores, scorer)
        return self._lattice(scores, stage, 0, PackedSequences(self.batch.bounds))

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

    @cached_property
    def _slices(self) -> list[_Slice]:
        bounds = self.batch.bounds
        cuts = (
            run_bounds(bounds[:-1] // WORDS_IN_SLICE).tolist()[1:-1] if is_long(self.batch) else []
        )
        slices = []
        for low, high in zip([0, *cuts], [*cuts, len(bounds) - 1]):
            start, end = int(bounds[low]), int(bounds[high])
            slices.append(_Slice(start, end, PackedSequences(bounds[low : high + 1] - start)))
        return slices

    def _add_scores(
        self, blocks: list[Block], part: _Slice, scores: Floats, scorer: Scorer
    ) -> None:
        is_all = len(scores) == len(self.batch)
        inside = (block if is_all else block.between(part.start, part.end) for block in blocks)
        add_scores(inside, scores, scorer)

    def _shared_blocks(self) -> list[Block]:
        return [block for block, _ in self.tagger.featuriser.features(self.context)]

    def _shared_scores(self, stage: slice | None) -> Iterator[Floats]:
        """Each slice's, from the features that both stages see. None stands for all the stages.

        Those of an only slice are kept, since `fixing` would ask for the same again.
        """
        if self._kept:
            yield from (scores[:, stage or slice(None)] for scores in self._kept)
            return
        scorer, blocks = Scorer(self.tagger.weights, stage), self._shared_blocks()
        self.context.make_room()
        keeps, kept = stage is None and (self._keeps_all or len(self._slices) == 1), []
        for part in self._slices:
            scores = scorer.prior(part.end - part.start)
            self._add_scores(blocks, part, scores, scorer)
            if keeps:
                kept.append(scores)
            if len(kept) == len(self._slices):
                self._kept = kept
            yield scores
        del blocks
        self.context.make_room()

    @cached_property
    def first(self) -> Labelling:
        def carrying() -> Iterator[Floats]:
            for scores in self._shared_scores(None):
                self._carried.append(scores[:, self.tagger.last_stage].copy())
                yield scores[:, self.tagger.first_stage]

        return self._labelling(carrying())

    def first_alone(self) -> Labelling:
        """The same as `first`, and quicker where the last stage will not be asked for."""
        return self._labelling(self._shared_scores(self.tagger.first_stage))

    def _labelling(self, by_slice: Iterable[Floats]) -> Labelling:
        size, stage = len(self.batch), self.tagger.first_stage
        first = Labelling(np.empty(size, np.int64), np.empty((size, len(self.tagger.labels) + 1)))
        for scores, (start, end, packing) in zip(by_slice, self._slices):
            part = self._lattice(scores, stage, start, packing).labelling()
            first.tags[start:end], first.probabilities[start:end] = part.tags, part.probabilities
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
    def _last_scores(self) -> list[Floats]:
        """For each slice, every word's score for every tag in the last stage."""
        context, stage = self.second_context, self.tagger.last_stage
        by_slice = self._carried or [each[:, stage].copy() for each in self._shared_scores(None)]
        self._carried = []
        blocks = list(self.tagger.featuriser.second_stage_features(context))
        context.make_room()
        scorer = Scorer(self.tagger.weights, stage)
        for scores, part in zip(by_slice, self._slices):
            self._add_scores(blocks, part, scores, scorer)
        return by_slice

    @cached_property
    def scores(self) -> Floats:
        """(n_words, n_tags) in the last stage. Only explanations need them all at once."""
        return np.concatenate(self._last_scores)

    def blocks(self) -> list[Block]:
        """Every feature that the last stage weighs."""
        shared = self._shared_blocks()
        return [*shared, *self.tagger.featuriser.second_stage_features(self.second_context)]

    @cached_property
    def last(self) -> Lattice:
        packing = PackedSequences(self.batch.bounds)
        return self._lattice(self.scores, self.tagger.last_stage, 0, packing)

    def entities(self) -> PredictedSpans:
        """The new entities: those that earlier components had not set."""
        starts, ends, classes, probabilities = self._spans
        calibration = self.tagger.calibration
        if not len(starts):
            return PredictedSpans(self.batch, starts, ends, classes, np.zeros(0))
        verdicts = self._with_evidence(Verdicts(probabilities), starts, ends)
        if verdicts.pooled:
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
        parts = [
            self._spans_in(self._lattice(scores, self.tagger.last_stage, start, packing), start)
            for scores, (start, _, packing) in zip(self._last_scores, self._slices)
        ]
        if is_huge(self.batch):
            del self._last_scores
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
        context, undecided = self.second_context, (self._undecided or self).second_context
        usual = self.tagger.calibration.usual_doubt
        pooled = self.tagger.featuriser.weigh(context, starts, ends, usual, undecided)
        context.make_room()
        return verdicts.with_evidence(pooled) if pooled else verdicts
