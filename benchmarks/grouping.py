"""Score the grouping of the books' gold people into entries, beside grouping by equal strings.

    python -m benchmarks.grouping DATA [--part dev|test|all] [--mistakes]
    python -m benchmarks.grouping DATA --speed

B-cubed (Bagga and Baldwin 1998) averages, over mentions, the precision and recall of a mention's
entry. All the books of a part are grouped in one call, and no gold person is in two books, so an
entry that spans books counts against precision. Equal strings are grouped book by book.
"""

import argparse
import gzip
import json
import re
import time
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from spacy_nonlocal.entities.grouping import CONTEXT, group_mentions
from spacy_nonlocal.mentions import Mention

T = TypeVar("T")
PARTS = {"dev": slice(25), "test": slice(25, None), "all": slice(None)}
CAPITALISED = re.compile(r"(?<=[a-z,] )(?:Mrs?\. )?([A-Z][a-z]{2,}(?: [A-Z][a-z]+)*)")


def books(data: Path, part: str) -> Iterator[tuple[dict, str]]:
    lines = (data / "books/offsets.jsonl").read_text(encoding="utf-8").splitlines()
    for book in map(json.loads, lines[PARTS[part]]):
        packed = (data / "books/text" / book["file"]).read_bytes()
        yield book, gzip.decompress(packed).decode("utf-8-sig")


def mention_at(document: str, text: str, start: int, end: int, label: str) -> Mention:
    before = text[max(0, start - CONTEXT) : start]
    return Mention(start, end, label, text[start:end], document=document, before=before)


def gold_people(data: Path, part: str) -> dict[Mention, Hashable]:
    return {
        mention_at(book["file"], text, span["start"], span["end"], "PER"): (
            book["file"],
            span.get("entity") or span["start"],
        )
        for book, text in books(data, part)
        for span in book["spans"]
        if span["label"] == "PER"
    }


def b_cubed(gold: Mapping[T, Hashable], found: Mapping[T, Hashable]) -> tuple[float, float]:
    """Precision and recall, over the mentions that have an answer."""
    gold_sizes, sizes = Counter(gold.values()), Counter(found[mention] for mention in gold)
    both = Counter((gold[mention], found[mention]) for mention in gold)
    precision = 100 * sum(n * n / sizes[entry] for (_, entry), n in both.items()) / len(gold)
    recall = 100 * sum(n * n / gold_sizes[person] for (person, _), n in both.items()) / len(gold)
    return precision, recall


def described(precision: float, recall: float) -> str:
    f1 = 2 * precision * recall / (precision + recall)
    return f"precision {precision:.1f}  recall {recall:.1f}  F1 {f1:.1f}"


def score(data: Path, part: str, mistakes: bool) -> None:
    gold = gold_people(data, part)
    entries = group_mentions(gold)
    found = {mention: n for n, entry in enumerate(entries) for mention in entry.mentions}
    print(f"{part}: {len(gold):,} mentions of {len(set(gold.values())):,} people")
    print("equal strings ", described(*b_cubed(gold, {m: (m.document, m.text) for m in gold})))
    print("names         ", described(*b_cubed(gold, found)))
    sizes = Counter(gold.values())
    for entry in entries if mistakes else ():
        people = Counter(gold[mention] for mention in entry.mentions)
        if len(people) > 1 or any(count < sizes[person] for person, count in people.items()):
            print(f"{entry.name}: {dict(entry.variants)} holds {dict(people)}")


def speed(data: Path) -> None:
    """Capitalised words stand in for a tagger's output. They have more distinct forms."""
    mentions = [
        mention_at(book["file"], text, *found.span(1), ("PER", "PER", "LOC")[len(found[1]) % 3])
        for book, text in books(data, "all")
        for found in CAPITALISED.finditer(text)
    ]
    pages = [m._replace(document=f"{m.document}:{m.start // 2000}") for m in mentions]
    for given in (mentions, pages):
        began = time.process_time()
        entries = group_mentions(given)
        print(
            f"{len(given):,} mentions in {len({m.document for m in given}):,} documents: "
            f"{len(entries):,} entries in {time.process_time() - began:.1f} s of CPU"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds books/")
    parser.add_argument("--part", choices=PARTS, default="dev")
    parser.add_argument("--mistakes", action="store_true", help="list the entries that are wrong")
    parser.add_argument("--speed", action="store_true", help="time the whole text of the books")
    given = parser.parse_args()
    if given.speed:
        speed(given.data)
    else:
        score(given.data, given.part, given.mistakes)


if __name__ == "__main__":
    main()
