"""How long a user of `review` waits, with the 50 books.

A change is timed from its request until the next view has arrived, so that includes writing it to
the disk. Meanwhile the server gathers evidence and makes the index again, as it does for the page.
At the end one letter is added to the books.
"""

import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.commands import books, print_table
from benchmarks.review_client import Client, reviewing
from benchmarks.runs import make_parser

TARGET_SECONDS = 0.3
SEARCHES = "the", "and he said", "Mr. Darcy", "love", "a", "don't", "zzzz"
LETTER = "My dear Elizabeth,\n\nWe reached Bath on Monday, and found Mr. Quist quite well.\n"


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: defaultdict[str, list[float]] = defaultdict(list)
        self.unlimited: set[str] = set()

    @contextmanager
    def __call__(self, step: str, limited: bool = True) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[step].append(time.perf_counter() - start)
        if not limited:
            self.unlimited.add(step)


def answer_questions(client: Client, timing: Stopwatch, answers: int) -> None:
    question = client.call("question")["question"]
    for number in range(answers):
        place = {key: question["contexts"][0][key] for key in ("document", "start", "end")}
        if number < 5:
            with timing("Evidence, in the background", limited=False):
                while client.call("evidence", **place).get("pending"):
                    pass
        elif number % 10 == 0:
            client.call("evidence", **place)
        with timing("Open a page of a text"):
            client.call("page", document=place["document"], offset=place["start"])
        if number % 10 == 0:
            search(client, timing, question["name"][:4])
        with timing("Answer, and get the next question"):
            client.call("answer", {**place, "label": question["suggested"]})
            question = client.call("question")["question"]


def search(client: Client, timing: Stopwatch, words: str) -> None:
    with timing("Search the names and the whole text"):
        client.call("search", search=words, limit=20)
        client.call("names", search=words, limit=5)
        client.call("entries", search=words, limit=5)


def browse(client: Client, timing: Stopwatch) -> None:
    for words in SEARCHES:
        search(client, timing, words)
    for filters in ({}, {"label": "PER"}, {"doubtful": 1}, {"skip": 4_000}):
        for route in ("entries", "documents", "decisions"):
            with timing("List entries, documents or answers"):
                client.call(route, **filters)
    for route in ("map", "network") * 2:
        with timing("The map or the network"):
            client.call(route)
    for entry in client.call("entries", limit=10)["entries"]:
        with timing("Open one of the largest entries"):
            client.call("entry", key=entry["key"])
            client.call("mentions", key=entry["key"])


def change_entries(client: Client, timing: Stopwatch) -> None:
    entries = client.call("entries", limit=15)["entries"]
    for number in range(0, 15, 3):
        keys = [entry["key"] for entry in entries[number : number + 2]]
        with timing("Merge two of the largest entries"):
            change = client.call("merge", {"keys": keys, "name": f"Entry {number}"})["change"]
            client.call("entries")
        if len(forms := entries[number + 2]["forms"]) > 1:
            with timing("Split one of them"):
                change = client.call(
                    "split", {"key": entries[number + 2]["key"], "form": forms[1][0]}
                )["change"]
                client.call("entries")
    with timing("Undo that"):
        client.call("undo", change)
        client.call("entries")


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="english")
    parser.add_argument("--answers", type=int, default=500)
    given, timing = parser.parse_args(), Stopwatch()
    with tempfile.TemporaryDirectory() as folder:
        (letters := Path(folder, "letters")).mkdir()
        (letters / "first.txt").write_text("My dear Sir,\n")
        line = given.model, *books(given.data), letters, "--decisions", Path(folder, "d.csv")
        start = time.perf_counter()
        with reviewing(*line) as client:
            print(f"The first start took {time.perf_counter() - start:.0f} s.")
            with timing("Make the whole index, in the background", limited=False):
                client.wait_for_index()
            answer_questions(client, timing, given.answers)
            client.wait_for_index()
            browse(client, timing)
            change_entries(client, timing)
            client.wait_for_index()
            (letters / "second.txt").write_text(LETTER)
            with timing("Add a letter, in the background", limited=False):
                client.call("refresh", {})
                while client.call("collection")["status"]["refreshing"]:
                    time.sleep(0.05)
            size = sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())
            print(f"{client.call('collection')['mentions']:,} mentions take {size / 1e6:.0f} MB.")
    rows = [
        (step, len(times), *(f"{1000 * pick(times):,.0f}" for pick in (statistics.median, max)))
        for step, times in timing.seconds.items()
    ]
    print_table(["Step", "Times", "Median, ms", "Slowest, ms"], rows)
    limited = (times for step, times in timing.seconds.items() if step not in timing.unlimited)
    if slow := sum(seconds >= TARGET_SECONDS for times in limited for seconds in times):
        sys.exit(f"{slow} steps took {1000 * TARGET_SECONDS:.0f} ms or more.")


if __name__ == "__main__":
    main()
