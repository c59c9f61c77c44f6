"""A small network from words' vectors to their tags' scores, and its training, in NumPy.

The hidden layer sees one word. The last sees that word's and its neighbours' hidden units.
"""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from spacy_nonlocal.recogniser.learning.tags import MISSING
from spacy_nonlocal.utils.arrays import Floats, Indices, Mask, Tags, bounds_of, ranges, run_bounds

HIDDEN = 256  # units
_PASSES, _FEWEST_STEPS, _WORDS_IN_STEP = 4, 100, 400
_DROPPED, _DECAY = 0.25, 0.05
_MASKS = 4096  # drawing a new dropout mask for every word would take longer than the products


class Layer(NamedTuple):
    weights: Floats  # (n_inputs, n_seen * n_outputs): for the word, the one before, the one after
    bias: Floats


Network = Sequence[Layer]


def new_network(width: int, n_tags: int, seed: int) -> Network:
    random, layers = np.random.default_rng(seed), []
    for seen, size in (1, HIDDEN), (3, n_tags):
        weights = random.normal(0, (3 * seen * width) ** -0.5, (width, seen * size))
        layers.append(Layer(weights.astype(np.float32), np.zeros(size, np.float32)))
        width = size
    return layers


def forward(
    network: Network, inputs: Floats, first: Mask, product: Callable[..., Floats] = np.matmul
) -> list[Floats]:
    """The inputs, then each layer's outputs. `first` marks the words that begin a sentence."""
    states, joined = [inputs], ~first[1:, None]
    for layer in network:
        terms, size = product(states[-1], layer.weights), len(layer.bias)
        state = terms[:, :size] + layer.bias
        if terms.shape[1] > size:
            state[1:] += terms[:-1, size:-size] * joined
            state[:-1] += terms[1:, -size:] * joined
        states.append(state if len(states) == len(network) else np.maximum(state, 0, out=state))
    return states


def gradients(network: Network, states: list[Floats], first: Mask, errors: Floats) -> list[Layer]:
    """Of a loss whose gradient in the last layer's outputs is `errors`."""
    slopes, joined = [], ~first[1:, None]
    for layer, inputs in zip(network[::-1], states[-2::-1]):
        terms, size = errors, len(layer.bias)
        if layer.weights.shape[1] > size:
            terms = np.zeros((len(errors), 3 * size), errors.dtype)
            terms[:, :size] = errors
            terms[:-1, size:-size] = errors[1:] * joined
            terms[1:, -size:] = errors[:-1] * joined
        slopes.append(Layer(inputs.T @ terms, errors.sum(axis=0)))
        if inputs is not states[0]:
            errors = (terms @ layer.weights.T) * (inputs > 0)
    return slopes[::-1]


def log_softmax(scores: Floats) -> Floats:
    scores = scores - scores.max(axis=1, keepdims=True)
    return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))


def _softmax(scores: Floats) -> Floats:
    return np.exp(log_softmax(scores).clip(min=-20))  # denormal numbers are very slow


class Lessons(NamedTuple):
    """What one network learns from."""

    inputs: Path  # a .npy file of (n_words, width), which every process maps
    tags: Tags
    bounds: Indices  # of the sentences
    sentences: Indices  # those to learn from, as often as they are listed
    held_out: Indices  # those to score afterwards


def fit_network(start: Network, lessons: Lessons, rate: float, seed: int) -> tuple[Network, Floats]:
    """By Adam, with decay towards `start`. Also the scores of the held-out sentences' words.

    A word with no tag keeps what `start` makes of it.
    """
    inputs, random = np.load(lessons.inputs, mmap_mode="r"), np.random.default_rng(seed)
    network = [Layer(layer.weights.copy(), layer.bias.copy()) for layer in start]
    values, origins = ([array for layer in each for array in layer] for each in (network, start))
    means, squares = ([np.zeros_like(array) for array in values] for _ in range(2))
    masks = (random.random((_MASKS, inputs.shape[1])) > _DROPPED) / np.float32(1 - _DROPPED)
    steps, one_hot = _steps(lessons, random), np.eye(len(start[-1].bias), dtype=np.float32)
    for number, sentences in enumerate(steps, 1):
        rows, first = _words_of(lessons.bounds, sentences)
        seen, tags = inputs[rows].astype(np.float32), lessons.tags[rows]
        targets = one_hot[tags]
        if (unknown := tags == MISSING).any():
            targets[unknown] = _softmax(forward(start, seen, first)[-1][unknown])
        seen *= masks[random.integers(_MASKS, size=len(rows))]
        states = forward(network, seen, first)
        slopes = gradients(network, states, first, _softmax(states[-1]) - targets)
        size = rate * min(number / 20, 1 - (number - 1) / len(steps))
        unbiased = (1 - 0.99**number) ** 0.5 / (1 - 0.9**number)
        flat = (array for layer in slopes for array in layer)
        for value, origin, mean, square, slope in zip(values, origins, means, squares, flat):
            mean += 0.1 * (slope - mean) + 1e-12  # a dead unit's would decay to denormal numbers
            square += 0.01 * (slope * slope - square) + 1e-12
            value -= size * (unbiased * mean / np.sqrt(square) + _DECAY * (value - origin))
    scores = [one_hot[:0]]
    for sentences in _in_steps(lessons.bounds, lessons.held_out, _WORDS_IN_STEP):
        rows, first = _words_of(lessons.bounds, sentences)
        scores.append(forward(network, inputs[rows].astype(np.float32), first)[-1])
    return network, np.concatenate(scores)


def _steps(lessons: Lessons, random: np.random.Generator) -> list[Indices]:
    """Little text is taken in smaller steps, and then more often."""
    words = int(np.diff(lessons.bounds)[lessons.sentences].sum())
    size = int(np.clip(words * _PASSES // _FEWEST_STEPS, 100, _WORDS_IN_STEP))
    passes = max(_PASSES, _FEWEST_STEPS // (words // size + 1))
    orders = (random.permutation(lessons.sentences) for _ in range(passes))
    return [step for order in orders for step in _in_steps(lessons.bounds, order, size)]


def _in_steps(bounds: Indices, sentences: Indices, size: int) -> Iterator[Indices]:
    if len(sentences):
        before = bounds_of(np.diff(bounds)[sentences])[:-1]
        yield from np.split(sentences, run_bounds(before // size)[1:-1])


def _words_of(bounds: Indices, sentences: Indices) -> tuple[Indices, Mask]:
    lengths = bounds[sentences + 1] - bounds[sentences]
    rows = ranges(bounds[sentences], lengths)
    return rows, rows == bounds[sentences].repeat(lengths)
