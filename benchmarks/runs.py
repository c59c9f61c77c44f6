"""Training and tagging for the benchmarks, cached so that a run can be resumed."""

import argparse
import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from benchmarks.datasets import PARTS, gold_docs
from benchmarks.results import made
from spacy_nonlocal import build_collection, use_collection
from spacy_nonlocal.formats import without_entities
from spacy_nonlocal.pipeline.indexing import wants_collection
from spacy_nonlocal.recogniser.evaluation import Evaluation, evaluate
from spacy_nonlocal.recogniser.presets import preset_path


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path(".benchmarks"),
        help="where models and results are kept, each under a key of its code and settings",
    )
    return parser


def trained_folder(
    data: Path,
    cache: Path,
    preset: str = "default",
    part: str = "train",
    overrides: Mapping[str, Any] | None = None,
) -> Path:
    """A preset trained on a part. Overrides are by dotted path, such as `paths.unlabeled`.

    The folder holds `model`, and what training cost in `training.json`.
    """

    def train(folder: Path) -> None:
        nlp, cost = train_preset(preset, PARTS[part].lang, gold_docs(data, part), overrides or {})
        nlp.to_disk(folder / "model")
        (folder / "training.json").write_text(json.dumps(cost))

    return made(data, cache, f"{preset}-{part}", train, overrides or {})


def train_preset(
    preset: str, lang: str, docs: list[Doc], overrides: Mapping[str, Any]
) -> tuple[Language, dict[str, float]]:
    config = spacy.util.load_config(preset_path(preset))
    for path, value in {"nlp.lang": lang, **overrides}.items():
        *sections, key = path.split(".")
        section = config
        for each in sections:
            section = section.setdefault(each, {})
        section[key] = json.loads(json.dumps(value, default=str))  # with paths as strings
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    examples = [Example(without_entities(doc), doc) for doc in docs]
    start = time.perf_counter()
    with _watching_memory() as megabytes:
        nlp.initialize(lambda: examples)
    return nlp, {"seconds": time.perf_counter() - start, "megabytes": max(megabytes)}


def training_cost(folder: Path) -> dict[str, float]:
    return json.loads((folder / "training.json").read_text())


@contextmanager
def _watching_memory() -> Iterator[list[float]]:
    """Twice a second, the resident megabytes of this process and its children together."""
    samples, done, own = [0.0], threading.Event(), str(os.getpid())

    def watch() -> None:
        while not done.wait(0.5):
            listed = subprocess.check_output(["ps", "-eo", "pid=,ppid=,rss="], text=True)
            rows = (line.split() for line in listed.splitlines())
            samples.append(sum(int(row[2]) for row in rows if own in row[:2]) * 1024 / 1e6)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()


def predict(
    nlp: Language, gold: list[Doc], collection: Iterable[str | Doc] | None = None
) -> list[Doc]:
    """Tag the gold tokens. The documents are their own collection unless another is given."""
    docs = [Doc(nlp.vocab).from_bytes(without_entities(doc).to_bytes()) for doc in gold]
    if not wants_collection(nlp):
        return list(nlp.pipe(docs))
    with tempfile.TemporaryDirectory() as folder:
        build_collection(nlp, docs if collection is None else collection, folder)
        use_collection(nlp, folder)
        try:
            return list(nlp.pipe(docs))
        finally:
            use_collection(nlp, None)


def score(nlp: Language, data: Path, part: str) -> Evaluation:
    gold = gold_docs(data, part)
    return evaluate(gold, predict(nlp, gold), ignore=PARTS[part].ignore)
