"""Score the grouping of the people whom editors marked in letters, with no register.

    python -m benchmarks.grouping_letters DATA [--half first|second|all]
    python -m benchmarks.grouping_letters DATA --growth

The editors' links are removed, and are the answers. Each half is grouped by itself. With --growth,
made-up correspondences show how time and memory grow with the number of mentions.
"""

import argparse
import random
import time
import tracemalloc
from collections.abc import Hashable, Iterable
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from benchmarks.commands import print_table
from benchmarks.editions import EDITIONS
from benchmarks.grouping import b_cubed
from benchmarks.overlap import HALVES, half
from spacy_nonlocal.entities.decisions import Decisions
from spacy_nonlocal.entities.grouping import group_mentions
from spacy_nonlocal.formats import ReadOptions, Record
from spacy_nonlocal.formats.metadata import Metadata
from spacy_nonlocal.formats.reading import input_files, read_file
from spacy_nonlocal.formats.report import Reading, Report
from spacy_nonlocal.jobs.name_index import entries_of
from spacy_nonlocal.mentions import DocumentKey, Mention
from spacy_nonlocal.recogniser.resources.gazetteers.packaged import personal_names

SIZES = (30_000, 300_000)
FORMS = ("{0} {1}", "{1}", "{1}", "Mr. {1}", "Mrs. {1}", "{0}", "{0[0]}. {1}", "{1}s", "Papa")


def marked_letters(data: Path, edition: str) -> list[Record]:
    reading = Reading(ReadOptions(), True, Report())
    files = input_files([data / "editions" / edition / "gold"], reading)
    return [record for file in files for record in read_file(file, reading)]


def grouped(letters: Iterable[Record], with_metadata: bool) -> dict[Hashable, int]:
    unlinked = (
        replace(
            letter,
            spans=[span._replace(ref="") for span in letter.spans or ()],
            fields={k: v for k, v in letter.fields.items() if with_metadata and "_ref" not in k},
        )
        for letter in letters
    )
    entries = entries_of(unlinked, Decisions())
    return {m.position: n for n, entry in enumerate(entries) for m in entry.mentions}


def score(data: Path, halves: Iterable[str]) -> None:
    rows = []
    for edition, title in EDITIONS.items():
        everything = marked_letters(data, edition)
        for which in halves:
            letters = half(everything, which)
            gold, texts = {}, {}
            for letter in letters:
                for span in letter.spans or ():
                    if span.label == "persName" and span.ref:
                        gold[letter.source, span.start, span.end] = span.ref
                        texts[letter.source, span.start, span.end] = letter.text[
                            span.start : span.end
                        ]
            results = grouped(letters, True), grouped(letters, False), texts
            scores = [b_cubed(gold, found) for found in results]
            rows.append([title, which, *(f"{p:.1f}, {r:.1f}" for p, r in scores)])
    print_table(["Text", "Half", "Precision, recall", "Without headers", "Equal strings"], rows)


def made_up(size: int) -> tuple[list[Mention], dict[DocumentKey, Metadata]]:
    """One cast, which grows with the letters. A few people have most of the mentions."""
    rng = random.Random(0)
    known = personal_names()
    given, surnames = (
        rng.sample([name for name in known if known[name] == kind and name.isascii()], count)
        for kind, count in (("given name", 300), ("surname", 10_000))
    )
    weights = list(accumulate(1 / rank for rank in range(1, size)))
    cast = size // 10
    people = list(
        zip(
            rng.choices(given, cum_weights=weights[: len(given)], k=cast),
            rng.choices(surnames, cum_weights=weights[: len(surnames)], k=cast),
        )
    )
    mentions, metadata = [], {}
    for number in range(size // 20):
        sender, recipient, *named = rng.choices(people, cum_weights=weights[:cast], k=22)
        fields = {"sender": " ".join(sender), "recipient": " ".join(recipient)}
        metadata[str(number), 0] = Metadata.of(fields | {"date": str(1800 + number % 50)})
        for at, person in enumerate(named):
            text = rng.choice(FORMS).format(*person)
            start, before = 100 * at, "und ich war auch nicht bei "
            mentions.append(
                Mention(start, start + len(text), "PER", text, document=str(number), before=before)
            )
    return mentions, metadata


def growth() -> None:
    rows = []
    group_mentions(made_up(20_000)[0][:100])  # loads the word lists
    for size in SIZES:
        mentions, metadata = made_up(size)
        for kind, given in (("with", metadata), ("without", None)):
            began = time.process_time()
            entries = len(group_mentions(mentions, metadata=given))
            seconds = time.process_time() - began
            tracemalloc.start()
            group_mentions(mentions, metadata=given)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            rows.append([f"{size:,}", kind, f"{entries:,}", f"{seconds:.1f}", f"{peak / 1e6:.0f}"])
    print_table(["Mentions", "Metadata", "Entries", "Seconds of CPU", "Peak MB"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds editions/")
    parser.add_argument("--half", choices=HALVES, action="append", help="by default, all three")
    parser.add_argument("--growth", action="store_true", help="time ten times the mentions")
    arguments = parser.parse_args()
    if arguments.growth:
        growth()
    else:
        score(arguments.data, arguments.half or HALVES)
