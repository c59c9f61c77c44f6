"""The graph, the network and the product of experts, against slow and obvious versions."""

import numpy as np
import onnx
import pytest
import spacy
from scipy.special import erf, softmax
from tiny_encoder import HEADS

from spacy_nonlocal.recogniser.encoder import fetching, network, windows
from spacy_nonlocal.recogniser.encoder.graph import read_tensors
from spacy_nonlocal.recogniser.encoder.head import Head
from spacy_nonlocal.recogniser.encoder.running import open_transformer
from spacy_nonlocal.recogniser.learning.experts import Expert
from spacy_nonlocal.recogniser.learning.linear import Weights
from spacy_nonlocal.recogniser.learning.tags import MISSING
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import WordTable


def windows_of(*texts):
    batch = Batch(list(spacy.blank("xx").pipe(texts)), WordTable(()))
    return batch, windows.windows_of(batch, open_transformer(fetching.PINNED).cutter)


def slow_bert(tensors, pieces):
    def dense(x, name):
        return x @ tensors[f"{name}.weight"].T + tensors[f"{name}.bias"]

    def normalised(x, name):
        x = (x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, keepdims=True)
        return x * tensors[f"{name}.LayerNorm.weight"] + tensors[f"{name}.LayerNorm.bias"]

    kinds = {"word": pieces, "position": slice(len(pieces)), "token_type": 0}
    x = sum(tensors[f"embeddings.{kind}_embeddings.weight"][at] for kind, at in kinds.items())
    x = normalised(x, "embeddings")
    for layer in ("encoder.layer.0", "encoder.layer.1"):
        parts = (dense(x, f"{layer}.attention.self.{p}") for p in ("query", "key", "value"))
        heads = zip(*(np.split(part, HEADS, axis=1) for part in parts))
        seen = np.hstack([softmax(q @ k.T / q.shape[1] ** 0.5, axis=1) @ v for q, k, v in heads])
        name = f"{layer}.attention.output"
        x = normalised(x + dense(seen, f"{name}.dense"), name)
        inner = dense(x, f"{layer}.intermediate.dense")
        inner *= (1 + erf(inner / 2**0.5)) / 2
        x = normalised(x + dense(inner, f"{layer}.output.dense"), f"{layer}.output")
        yield x


def test_the_graph_is_bert_to_within_its_rounding(published):
    _, (window,) = windows_of("Xaver left the harbour for Zwickau. It rained.")
    layers = list(slow_bert(read_tensors(published / fetching.WEIGHTS), window.pieces))
    words = np.split(np.mean(layers, axis=0)[1:-1], window.lengths.cumsum()[:-1])
    (found,) = open_transformer(fetching.PINNED).encode([window])
    assert window.lengths.max() > 3
    assert np.abs(found - [word.mean(axis=0) for word in words]).max() < 0.05


def test_no_two_products_can_overflow_16_bits():
    """Processors without VNNI would clip their sum, and give other vectors."""
    graph = onnx.load(fetching.prepared(fetching.PINNED) / fetching.GRAPH).graph
    arrays = map(onnx.numpy_helper.to_array, graph.initializer)
    largest = [np.abs(array.astype(int)).max() for array in arrays if array.dtype == np.int8]
    assert len(largest) == 12 and 2 * 255 * max(largest) < 2**15


