"""What tag and index write, and what they say about bad input."""

import io
import json
import os
import shutil
import sys
import threading
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin
from support import contents, entities, run_command

from spacy_nonlocal import build_collection, use_collection
from spacy_nonlocal.jobs import worker_pipeline


def records(path):
    return [json.loads(line) for line in Path(path).read_bytes().splitlines()]


def spans(path):
    keys = "start", "end", "label", "confidence"
    return [[tuple(span[key] for key in keys) for span in r["spans"]] for r in records(path)]


def test_tag_agrees_with_the_library(nlp, model_path, archive, undisturbed):
    texts = [record["text"] for record in records(archive)]
    run_command("tag", model_path, archive, "-o", "alone.jsonl", "--no-collection")
    assert spans("alone.jsonl") == [entities(doc) for doc in nlp.pipe(texts)]
    build_collection(nlp, texts, "one-shard")
    use_collection(nlp, "one-shard")
    assert spans(undisturbed / "out.jsonl") == [entities(doc) for doc in nlp.pipe(texts)]
    assert spans(undisturbed / "out.jsonl") != spans("alone.jsonl")


def test_a_named_collection_and_a_reloaded_pipeline_change_nothing(
    model_path, archive, undisturbed, expected, monkeypatch
):
    loads, load = [], worker_pipeline.load_pipeline
    monkeypatch.setattr(worker_pipeline, "NEW_STRINGS", 600)
    monkeypatch.setattr(
        worker_pipeline, "load_pipeline", lambda name: loads.append(1) or load(name)
    )
    run_command(
        "tag", model_path, archive, "-o", "out.jsonl", "--collection", undisturbed / "collection"
    )
    assert loads and Path("out.jsonl").read_bytes() == expected
    assert os.listdir() == ["out.jsonl"]


def test_standard_input_is_read_twice(model_path, archive, expected, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(archive.read_bytes())))
    printed = run_command("tag", model_path, "-", "-o", "-")
    assert printed.out.encode() == expected and "Wrote 10 documents" in printed.err


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe_is_read_twice(model_path):
    os.mkfifo("pipe.jsonl")
    line = '{"text": "Ada Byron left."}\n{"text": \n'
    threading.Thread(target=Path("pipe.jsonl").write_text, args=[line], daemon=True).start()
    printed = run_command("tag", model_path, "pipe.jsonl", "-o", "out.jsonl", "--skip-unreadable")
    assert len(records("out.jsonl")) == 1 and "Skipped: pipe.jsonl, line 2" in printed.err


def test_a_threshold_only_removes(model_path, archive, undisturbed):
    options = "--collection", undisturbed / "collection", "--threshold", 0.8
    run_command("tag", model_path, archive, "-o", "out.jsonl", *options)
    before = spans(undisturbed / "out.jsonl")
    assert spans("out.jsonl") == [[s for s in doc if s[3] >= 0.8] for doc in before] != before


def test_a_docbin_is_joined_from_chunks(nlp, model_path, archive, undisturbed):
    run_command(
        "tag", model_path, archive, "-o", "out.spacy", "--collection", undisturbed / "collection"
    )
    docs = list(DocBin().from_disk("out.spacy").get_docs(nlp.vocab))
    assert [doc.text for doc in docs] == [record["text"] for record in records(archive)]
    assert [entities(doc) for doc in docs] == spans(undisturbed / "out.jsonl")


def test_a_report_has_evidence_from_named_documents(model_path):
    Path("texts").mkdir()
    Path("texts/first.txt").write_text("They sailed to Ulverby. The mayor of Ulverby spoke.")
    Path("texts/second.txt").write_text("She was born in Ulverby in the spring.")
    run_command("index", model_path, "texts", "-o", "collection")
    run_command(
        "tag", model_path, "texts/second.txt", "-o", "report.html", "--collection", "collection"
    )
    page = Path("report.html").read_text("utf-8")
    assert "first.txt" in page and "The mayor of" in page


@pytest.mark.filterwarnings("always::spacy_nonlocal.errors.NonlocalWarning")
def test_any_pipeline_tags_and_raw_text_gets_sentences():
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "PER", "pattern": "Ada"}])
    nlp.to_disk("ruler")
    Path("in.txt").write_text("A title\n\nAda left. So\ndid we.")
    printed = run_command("tag", "ruler", "in.txt", "-o", "out.conll", "--threshold", 0.5)
    sentences = [part.split()[::2] for part in Path("out.conll").read_text().split("\n\n")]
    assert sentences[1:-1] == [["A", "title"], ["Ada", "left", "."], ["So", "did", "we", "."]]
    assert "Ada\tB-PER" in Path("out.conll").read_text() and "no confidence" in printed.err
    assert "uses a collection" in run_command("index", "ruler", "in.txt", "-o", "c", status=1).err


