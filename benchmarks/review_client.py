"""A running `review`, as its page sees it."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlencode, urlsplit

from benchmarks.commands import command


class Client:
    def __init__(self, address: str) -> None:
        self._address = urlsplit(address)

    def send(self, route: str, body: dict | None = None, **query: object) -> bytes:
        token = parse_qs(self._address.query)["token"][0]
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        method, sent = ("GET", None) if body is None else ("POST", json.dumps(body))
        with closing(HTTPConnection(self._address.netloc)) as connection:
            connection.request(method, f"/api/{route}?{urlencode(query)}", sent, headers)
            return connection.getresponse().read()

    def call(self, route: str, body: dict | None = None, **query: object) -> dict:
        reply = json.loads(self.send(route, body, **query))
        if "error" in reply and "namesakes" not in reply:
            sys.exit(reply["error"])
        return reply

    def wait_for_index(self) -> None:
        while self.call("entries", limit=1)["updating"]:
            time.sleep(0.1)


@contextmanager
def reviewing(*arguments: object) -> Iterator[Client]:
    with subprocess.Popen(
        command("review", *arguments), stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield Client(server.stdout.readline().strip() or sys.exit("It did not start."))
        finally:
            server.terminate()
