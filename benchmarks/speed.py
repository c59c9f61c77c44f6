"""Speed and size beside spaCy's `ner`: one core, raw BBC news in, entities out."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import spacy
import srsly
from spacy.language import Language

from benchmarks.baseline import peer_folder, training_seconds
from benchmarks.commands import measure, note, parser_with_model, print_table
from benchmarks.runs import trained_folder, training_cost
from spacy_nonlocal import build_collection, use_collection
from spacy_nonlocal.formats import read_texts

BATCH_SIZES = (4, 8, 16, 32, 64, 256)  # tried for spaCy's `ner`, whose default is far from its best
SAMPLE = 256  # articles
SENTENCES = 2000
Work = Callable[[Language, list[str]], None]

# In a new process, and less what any pipeline of the language takes.
_LOAD = """
import spacy, sys, time
spacy.blank("en")
start = time.perf_counter()
spacy.load(sys.argv[1])("Ada Lovelace saw London.")
print(time.perf_counter() - start)
"""


def tag(nlp: Language, texts: list[str], batch_size: int | None = None) -> None:
    for doc in nlp.pipe(texts, batch_size=batch_size):
        len(doc.ents)


def tag_singly(nlp: Language, texts: list[str]) -> None:
    for text in texts:
        len(nlp(text).ents)


def index_and_tag(nlp: Language, texts: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        build_collection(nlp, texts, folder)
        use_collection(nlp, folder)
        tag(nlp, texts)
        use_collection(nlp, None)


def timed(model: Path, work: Work, texts: list[str]) -> float:
    """With a freshly loaded pipeline, so that all its caches start empty."""
    nlp, start = spacy.load(model), time.perf_counter()
    work(nlp, texts)
    return time.perf_counter() - start


def medians(rows: dict[str, Callable[[], float]], repeats: int) -> dict[str, float]:
    """The rows take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [{name: run() for name, run in rows.items()} for _ in range(repeats)]
    for name in rows:
        note(f"{name}: {', '.join(f'{each[name]:.1f} s' for each in rounds)}")
    return {name: statistics.median(each[name] for each in rounds) for name in rows}


def best_batch_size(peer: Path, texts: list[str]) -> int:
    sample = texts[:: len(texts) // SAMPLE or 1][:SAMPLE]
    seconds = {size: timed(peer, partial(tag, batch_size=size), sample) for size in BATCH_SIZES}
    note(f"spaCy by batch size: {', '.join(f'{n}: {s:.2f} s' for n, s in seconds.items())}")
    return min(seconds, key=seconds.__getitem__)


def command_seconds(model: Path, texts: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        srsly.write_jsonl(path := Path(folder, "news.jsonl"), ({"text": text} for text in texts))
        return measure("tag", model, path, "-o", Path(folder, "tagged.jsonl")).seconds


def print_speeds(title: str, texts: list[str], seconds: dict[str, float]) -> None:
    """The first row is spaCy's."""
    tokens, peer = sum(map(len, spacy.blank("en").pipe(texts))), next(iter(seconds.values()))
    print_table(
        [
            f"{title}, {tokens:,} tokens, one core",
            "Seconds",
            "Tokens a second",
            "Times spaCy's speed",
        ],
        [
            [name, f"{s:.1f}", f"{tokens / s:,.0f}", f"{peer / s:.1f}"]
            for name, s in seconds.items()
        ],
    )


def compare(model: Path, peer: Path, texts: list[str], repeats: int) -> None:
    size = best_batch_size(peer, texts)
    works: dict[str, tuple[Path, Work]] = {
        f"spaCy `ner`, at its best batch size, {size}": (peer, partial(tag, batch_size=size)),
        "`default`, no collection": (model, tag),
        "`default`, building a collection and then tagging": (model, index_and_tag),
    }
    rows = {name: partial(timed, *work, texts) for name, work in works.items()}
    name = "The same by `spacy-nonlocal tag`, with start-up and writing JSONL"
    rows[name] = partial(command_seconds, model, texts)
    print_speeds(f"{len(texts):,} articles", texts, medians(rows, repeats))

    splitter = spacy.blank("en")
    splitter.add_pipe("sentencizer")
    found = (sentence.text for doc in splitter.pipe(texts) for sentence in doc.sents)
    sentences = list(islice(found, SENTENCES))
    models = {"spaCy `ner`": peer, "`default`, no collection": model}
    rows = {name: partial(timed, each, tag_singly, sentences) for name, each in models.items()}
    print_speeds(f"{len(sentences):,} sentences, one a call", sentences, medians(rows, repeats))


def loading_seconds(model: Path) -> float:
    line = [sys.executable, "-c", _LOAD, str(model)]
    return statistics.median(float(subprocess.check_output(line)) for _ in range(3))


def report(
    data: Path, cache: Path, given: Path | None = None, every: int = 1, repeats: int = 3
) -> None:
    model = given or trained_folder(data, cache) / "model"
    peer = peer_folder(data, cache) / "model-best"
    texts = [record.text for record in read_texts([data / "news" / "bbc.jsonl.gz"])]
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    note("timing")
    compare(model, peer, texts[::every], repeats)
    os.sched_setaffinity(0, cores)
    if given:
        return
    training = training_cost(model.parent)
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
    parser = parser_with_model(__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every so-manieth article")
    parser.add_argument("--repeats", type=int, default=3, help="take the median of so many runs")
    arguments = parser.parse_args()
    report(arguments.data, arguments.cache, arguments.model, arguments.every, arguments.repeats)