def test_names_in_raw_text_come_without_their_marks(model_path):
    Path("in.txt").write_text("She wrote to Anna Keller,—and then left for Vienna.[4]", "utf-8")
    run_command("tag", model_path, "in.txt", "-o", "out.jsonl")
    assert [span[:2] for span in spans("out.jsonl")[0]] == [(13, 24), (44, 50)]


@pytest.mark.filterwarnings("always::spacy_nonlocal.errors.NonlocalWarning")
def test_the_threshold_keeps_an_entity_that_a_rule_relabelled(nlp):
    ruler = nlp.add_pipe("entity_ruler", config={"overwrite_ents": True})
    ruler.add_patterns([{"label": "SHIP", "pattern": "Vienna"}])
    nlp.to_disk("model")
    Path("in.txt").write_text("We flew to Vienna.")
    run_command("tag", "model", "in.txt", "-o", "out.jsonl", "--threshold", 1, "--no-collection")
    assert [span["label"] for span in records("out.jsonl")[0]["spans"]] == ["SHIP"]


@pytest.mark.parametrize("suffix", ["jsonl", "conll", "csv", "spacy", "html"])
def test_strange_text_is_tagged(model_path, suffix):
    odd = [
        {
            "text": "Mr Ada\x00Byron met \ud800 Mrs Ada\x00Byron.",
            "id": "\udfff",
            "\ud800": "\ud800",
        },
        {"text": ""},
        {"text": " \n "},
        {"tokens": ["Ada", "\ud83d", "\x00"]},
    ]
    Path("in.jsonl").write_text("".join(json.dumps(record) + "\n" for record in odd))
    assert (
        "Wrote 4 documents" in run_command("tag", model_path, "in.jsonl", "-o", f"out.{suffix}").err
    )


@pytest.mark.parametrize(("verb", "name"), [("tag", "out.jsonl"), ("index", "collection")])
def test_an_unreadable_document_stops_the_run_or_is_counted_once(model_path, verb, name):
    Path("in.jsonl").write_text('{"text": "Ada left."}\n{"text": \n{"text": "Tom came."}\n')
    assert "in.jsonl, line 2" in run_command(verb, model_path, "in.jsonl", "-o", name, status=1).err
    assert os.listdir() == ["in.jsonl"]
    said = run_command(verb, model_path, "in.jsonl", "-o", name, "--skip-unreadable").err
    assert said.count("in.jsonl, line 2") == 1
    assert " 2 documents" in said and "Skipped 1 unreadable document." in said


def test_a_document_that_a_worker_cannot_tokenise_is_unreadable_too(model_path, monkeypatch):
    load = spacy.load

    def load_with_tokenizer(path, **options):
        nlp = load(path, **options)
        tokenize = nlp.tokenizer
        nlp.tokenizer = lambda text: tokenize(text.replace("&", "and"))
        return nlp

    monkeypatch.setattr(spacy, "load", load_with_tokenizer)
    Path("in.jsonl").write_text('{"text": "Ada left."}\n{"text": "Tom & Ada"}\n')
    for line in (("index", "-o", "collection"), ("tag", "-o", "out.jsonl")):
        assert "line 2" in run_command(*line, model_path, "in.jsonl", status=1).err
        said = run_command(*line, model_path, "in.jsonl", "--skip-unreadable").err
        assert said.count("line 2") == 1 and " 1 document " in said and "Skipped 1 " in said


def test_indexing_twice_changes_nothing(model_path, archive, undisturbed):
    shutil.copytree(undisturbed / "collection", "collection")
    said = run_command("index", model_path, archive, archive, "-o", "collection").err
    assert "Added 0 documents" in said and "Left out 20" in said
    assert contents("collection") == contents(undisturbed / "collection")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tag texts -o out.jsonl --collection c --no-collection", "not both"),
        ("tag texts -o out.jsonl --collection nowhere", "no collection at nowhere"),
        ("tag texts -o out.jsonl --threshold 80", "from 0 to 1"),
        ("tag texts -o out.jsonl --n-process 0", "from 1 up"),
        ("tag texts -o out.doc", ".html"),
        ("tag nothing -o out.jsonl", "nothing: there is no such file"),
        ("index texts -o texts/collection", "lies in the input folder"),
        ("index texts/a.txt -o texts", "is not a collection"),
    ],
)
def test_a_mistaken_command_leaves_nothing(model_path, line, message):
    Path("texts").mkdir()
    Path("texts/a.txt").write_text("Ada left.")
    verb, *rest = line.split()
    assert message in run_command(verb, model_path, *rest, status=1).err
    assert os.listdir() == ["texts"] and os.listdir("texts") == ["a.txt"]
