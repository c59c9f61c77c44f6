"""Speed and size beside spaCy's `ner`: one core, raw BBC news in, entities out."""

import os
import platform
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import islice
from pathlib import Path

import spacy
import srsly
from spacy.language import Language
from spacy.tokens import Doc

from benchmarks.baseline import peer_folder
from benchmarks.commands import measure, note, parser_with_model, print_table
from benchmarks.runs import trained_folder, training_cost
from spacy_nonlocal import build_collection, models, use_collection
from spacy_nonlocal.formats import read_texts

PEER_STEPS = 400  # of training; the time that it takes to tag depends little on how many
BATCH_SIZES = (4, 8, 16, 32, 64, 128)  # tried for spaCy's `ner`, whose default is far from its best
TRIED_ON, PEER_TAGS = 128, 256  # articles
SENTENCES = 1000
Work = Callable[[Language, list[str]], None]
Clock = Callable[[], float]

# In a new process, and less what any pipeline of the language takes.
_LOAD = """
import spacy, sys, time
spacy.blank("en")
start = time.perf_counter()
spacy.load(sys.argv[1])("Ada Lovelace saw London.")
print(time.perf_counter() - start)
"""


def tag(nlp: Language, texts: Iterable[str | Doc], batch_size: int | None = None) -> None:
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


def timed(model: Path, work: Work, texts: list[str], clock: Clock) -> float:
    """With a freshly loaded pipeline, so that all its caches start empty."""
    nlp, start = spacy.load(model), clock()
    work(nlp, texts)
    return clock() - start


def spread(texts: list[str], count: int) -> list[str]:
    return texts[:: len(texts) // count or 1][:count]


def peer_seconds(peer: Path, texts: list[str], batch_size: int, clock: Clock) -> float:
    """It tokenises all the texts, since that quickens as it goes. The rest is from a sample."""
    nlp, start = spacy.load(peer), clock()
    tokens = sum(len(nlp.make_doc(text)) for text in texts)
    tokenising = clock() - start
    docs, start = list(map(nlp.make_doc, spread(texts, PEER_TAGS))), clock()
    tag(nlp, docs, batch_size)
    return tokenising + (clock() - start) * tokens / sum(map(len, docs))


def best_batch_size(peer: Path, texts: list[str], clock: Clock) -> int:
    sample = spread(texts, TRIED_ON)
    seconds = {n: timed(peer, partial(tag, batch_size=n), sample, clock) for n in BATCH_SIZES}
    note(f"spaCy by batch size: {', '.join(f'{n}: {s:.2f} s' for n, s in seconds.items())}")
    return min(seconds, key=seconds.__getitem__)


def command_seconds(model: Path, texts: list[str], clock: Clock) -> float:
    with tempfile.TemporaryDirectory() as folder:
        srsly.write_jsonl(path := Path(folder, "news.jsonl"), ({"text": text} for text in texts))
        cost = measure("tag", model, path, "-o", Path(folder, "tagged.jsonl"))
        return cost.cpu_seconds if clock is time.process_time else cost.seconds


def print_speeds(
    title: str, texts: list[str], rows: Mapping[str, Callable[[], float]], repeats: int
) -> None:
    """The rows take turns, so that a slow spell falls on all of them. The first is spaCy's."""
    rounds = []
    for _ in range(repeats):
        rounds.append([run() for run in rows.values()])
        note(", ".join(f"{seconds:.1f} s" for seconds in rounds[-1]))
    tokens, lines = sum(map(len, spacy.blank("en").pipe(texts))), []
    for row, name in enumerate(rows):
        seconds = statistics.median(each[row] for each in rounds)
        ratios = [each[0] / each[row] for each in rounds]
        ratio = f"{statistics.median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})"
        lines.append([name, f"{seconds:.1f}", f"{tokens / seconds:,.0f}", ratio if row else "1"])
    header = [f"{title}, {tokens:,} tokens", "Seconds", "Tokens a second", "Times spaCy's speed"]
    print_table(header, lines)


def compare(
    ours: dict[str, Path], peer: Path, texts: list[str], repeats: int, clock: Clock
) -> None:
    size = best_batch_size(peer, texts, clock)
    rows = {f"spaCy `ner`, in batches of {size}": partial(peer_seconds, peer, texts, size, clock)}
    for name, model in ours.items():
        rows[f"`{name}`, no collection"] = partial(timed, model, tag, texts, clock)
        rows[f"`{name}`, indexing and tagging"] = partial(timed, model, index_and_tag, texts, clock)
        rows[f"`{name}`, the whole `tag` command"] = partial(command_seconds, model, texts, clock)
    print_speeds(f"{len(texts):,} articles", texts, rows, repeats)

    splitter = spacy.blank("en")
    splitter.add_pipe("sentencizer")
    found = (sentence.text for doc in splitter.pipe(texts) for sentence in doc.sents)
    sentences = list(islice(found, SENTENCES))
    named = {"spaCy `ner`": peer, **{f"`{name}`": model for name, model in ours.items()}}
    rows = {n: partial(timed, each, tag_singly, sentences, clock) for n, each in named.items()}
    print_speeds(f"{len(sentences):,} sentences, one a call", sentences, rows, repeats)


def processor() -> str:
    about = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", about.read_text()) if about.exists() else None
    return found[1] if found else platform.processor() or platform.machine()


def loading_seconds(model: Path) -> float:
    line = [sys.executable, "-c", _LOAD, str(model)]
    return statistics.median(float(subprocess.check_output(line)) for _ in range(3))


def report(
    data: Path,
    cache: Path,
    given: Path | None = None,
    every: int = 1,
    repeats: int = 5,
    clock: Clock = time.perf_counter,
) -> None:
    model = given or trained_folder(data, cache) / "model"
    peer = peer_folder(data, cache, PEER_STEPS) / "model-best"
    texts = [record.text for record in read_texts([data / "news" / "bbc.jsonl.gz"])]
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    print(f"One core of {processor()}. The median of {repeats} runs, and their range.\n")
    compare({"default": model, "english": models.ENGLISH}, peer, texts[::every], repeats, clock)
    os.sched_setaffinity(0, cores)
    if given:
        return
    training = training_cost(model.parent)
    size = sum(path.stat().st_size for path in model.rglob("*") if path.is_file())
    print_table(
        ["`default` from eng.train", "Measured"],
        [
            ["Training", f"{training['seconds']:.0f} s"],
            ["Peak memory in training, all processes", f"{training['megabytes']:,.0f} MB"],
            ["Loading and tagging a first sentence", f"{loading_seconds(model):.2f} s"],
            ["Size on disk", f"{size / 1e6:.1f} MB"],
        ],
    )


if __name__ == "__main__":
    parser = parser_with_model(__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every so-manieth article")
    parser.add_argument("--repeats", type=int, default=5, help="take the median of so many runs")
    parser.add_argument("--cpu", action="store_true", help="count processor time, if it is shared")
    given = parser.parse_args()
    timer = time.process_time if given.cpu else time.perf_counter
    report(given.data, given.cache, given.model, given.every, given.repeats, timer)
