"""Getting the encoder's files once, checking them, and keeping them in the form that is run."""

import json
import os
import shutil
import textwrap
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from filelock import FileLock, Timeout

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.recogniser.encoder.graph import build_graph, read_tensors
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.arrays import pieces
from spacy_nonlocal.utils.files import CACHE_VARIABLE, cache_folder
from spacy_nonlocal.utils.progress import tell

FOLDER_VARIABLE = "SPACY_NONLOCAL_ENCODER"
WEIGHTS, VOCABULARY = "model.safetensors", "vocab.txt"
GRAPH, INPUT_VECTORS, _CHECKSUMS = "graph.onnx", "input_vectors.npy", "checksums.json"
_FORM = 1  # raised whenever the same weights would give other vectors
_PACKAGES = ("onnxruntime", "onnx", "huggingface_hub")


class Checkpoint(NamedTuple):
    """Published weights, and how they are used. A trained model keeps this."""

    repository: str
    revision: str
    checksums: dict[str, str]  # SHA-256, by file
    heads: int  # of attention
    layers: list[int]  # a piece's vector is the mean of their outputs

    @property
    def key(self) -> str:
        return files.seal({**self._asdict(), "form": _FORM})[:16]


PINNED = Checkpoint(
    "google-bert/bert-base-multilingual-cased",
    "3f076fdb1ab68d5b2880cb87a0886f315b8146f8",
    {
        VOCABULARY: "fe0fda7c425b48c516fc8f160d594c8022a0808447475c1a7c6d6479763f310c",
        WEIGHTS: "876f584f15ebf14887dec17539c114bb99a032e96b9e72507a51c41e205337fc",
    },
    heads=12,
    layers=[6, 8],
)


def prepared(checkpoint: Checkpoint) -> Path:
    """The folder with the graph, the input vectors and the vocabulary. It is made if need be."""
    if missing := [name for name in _PACKAGES if not find_spec(name)]:
        raise ModelError(
            f"This model has an encoder, which needs {', '.join(missing)}. Install the extra: "
            'pip install "spacy-nonlocal[encoder]", or in a clone, pip install ".[encoder]".'
        )
    folder = cache_folder() / f"encoder-{checkpoint.key}"
    if _is_whole(folder):
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with _turn(folder.with_suffix(".lock")):
            if not _is_whole(folder):
                _prepare(checkpoint, folder)
    except OSError as error:
        raise ModelError(
            f"The encoder could not be stored in {folder.parent} ({error.strerror or error}). It "
            f"takes 250 MB there. Make room, or name another folder in {CACHE_VARIABLE}."
        ) from None
    return folder


def _turn(path: Path) -> FileLock:
    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
        lock.release()
    except Timeout:
        tell("Waiting for another process, which is fetching the encoder.")
    return lock


def _checksums(folder: Path) -> dict[str, str]:
    return {name: files.checksum(folder / name) for name in (GRAPH, INPUT_VECTORS, VOCABULARY)}


def _is_whole(folder: Path) -> bool:
    with suppress(OSError, ValueError):
        return json.loads((folder / _CHECKSUMS).read_bytes()) == _checksums(folder)
    return False


def _prepare(checkpoint: Checkpoint, folder: Path) -> None:
    vocabulary, weights = (_fetch(checkpoint, name) for name in (VOCABULARY, WEIGHTS))
    tell(f"Preparing the encoder in {folder}. This is done once.")
    for stale in (folder, *folder.parent.glob(f".{folder.name}.*.tmp")):  # of a killed process
        files.remove(stale)
    tensors = read_tensors(weights)
    with files.replacing(folder) as scratch:
        scratch.mkdir()
        shutil.copyfile(vocabulary, scratch / VOCABULARY)
        (scratch / GRAPH).write_bytes(build_graph(tensors, checkpoint.layers, checkpoint.heads))
        table = tensors["embeddings.word_embeddings.weight"]
        halved = np.concatenate([table[part].astype("<f2") for part in pieces(len(table), 4096)])
        np.save(scratch / INPUT_VECTORS, halved)
        (scratch / _CHECKSUMS).write_text(json.dumps(_checksums(scratch)))


def _fetch(checkpoint: Checkpoint, name: str) -> Path:
    """One published file, whose checksum is right."""
    if folder := os.environ.get(FOLDER_VARIABLE):
        return _in_folder(checkpoint, Path(folder).expanduser() / name)
    # A model is data: what it names is never fetched unless this release names it too.
    if checkpoint[:3] != PINNED[:3]:
        raise ModelError(
            f"This model's encoder is not the one that this release fetches. {_by_hand(checkpoint)}"
        )
    for afresh in (False, True):  # Hugging Face's cache may hold a damaged copy
        path = _download(checkpoint, name, afresh)
        if files.checksum(path) == checkpoint.checksums[name]:
            return path
    raise ModelError(
        f"The encoder's {name} was downloaded twice, and its checksum was wrong both times. A "
        f"proxy or a mirror may be altering it. {_by_hand(checkpoint)}"
    )


def _in_folder(checkpoint: Checkpoint, path: Path) -> Path:
    try:
        if files.checksum(path) == checkpoint.checksums[path.name]:
            return path
        fault = "is not the model's encoder, or is damaged: its checksum differs"
    except OSError as error:
        fault = f"cannot be read ({error.strerror})"
    raise ModelError(f"{path} {fault}. {_by_hand(checkpoint)}")


def _download(checkpoint: Checkpoint, name: str, afresh: bool) -> Path:
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    repository, revision = checkpoint.repository, checkpoint.revision
    cached = try_to_load_from_cache(repository, name, revision=revision)
    if isinstance(cached, str) and not afresh:
        return Path(cached)
    if name == WEIGHTS:
        tell(f"Downloading the encoder, {repository}, from Hugging Face: 714 MB, once.")
    try:
        return Path(hf_hub_download(repository, name, revision=revision, force_download=afresh))
    except Exception as error:  # of many types, from the client and from its HTTP library
        if isinstance(error, OSError) and error.errno and not isinstance(error, ConnectionError):
            remedy = "It takes 714 MB. Make room, or name another folder in HF_HOME."
        else:
            remedy = "Check the connection and run the command again."
        first = error.__cause__ or error  # the client wraps it in advice of its own
        cause = textwrap.shorten(str(first), 200).rstrip(".") or type(first).__name__
        raise ModelError(
            f"The encoder's {name} could not be downloaded from Hugging Face ({cause}). {remedy} "
            f"{_by_hand(checkpoint)}"
        ) from None


def _by_hand(checkpoint: Checkpoint) -> str:
    return (
        f"To supply the encoder yourself, put {WEIGHTS} and {VOCABULARY} of "
        f"{checkpoint.repository} (revision {checkpoint.revision}) in a folder, and name the "
        f"folder in the environment variable {FOLDER_VARIABLE}."
    )
