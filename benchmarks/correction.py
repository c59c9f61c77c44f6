"""What the correcting components add to spaCy's ner, and how a model that they taught does."""

import gzip
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import spacy
from spacy.language import Language

from benchmarks.baseline import peer_folder, spacy_ner
from benchmarks.datasets import PARTS, gold_docs
from benchmarks.results import remembered
from benchmarks.runs import make_parser, predict, score
from spacy_nonlocal import build_collection, use_collection
from spacy_nonlocal.recogniser.evaluation import evaluate

TEST_PARTS = {"testb": "eng.testb", "wikigold-test": "WikiGold", "books-test": "Books"}
BOTH = ("doc_majority", "corpus_majority")
CORRECTORS = [("doc_majority",), ("corpus_majority",), BOTH]
OPENING = 10_000  # words; the gold opening, and any front matter before it, end well within this


def correcting(nlp: Language, factories: tuple[str, ...]) -> Language:
    for factory in factories:
        nlp.add_pipe(factory, config={"correct": True})
    return nlp


def gains(data: Path, cache: Path, part: str) -> list[float]:
    """F1 without and with each corrector. The recogniser runs once, and they start from that."""
    gold, ignore, nlp = gold_docs(data, part), PARTS[part].ignore, spacy_ner(data, cache)
    found = predict(nlp, gold)
    scores = [evaluate(gold, found, ignore=ignore).f1]
    for factories in CORRECTORS:
        corrector = correcting(spacy.blank(nlp.lang, vocab=nlp.vocab), factories)
        with tempfile.TemporaryDirectory() as folder:
            if "corpus_majority" in factories:
                build_collection(corrector, found, folder)
                use_collection(corrector, folder)
            docs = corrector.pipe(doc.copy() for doc in found)
            scores.append(evaluate(gold, docs, ignore=ignore).f1)
    return scores


def excerpts(data: Path, words: int, skip: int) -> list[str]:
    """Whole paragraphs after the first `skip` words of each book, about `words` in all."""
    paths, texts = sorted((data / "books" / "text").iterdir()), []
    for path in paths:
        seen, chosen = 0, []
        for paragraph in (
            gzip.decompress(path.read_bytes()).decode().replace("\r", "").split("\n\n")
        ):
            if skip <= seen < skip + words / len(paths):
                chosen.append(paragraph)
            seen += len(paragraph.split())
        texts.append("\n\n".join(chosen))
    return [text for text in texts if text.strip()]


def measure(nlp: Language, data: Path, part: str, texts: list[str]) -> dict[str, float]:
    """F1, and the CPU time to index some raw text and then tag it."""
    f1 = score(nlp, data, part).f1
    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        build_collection(nlp, texts, folder)
        use_collection(nlp, folder)
        indexed = time.process_time()
        tokens = sum(len(doc) for doc in nlp.pipe(texts, batch_size=8))
        end = time.process_time()
        use_collection(nlp, None)
    return {"f1": f1, "tagging": tokens / (end - indexed), "both": tokens / (end - start)}


def teach(
    data: Path, cache: Path, words: int, part: str = "books-test"
) -> dict[str, dict[str, float]]:
    teacher = correcting(spacy_ner(data, cache), BOTH)
    with tempfile.TemporaryDirectory() as scratch:
        folder, model = Path(scratch) / "texts", Path(scratch) / "taught"
        folder.mkdir()
        for number, text in enumerate(excerpts(data, words, OPENING)):
            (folder / f"{number:02}.txt").write_text(text, "utf-8")
        teacher.to_disk(f"{scratch}/teacher")
        arguments = ["train", folder, "--teacher", f"{scratch}/teacher", "-o", model]
        subprocess.run([sys.executable, "-m", "spacy_nonlocal", *arguments], check=True)
        taught = spacy.load(model)
    unseen = excerpts(data, words // 2, 2 * OPENING + words // 50)
    return {
        "Teacher: `ner` and both correctors": measure(teacher, data, part, unseen),
        "`default`, trained on its predictions": measure(taught, data, part, unseen),
    }


def print_gains(data: Path, cache: Path) -> None:
    peer = peer_folder(data, cache).name
    columns = [
        remembered(data, cache, f"correction.{part}", lambda p=part: gains(data, cache, p), peer)
        for part in TEST_PARTS
    ]
    print(f"| F1 | {' | '.join(TEST_PARTS.values())} |\n|---|---|---|---|")
    print(f"| spaCy's `ner` | {' | '.join(f'{100 * column[0]:.2f}' for column in columns)} |")
    for row, factories in enumerate(CORRECTORS, 1):
        cells = (f"{100 * c[row]:.2f} ({100 * (c[row] - c[0]):+.2f})" for c in columns)
        print(f"| {' '.join(f'+ `{name}`' for name in factories)} | {' | '.join(cells)} |")


def print_teaching(results: dict[str, dict[str, float]]) -> None:
    teacher = next(iter(results.values()))
    print("| Books | F1 | Tagging, tokens/s | Indexing and tagging, tokens/s |\n|---|---|---|---|")
    for name, own in results.items():
        speeds = (f"{own[k]:,.0f} ({own[k] / teacher[k]:.1f}x)" for k in ("tagging", "both"))
        print(f"| {name} | {100 * own['f1']:.2f} | {' | '.join(speeds)} |")


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--only", choices=["gains", "teaching"], help="print just one table")
    parser.add_argument("--words", type=int, default=150_000, help="how much the teacher labels")
    arguments = parser.parse_args()
    data, cache, words = arguments.data, arguments.cache, arguments.words
    if arguments.only != "teaching":
        print_gains(data, cache)
    if arguments.only != "gains":
        print()
        name, peer = f"teaching-{words}", peer_folder(data, cache).name
        print_teaching(remembered(data, cache, name, lambda: teach(data, cache, words), peer))


if __name__ == "__main__":
    main()
