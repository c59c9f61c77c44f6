"""The encoder comes once, from a hub that the tests serve themselves or from a folder."""

import errno
import shutil
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import huggingface_hub
import pytest
from support import CORPUS, run_command

import spacy_nonlocal
from spacy_nonlocal import NonlocalError
from spacy_nonlocal.recogniser.encoder import fetching, running
from spacy_nonlocal.utils.files import checksum

LETTER = CORPUS / "unlabeled" / "postcard-lina.txt"


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.send_response(200)
        self.describe(self.file.stat().st_size)

    def do_GET(self):
        self.server.sent.append(self.file.name)
        data = self.file.read_bytes()
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.send_response(206 if start else 200)
        self.describe(len(data) - start)
        self.wfile.write(self.server.spoil(data)[start:])

    @property
    def file(self):
        return self.server.folder / self.path.rpartition("/")[2]

    def describe(self, size):
        self.send_header("X-Repo-Commit", fetching.PINNED.revision)
        self.send_header("ETag", f'"{checksum(self.file)}"')
        self.send_header("Content-Length", size)
        self.end_headers()

    def log_message(self, *_):
        pass


def point_client_at(port, monkeypatch):
    monkeypatch.delenv(fetching.FOLDER_VARIABLE, raising=False)
    monkeypatch.setattr(time, "sleep", lambda _: None)  # between the client's attempts
    cache = Path("hub").resolve()
    download = partial(huggingface_hub.hf_hub_download, cache_dir=cache, token=False)
    download = partial(download, endpoint=f"http://127.0.0.1:{port}")
    look_up = partial(huggingface_hub.try_to_load_from_cache, cache_dir=cache)
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    monkeypatch.setattr(huggingface_hub, "try_to_load_from_cache", look_up)


@pytest.fixture(autouse=True)
def nothing_prepared(tiny_model, monkeypatch):
    shutil.rmtree("cache", ignore_errors=True)
    monkeypatch.setattr(running, "_open", {})


@pytest.fixture
def hub(published, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.folder, server.sent, server.spoil = published, [], bytes
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        point_client_at(server.server_port, monkeypatch)
        yield server
        server.shutdown()


def tag(model, status=0):
    running._open.clear()
    return run_command("tag", model, LETTER, "-o", "-", status=status)


def test_it_is_fetched_once_and_then_needs_neither_hub_nor_download(hub, tiny_model):
    first = tag(tiny_model)
    assert "Downloading the encoder" in first.err and '"spans": [{' in first.out
    shutil.rmtree("hub")
    assert tag(tiny_model).out == first.out
    assert sorted(hub.sent) == [fetching.WEIGHTS, fetching.VOCABULARY]


def test_two_at_once_fetch_it_once(hub):
    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(fetching.prepared, [fetching.PINNED] * 2)
    assert first == second and (first / fetching.GRAPH).exists() and len(hub.sent) == 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "run the command again"),
        (lambda data: data[::-1], "checksum was wrong"),
    ],
    ids=["cut", "altered"],
)
def test_a_bad_download_is_refused_and_the_next_run_recovers(hub, tiny_model, spoil, message):
    hub.spoil = spoil
    assert message in tag(tiny_model, status=1).err
    hub.spoil = bytes
    assert '"spans": [{' in tag(tiny_model).out


def test_without_a_network_it_says_how_to_supply_the_files(tiny_model, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        point_client_at(deaf.getsockname()[1], monkeypatch)
        said = tag(tiny_model, status=1).err
    assert "Check the connection" in said and fetching.FOLDER_VARIABLE in said


@pytest.mark.parametrize(
    ("module", "step", "variable"),
    [(huggingface_hub, "hf_hub_download", "HF_HOME"), (shutil, "copyfile", "NONLOCAL_CACHE")],
    ids=["downloading", "preparing"],
)
def test_a_full_disk_is_named(hub, tiny_model, monkeypatch, module, step, variable):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(module, step, fail)
    said = tag(tiny_model, status=1).err
    assert "No space left" in said and variable in said
    assert not [path for path in Path("cache").iterdir() if path.is_dir()]


def test_a_damaged_graph_is_made_again(tiny_model):
    first = tag(tiny_model).out
    (fetching.prepared(fetching.PINNED) / fetching.GRAPH).write_bytes(b"")
    Path("cache/scores.sqlite").unlink()
    assert tag(tiny_model).out == first


def test_a_folder_with_other_files_is_refused(published, tiny_model, monkeypatch):
    monkeypatch.setenv(fetching.FOLDER_VARIABLE, "mine")
    assert "vocab.txt cannot be read" in tag(tiny_model, status=1).err
    shutil.copytree(published, "mine")
    Path("mine", fetching.WEIGHTS).write_bytes(b"another model")
    assert "model.safetensors is not the model's encoder" in tag(tiny_model, status=1).err


def test_a_model_cannot_have_another_encoder_fetched(hub, tiny_model, monkeypatch):
    monkeypatch.setattr(fetching, "PINNED", fetching.PINNED._replace(repository="tests/other"))
    with pytest.raises(NonlocalError, match="not the one that this release fetches"):
        spacy_nonlocal.load(tiny_model)
    assert not hub.sent


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(fetching, "find_spec", lambda name: name != "onnxruntime")
    assert "needs onnxruntime. Install the extra" in tag("multilingual", status=1).err
    assert '"spans": [{' in tag("english").out and not Path("cache").exists()
