"""Whatever is done, the page, the file, the commands and every export say the same."""

import csv
import io
import json
import random
import re
import zipfile
from collections import Counter
from contextlib import ExitStack

import pytest
from openpyxl import load_workbook
from reviewing import LocalReview
from support import run_command

import spacy_nonlocal
from spacy_nonlocal.entities.decisions import read_decisions


def mentions_on_page(review):
    """For each mention, the name, label and id of its entry."""
    return {
        (each["source"], each["start"], each["end"]): (entry["name"], entry["label"], entry["id"])
        for entry in review.entries()
        for each in review.get("mentions", key=entry["key"], limit=999)["mentions"]
    }


def mentions_in(rows):
    return {
        (each["document"], each["start"], each["end"]): (row["name"], row["label"], row["id"])
        for row in rows
        for each in row["mentions"]
    }


def table(content):
    return [*csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline=""))]


def check_agreement(review, names):
    shown, entries = mentions_on_page(review), review.entries()
    assert shown == mentions_in(names()) and len(shown) == sum(e["count"] for e in entries)
    assert shown == mentions_in(map(json.loads, review.export("index.jsonl").splitlines()))
    sizes = Counter((entry["name"], entry["count"]) for entry in entries)
    assert sizes == Counter((r["name"], int(r["count"])) for r in table(review.export("index.csv")))
    workbook = load_workbook(io.BytesIO(review.export("index.xlsx")), read_only=True)
    assert sizes == Counter((row[0], row[2]) for row in [*workbook["Names"].values][1:])

    read = {}
    for document, source in review.get("documents")["documents"]:
        for piece in review.get("page", document=document)["pieces"]:
            if piece.get("label", "O") != "O":
                read[source, piece["start"], piece["end"]] = piece["label"], piece["entry"]["id"]
                assert piece["entry"]["name"] == shown[source, piece["start"], piece["end"]][0]
    lines = map(json.loads, review.export("tagged.jsonl").splitlines())
    spans = [(line["id"], span) for line in lines for span in line["spans"]]
    assert read == {(d, s["start"], s["end"]): (s["label"], s.get("kb_id")) for d, s in spans}
    rows = table(review.export("tagged.csv"))
    assert [(int(r["start"]), r["label"]) for r in rows] == [
        (s["start"], s["label"]) for _, s in spans
    ]
    assert read.keys() == shown.keys()

    placed = {
        f["properties"]["name"] for f in json.loads(review.export("index.geojson"))["features"]
    }
    assert placed == {place["name"] for place in review.get("map")["places"]}
    people = re.findall(r'<node [^>]*label="([^"]*)"', review.export("index.gexf").decode())
    assert sorted(people) == sorted(each["name"] for each in review.get("network")["people"])
    register, printed = (review.export(name).decode() for name in ("index.xml", "index.html"))
    assert all(e["name"] in register for e in entries if e["kind"])
    assert f"{len(entries)} entries for {len(shown)} mentions" in printed
    with zipfile.ZipFile(io.BytesIO(review.export("site.zip"))) as site:
        pages = "".join(
            site.read(name).decode() for name in site.namelist() if name.endswith(".html")
        )
    assert all(f"<title>{entry['name']}" in pages for entry in entries)
    in_file = read_decisions(review.file).rows if review.file.exists() else ()
    assert review.get("decisions", limit=999)["rows"] == [row._asdict() for row in in_file[::-1]]


