"""How many of the people and places that editors marked `tag` finds in their unmarked letters.

    python -m benchmarks.editions DATA [--model MODEL] [--edition NAME] [--register]

Each edition is tagged whole, as one collection, and scored by overlap in two halves by file order.
"""

import json
import tempfile
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from benchmarks.commands import measure, print_table
from benchmarks.overlap import HALVES, Name, Overlap, half
from benchmarks.runs import make_parser
from spacy_nonlocal.formats.options import ReadOptions
from spacy_nonlocal.formats.reading import input_files, read_file
from spacy_nonlocal.formats.report import Reading, Report

EDITIONS = {"mitford": "Mitford's letters", "schnitzler": "Schnitzler's letters"}
LABELS = {"persName": "PER", "placeName": "LOC"}


class Letter(NamedTuple):
    text: str
    names: list[Name]


def gold_letters(data: Path, edition: str) -> list[Letter]:
    """The editors' people and places, in file order. Only the outermost names count."""
    reading = Reading(ReadOptions(), True, Report())
    files = input_files([data / "editions" / edition / "gold"], reading)
    return [
        Letter(
            record.text,
            [(a, b, LABELS[tag]) for a, b, tag, *_ in record.spans or () if tag in LABELS],
        )
        for file in files
        for record in read_file(file, reading)
    ]


def tagged_letters(data: Path, edition: str, model: str, register: bool = False) -> list[Letter]:
    own = data / "editions" / edition
    options = ["--register", own / "register.xml"] if register else []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "tagged.jsonl")
        measure("tag", model, own / "plain", *options, "-o", output)
        with output.open(encoding="utf-8") as lines:
            rows = [json.loads(line) for line in lines]
    return [
        Letter(row["text"], [(span["start"], span["end"], span["label"]) for span in row["spans"]])
        for row in rows
    ]


def unspaced(letter: Letter) -> Letter:
    """Without whitespace, which is all that may differ between a marked and an unmarked letter."""
    at = [0, *accumulate(not character.isspace() for character in letter.text)]
    names = [(at[start], at[end], label) for start, end, label in letter.names]
    return Letter("".join(letter.text.split()), names)


def found(pairs: Iterable[tuple[Letter, Letter]]) -> Overlap:
    """Score tagged letters, each with its gold letter."""
    overlap = Overlap(list(LABELS.values()))
    for pair in pairs:
        tagged, gold = map(unspaced, pair)
        if tagged.text != gold.text:
            raise ValueError(f"The marked and the tagged letter differ: {pair[1].text[:60]!r}")
        overlap.add(tagged.names, gold.names)
    return overlap


def report(data: Path, model: str, editions: Iterable[str], register: bool = False) -> None:
    rows = []
    for edition in editions:
        letters = tagged_letters(data, edition, model, register), gold_letters(data, edition)
        pairs = list(zip(*letters, strict=True))
        rows += [[EDITIONS[edition], which, *found(half(pairs, which)).row()] for which in HALVES]
    print_table(["Text", "Half", "F1", "Precision", "Recall", *LABELS.values()], rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="english", help="another model to score")
    parser.add_argument("--edition", action="append", choices=EDITIONS, help="by default, both")
    parser.add_argument("--register", action="store_true", help="with the edition's register")
    arguments = parser.parse_args()
    report(arguments.data, arguments.model, arguments.edition or EDITIONS, arguments.register)
