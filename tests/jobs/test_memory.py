"""A document that exhausts memory is named, and can be skipped."""

import json
from pathlib import Path

import pytest
from support import STORED, run_command

from spacy_nonlocal.formats import reading
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.text.tokenizers import RawTextTokenizer

MODEL = STORED / "default" / "model"
STAGES = {
    "reading": (reading, "read_file"),
    "tokenising": (RawTextTokenizer, "__call__"),
    "tagging": (Tagger, "analyse"),
}


@pytest.fixture(autouse=True)
def letters(small_tasks):
    Path("letters").mkdir()
    for name in ("first", "huge", "last"):
        Path("letters", f"{name}.txt").write_text(f"Ann Lee wrote the {name} letter from Leeds.")


def exhaust_memory(patch, stage):
    real = getattr(*STAGES[stage])

    def failing(*arguments, **options):
        if "huge" in repr(arguments):
            raise MemoryError
        return real(*arguments, **options)

    patch.setattr(*STAGES[stage], failing)


@pytest.mark.slow
@pytest.mark.parametrize("stage, n_process", [*((s, 1) for s in STAGES), ("tagging", 2)])
def test_it_is_named_and_the_others_are_tagged_as_without_it(monkeypatch, stage, n_process):
    if n_process > 1 and not Path("/proc").exists():
        pytest.skip("needs forked workers")
    exhaust_memory(monkeypatch, stage)
    line = "tag", MODEL, "letters", "-o", "-", "--n-process", n_process
    error = run_command(*line, status=1).err
    assert "huge.txt: memory ran out" in error and error.count("--skip-unreadable") == 1
    printed = run_command(*line, "--skip-unreadable")
    assert printed.err.count("huge.txt: memory ran out") == 1 and "Skipped 1" in printed.err
    Path("letters/huge.txt").unlink()
    assert printed.out == run_command(*line).out


@pytest.mark.parametrize(
    "line", [("index", "-o", "out"), ("tag", "-o", "out.jsonl", "--no-collection")]
)
def test_with_more_memory_the_same_command_takes_it(monkeypatch, line):
    line = line[0], MODEL, "letters", *line[1:]
    with monkeypatch.context() as patch:
        exhaust_memory(patch, "tagging")
        assert "huge.txt: memory ran out" in run_command(*line, status=1).err
    assert "3 documents" in run_command(*line).err


def test_indexing_skips_it(monkeypatch):
    exhaust_memory(monkeypatch, "tagging")
    assert (
        "huge.txt" in run_command("index", MODEL, "letters", "-o", "out", "--skip-unreadable").err
    )
    assert json.loads(Path("out/collection.json").read_text())["documents"] == 2


def test_other_commands_give_no_traceback(monkeypatch):
    exhaust_memory(monkeypatch, "tagging")
    assert "Memory ran out" in run_command("explain", MODEL, "letters", status=1).err
