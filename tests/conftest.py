import os
import pickle
import shutil

import pytest
import spacy
from filelock import FileLock
from support import corpus_docs, train

from spacy_nonlocal.recogniser.encoder.network import fit_network
from spacy_nonlocal.recogniser.learning.fine_tuning import fine_tune
from spacy_nonlocal.recogniser.learning.workers import Workers, count_cores

OFFLINE_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def pytest_xdist_auto_num_workers(config):
    """The whole suite is shared among the cores. Tests that are asked for by path run here."""
    if config.args_source != config.ArgsSource.TESTPATHS or count_cores() == 1:
        return 0
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    return min(count_cores(), 8)


def pytest_itemcollected(item):
    if "browser" in getattr(item, "fixturenames", ()):
        item.add_marker(pytest.mark.slow)


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and all workers must give a test the same name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def _learning_in_this_process():
    """A small fit takes less time than starting its process. Only CRFsuite cannot do without."""
    in_own_process = Workers._run

    def run(self, prepare):
        job = prepare()
        algorithms = {getattr(each, "algorithm", None) for each in job.args}
        if job.func in (fine_tune, fit_network) or algorithms & {"adagrad", "maxent"}:
            return pickle.loads(pickle.dumps(job))()
        return in_own_process(self, lambda: job)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Workers, "_run", run)
        yield in_own_process


@pytest.fixture
def learning_in_own_processes(_learning_in_this_process, monkeypatch):
    """From here on, the test trains as users do."""
    monkeypatch.setattr(Workers, "_run", _learning_in_this_process)


@pytest.fixture(scope="session")
def made_once(request, tmp_path_factory):
    """Give the path that `make(path)` wrote, whichever worker asked first. Do not change it."""
    folder = tmp_path_factory.getbasetemp()
    if hasattr(request.config, "workerinput"):
        folder = folder.parent

    def made_once(name, make):
        path, done = folder / "shared" / name, folder / f"{name}.done"
        with FileLock(folder / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(path, ignore_errors=True)
                path.parent.mkdir(exist_ok=True)
                make(path)
                done.touch()
        return path

    return made_once


@pytest.fixture(scope="session")
def model_path(made_once):
    """The default recogniser, trained on the sample corpus."""
    return made_once("model", lambda path: train(corpus_docs("train")).to_disk(path))


@pytest.fixture
def nlp(model_path):
    return spacy.load(model_path)


@pytest.fixture(scope="session")
def texts():
    """The texts of the sample corpus's test part."""
    return [doc.text for doc in corpus_docs("test")]


@pytest.fixture
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
