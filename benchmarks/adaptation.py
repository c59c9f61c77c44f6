"""Learning curves: training from nothing beside `train --base english`."""

import random
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from spacy.tokens import Doc

import spacy_nonlocal
from benchmarks.commands import note, print_table
from benchmarks.datasets import gold_docs
from benchmarks.results import remembered
from benchmarks.runs import make_parser

# Every so-manieth document of topres19th, and from how many of the first documents it is drawn.
STEPS = {100: 3, 30: 3, 10: 3, 1: 1}
DRAWS = {20: 3, 100: 2, 1000: 1}  # sentences of the books, and how often they are drawn
HEADER = ["Words", "Names", "From nothing", "`--base english`"]


def f1(train: list[Doc], base: str | None, gold: list[Doc], ignore: Sequence[str]) -> float:
    """With no documents, that of the base itself."""
    if base is None and not any(doc.ents for doc in train):
        return 0.0
    nlp = spacy_nonlocal.train(train, base=base) if train else spacy_nonlocal.load(str(base))
    met = {*nlp.get_pipe("prf_ner").labels, *(e.label_ for doc in gold for e in doc.ents)}
    return 100 * spacy_nonlocal.evaluate(nlp, gold, ignore=met & set(ignore))["f1"]


def row(
    data: Path,
    cache: Path,
    name: str,
    draws: list[list[Doc]],
    gold: list[Doc],
    ignore: Sequence[str] = (),
) -> list[str]:
    """The means over some training sets of one size."""
    note(name)
    words = mean(sum(map(len, docs)) for docs in draws)
    names = mean(sum(len(doc.ents) for doc in docs) for docs in draws)
    scores = remembered(
        data,
        cache,
        f"adaptation.{name}",
        lambda: [[f1(docs, base, gold, ignore) for docs in draws] for base in (None, "english")],
    )
    return [f"{words:,.0f}", f"{names:,.0f}", *(f"{mean(each):.1f}" for each in scores)]


def drawn(books: list[Doc], count: int, seed: int) -> list[Doc]:
    """Random sentences. Those from one book stay together, as one document."""
    places = [(n, s.start, s.end) for n, book in enumerate(books) for s in book.sents]
    pieces: dict[int, list[Doc]] = {}
    for n, start, end in sorted(random.Random(seed).sample(places, min(count, len(places)))):
        pieces.setdefault(n, []).append(books[n][start:end].as_doc())
    return [Doc.from_docs(each) for each in pieces.values()]


def report(data: Path, cache: Path, development: bool) -> None:
    part = "dev" if development else "test"
    articles, gold = gold_docs(data, "topres19th-train"), gold_docs(data, f"topres19th-{part}")
    rows = []
    for step, times in STEPS.items():
        draws = [articles[first::step] for first in range(times)]
        figures = row(data, cache, f"topres19th-{part}.{step}", draws, gold)
        rows.append([round(mean(map(len, draws))), *figures])
    print_table(["Articles", *HEADER], rows)

    books, gold = gold_docs(data, "books-dev"), gold_docs(data, "books-test")
    if development:
        books, gold = books[:12], books[12:]
    rows = []
    for count, times in {0: 1, **DRAWS}.items():
        draws = [drawn(books, count, seed) for seed in range(times)]
        rows.append(
            [f"{count:,}", *row(data, cache, f"books-{part}.{count}", draws, gold, ["MISC"])]
        )
    print_table(["Sentences", *HEADER], rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--development", action="store_true", help="score on development sets")
    arguments = parser.parse_args()
    report(arguments.data, arguments.cache, arguments.development)
