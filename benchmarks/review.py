"""How long a user of `review` waits, with the 50 books.

An answer is timed from its request until the next question has arrived, so that includes writing
it to the disk. Meanwhile the server gathers each question's evidence, as it does for the page.
The tagging is kept in the cache, and a second run measures a start that carries on.
"""

import json
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlencode, urlsplit

from benchmarks.commands import books, command, print_table
from benchmarks.results import made
from benchmarks.runs import make_parser

TARGET_SECONDS = 0.2
ANSWER = "Answer, and get the next question"


class Client:
    def __init__(self, address: str) -> None:
        self._address = urlsplit(address)
        self.seconds: defaultdict[str, list[float]] = defaultdict(list)

    def call(self, route: str, body: dict | None = None, **query: object) -> dict:
        token = parse_qs(self._address.query)["token"][0]
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        method, sent = ("GET", None) if body is None else ("POST", json.dumps(body))
        with closing(HTTPConnection(self._address.netloc)) as connection:
            connection.request(method, f"/api/{route}?{urlencode(query)}", sent, headers)
            reply = json.load(connection.getresponse())
        if "error" in reply:
            sys.exit(reply["error"])
        return reply

    @contextmanager
    def timing(self, step: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[step].append(time.perf_counter() - start)


def place_of(question: dict) -> dict:
    return {key: question["contexts"][0][key] for key in ("document", "start", "end")}


def work_through(client: Client, answers: int) -> None:
    client.call("lost", {"restore": False})
    question = client.call("question")["question"]
    for number in range(answers):
        place = place_of(question)
        if number < 5:
            with client.timing("Evidence, in the background"):
                while client.call("evidence", **place).get("pending"):
                    pass
        elif number % 10 == 0:
            client.call("evidence", **place)
        with client.timing("Open a page"):
            client.call("page", document=place["document"], offset=place["start"])
        with client.timing("Find a name"):
            client.call("names", search=question["name"][:4], limit=20)
        with client.timing(ANSWER):
            client.call("answer", {**place, "label": question["suggested"]})
            question = client.call("question")["question"]


def merge_entries(client: Client) -> None:
    with client.timing("Group the index, in the background"):
        while (index := client.call("entries"))["updating"]:
            time.sleep(0.5)
    keys = [entry["key"] for entry in index["entries"]]
    for number in range(0, 10, 2):
        with client.timing("Merge two of the largest entries"):
            client.call("merge", {"keys": keys[number : number + 2], "name": f"Entry {number}"})


def main() -> None:
    parser = make_parser(__doc__)
    parser.add_argument("--model", default="english")
    parser.add_argument("--answers", type=int, default=500)
    arguments = parser.parse_args()
    decisions = made(arguments.data, arguments.cache, "review", lambda _: None) / "decisions.csv"
    decisions.unlink(missing_ok=True)
    line = command("review", arguments.model, *books(arguments.data), "--decisions", decisions)
    start = time.perf_counter()
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
        try:
            client = Client(server.stdout.readline().strip() or sys.exit("It did not start."))
            client.seconds["Start"].append(time.perf_counter() - start)
            work_through(client, arguments.answers)
            merge_entries(client)
        finally:
            server.terminate()
    rows = [
        (step, len(times), *(f"{1000 * pick(times):,.0f}" for pick in (statistics.median, max)))
        for step, times in client.seconds.items()
    ]
    print_table(["Step", "Times", "Median, ms", "Slowest, ms"], rows)
    if slow := sum(seconds >= TARGET_SECONDS for seconds in client.seconds[ANSWER]):
        sys.exit(f"{slow} of the answers took {1000 * TARGET_SECONDS:.0f} ms or more.")


if __name__ == "__main__":
    main()
