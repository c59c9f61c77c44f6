"""Entity F1 of `default` beside `local` and spaCy's `ner`, in and out of domain."""

import random
from collections.abc import Mapping
from pathlib import Path
from statistics import mean
from typing import Any

import spacy
from spacy.tokens import Doc

from benchmarks.baseline import peer_folder
from benchmarks.commands import books, note, print_table
from benchmarks.datasets import PARTS, gold_docs, tenths
from benchmarks.results import remembered
from benchmarks.runs import make_parser, predict, trained_folder
from spacy_nonlocal.formats import read_texts, without_entities
from spacy_nonlocal.recogniser.evaluation import evaluate

# What each row is called, what it is trained on, and what it is scored on.
ROWS = [
    ("eng.testb", ["train"], "testb"),
    ("eng.testb, from every tenth document (mean of three draws)", tenths(), "testb"),
    ("WikiGold, less its development third", ["train"], "wikigold-test"),
    ("The same with OCR errors", ["train"], "wikigold-test-ocr"),
    ("Books, less the development half", ["train"], "books-test"),
    ("esp.testb, from esp.train", ["esp-train"], "esp-testb"),
    ("WNUT17, from its training set", ["wnut-train"], "wnut-test"),
    ("eng.testa (development)", ["train"], "testa"),
    ("All of WikiGold (a third is development)", ["train"], "wikigold"),
    ("All the books (half are development)", ["train"], "books"),
]
OCR_RATE = 0.02
# Each letter, and what a scanner may read in its place.
_LOOK_ALIKES = (
    "a:oes b:h6 c:eo d:ao e:co f:t g:qy h:bn i:l1j j:i k:h l:1Ii m:nw n:urh o:0ec p:q q:g r:tn "
    "s:5fa t:fl u:nv v:yu w:v x:z y:v z:2 A:4 B:8R C:GO D:O E:F F:EP G:C6 H:N I:l1 J:I K:R L:I "
    "M:N N:H O:0Q P:F Q:O R:B S:58 T:I7 U:V V:U W:V X:K Y:V Z:2"
)
_SLIPS = {pair[0]: pair[2:] for pair in _LOOK_ALIKES.split()}


def scanned(docs: list[Doc], seed: int = 0) -> list[Doc]:
    """The documents with a share of their letters changed to ones that look alike."""
    chance = random.Random(seed)

    def read(letter: str) -> str:
        if letter in _SLIPS and chance.random() < OCR_RATE:
            return chance.choice(_SLIPS[letter])
        return letter

    return [
        Doc(
            doc.vocab,
            words=["".join(map(read, token.text)) for token in doc],
            spaces=[bool(token.whitespace_) for token in doc],
            sent_starts=[token.is_sent_start for token in doc],
            ents=[f"{t.ent_iob_}-{t.ent_type_}" if t.ent_type else "O" for t in doc],
        )
        for doc in docs
    ]


def measured(data: Path, cache: Path, model: Path, part: str) -> Any:
    """F1 with a collection and without, and the calibration error with it."""
    scored = part.removesuffix("-ocr")
    base = scored.removesuffix("-test") if scored in ("wikigold-test", "books-test") else scored
    whole = base + part.removeprefix(scored)
    name = model.parent.name  # which ends in the key of all that made the model

    def compute() -> dict[str, Any]:
        note(f"{name} on {whole}")
        nlp, gold = spacy.load(model), gold_docs(data, base)
        gold = scanned(gold) if whole != base else gold
        texts = (record.text for record in read_texts(books(data))) if whole == "books" else None
        tagged = {
            "alone": list(
                nlp.pipe(Doc(nlp.vocab).from_bytes(without_entities(d).to_bytes()) for d in gold)
            ),
            "collection": predict(nlp, gold, texts),
        }
        results: dict[str, Any] = {}
        for each in {base, f"{base}-test"} & set(PARTS):
            kept = slice(None) if each == base else slice(*PARTS[each].documents)
            scores = {
                kind: evaluate(gold[kept], docs[kept], ignore=PARTS[each].ignore)
                for kind, docs in tagged.items()
            }
            calibration = scores["collection"].calibration
            results[each] = {kind: 100 * score.f1 for kind, score in scores.items()}
            results[each]["calibration"] = calibration and calibration.expected_error
        return results

    return remembered(data, cache, f"accuracy.{name}.{whole}", compute)[scored]


def result_of(
    data: Path,
    cache: Path,
    preset: str,
    training: str,
    part: str,
    overrides: Mapping[str, Any] | None = None,
) -> Any:
    model = trained_folder(data, cache, preset, training, overrides) / "model"
    return measured(data, cache, model, part)


def mean_result(data: Path, cache: Path, preset: str, draws: list[str], part: str) -> Any:
    results = [result_of(data, cache, preset, training, part) for training in draws]
    return {kind: mean(result[kind] for result in results) for kind in results[0]}


def report(data: Path, cache: Path) -> None:
    rows = []
    for title, draws, part in ROWS:
        local = mean_result(data, cache, "local", draws, part)["alone"]
        default = mean_result(data, cache, "default", draws, part)
        peer = ""
        if draws == ["train"]:
            peer = measured(data, cache, peer_folder(data, cache) / "model-best", part)["alone"]
        fewer = (default["collection"] - local) / (100 - local)
        scores = (peer, local, default["alone"], default["collection"])
        figures = [score and f"{score:.2f}" for score in scores]
        rows.append([title, *figures, f"{fewer:.1%}", f"{default['calibration']:.3f}"])
    header = ["Test set", "spaCy `ner`", "`local`", "`default`, no collection", "`default`"]
    print_table([*header, "Fewer errors than `local`", "Calibration error"], rows)


if __name__ == "__main__":
    arguments = make_parser(__doc__).parse_args()
    report(arguments.data, arguments.cache)
