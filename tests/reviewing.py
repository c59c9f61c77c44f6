"""A running review command, as its tests see it."""

import csv
import json
import logging
import secrets
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, nullcontext
from http.client import HTTPConnection
from importlib import import_module
from types import SimpleNamespace
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from support import command_line, run_command
from werkzeug.serving import make_server

from spacy_nonlocal.review import background, server

review_command = import_module("spacy_nonlocal.cli.review")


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
        self._find_server()

    def _find_server(self):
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
            time.sleep(0.005)
        return reply

    def answer(self, name, label, status=200, **more):
        context = self.get("question", name=name)["question"]["contexts"][0]
        place = {key: context[key] for key in ("document", "start", "end")}
        return self.post("answer", status, **place, label=label, **more)

    def entries(self, **filters):
        """Once the index is up to date."""
        return self.until_ready("entries", limit=1000, **filters)["entries"]

    def entry(self, name):
        (found,) = [each for each in self.entries() if each["name"] == name]
        return found

    def export(self, name):
        status, content = self.send("POST", f"/api/export/{name}")
        assert status == 200, content
        return content

    def rows(self):
        """The file's rows, without their empty cells."""
        with self.file.open(encoding="utf-8-sig", newline="") as stream:
            return [tuple(filter(None, cells)) for cells in csv.reader(stream)][1:]


class LocalReview(Review):
    """The same command and server in this process, which starts in a fraction of the time.

    Its background work is done by threads, and waits while `working` is not set.
    """

    def __init__(self, folder, *arguments):
        given = [] if "--decisions" in arguments else ["--decisions", "decisions.csv"]
        line = ["review", *map(str, arguments), *given]
        self.file = folder / line[line.index("--decisions") + 1]
        self.working, self._ended = threading.Event(), ExitStack()
        self.working.set()
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            patch.setattr(background, "background", self._in_a_thread)
            patch.setattr(server, "serve", self._serve)
            patch.setattr(review_command, "ExitStack", lambda: nullcontext(self._ended))
            absolute = (folder / each if (folder / each).exists() else each for each in line[1:])
            line[1:] = [self.file if each == self.file.name else each for each in absolute]
            self._told = run_command(*line).err

    @contextmanager
    def _in_a_thread(self, pipeline):
        def when_allowed(tasks):
            self.working.wait()
            return map(pipeline.run, tasks)

        with ThreadPoolExecutor(1) as queue:
            yield background.Background(SimpleNamespace(map=when_allowed), queue)

    def _serve(self, bench, _, announce):
        token = secrets.token_hex()
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        listening = make_server(server.LOOPBACK, 0, server.make_app(bench, token), threaded=True)
        threading.Thread(target=listening.serve_forever, args=[0.01], daemon=True).start()
        self._ended.callback(listening.shutdown)
        self.address = f"http://{server.LOOPBACK}:{listening.port}/?token={token}"
        self._find_server()
        announce(self.address)

    def __exit__(self, *_):
        self.working.set()
        self._ended.close()

    def told(self):
        return self._told


def _checked(response, status):
    assert response[0] == status, response
    return json.loads(response[1])
