"""Untouched books: how many names come out with marks in them, and how many are right."""

import argparse
import gzip
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language

from spacy_nonlocal import build_collection, load, use_collection
from spacy_nonlocal.recogniser.evaluation.measures import Reliability, Scores
from spacy_nonlocal.utils.files import temporary_folder

IGNORED = "MISC"
DEVELOPMENT_BOOKS = 25
PARTS = {
    "development": slice(DEVELOPMENT_BOOKS),
    "test": slice(DEVELOPMENT_BOOKS, None),
    "all": slice(None),
}
# A bracket, a dash between clauses, or a footnote mark.
MARK = re.compile(r"[()\[\]{}]|--|[—―]|\s[-–]\s|[⁰¹²³⁴⁵⁶⁷⁸⁹*†‡]")


@dataclass
class Result:
    """What was found in one book."""

    names: Counter[str]  # in the whole text
    outcomes: list[tuple[float, bool]]  # in the annotated ranges: confidence, and whether right
    gold: int


def text_of(folder: Path, book: dict[str, Any]) -> str:
    return gzip.decompress((folder / "text" / book["file"]).read_bytes()).decode("utf-8-sig")


def tag_book(nlp: Language, text: str, book: dict[str, Any]) -> Result:
    ranges = [(start, end) for start, end in book["annotated"] if end <= len(text)]

    def is_scored(start: int, label: str) -> bool:
        at = bisect_right(ranges, (start, len(text))) - 1
        return at >= 0 and start < ranges[at][1] and label != IGNORED

    gold = {(s["start"], s["end"], s["label"]) for s in book["spans"]}
    gold = {span for span in gold if is_scored(span[0], span[2])}
    names: Counter[str] = Counter()
    outcomes = []
    for entity in nlp(text).ents:
        name, start = entity.text, entity.start_char
        names[name] += 1
        if is_scored(start, entity.label_):
            # The annotation leaves out a name's last full stop.
            span = (start, start + len(name.removesuffix(".")), entity.label_)
            outcomes.append((entity._.ner_confidence, span in gold))
    return Result(names, outcomes, len(gold))


def summary(part: str, results: Sequence[Result]) -> str:
    names = sum((result.names for result in results), Counter[str]())
    marked = sum(count for name, count in names.items() if MARK.search(name))
    outcomes = [outcome for result in results for outcome in result.outcomes]
    correct = sum(right for _, right in outcomes)
    scores = Scores(correct, len(outcomes), sum(result.gold for result in results))
    return (
        f"| {part} | {len(results)} | {names.total():,} | {marked / names.total():.3%} "
        f"| {names['I.']} | {100 * scores.f1:.1f} | {Reliability.of(outcomes).expected_error:.3f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument("model", help="a trained pipeline")
    parser.add_argument("--characters", type=int, help="cut each book after this many")
    parser.add_argument("--development", action="store_true", help="only the first 25 books")
    parser.add_argument("--show", type=int, default=0, help="list this many names with marks")
    parser.add_argument(
        "--collection",
        action="store_true",
        help="with all the books as the collection, as in `tag`",
    )
    arguments = parser.parse_args()
    nlp, folder = load(arguments.model), arguments.data / "books"
    books = list(srsly.read_jsonl(folder / "offsets.jsonl"))
    texts = [text_of(folder, book)[: arguments.characters] for book in books]
    books = books[PARTS["development" if arguments.development else "all"]]
    with temporary_folder() as collection:
        if arguments.collection:
            build_collection(nlp, texts, collection)
            use_collection(nlp, collection)
        results = [tag_book(nlp, text, book) for text, book in zip(texts, books)]
        use_collection(nlp, None)

    print('| Part | Books | Entities | With a mark | "I." | F1 | Calibration error |')
    print("|---|---|---|---|---|---|---|")
    for part in ["development"] if arguments.development else PARTS:
        print(summary(part, results[PARTS[part]]))
    names = sum((result.names for result in results[PARTS["development"]]), Counter[str]())
    marked = Counter({name: count for name, count in names.items() if MARK.search(name)})
    for name, count in marked.most_common(arguments.show):
        print(count, repr(name))


if __name__ == "__main__":
    main()
