"""A running review command, as its tests see it."""

import csv
import json
import subprocess
import time
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlencode, urlsplit

from support import command_line


class Review:
    """Starts the command in `folder`, where its decisions go to decisions.csv."""

    def __init__(self, folder, *arguments):
        self.file, self._log = folder / "decisions.csv", folder / ".log"
        line = command_line("review", *arguments)
        line += [] if "--decisions" in line else ["--decisions", "decisions.csv"]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                line, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True
            )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.told()
        parts = urlsplit(self.address)
        self.host, self.port = parts.hostname, parts.port
        self.token = parse_qs(parts.query)["token"][0]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def told(self):
        return self._log.read_text()

    def send(self, method, path, body=None, **headers):
        """The status and the bytes. A header that is None is left out."""
        usual = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        given = usual | {name.replace("_", "-"): value for name, value in headers.items()}
        sent = {name: value for name, value in given.items() if value is not None}
        connection = HTTPConnection(self.host, self.port, timeout=120)
        try:
            connection.request(method, path, None if body is None else json.dumps(body), sent)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def get(self, route, status=200, **query):
        return _checked(self.send("GET", f"/api/{route}?{urlencode(query)}"), status)

    def post(self, route, status=200, **body):
        return _checked(self.send("POST", f"/api/{route}", body), status)

    def until_ready(self, route, **query):
        deadline = time.monotonic() + 120
        while (reply := self.get(route, **query)).get("pending") or reply.get("updating"):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return reply

    def answer(self, name, label, status=200, **more):
        context = self.get("question", name=name)["question"]["contexts"][0]
        place = {key: context[key] for key in ("document", "start", "end")}
        return self.post("answer", status, **place, label=label, **more)

    def rows(self):
        """The file's rows, without their empty cells."""
        with self.file.open(encoding="utf-8-sig", newline="") as stream:
            return [tuple(filter(None, cells)) for cells in csv.reader(stream)][1:]


def _checked(response, status):
    assert response[0] == status, response
    return json.loads(response[1])
