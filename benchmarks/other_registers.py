"""What a register does to the tagging of text that it is not about: entity F1, and the time.

    python -m benchmarks.other_registers DATA [--model MODEL] [--development]

The large register is 100,000 people, each a given name and a surname drawn from Faker's lists.
"""

import random
import tempfile
import time
from pathlib import Path

import spacy_nonlocal
from benchmarks.commands import print_table
from benchmarks.datasets import gold_docs
from benchmarks.english import ROWS
from benchmarks.runs import make_parser
from spacy_nonlocal.recogniser.resources.gazetteers.packaged import fakers_names


def write_large_register(path: Path, size: int = 100_000) -> Path:
    rng, given, last = random.Random(0), fakers_names("given names"), fakers_names("surnames")
    rows = (f"p{n}\t{rng.choice(given)} {rng.choice(last)}\tperson\n" for n in range(size))
    path.write_text("id\tname\tkind\n" + "".join(rows), encoding="utf-8")
    return path


def report(data: Path, model: str, development: bool, scratch: Path) -> None:
    nlp, rows = spacy_nonlocal.load(model), []
    registers = {
        "None": None,
        "Mitford's": data / "editions" / "mitford" / "register.xml",
        "Schnitzler's": data / "editions" / "schnitzler" / "register.xml",
        "geonames": "geonames",
        "100,000 people": write_large_register(scratch / "large.tsv"),
    }
    sets = [gold_docs(data, parts[development]) for _, *parts in ROWS]
    for name, register in registers.items():
        start = time.process_time()
        spacy_nonlocal.use_register(nlp, register)
        attached = time.process_time()
        scores = [spacy_nonlocal.evaluate(nlp, docs, ignore="MISC")["f1"] for docs in sets]
        seconds = attached - start, time.process_time() - attached
        rows.append([name, *(f"{100 * f1:.1f}" for f1 in scores), *(f"{s:.1f}" for s in seconds)])
    titles = [title.partition(":")[0] for title, *_ in ROWS]
    print_table(["Register", *titles, "CPU seconds to attach", "To tag and score"], rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="english", help="another model to score")
    parser.add_argument("--development", action="store_true", help="use the development sets")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        report(arguments.data, arguments.model, arguments.development, Path(folder))
