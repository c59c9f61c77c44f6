import shutil

import pytest
import spacy
from support import corpus_docs, train

OFFLINE_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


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


@pytest.fixture(scope="module")
def browser():
    names = ["chromium", "chromium-browser", "google-chrome"]
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("no Chromium on PATH")
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=executable, args=OFFLINE_FLAGS)
        yield launched
        launched.close()
