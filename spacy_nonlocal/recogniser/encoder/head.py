"""The trained part: several networks on the encoder's vectors, whose scores are averaged."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from spacy_nonlocal.recogniser.encoder.network import (
    Layer,
    Lessons,
    Network,
    fit_network,
    forward,
    log_softmax,
    new_network,
)
from spacy_nonlocal.recogniser.encoder.running import product
from spacy_nonlocal.recogniser.features.base import FittedState
from spacy_nonlocal.recogniser.features.training_data import TrainingData, split
from spacy_nonlocal.recogniser.learning.tags import MISSING, may_open
from spacy_nonlocal.recogniser.learning.workers import Workers
from spacy_nonlocal.utils.arrays import Classes, Floats, Integers, Mask, positions
from spacy_nonlocal.utils.progress import track

MEMBERS = 4  # each leaves out a fold of the training set, and so can score it as new text
RANGE = 10  # a tag's score is its log-probability plus this, and never below zero
STEPS = 25  # in a unit of score; scores are kept as bytes
_RATE = 2e-3
_MANY_NAMES = 1000  # fewer move a trained head more slowly


def as_scores(logits: Floats) -> Integers:
    return np.rint(STEPS * (log_softmax(logits) + RANGE).clip(min=0)).astype(np.uint8)


@dataclass(frozen=True)
class Head:
    centre: Floats  # (width,) of the vectors that it was first trained on
    spread: Floats
    members: Sequence[Network]

    @classmethod
    def untrained(cls, vectors: Floats, n_tags: int) -> "Head":
        sample = vectors[:: len(vectors) // 20_000 + 1].astype(np.float32)
        members = [new_network(vectors.shape[1], n_tags, seed) for seed in range(MEMBERS)]
        return cls(sample.mean(axis=0), sample.std(axis=0) + np.float32(0.01), members)

    @classmethod
    def unpack(cls, arrays: FittedState) -> "Head":
        def layer(*place: int) -> Layer:
            return Layer(*(arrays[_name(part, *place)].astype("f4") for part in Layer._fields))

        members, depth = arrays["shape"].tolist()
        networks = [[layer(member, n) for n in range(depth)] for member in range(members)]
        return cls(arrays["centre"], arrays["spread"], networks)

    def pack(self) -> FittedState:
        arrays = {
            _name(part, member, number): array.astype(np.float16)
            for member, network in enumerate(self.members)
            for number, layer in enumerate(network)
            for part, array in layer._asdict().items()
        }
        shape = np.array([len(self.members), len(self.members[0])])
        return {"centre": self.centre, "spread": self.spread, "shape": shape, **arrays}

    def standardised(self, vectors: Floats) -> Floats:
        return (vectors.astype(np.float32) - self.centre) / self.spread

    def scores(self, vectors: Floats, first: Mask) -> Integers:
        """(n_words, n_tags) for one window."""
        inputs = self.standardised(vectors)
        each = [forward(network, inputs, first, product)[-1] for network in self.members]
        return as_scores(np.mean(each, axis=0))

    def relabelled(self, parents: Classes) -> "Head":
        """For other labels, each of which starts as a copy of one of the present classes."""
        source = np.append(0, (4 * parents[:, None] - 3 + np.arange(4)).ravel())

        def copied(last: Layer) -> Layer:
            by_tag = last.weights.reshape(len(last.weights), -1, len(last.bias))[:, :, source]
            shared = np.log(np.bincount(source)[source]).astype(np.float32)
            return Layer(by_tag.reshape(len(by_tag), -1).copy(), last.bias[source] - shared)

        return replace(self, members=[[*each[:-1], copied(each[-1])] for each in self.members])


def _name(part: str, member: int, layer: int) -> str:
    return f"{member}.{layer}.{part}"


def fit_head(head: Head, inputs: Path, data: TrainingData, gently: bool) -> tuple[Head, Integers]:
    """Also each word's scores from the member that did not learn from it.

    `inputs` holds the standardised vectors. With `gently`, little text changes the head little.
    """
    batch, tags = data.batch, data.tags
    fold = split(batch, tags, len(head.members))[batch.bounds[:-1]]
    annotated = np.bincount(batch.sentence[tags != MISSING], minlength=len(fold)) > 0
    names = np.count_nonzero((tags > 0) & may_open(tags))
    rate = _RATE * min((names + 1) / _MANY_NAMES if gently else 1, 1) ** 0.5

    def job(number: int) -> Callable[[], tuple[Network, Floats]]:
        others = annotated & (fold != number)
        chosen = positions(others if others.any() else annotated), positions(fold == number)
        lessons = Lessons(inputs, tags, batch.bounds, *chosen)
        return partial(fit_network, head.members[number], lessons, rate, number)

    with Workers() as workers:
        jobs = [workers.submit(partial(job, number)) for number in range(len(head.members))]
        fitted = [each.result() for each in track(jobs, "Encoder's head", "networks", len(jobs))]
    held_out = np.empty((len(batch), fitted[0][1].shape[1]), dtype=np.uint8)
    for number, (_, logits) in enumerate(fitted):
        held_out[fold[batch.sentence] == number] = as_scores(logits)
    return replace(head, members=[network for network, _ in fitted]), held_out
