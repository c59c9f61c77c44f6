"""Training time with 40 labels against 4: the same text, with its names split ten ways."""

import zlib
from pathlib import Path

from spacy.tokens import Doc, Span

from benchmarks.commands import note, print_table
from benchmarks.datasets import PARTS, gold_docs
from benchmarks.results import remembered
from benchmarks.runs import make_parser, train_preset

AIM = "at most 5"


def split_labels(doc: Doc, ways: int) -> Doc:
    """Each label becomes several. A name keeps the same one throughout, by a hash of its text."""
    copy = doc.copy()
    copy.ents = [
        Span(copy, e.start, e.end, f"{e.label_}{zlib.crc32(e.text.encode()) % ways}")
        for e in doc.ents
    ]
    return copy


def cost(data: Path, cache: Path, part: str, ways: int) -> dict[str, float]:
    def train() -> dict[str, float]:
        note(f"{part}, with each label split {ways} ways")
        docs = [split_labels(doc, ways) for doc in gold_docs(data, part)]
        nlp, spent = train_preset("default", PARTS[part].lang, docs, {})
        return {"labels": len(nlp.get_pipe("prf_ner").labels), **spent}

    return remembered(data, cache, f"labels.{part}.{ways}", train)


def report(data: Path, cache: Path, part: str) -> None:
    few, many = (cost(data, cache, part, ways) for ways in (1, 10))
    rows = [
        [each["labels"], f"{each['seconds']:.0f}", f"{each['megabytes']:,.0f}"]
        + [f"{each['seconds'] / few['seconds']:.1f}", aim]
        for each, aim in ((few, ""), (many, AIM))
    ]
    print_table(["Labels", "Training, s", "MB, all processes", "Times as long", "Aim"], rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--part", default="tenth", choices=PARTS, help="what to train on")
    arguments = parser.parse_args()
    report(arguments.data, arguments.cache, arguments.part)
