"""What `multilingual` learns from an archive: from its annotations, a tenth of them, or its text.

    python -m benchmarks.learning DATA [--way annotations|tenth|text] [--set NAME] [--development]

Rows are printed as they are done. The minutes are of processor time, in all processes.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

import spacy_nonlocal
from benchmarks.datasets import COLLECTIONS, PARTS, gold_docs
from benchmarks.runs import make_parser
from spacy_nonlocal.formats import without_entities
from spacy_nonlocal.recogniser.encoder.memory import keeping_vectors

# Each set's parts: for training, for development and for the test.
SETS = {name: (f"{name}-train", f"{name}-dev", f"{name}-test") for name in COLLECTIONS}
SETS |= {"conll2003": ("train", "testa", "testb"), "esp": ("esp-train", "esp-testa", "esp-testb")}
WAYS = {
    "annotations": ("hipe2020-de", "topres19th", "conll2003", "esp", "ener", "voc"),
    "tenth": tuple(COLLECTIONS),
    "text": ("hipe2020-de", "esp", "voc"),
}
PLAIN_WORDS = 100_000
LABELS = {"PER", "LOC", "ORG"}


def f1(nlp: Language, gold: list[Doc], only_shared_labels: bool = False) -> str:
    labels = {entity.label_ for doc in gold for entity in doc.ents} | {"MISC"}
    ignore = labels - LABELS if only_shared_labels else ()
    return f"{100 * spacy_nonlocal.evaluate(nlp, gold, ignore=ignore)['f1']:.1f}"


def first_words(docs: list[Doc]) -> Iterator[Doc]:
    left = PLAIN_WORDS
    for doc in docs:
        if left > 0:
            yield without_entities(doc[:left].as_doc())
        left -= len(doc)


def from_annotations(data: Path, part: str, test: list[Doc], base: str) -> list[str]:
    start = sum(os.times()[:4])
    nlp = spacy_nonlocal.train(gold_docs(data, part), base=base)
    minutes = (sum(os.times()[:4]) - start) / 60
    return [f1(nlp, test), f"{minutes:.1f}"]


def from_a_tenth(data: Path, part: str, test: list[Doc], base: str) -> list[str]:
    """Every tenth document is annotated, and the whole training file is unlabelled text."""
    tenth, text = gold_docs(data, part.replace("train", "tenth")), data / PARTS[part].file
    return [f1(spacy_nonlocal.train(tenth, base=base, unlabeled=text), test)]


def from_text(data: Path, part: str, test: list[Doc], base: str) -> list[str]:
    """The training file's first words, without their annotations."""
    plain = list(first_words(gold_docs(data, part)))
    pipelines = [
        spacy_nonlocal.load(base),
        spacy_nonlocal.train(plain, base=base),
        spacy_nonlocal.train(plain, teacher=base, lang=PARTS[part].lang),
    ]
    return [f1(nlp, test, only_shared_labels=True) for nlp in pipelines]


TABLES = {
    "annotations": (from_annotations, ["F1", "Minutes"]),
    "tenth": (from_a_tenth, ["F1 from a tenth"]),
    "text": (from_text, ["The base", "`--base`", "`--teacher`"]),
}


def report(data: Path, way: str, names: list[str], base: str, development: bool) -> None:
    measure, header = TABLES[way]
    print(f"| Set | {' | '.join(header)} |\n|{' --- |' * (1 + len(header))}")
    for name in names:
        training, *held_out = SETS[name]
        with keeping_vectors():  # a row's models share one encoding of its test set
            row = measure(data, training, gold_docs(data, held_out[not development]), base)
        print(f"| {name} | {' | '.join(row)} |", flush=True)
    print()


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--way", action="append", choices=WAYS, help="by default, all three")
    parser.add_argument("--set", action="append", choices=SETS, help="in place of a way's own")
    parser.add_argument("--model", default="multilingual", help="another base")
    parser.add_argument("--development", action="store_true", help="use the development sets")
    given = parser.parse_args()
    for way in given.way or WAYS:
        report(given.data, way, given.set or WAYS[way], given.model, given.development)
