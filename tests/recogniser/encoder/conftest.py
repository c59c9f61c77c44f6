import pytest
from support import corpus_docs, train
from tiny_encoder import checkpoint_of, write_encoder

from spacy_nonlocal.recogniser.encoder import fetching
from spacy_nonlocal.recogniser.encoder.running import Transformer

SETTINGS = {
    "features": ["words", "majority", "inflections", "encoder"],
    "training": {"members": 2, "folds": 2, "iterations": 3},
}


@pytest.fixture(autouse=True)
def published(made_once, monkeypatch, tmp_path):
    """The tiny encoder's files, which stand for the real ones. Each test has an empty cache."""
    folder = made_once("tiny-encoder", write_encoder)
    monkeypatch.setattr(fetching, "PINNED", checkpoint_of(folder))
    monkeypatch.setenv(fetching.FOLDER_VARIABLE, str(folder))
    monkeypatch.setenv(fetching.CACHE_VARIABLE, str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture
def tiny_model(published, made_once):
    def make(path):
        train(corpus_docs("train")[:24], SETTINGS, lang="xx").to_disk(path)

    return made_once("tiny-encoder-model", make)


@pytest.fixture
def encoded(tiny_model, monkeypatch):
    """Every window that the encoder is run on from now on."""
    seen, encode = [], Transformer.encode

    def counting(self, windows):
        seen.extend(window.key("") for window in windows)
        return encode(self, windows)

    monkeypatch.setattr(Transformer, "encode", counting)
    return seen
