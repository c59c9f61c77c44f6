"""--decisions on the commands that tag."""

import csv
import json
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin
from support import run_command

from spacy_nonlocal.errors import NonlocalError
from spacy_nonlocal.jobs.tagging import TagChunk

DECIDED = "--decisions", "d.csv"


@pytest.fixture(autouse=True)
def files(small_tasks):
    Path("d.csv").write_text("name,label,group\nVerity,SHIP,The ferry\nNowhere,LOC,\n")
    Path("a.txt").write_text("Ann Lee saw the Verity.")


def test_every_output_marks_what_was_decided(model_path):
    for suffix in ("jsonl", "csv", "spacy", "html"):
        said = run_command(
            "tag", model_path, "a.txt", "--no-collection", *DECIDED, "-o", f"o.{suffix}"
        ).err
        assert "d.csv, line 3: 'Nowhere' matches nothing." in said
    spans = json.loads(Path("o.jsonl").read_text())["spans"]
    assert [(s.get("decided"), s.get("group")) for s in spans] == [
        (None, None),
        (True, "The ferry"),
    ]
    rows = csv.DictReader(Path("o.csv").read_text("utf-8-sig").splitlines())
    assert [(row["decided"], row["group"]) for row in rows] == [("", ""), ("True", "The ferry")]
    (doc,) = DocBin(store_user_data=True).from_disk("o.spacy").get_docs(spacy.blank("en").vocab)
    assert [(e._.ner_decided, e._.ner_group) for e in doc.ents] == [
        (False, None),
        (True, "The ferry"),
    ]
    assert "decided in d.csv, line 2" in Path("o.html").read_text("utf-8")


def test_the_output_cannot_replace_the_decisions(model_path):
    run_command("tag", model_path, "a.txt", *DECIDED, "-o", "d.csv", status=1)
    assert Path("d.csv").read_text().startswith("name,label")


def test_workers_and_a_resumed_run_see_the_present_decisions(model_path, archive):
    line = "tag", model_path, archive, "--no-collection", *DECIDED, "-o"
    real, calls = TagChunk.__call__, []

    def stop_at_the_second(task, pipeline):
        calls.append(task)
        if len(calls) == 2:
            raise NonlocalError("stopped")
        return real(task, pipeline)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(TagChunk, "__call__", stop_at_the_second)
        run_command(*line, "resumed.jsonl", status=1)
    Path("d.csv").write_text("name,label\nand,WORD\n")
    run_command(*line, "resumed.jsonl")
    run_command(*line, "workers.jsonl", "--n-process", 2)
    assert Path("resumed.jsonl").read_bytes() == Path("workers.jsonl").read_bytes()
    assert all('"WORD"' in each for each in Path("workers.jsonl").read_text("utf-8").splitlines())


@pytest.mark.filterwarnings("ignore:The labels differ")
def test_evaluate_and_explain_use_them(model_path):
    gold = {"text": "Ann Lee saw the Verity.", "spans": [[0, 7, "PER"], [16, 22, "SHIP"]]}
    Path("gold.jsonl").write_text(json.dumps(gold))
    assert (
        json.loads(run_command("evaluate", model_path, "gold.jsonl", "--json", *DECIDED).out)["f1"]
        == 1
    )
    shown = run_command("explain", model_path, "a.txt", "--name", "Verity", *DECIDED).out
    assert "Verity: SHIP, decided in d.csv, line 2" in shown


def test_any_pipeline_is_overridden():
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "PER", "pattern": "Verity"}])
    nlp.to_disk("ruler")
    (span,) = json.loads(run_command("tag", "ruler", "a.txt", *DECIDED, "-o", "-").out)["spans"]
    assert (span["label"], span["decided"]) == ("SHIP", True)
