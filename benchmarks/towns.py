"""How many of the towns in local news `geonames` puts within 161 km of the right point.

    python -m benchmarks.towns DATA

The spans are the annotators', without their coordinates. The newspapers are taken by turns, in
alphabetical order, for the first half and the second. Each half is linked by itself.
"""

import json
import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from benchmarks.commands import print_table
from benchmarks.overlap import HALVES
from benchmarks.runs import make_parser
from spacy_nonlocal.entities.grouping import CONTEXT
from spacy_nonlocal.entities.linking.towns import link_towns
from spacy_nonlocal.entities.registers import Link
from spacy_nonlocal.mentions import Mention

NEAR = 161  # km
Span = dict[str, Any]


def spans_of(data: Path, which: str) -> list[tuple[Mention, Span]]:
    with (data / "places" / "local-news.jsonl").open(encoding="utf-8") as lines:
        rows = [json.loads(line) for line in lines]
    papers = sorted({row["id"].partition("/")[0] for row in rows})
    chosen = {"first": papers[::2], "second": papers[1::2], "all": papers}[which]
    return [
        (_mention(row["id"], row["text"], span["start"], span["end"]), span)
        for row in rows
        if row["id"].partition("/")[0] in chosen
        for span in row["spans"]
    ]


def _mention(document: str, text: str, start: int, end: int) -> Mention:
    before = text[max(0, start - CONTEXT) : start]
    return Mention(start, end, "LOC", text[start:end], document=document, before=before)


def is_near(link: Link, span: Span) -> bool:
    if link.entry is None or link.entry.latitude is None or link.entry.longitude is None:
        return False
    a, b = math.radians(link.entry.latitude), math.radians(span["latitude"])
    across = math.radians(link.entry.longitude - span["longitude"])
    cosine = math.sin(a) * math.sin(b) + math.cos(a) * math.cos(b) * math.cos(across)
    return 6371 * math.acos(min(cosine, 1)) <= NEAR


def linked(mentions: Sequence[Mention]) -> list[Link]:
    return link_towns(mentions, [Link()] * len(mentions), {})


def shares(pairs: Iterable[tuple[Link, Span]]) -> list[str]:
    """The towns, and the per cent that are right, wrong and not linked."""
    towns = [(link, span) for link, span in pairs if span["kind"] == "P"]
    right = sum(is_near(link, span) for link, span in towns)
    unlinked = sum(link.entry is None for link, _ in towns)
    counts = right, len(towns) - right - unlinked, unlinked
    return [str(len(towns)), *(f"{100 * count / len(towns):.1f}" for count in counts)]


def report(data: Path) -> None:
    rows = []
    for which in HALVES:
        mentions, spans = zip(*spans_of(data, which))
        rows.append([which, "the collection", *shares(zip(linked(mentions), spans))])
    documents = defaultdict(list)
    for mention, span in zip(mentions, spans):
        documents[mention.document].append((mention, span))
    pairs = (zip(*own) for own in documents.values())
    alone = (pair for own, gold in pairs for pair in zip(linked(own), gold))
    rows.append(["all", "each document alone", *shares(alone)])
    print_table(["Half", "Evidence", "Towns", "Right", "Wrong", "Open"], rows)
    print_table(["Mentions", "CPU seconds"], [_timed(mentions, copies) for copies in (10, 100)])


def _timed(mentions: Sequence[Mention], copies: int) -> list[str]:
    many = [m._replace(document=f"{n}/{m.document}") for n in range(copies) for m in mentions]
    start = time.process_time()
    linked(many)
    return [f"{len(many):,}", f"{time.process_time() - start:.1f}"]


if __name__ == "__main__":
    report(make_parser(__doc__).parse_args().data)
