"""A BERT of two small layers with random weights, laid out as the real one is published."""

import json
import string
from collections import Counter

import numpy as np
from support import corpus_docs

from spacy_nonlocal.recogniser.encoder.fetching import VOCABULARY, WEIGHTS, Checkpoint
from spacy_nonlocal.utils.files import checksum

WIDTH, HEADS = 192, 4


def write_encoder(folder):
    words = Counter(token.text for doc in corpus_docs("train") for token in doc if token.is_alpha)
    letters = string.ascii_letters + string.digits + string.punctuation + "ü"
    listed = ["[UNK]", "[CLS]", "[SEP]", *letters, *(f"##{each}" for each in letters)]
    vocabulary = list(dict.fromkeys([*listed, *(word for word, _ in words.most_common(1500))]))
    folder.mkdir()
    (folder / VOCABULARY).write_text("\n".join(vocabulary) + "\n", encoding="utf-8")
    header, data = {"__metadata__": {"format": "pt"}}, b""
    for name, tensor in _tensors(len(vocabulary)):
        raw = tensor.astype("<f4").tobytes()
        place = [len(data), len(data) + len(raw)]
        header[f"bert.{name}"] = {"dtype": "F32", "shape": tensor.shape, "data_offsets": place}
        data += raw
    text = json.dumps(header).encode()
    (folder / WEIGHTS).write_bytes(len(text).to_bytes(8, "little") + text + data)


def _tensors(n_pieces):
    normal = np.random.default_rng(0).normal

    def dense(name, inputs=WIDTH, outputs=WIDTH):
        yield f"{name}.weight", normal(0, 0.6 * inputs**-0.5, (outputs, inputs))
        yield f"{name}.bias", normal(0, 0.1, outputs)

    def scaling(name):
        yield f"{name}.LayerNorm.gamma", normal(1, 0.1, WIDTH)
        yield f"{name}.LayerNorm.beta", normal(0, 0.1, WIDTH)

    for kind, rows, size in (("word", n_pieces, 1), ("position", 512, 0.2), ("token_type", 2, 0.2)):
        yield f"embeddings.{kind}_embeddings.weight", normal(0, size, (rows, WIDTH))
    yield from scaling("embeddings")
    for layer in ("encoder.layer.0", "encoder.layer.1"):
        for part in ("self.query", "self.key", "self.value", "output.dense"):
            yield from dense(f"{layer}.attention.{part}")
        yield from scaling(f"{layer}.attention.output")
        yield from dense(f"{layer}.intermediate.dense", outputs=2 * WIDTH)
        yield from dense(f"{layer}.output.dense", inputs=2 * WIDTH)
        yield from scaling(f"{layer}.output")


def checkpoint_of(folder):
    checksums = {name: checksum(folder / name) for name in (VOCABULARY, WEIGHTS)}
    return Checkpoint("tests/tiny", "a" * 40, checksums, HEADS, [1, 2])
