"""spaCy's own `ner`, trained on the same data, as `spacy init config -o efficiency` sets it up."""

import json
import subprocess
import sys
import time
from pathlib import Path

import spacy
from spacy.cli.init_config import init_config
from spacy.language import Language
from spacy.tokens import Doc, DocBin

from benchmarks.datasets import PARTS, gold_docs
from benchmarks.runs import make_parser, training_cost
from benchmarks.store import stored
from spacy_nonlocal.utils import files

CORPORA = {"train": "train", "dev": "testa"}


def with_own_tokens(doc: Doc) -> Doc:
    """spaCy would cut the text anew, and train on other tokens than those it is scored on."""
    copy = doc.copy()
    copy.has_unknown_spaces = True
    return copy


def peer_folder(data: Path, cache: Path, steps: int | None = None) -> Path:
    """Where it lies, trained now if the cache lacks it. No change to our code retrains it.

    With `steps`, training stops after so many.
    """
    settings = init_config(lang="en", pipeline=["ner"], optimize="efficiency")
    if steps is not None:
        settings["training"].update(max_steps=steps, eval_frequency=steps)
    config = settings.to_str()

    def train(folder: Path) -> None:
        (folder / "config.cfg").write_text(config, encoding="utf-8")
        line = [sys.executable, "-m", "spacy", "train", "config.cfg", "-o", "."]
        for name, part in CORPORA.items():
            DocBin(docs=map(with_own_tokens, gold_docs(data, part))).to_disk(
                folder / f"{name}.spacy"
            )
            line += [f"--paths.{name}", f"{name}.spacy"]
        start = time.perf_counter()
        subprocess.run(line, cwd=folder, stdout=sys.stderr, check=True)
        (folder / "training.json").write_text(json.dumps({"seconds": time.perf_counter() - start}))

    corpora = {name: files.checksum(data / PARTS[part].file) for name, part in CORPORA.items()}
    key = {"spacy": spacy.__version__, "config": config, "corpora": corpora, "tokens": "gold"}
    return stored(cache, "spacy_ner", key, train)


def spacy_ner(data: Path, cache: Path) -> Language:
    return spacy.load(peer_folder(data, cache) / "model-best")


if __name__ == "__main__":
    arguments = make_parser(__doc__).parse_args()
    trained = peer_folder(arguments.data, arguments.cache)
    print(f"{trained / 'model-best'}, trained in {training_cost(trained)['seconds']:.0f} s")
