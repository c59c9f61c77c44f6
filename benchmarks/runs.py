"""Training and tagging for the benchmarks, cached so that a run can be resumed."""

import argparse
import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example

from benchmarks.datasets import PARTS, gold_docs
from spacy_nonlocal import build_collection, files, use_collection
from spacy_nonlocal.evaluation import Evaluation, evaluate
from spacy_nonlocal.formats import without_entities
from spacy_nonlocal.pipeline.indexing import wants_collection
from spacy_nonlocal.presets import preset_path


def make_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument(
        "--cache",
        type=Path,
        default=Path(".benchmarks"),
        help="where models and results are kept; empty it after changing the package",
    )
    return parser


def remembered(cache: Path, name: str, compute: Callable[[], Any]) -> Any:
    """A JSON result, worked out only if the cache does not have it."""
    path = cache / f"{name}.json"
    if not path.exists():
        result = compute()
        with files.replacing(path) as scratch:
            scratch.write_text(json.dumps(result))
    return json.loads(path.read_text())


def trained(
    data: Path,
    cache: Path,
    name: str,
    preset: str = "default",
    part: str = "train",
    overrides: Mapping[str, Any] | None = None,
) -> Language:
    """A preset trained on a part. Overrides are by dotted path, such as `paths.unlabeled`."""

    def train() -> dict[str, float]:
        config = spacy.util.load_config(preset_path(preset))
        for path, value in {"nlp.lang": PARTS[part].lang, **(overrides or {})}.items():
            *sections, key = path.split(".")
            section = config
            for each in sections:
                section = section.setdefault(each, {})
            section[key] = value
        nlp = spacy.util.load_model_from_config(config, auto_fill=True)
        examples = [Example(without_entities(doc), doc) for doc in gold_docs(data, part)]
        start = time.perf_counter()
        with _watching_memory() as megabytes:
            nlp.initialize(lambda: examples)
        seconds = time.perf_counter() - start
        cache.mkdir(parents=True, exist_ok=True)
        nlp.to_disk(cache / name)
        return {"seconds": seconds, "megabytes": max(megabytes)}

    remembered(cache, f"{name}.training", train)
    return spacy.load(cache / name)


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