class RandomEditor:
    def __init__(self, seed, start, has_register):
        self.chance, self._start, self._has_register = random.Random(seed), start, has_register
        self.review, self.changes, self.copies = start(), [], []

    def act(self, route, **body):
        status, reply = self.review.send("POST", f"/api/{route}", body)
        reply = json.loads(reply)
        assert status == 200 or re.search("Another entry|cannot be split", reply["error"])
        self.changes += [reply["change"]] if status == 200 else []
        return status == 200

    def _mentions(self, entry):
        return self.review.get("mentions", key=entry["key"], limit=999)["mentions"]

    def _expect(self, mentions, check):
        """At once, and when the whole index has been made again."""
        for _ in range(2):
            (entry,) = {
                json.dumps(self.review.get("entry", key=m["key"])["entry"]) for m in mentions
            }
            assert check(json.loads(entry))
            self.review.working.set()
            self.review.entries()

    def answer(self):
        mention = self.chance.choice(self._mentions(self.chance.choice(self.review.entries())))
        label = self.chance.choice(["PER", "PER", "LOC", "SHIP", "O"])
        scope = self.chance.choice(["everywhere", "document", "mention"])
        place = {key: mention[key] for key in ("document", "start", "end")}
        self.act("answer", **place, label=label, scope=scope, marked=True)

    def merge(self):
        entries = self.chance.sample(self.review.entries(), self.chance.randint(1, 3))
        mentions = [mention for entry in entries for mention in self._mentions(entry)]
        name = self.chance.choice([entries[0]["name"], f"Entry {self.chance.randrange(99)}"])
        self.review.working.clear()
        if self.act("merge", keys=[entry["key"] for entry in entries], name=name):
            self._expect(mentions, lambda entry: entry["name"] == name)

    def move(self):
        source, other = self.chance.sample(self.review.entries(), 2)
        every = self._mentions(source)
        moving = self.chance.sample(every, self.chance.randint(1, len(every)))
        ref, name = self.chance.choice(["hugh", "abel", "york"]), f"New {self.chance.randrange(99)}"
        options = [({"to": other["key"]}, "name", other["name"]), ({"new": name}, "name", name)]
        options += [({"ref": ref}, "id", ref)] * self._has_register
        whither, field, value = self.chance.choice(options)
        self.review.working.clear()
        if self.act("move", key=source["key"], mentions=[m["key"] for m in moving], **whither):
            self._expect(moving, lambda entry: entry[field] == value)

    def split(self):
        entry = self.chance.choice(self.review.entries())
        source = self.chance.choice(entry["documents"])[0]
        leaving = [mention for mention in self._mentions(entry) if mention["source"] == source]
        self.review.working.clear()
        if self.act("split", key=entry["key"], document=source):
            self._expect(leaving, lambda new: new["count"] == len(leaving))

    def identify(self):
        entry = self.chance.choice(self.review.entries())
        question = self.review.get("question", who=entry["key"], contexts=999)["question"]
        scope, chosen = self.chance.choice(["everywhere", "mention"]), question["contexts"][0]
        ref, name = self.chance.choice(["hugh", "abel", "york"]), f"New {self.chance.randrange(99)}"
        options = [({"new": name}, "name", name)] + [({"ref": ref}, "id", ref)] * self._has_register
        whither, field, value = self.chance.choice(options)
        self.review.working.clear()
        if self.act(
            "identify", key=chosen["key"], places=question["places"], scope=scope, **whither
        ):
            meant = [chosen] if scope == "mention" else question["contexts"]
            self._expect(meant, lambda entry: entry[field] == value)

    def relabel(self):
        def labels():
            every = (m for entry in self.review.entries() for m in self._mentions(entry))
            return {mention["key"]: mention["label"] for mention in every}

        entry, before = self.chance.choice(self.review.entries()), labels()
        every, label = self._mentions(entry), self.chance.choice(["PER", "LOC", "SHIP", "O"])
        keys = [m["key"] for m in self.chance.sample(every, self.chance.randint(1, len(every)))]
        assert self.act("move", key=entry["key"], mentions=keys, label=label)
        after = labels()
        assert {key: after.get(key, "O") for key in before} == before | dict.fromkeys(keys, label)

    def undo(self):
        if self.changes:
            self.review.post("undo", **self.changes.pop())

    def save_an_older_copy(self):
        if self.copies:
            answered = set(read_decisions(self.review.file).rows)
            self.review.file.write_bytes(self.chance.choice(self.copies))
            if self.chance.random() < 0.5:
                self.restart()
            restore = self.chance.random() < 0.7
            assert self.review.post("lost", restore=restore)["status"]["lost"] == []
            now = read_decisions(self.review.file)
            for row in answered if restore else ():
                kept = now.row(row.name, row.document, row.start)
                assert all(old in ("", None, new) for old, new in zip(row, kept))

    def restart(self):
        self.review.__exit__()
        self.review = self._start()

    def step(self):
        usual = [self.answer, self.merge, self.move] * 2 + [self.identify, self.relabel]
        self.chance.choice([*usual, self.split, self.undo, self.save_an_older_copy, self.restart])()
        self.review.working.set()
        if self.review.file.exists():
            self.copies.append(self.review.file.read_bytes())


@pytest.mark.parametrize(
    ("seed", "steps"), [(7, 4), *(pytest.param(n, 14, marks=pytest.mark.slow) for n in range(3))]
)
def test_the_page_the_file_and_every_export_agree_after_each_step(tmp_path, letters, seed, steps):
    register = tmp_path / "register.csv" if seed % 2 else None
    arguments, tagged = letters if register else letters[:2], tmp_path / "tagged.jsonl"
    run_command("tag", tmp_path / "model", tmp_path / "texts", "-o", tagged)
    with ExitStack() as ended:
        editor = RandomEditor(
            seed, lambda: ended.enter_context(LocalReview(tmp_path, *arguments)), bool(register)
        )
        file = editor.review.file
        file.write_text("name,label\n")
        for _ in range(steps):
            editor.step()
            check_agreement(
                editor.review,
                lambda: spacy_nonlocal.names(tagged, decisions=file, register=register),
            )
        assert len({*editor.copies}) > steps / 3
