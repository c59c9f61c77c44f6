"""Speed, and with --scores accuracy, beside dslim/bert-base-NER in the Transformers pipeline.

    python -m benchmarks.transformer DATA [--cores N] [--scores]

It needs `torch` and `transformers`. Both go from raw BBC news to entities, in turns, and
`multilingual` starts each turn freshly loaded, with nothing cached, and indexes the text first.
The timing takes about 90 seconds, and needs an idle machine.
"""

import os
import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import spacy
from spacy.tokens import Doc

import spacy_nonlocal
from benchmarks import english
from benchmarks.commands import note, print_table
from benchmarks.datasets import gold_docs
from benchmarks.languages import exact_f1
from benchmarks.runs import make_parser
from spacy_nonlocal.formats import Record, read_texts
from spacy_nonlocal.jobs.predictions import predict
from spacy_nonlocal.recogniser.encoder import fetching, memory
from spacy_nonlocal.recogniser.learning.workers import count_threads, limiting_processes
from spacy_nonlocal.utils.files import temporary_folder

PEER = "dslim/bert-base-NER"
ARTICLES, TURNS = 10, 3


def load_peer(cores: int) -> Any:
    import torch
    from transformers import pipeline

    torch.set_num_threads(cores)
    return pipeline("ner", model=PEER, aggregation_strategy="first", device="cpu")


def peer_ways(peer: Any) -> dict[str, Callable[[list[str]], object]]:
    """The ways in which a user might feed it. Cutting the sentences is not held against it."""

    def by_sentence(texts: list[str], size: int) -> object:
        lines = (line for text in texts for line in text.replace(". ", ".\n").splitlines())
        return peer(sorted(filter(None, lines), key=len), batch_size=size)

    ways = {f"{size} sentences a batch": partial(by_sentence, size=size) for size in (1, 8, 32)}
    return {"whole articles": lambda texts: peer(texts, stride=16), **ways}


def timed(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds on the clock and of the processor."""
    start = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - start[0], time.process_time() - start[1]


def time_ours(records: list[Record]) -> tuple[float, float]:
    nlp = spacy_nonlocal.load("multilingual")
    nlp("Ada saw London.")  # the peer is warm too
    (fetching.cache_folder() / memory.SCORES.name).unlink()
    return timed(lambda: list(predict(nlp, records)))


def report_speed(data: Path, peer: Any) -> None:
    records = list(read_texts([data / "news" / "bbc.jsonl.gz"]))[::100][:ARTICLES]
    texts, ways = [record.text for record in records], peer_ways(peer)
    peer(texts[0][:200])
    trials = {name: timed(partial(way, texts[:2]))[1] for name, way in ways.items()}
    best = min(trials, key=trials.__getitem__)
    note(", ".join(f"{name}: {seconds:.1f} s" for name, seconds in trials.items()))
    turns = [(timed(partial(ways[best], texts)), time_ours(records)) for _ in range(TURNS)]
    tokens, rows = sum(map(len, spacy.blank("en").pipe(texts))), []
    for clock, name in enumerate(("The clock", "The processor")):
        theirs, ours = ([turn[side][clock] for turn in turns] for side in (0, 1))
        speeds = (f"{tokens / statistics.median(seconds):,.0f}" for seconds in (theirs, ours))
        rows.append([name, *speeds, ", ".join(f"{a / b:.1f}" for a, b in zip(theirs, ours))])
    header = f"Tokens a second, on {tokens:,}", f"{PEER}, {best}", "multilingual", "Ratio by turn"
    print_table(header, rows)


def tagged_by_peer(peer: Any, gold: list[Doc]) -> list[Doc]:
    """In the gold tokens and sentences, which is how the peer was trained."""
    docs = [
        Doc(doc.vocab, [t.text for t in doc], sent_starts=[bool(t.is_sent_start) for t in doc])
        for doc in gold
    ]
    sentences = [sentence for doc in docs for sentence in doc.sents]
    sentences.sort(key=lambda sentence: len(peer.tokenizer.tokenize(sentence.text)))  # no padding
    spans = defaultdict(list)
    for sentence, found in zip(sentences, peer([s.text for s in sentences], batch_size=16)):
        for each in found:
            place = each["start"], each["end"], each["entity_group"]
            spans[sentence.doc].append(sentence.char_span(*place, alignment_mode="expand"))
    for doc in docs:
        doc.set_ents(spacy.util.filter_spans(filter(None, spans[doc])))
    return docs


def report_scores(data: Path, peer: Any) -> None:
    rows = []
    for title, part, _ in english.ROWS:
        gold = gold_docs(data, part)
        pairs = zip(tagged_by_peer(peer, gold), gold, strict=True)
        rows.append([title, f"{exact_f1(pairs):.1f}"])
        note(" ".join(rows[-1]))
    print_table(["F1, `MISC` ignored", PEER], rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--cores", type=int, default=1, help="that each may use")
    parser.add_argument("--scores", action="store_true", help="score the peer, in place of timing")
    arguments = parser.parse_args()
    if arguments.scores:
        report_scores(arguments.data, load_peer(arguments.cores))
    else:
        with temporary_folder() as cache, limiting_processes(arguments.cores):
            os.environ[fetching.CACHE_VARIABLE] = str(cache)
            if count_threads() != arguments.cores:
                parser.error("OMP_NUM_THREADS allows fewer threads than --cores")
            report_speed(arguments.data, load_peer(arguments.cores))