@pytest.mark.parametrize(
    ("word", "pieces"),
    [
        ("Bergen", "Berg ##en"),
        ("Berg-en", "Berg - en"),
        ("BERGEN", "Berg ##en"),
        ("NATO", "NATO"),
        ("BergÃ¼", "Berg ##ü"),
        ("Berǧen", "Ber ##g ##en"),
        ("Berg☃☃en", "Berg [UNK] ##en"),
        ("\u200d", "[UNK]"),
        ("北京", "北 [UNK]"),
        ("en" * 5000, "en" + " ##en" * 15),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_every_word_has_some_pieces_and_not_too_many(word, pieces):
    vocabulary = ["[CLS]", "[SEP]", "[UNK]", "Berg", "Ber", "##g", "##en", "en", "-", "##ü"]
    vocabulary += ["B", "##E", "##R", "##G", "##N", "NATO", "Nato", "北"]
    assert [vocabulary[n] for n in windows.WordPieces(vocabulary).of(word)] == pieces.split()


def test_windows_cover_the_words_and_fit_the_encoder():
    texts = ["It rained. " * 90, "", "Zwickau " * 700, "One.", "xq" * 400]
    batch, found = windows_of(*texts)
    assert [row for each in found for row in range(len(batch))[each.rows]] == [*range(len(batch))]
    assert all(len(set(batch.doc[each.rows])) == 1 and len(each.pieces) <= 512 for each in found)
    alone = [each.key("") for text in texts for each in windows_of(text)[1]]
    assert alone == [each.key("") for each in found]


def test_the_network_s_gradients_are_its_slopes():
    random = np.random.default_rng(0)
    layers = [
        network.Layer(*(a.astype(float) for a in each)) for each in network.new_network(6, 5, 0)
    ]
    inputs, errors = random.normal(size=(7, 6)), random.normal(size=(7, 5))
    first = np.array([1, 0, 0, 1, 1, 0, 0], dtype=bool)
    states = network.forward(layers, inputs, first)
    assert np.allclose(states[-1][4:], network.forward(layers, inputs[4:], first[4:])[-1])
    for layer, slopes in zip(layers, network.gradients(layers, states, first, errors)):
        for array, slope in zip(layer, slopes):
            step = 1e-7 * random.normal(size=array.shape)
            array += step
            change = network.forward(layers, inputs, first)[-1] - states[-1]
            array -= step
            assert (change * errors).sum() == pytest.approx((slope * step).sum(), rel=1e-3)


def test_the_network_learns_from_neighbours_and_keeps_what_has_no_tag(tmp_path):
    inputs = np.random.default_rng(0).normal(size=(4000, 3)).repeat(40, axis=1)
    np.save(tmp_path / "inputs.npy", inputs)
    first, sentences = np.arange(4000) % 10 == 0, np.arange(400)
    tags = ((np.roll(inputs[:, 0], 1) > 0) & ~first).astype(int)

    def fitted(start, tags):
        parts = np.arange(0, 4001, 10), sentences[:300], sentences[300:]
        return network.fit_network(
            start, network.Lessons(tmp_path / "inputs.npy", tags, *parts), 2e-3, 0
        )

    learnt, held_out = fitted(network.new_network(120, 2, 0), tags)
    assert np.mean(held_out.argmax(axis=1) == tags[3000:]) > 0.9
    _, held_out = fitted(learnt, np.full(4000, MISSING))
    assert np.mean(held_out.argmax(axis=1) == tags[3000:]) > 0.9


def test_new_labels_share_their_parent_s_probability():
    vectors, first = np.random.default_rng(0).normal(size=(9, 6)), np.arange(9) == 0
    head = Head.untrained(vectors, 9)
    old, new = (
        softmax(network.forward(each.members[0], vectors, first)[-1], axis=1)
        for each in (head, head.relabelled(np.array([2, 1, 2])))
    )
    assert np.allclose(new, np.hstack([old[:, :1], old[:, 5:] / 2, old[:, 1:5], old[:, 5:] / 2]))


def test_an_expert_is_joined_to_a_crf_and_parted_again():
    random = np.random.default_rng(0)
    parts = (random.normal(size=shape) for shape in ((3, 2), 2, (2, 2)))
    crf = Weights.of(np.array([2, 4, 9], np.uint64), *parts)
    expert = Expert(np.array([7, 3], np.uint64), 0.6, 0.5, None)
    joined = expert.joined(crf)
    assert np.allclose(joined.rows(expert.keys), 0.6 * np.eye(2))
    assert np.allclose(joined.rows(crf.keys), 0.5 * crf.rows(crf.keys))
    parted = expert.parted(joined)
    for name in ("keys", "state", "prior", "transitions"):
        assert np.allclose(getattr(parted, name), getattr(crf, name))
