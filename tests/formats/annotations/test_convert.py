import gzip
import io
import json
import os
import sys
from functools import partial
from pathlib import Path

import pytest
from support import run_command

from spacy_nonlocal.jobs import loading

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = {
    folder + name: case
    for folder in ("", "exports/")
    for name, case in json.loads((INPUTS / folder / "expected.json").read_bytes()).items()
}


@pytest.fixture
def convert(monkeypatch, blank):
    real = loading.blank_pipeline
    monkeypatch.setattr(loading, "blank_pipeline", lambda c: blank if c == "en" else real(c))
    return partial(run_command, "convert")


def names(output):
    documents = map(json.loads, output.splitlines())
    return [[[d["text"][s["start"] : s["end"]], s["label"]] for s in d["spans"]] for d in documents]


@pytest.mark.parametrize("name", EXPECTED)
def test_each_kind_of_file(name, convert, tmp_path):
    expected, output = EXPECTED[name], tmp_path / "out.jsonl"
    message = convert(INPUTS / name, "-o", output, status=int("refused" in expected)).err
    if "refused" in expected:
        assert all(word in message.replace(str(INPUTS), "") for word in expected["refused"])
        assert list(tmp_path.iterdir()) == []
    elif "documents" in expected:
        assert names(output.read_bytes()) == expected["documents"]
    else:
        assert sum(names(output.read_bytes()), []) == expected["entities"]
    if "sentences" in expected:
        documents = map(json.loads, output.read_bytes().splitlines())
        assert sum(len(document["sents"]) for document in documents) == expected["sentences"]


def test_repairs_go_to_stderr_with_their_places(convert):
    out, err, _ = convert(INPUTS / "overlap.jsonl", "-o", "-")
    assert names(out) == [[["Bank of Chile", "ORG"]]]
    assert "overlapping span" in err and "overlap.jsonl, line 1: 'Chile' at 12" in err
    assert "1 document and 1 entity" in err


def test_strict_refuses_and_keeps_the_earlier_output(convert, write):
    output = write("out.jsonl", "earlier")
    err = convert(
        INPUTS / "iob2.conll", INPUTS / "overlap.jsonl", "-o", output, "--strict", status=1
    ).err
    assert "overlap.jsonl, line 1" in err
    assert output.read_text() == "earlier"
    assert list(output.parent.iterdir()) == [output]


def test_labels_name_numeric_tags(convert):
    labels = "O,B-PER,I-PER,B-ORG,I-ORG,B-LOC"
    out = convert(INPUTS / "numeric-tags.jsonl", "-o", "-", "--labels", labels).out
    assert names(out) == [[["Oslo", "LOC"]]]


@pytest.mark.parametrize("name", ["iob1.conll", "doccano.jsonl", "spreadsheet.csv"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_standard_input(name, pack, convert, monkeypatch):
    data = pack((INPUTS / name).read_bytes())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert names(convert("-", "-o", "-").out) == names(convert(INPUTS / name, "-o", "-").out)


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_an_input_is_never_replaced(link, convert, write, tmp_path):
    source = output = write("gold.conll", "Oslo B-LOC\n")
    if link:
        link(source, output := tmp_path / "other.conll")
    err = convert(source, "-o", output, status=1).err
    assert "also an input" in err
    assert output.read_text() == "Oslo B-LOC\n"


def test_the_output_may_not_lie_in_an_input_folder(convert, write, tmp_path):
    write("in/gold.conll", "Oslo B-LOC\n")
    err = convert(tmp_path / "in", "-o", tmp_path / "in/new/out.jsonl", status=1).err
    assert "input folder" in err


@pytest.mark.parametrize(
    "arguments, word",
    [
        (["-o", "out.xml"], ".jsonl"),
        (["-o", "-", "--lang", "qq"], "--lang"),
        (["-o", "-", "--encoding", "rot13"], "--encoding"),
        (["-o", "-", "--tag-column", "9"], "--tag-column"),
        (["absent.conll", "-o", "-"], "absent.conll"),
    ],
)
def test_bad_arguments_are_named(arguments, word, convert):
    out, err, _ = convert(INPUTS / "iob2.conll", *arguments, status=1)
    assert out == "" and word in err
