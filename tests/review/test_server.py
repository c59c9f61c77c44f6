import json
import signal
import sys
import threading
import webbrowser

import pytest
from reviewing import LocalReview, Review, review_command
from support import run_command

ANSWER = {"document": 2, "start": 0, "end": 4, "label": "LOC"}


@pytest.mark.parametrize(
    "headers",
    [
        {"Authorization": None},
        {"Authorization": "Bearer wrøng"},
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
    ids=str,
)
def test_strangers_are_refused(review, headers):
    """Only the headers name other sites. Every request goes to the test's own server."""
    for method, path in [("GET", "/"), ("GET", "/api/page"), ("POST", "/api/answer")]:
        status, body = review.send(method, path, ANSWER if method == "POST" else None, **headers)
        assert status == 403 and b"Bennet" not in body and review.token.encode() not in body
    assert not review.file.exists()


def test_its_own_page_is_answered_by_either_name(review):
    assert review.host == "127.0.0.1"
    for host in (f"127.0.0.1:{review.port}", "localhost:9000"):
        headers = {"Host": host, "Origin": f"http://{host}", "Sec_Fetch_Site": "same-origin"}
        assert review.send("POST", "/api/answer", ANSWER, **headers)[0] == 200
    assert review.send("POST", "/api/export/answers.sqlite")[0] == 404
    assert review.send("GET", "/static/main.js", Authorization=None)[0] == 200
    for path in ("../server.py", "charts/../../templates.py"):
        assert review.send("GET", f"/static/{path}")[0] == 404


def test_what_cannot_be_served_is_refused(review, tmp_path, monkeypatch):
    monkeypatch.chdir(review.file.parent)
    (tmp_path / "bad.csv").write_text("name,label\nYork,0\n")
    for file, more, message in [
        (review.file, [], "Another review of"),
        (tmp_path / "new.csv", ["--port", review.port], "leave out --port"),
        (tmp_path / "bad.csv", [], "line 2"),
        (tmp_path / "new.json", [], "must end in .csv"),
        ("texts/new.csv", [], "input folder"),
    ]:
        line = "review", "model", "texts", "--decisions", file, *more
        assert message in run_command(*line, status=1).err


@pytest.fixture
def interruptible():
    """A shell's background job ignores Ctrl-C, and so would the processes that it starts."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.slow
@pytest.mark.usefixtures("interruptible")
def test_it_carries_on_after_a_kill_until_the_texts_or_the_model_change(furnish, tmp_path):
    store = tmp_path / ".decisions.csv.review" / "mentions.sqlite"
    with Review(furnish(tmp_path), "model", "texts") as review:
        first = review.get("question")["question"]["name"]
        review.answer(first, "PER")
        port = review.port
        second, made = review.get("question")["question"]["name"], store.stat().st_mtime_ns
    with Review(tmp_path, "model", "texts") as review:
        assert "Carrying on" in review.told() and store.stat().st_mtime_ns == made
        assert review.get("question")["question"]["name"] == second != first
        if sys.platform != "win32":
            review.process.send_signal(signal.SIGINT)
            assert review.process.wait(60) == 0 and "Traceback" not in review.told()
    (tmp_path / "texts" / "two.txt").write_text("Only Zorro and Paris.")
    with Review(tmp_path, "model", "texts") as review:
        assert "1 document to tag" in review.told() and review.port == port
        assert review.get("question", name="Zorro")["question"]["tagged"] == 2
    with Review(furnish(tmp_path, {}, {"LOC": ["Paris"]}), "model", "texts") as review:
        assert review.get("question", name="Paris")["question"]["label"] == "LOC"
        assert review.rows() == [(first, "PER")]


def test_a_damaged_store_is_made_again_and_records_keep_their_fields(furnish, tmp_path):
    (tmp_path / ".decisions.csv.review").mkdir()
    (tmp_path / ".decisions.csv.review" / "mentions.sqlite").write_bytes(b"not a database" * 99)
    lines = ['{"id": "a", "year": 1811, "text": "To York."}', "{broken", '{"id": "b", "text": ""}']
    (tmp_path / "in.jsonl").write_text("\n".join(lines))
    with LocalReview(furnish(tmp_path), "model", "in.jsonl", "--skip-unreadable") as review:
        assert "cannot be read" in review.told() and "Skipped 1" in review.told()
        assert review.get("page", document=2)["pieces"] == []
        review.answer("York", "PER")
        exported = review.send("POST", "/api/export/tagged.jsonl")[1].splitlines()
    york = {"start": 3, "end": 7, "label": "PER", "text": "York", "confidence": 1, "decided": True}
    assert json.loads(exported[0]) == {"id": "a", "year": 1811, "text": "To York.", "spans": [york]}
    assert len(exported) == 2


def test_a_browser_that_does_not_return_holds_nothing_up(tmp_path, furnish, monkeypatch):
    opened, closed = threading.Event(), threading.Event()
    monkeypatch.setattr(review_command, "_has_desktop", lambda: True)
    monkeypatch.setattr(webbrowser, "open", lambda _: opened.set() or closed.wait(60))
    with LocalReview(furnish(tmp_path), "model", "texts") as review:
        assert opened.wait(60) and review.get("question")["question"]
        assert any(thread.name.endswith("(<lambda>)") for thread in threading.enumerate())
    closed.set()
