"""F1 for people, places and organisations on the files of `languages/`, scored by overlap.

    python -m benchmarks.languages DATA [--model MODEL] [--file NAME]

Each file is tagged whole, as one collection, in its own tokens and sentences. The old newspapers
have titles inside their names, so only the score by overlap says much of them.
"""

from collections.abc import Iterable
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

import spacy_nonlocal
from benchmarks.commands import print_table
from benchmarks.overlap import HALVES, Name, Overlap, half
from benchmarks.runs import make_parser
from spacy_nonlocal.utils.files import temporary_folder

LABELS = ("PER", "LOC", "ORG")
Pair = tuple[Doc, Doc]  # tagged and gold


def tagged_pairs(nlp: Language, path: Path) -> list[Pair]:
    gold = spacy_nonlocal.read(path, nlp)
    plain = [doc.copy() for doc in gold]
    for doc in plain:
        doc.set_ents([], default="missing")
    with temporary_folder() as scratch:
        spacy_nonlocal.build_collection(nlp, [doc.copy() for doc in plain], scratch / "collection")
        spacy_nonlocal.use_collection(nlp, scratch / "collection")
        try:
            return list(zip(nlp.pipe(plain), gold, strict=True))
        finally:
            spacy_nonlocal.use_collection(nlp, None)


def names_of(doc: Doc) -> list[Name]:
    return [(name.start, name.end, name.label_) for name in doc.ents if name.label_ in LABELS]


def by_overlap(pairs: Iterable[Pair]) -> Overlap:
    overlap = Overlap(LABELS)
    for tagged, gold in pairs:
        overlap.add(names_of(tagged), names_of(gold))
    return overlap


def exact_f1(pairs: Iterable[Pair]) -> float:
    names = [(set(names_of(tagged)), set(names_of(gold))) for tagged, gold in pairs]
    right = sum(len(tagged & gold) for tagged, gold in names)
    return 200 * right / max(sum(len(tagged) + len(gold) for tagged, gold in names), 1)


def report(paths: Iterable[Path], model: str) -> None:
    nlp, rows = spacy_nonlocal.load(model), []
    for path in paths:
        pairs = tagged_pairs(nlp, path)
        for which in HALVES:
            part = half(pairs, which)
            rows.append([path.stem, which, *by_overlap(part).row(), f"{exact_f1(part):.1f}"])
    print_table(["Text", "Half", "F1", "Precision", "Recall", *LABELS, "Exact F1"], rows)


if __name__ == "__main__":
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="english", help="another model to score")
    parser.add_argument(
        "--file", action="append", help="such as en-old-newspapers; by default, all"
    )
    arguments = parser.parse_args()
    folder = arguments.data / "languages"
    chosen = [folder / f"{name}.conll" for name in arguments.file or ()]
    report(chosen or sorted(folder.glob("*.conll")), arguments.model)
