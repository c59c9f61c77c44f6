"""Entity F1 of the bundled model on public data, with MISC ignored, and its start-up time."""

import tempfile
from pathlib import Path

import spacy_nonlocal
from benchmarks.commands import measure, print_table
from benchmarks.datasets import gold_docs
from benchmarks.runs import make_parser

# What each row is called, its part for reporting, and its part for development.
ROWS = [
    ("News: CoNLL-2003", "testb", "testa"),
    ("Wikipedia: WikiGold", "wikigold-test", "wikigold-dev"),
    ("Old novels: LitBank", "books-test", "books-dev"),
    ("Blogs, e-mail and reviews: English Web Treebank (development)", "web-dev", "web-dev"),
]
LABELS = ("PER", "LOC", "ORG")


def report(data: Path, model: str, development: bool) -> None:
    nlp, rows = spacy_nonlocal.load(model), []
    for title, *parts in ROWS:
        scores = spacy_nonlocal.evaluate(nlp, gold_docs(data, parts[development]), ignore="MISC")
        figures = [scores[key] for key in ("f1", "precision", "recall")]
        figures += [scores["labels"][label]["f1"] for label in LABELS]
        rows.append([title, *(f"{100 * figure:.1f}" for figure in figures)])
    print_table(["Text", "F1", "Precision", "Recall", *LABELS], rows)

    with tempfile.TemporaryDirectory() as folder:
        letter = Path(folder, "letter.txt")
        letter.write_text("Dear Ann, we reached Lisbon on Monday. Yours, Charlotte\n")
        costs = [measure("tag", model, letter, "-o", Path(folder, f"{n}.csv")) for n in range(5)]
    best = min(costs, key=lambda cost: cost.seconds)
    print(f"Tagging one letter: {best.seconds:.1f} s, {best.cpu_seconds:.1f} s of processor time.")


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="english", help="another model to score")
    parser.add_argument("--development", action="store_true", help="use the development sets")
    arguments = parser.parse_args()
    report(arguments.data, arguments.model, arguments.development)
