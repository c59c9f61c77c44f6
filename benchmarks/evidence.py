"""What the document, the collection and ranking each add, on every set."""

from pathlib import Path
from statistics import mean

from benchmarks.accuracy import measured, model_name, result_of
from benchmarks.commands import print_table
from benchmarks.datasets import COLLECTIONS, PARTS, gold_docs
from benchmarks.runs import make_parser, predict, remembered, score, trained
from spacy_nonlocal.evaluation import evaluate

# What each row is called, what it is trained on, and its parts for development and for testing.
ROWS = [
    ("English news", "train", "testa", "testb"),
    ("WikiGold", "train", "wikigold-dev", "wikigold"),
    ("Books", "train", "books-dev", "books"),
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


def ranked(data: Path, cache: Path, training: str, part: str) -> float:
    name = model_name("ranked", training)

    def load():
        return trained(data, cache, name, "default", training, RANKED)

    return measured(data, cache, name, part, load)["collection"]


def from_a_tenth(data: Path, cache: Path, collection: str, split: str) -> float:
    """Every tenth document is annotated, and the whole training file is unlabelled text."""
    name, text = f"default-{collection}-tenth", str(data / PARTS[f"{collection}-train"].file)

    def compute() -> float:
        part = f"{collection}-tenth"
        nlp = trained(data, cache, name, "default", part, {"paths.unlabeled": [text]})
        return 100 * score(nlp, data, f"{collection}-{split}").f1

    return remembered(cache, f"evidence.{name}.{split}", compute)


def news_on_filings(data: Path, cache: Path, preset: str, split: str) -> float:
    def compute() -> float:
        gold = gold_docs(data, f"ener-{split}")
        found = predict(trained(data, cache, preset, preset), gold)
        return 100 * evaluate(gold, found, ignore=("LAW", "MISC"), label_map=FILINGS_AS_NEWS).f1

    return remembered(cache, f"evidence.{preset}.filings.{split}", compute)


def report(data: Path, cache: Path, split: str, ranking: bool) -> None:
    rows = []
    for title, training, development, test in ROWS:
        part = test if split == "test" else development
        default = result_of(data, cache, "default", training, part)
        steps = [result_of(data, cache, "local", training, part)["alone"]]
        steps += [default["alone"], default["collection"]]
        steps += [ranked(data, cache, training, part)] if ranking else []
        gains = [f"{after:.1f} ({after - before:+.1f})" for before, after in zip(steps, steps[1:])]
        rows.append([title, f"{steps[0]:.1f}", *gains, f"{default['calibration']:.3f}"])
    columns = ["With the document", "With the collection", *["With ranking"] * ranking]
    print_table(["Set", "`local`", *columns, "Calibration error"], rows)

    tenths = [from_a_tenth(data, cache, name, split) for name in COLLECTIONS]
    figures = [f"{figure:.1f}" for figure in (*tenths, mean(tenths))]
    print_table(["", *COLLECTIONS, "Mean"], [["From a tenth", *figures]])
    presets = ("local", "default")
    figures = [f"{news_on_filings(data, cache, preset, split):.1f}" for preset in presets]
    print_table(["", *(f"`{preset}`" for preset in presets)], [["eng.train on ener", *figures]])


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--ranking", action="store_true", help="also train with ranked passages")
    parser.add_argument("--split", choices=("dev", "test"), default="test")
    arguments = parser.parse_args()
    report(arguments.data, arguments.cache, arguments.split, arguments.ranking)
