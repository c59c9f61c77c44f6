import pytest
import spacy
from support import corpus_docs, train


@pytest.fixture(scope="session")
def model_path(tmp_path_factory):
    """The default recogniser, trained on the sample corpus. Do not change its files."""
    path = tmp_path_factory.mktemp("trained") / "model"
    train(corpus_docs("train")).to_disk(path)
    return path


@pytest.fixture
def nlp(model_path):
    return spacy.load(model_path)


@pytest.fixture(scope="session")
def texts():
    """The texts of the sample corpus's test part."""
    return [doc.text for doc in corpus_docs("test")]
