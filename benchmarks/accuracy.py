"""Entity F1 of `default` beside `local` and spaCy's `ner`, in and out of domain."""

import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from benchmarks.baseline import spacy_ner
from benchmarks.commands import books, note, print_table
from benchmarks.datasets import PARTS, gold_docs
from benchmarks.runs import make_parser, predict, remembered, trained
from spacy_nonlocal.evaluation import evaluate
from spacy_nonlocal.formats import read_texts, without_entities

# What each row is called, what it is trained on, and what it is scored on.
ROWS = [
    ("eng.testa (development)", "train", "testa"),
    ("eng.testb", "train", "testb"),
    ("eng.testb, from every tenth document", "tenth", "testb"),
    ("WikiGold", "train", "wikigold"),
    ("WikiGold, less its development third", "train", "wikigold-test"),
    ("WikiGold with OCR errors", "train", "wikigold-ocr"),
    ("Books", "train", "books"),
    ("Books, less the development half", "train", "books-test"),
    ("esp.testb, from esp.train", "esp-train", "esp-testb"),
    ("WNUT17, from its training set", "wnut-train", "wnut-test"),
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


def measured(data: Path, cache: Path, name: str, part: str, load: Callable[[], Language]) -> Any:
    """F1 with a collection and without, and the calibration error with it."""
    whole = part.removesuffix("-test") if part in ("wikigold-test", "books-test") else part
    base = whole.removesuffix("-ocr")

    def compute() -> dict[str, Any]:
        note(f"{name} on {whole}")
        nlp, gold = load(), gold_docs(data, base)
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

    return remembered(cache, f"accuracy.{name}.{whole}", compute)[part.removesuffix("-ocr")]


def model_name(preset: str, training: str) -> str:
    return preset if training == "train" else f"{preset}-{training}"


def result_of(data: Path, cache: Path, preset: str, training: str, part: str) -> Any:
    name = model_name(preset, training)
    return measured(data, cache, name, part, lambda: trained(data, cache, name, preset, training))


def report(data: Path, cache: Path) -> None:
    rows = []
    for title, training, part in ROWS:
        local = result_of(data, cache, "local", training, part)["alone"]
        default = result_of(data, cache, "default", training, part)
        peer = ""
        if training == "train":
            peer = measured(data, cache, "spacy_ner", part, lambda: spacy_ner(data, cache))["alone"]
        fewer = (default["collection"] - local) / (100 - local)
        scores = (peer, local, default["alone"], default["collection"])
        figures = [score and f"{score:.2f}" for score in scores]
        rows.append([title, *figures, f"{fewer:.1%}", f"{default['calibration']:.3f}"])
    header = ["Test set", "spaCy `ner`", "`local`", "`default`, no collection", "`default`"]
    print_table([*header, "Fewer errors than `local`", "Calibration error"], rows)


if __name__ == "__main__":
    arguments = make_parser(__doc__).parse_args()
    report(arguments.data, arguments.cache)
