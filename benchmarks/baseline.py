"""spaCy's own `ner`, trained on the same data, as `spacy init config -o efficiency` sets it up."""

import subprocess
import sys
import time
from pathlib import Path

import spacy
from spacy.language import Language
from spacy.tokens import DocBin

from benchmarks.datasets import gold_docs
from benchmarks.runs import remembered


def training_seconds(data: Path, cache: Path) -> float:
    """How long it took to train, which it does now if the cache lacks it."""
    folder = cache / "spacy_ner"

    def run(*arguments: str) -> None:
        line = [sys.executable, "-m", "spacy", *arguments]
        subprocess.run(line, cwd=folder, stdout=sys.stderr, check=True)

    def train() -> dict[str, float]:
        folder.mkdir(parents=True, exist_ok=True)
        for name, part in (("train", "train"), ("dev", "testa")):
            DocBin(docs=gold_docs(data, part)).to_disk(folder / f"{name}.spacy")
        run("init", "config", "config.cfg", "-l", "en", "-p", "ner", "-o", "efficiency", "-F")
        start = time.perf_counter()
        paths = "--paths.train", "train.spacy", "--paths.dev", "dev.spacy"
        run("train", "config.cfg", "-o", ".", *paths)
        return {"seconds": time.perf_counter() - start}

    return remembered(folder, "training", train)["seconds"]


def spacy_ner(data: Path, cache: Path) -> Language:
    training_seconds(data, cache)
    return spacy.load(cache / "spacy_ner" / "model-best")
