"""Speed and size beside spaCy's `ner`: one core, raw BBC news in, entities out."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import spacy
from spacy.language import Language

from benchmarks.baseline import spacy_ner, training_seconds
from benchmarks.commands import note, print_table
from benchmarks.runs import make_parser, trained
from spacy_nonlocal import build_collection, use_collection
from spacy_nonlocal.formats import read_texts

# In a new process, and less what any pipeline of the language takes.
_LOAD = """
import spacy, sys, time
spacy.blank("en")
start = time.perf_counter()
spacy.load(sys.argv[1])("Ada Lovelace saw London.")
print(time.perf_counter() - start)
"""


def tag(nlp: Language, texts: list[str]) -> None:
    for doc in nlp.pipe(texts):
        len(doc.ents)


def index_and_tag(nlp: Language, texts: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        build_collection(nlp, texts, folder)
        use_collection(nlp, folder)
        tag(nlp, texts)


def timed(nlp: Language, work: Callable[[Language, list[str]], None], texts: list[str]) -> float:
    """The pipeline is freshly loaded, so all its caches start empty."""
    start = time.perf_counter()
    work(nlp, texts)
    return time.perf_counter() - start


def loading_seconds(model: Path) -> float:
    line = [sys.executable, "-c", _LOAD, str(model)]
    return statistics.median(float(subprocess.check_output(line)) for _ in range(3))


def report(data: Path, cache: Path) -> None:
    trained(data, cache, "default")
    peer, model = spacy_ner(data, cache), cache / "default"
    texts = [record.text for record in read_texts([data / "news" / "bbc.jsonl.gz"])]
    tokens = sum(map(len, spacy.blank("en").pipe(texts)))
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    note("timing")
    seconds = {
        "spaCy `ner`": timed(peer, tag, texts),
        "`default`, no collection": timed(spacy.load(model), tag, texts),
        "`default`, building a collection and then tagging": timed(
            spacy.load(model), index_and_tag, texts
        ),
    }
    os.sched_setaffinity(0, cores)
    print_table(
        [f"{tokens:,} tokens, one core", "Seconds", "Tokens a second", "Times spaCy's speed"],
        [
            [
                name,
                f"{taken:.1f}",
                f"{tokens / taken:,.0f}",
                f"{seconds['spaCy `ner`'] / taken:.1f}",
            ]
            for name, taken in seconds.items()
        ],
    )
    training = json.loads((cache / "default.training.json").read_text())
    size = sum(path.stat().st_size for path in model.rglob("*") if path.is_file())
    print_table(
        ["`default` from eng.train", "Measured"],
        [
            ["Training", f"{training['seconds']:.0f} s"],
            ["spaCy's training", f"{training_seconds(data, cache):.0f} s"],
            ["Peak memory in training, all processes", f"{training['megabytes']:,.0f} MB"],
            ["Loading and tagging a first sentence", f"{loading_seconds(model):.2f} s"],
            ["Size on disk", f"{size / 1e6:.1f} MB"],
        ],
    )


if __name__ == "__main__":
    arguments = make_parser(__doc__).parse_args()
    report(arguments.data, arguments.cache)
