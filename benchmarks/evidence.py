"""What the document, the collection and ranking each add, on every set."""

from pathlib import Path
from statistics import mean

import spacy

from benchmarks.accuracy import result_of
from benchmarks.commands import print_table
from benchmarks.datasets import COLLECTIONS, PARTS, gold_docs, tenths
from benchmarks.results import remembered
from benchmarks.runs import make_parser, predict, trained_folder
from spacy_nonlocal.recogniser.evaluation import evaluate

# What each row is called, what it is trained on, and its parts for development and for testing.
ROWS = [
    ("English news", "train", "testa", "testb"),
    ("WikiGold", "train", "wikigold-dev", "wikigold-test"),
    ("Books", "train", "books-dev", "books-test"),
    ("Spanish news", "esp-train", "esp-testa", "esp-testb"),
    *((name, f"{name}-train", f"{name}-dev", f"{name}-test") for name in COLLECTIONS),
]
_EXPANSION = "components.prf_ner.expansion"
RANKED = {
    f"{_EXPANSION}.model": "query_likelihood",
    f"{_EXPANSION}.mu": 200.0,
    f"{_EXPANSION}.per_query_word": False,
    f"{_EXPANSION}.candidates": 32,
}
FILINGS_AS_NEWS = {"BUSINESS": "ORG", "COURT": "ORG", "GOVERNMENT": "ORG"}


def from_tenths(data: Path, cache: Path, collection: str, split: str) -> list[float]:
    """Every tenth document is annotated, and the whole training file is unlabelled text."""
    whole = f"{collection}-train"
    text = {"paths.unlabeled": [data / PARTS[whole].file]}
    return [
        result_of(data, cache, "default", draw, f"{collection}-{split}", text)["collection"]
        for draw in tenths(whole)
    ]


def news_on_filings(data: Path, cache: Path, preset: str, split: str) -> float:
    folder = trained_folder(data, cache, preset)

    def compute() -> float:
        gold = gold_docs(data, f"ener-{split}")
        found = predict(spacy.load(folder / "model"), gold)
        return 100 * evaluate(gold, found, ignore=("LAW", "MISC"), label_map=FILINGS_AS_NEWS).f1

    return remembered(data, cache, f"evidence.{folder.name}.filings.{split}", compute)


def report(data: Path, cache: Path, split: str, ranking: bool) -> None:
    rows = []
    for title, training, development, test in ROWS:
        part = test if split == "test" else development
        default = result_of(data, cache, "default", training, part)
        steps = [result_of(data, cache, "local", training, part)["alone"]]
        steps += [default["alone"], default["collection"]]
        if ranking:
            steps += [result_of(data, cache, "default", training, part, RANKED)["collection"]]
        gains = [f"{after:.1f} ({after - before:+.1f})" for before, after in zip(steps, steps[1:])]
        rows.append([title, f"{steps[0]:.1f}", *gains, f"{default['calibration']:.3f}"])
    columns = ["With the document", "With the collection", *["With ranking"] * ranking]
    print_table(["Set", "`local`", *columns, "Calibration error"], rows)

    draws = [from_tenths(data, cache, name, split) for name in COLLECTIONS]
    figures = {
        "From a tenth, the first draw": [each[0] for each in draws],
        "Mean of three draws": list(map(mean, draws)),
    }
    rows = [[title, *(f"{f:.1f}" for f in (*row, mean(row)))] for title, row in figures.items()]
    print_table(["", *COLLECTIONS, "Mean"], rows)
    presets = ("local", "default")
    figures = [f"{news_on_filings(data, cache, preset, split):.1f}" for preset in presets]
    print_table(["", *(f"`{preset}`" for preset in presets)], [["eng.train on ener", *figures]])


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--ranking", action="store_true", help="also train with ranked passages")
    parser.add_argument("--split", choices=("dev", "test"), default="test")
    arguments = parser.parse_args()
    report(arguments.data, arguments.cache, arguments.split, arguments.ranking)
