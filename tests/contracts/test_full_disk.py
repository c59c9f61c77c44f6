"""A full disk gives one clear line, leaves no temporary files and harms no earlier output."""

import gc
import gzip
import os
import re
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import pytest
from sample_documents import tei, zipped
from support import (
    CORPUS,
    QUICK_FLAGS,
    STORED,
    command_line,
    contents,
    files_of_at_most,
    run_command,
)

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")

MODEL, GOLD = STORED / "local" / "model", CORPUS / "dev.jsonl"
TOWNS = ["Rye", "Deal", "Hove", "Kelmouth", "Ulverby", "Marlock Bay", "Venn Haven", "Orla Point"]
MARKED = "".join(f"<p>Ann Lee saw <placeName>{town}</placeName> in May.</p>" for town in TOWNS)
INPUTS = {
    "letter.xml": tei(MARKED),
    "towns.csv": "id,name,latitude,longitude\nrye,Rye,50.95,0.73\n",
    "seeds.txt": "Rye\nDeal\n",
    "page.html": f"<ul>{''.join(f'<li>{town}</li>' for town in TOWNS)}</ul>",
}
NAMES = ("names", "letter.xml", "--register", "towns.csv")
TAG = ("tag", MODEL, "letter.xml")
EVALUATE = ("evaluate", MODEL, GOLD)
slowly = partial(pytest.param, marks=pytest.mark.slow)
COMMANDS = [
    *((("convert", "letter.xml"), end) for end in ("jsonl.gz", "conll", "csv", "spacy", "zip")),
    *((NAMES, end) for end in ("csv", "xlsx", "jsonl", "html", "xml", "geojson", "gexf", "zip")),
    *(slowly(TAG, end) for end in ("jsonl", "csv", "spacy", "html", "xml")),
    slowly(EVALUATE, "html"),
    slowly(("clusters", *[CORPUS / "unlabeled"] * 2, "--n-clusters", 2), "paths"),
    (("lexicon", "page.html", "--seeds", "seeds.txt"), "csv"),
]


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    Path("temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))


def lasting_files():
    """`tag` keeps what it has done in a folder, so that it can carry on."""
    return {name: sum_ for name, sum_ in contents(".").items() if ".unfinished/" not in name}


def refusal(size, *line):
    """The one line of error, from a command that must change nothing."""
    before = lasting_files()
    with files_of_at_most(size):
        said = run_command(*line, status=1).err
        gc.collect(1)
    errors = [each for each in said.splitlines() if each.startswith("Error: ")]
    assert errors == said.splitlines()[-1:] and "Errno" not in said
    assert lasting_files() == before
    assert not os.listdir("temporary")
    return errors[0]


@pytest.mark.parametrize("line, suffix", COMMANDS, ids=lambda x: x if isinstance(x, str) else x[0])
def test_an_output_that_does_not_fit_leaves_the_earlier_one(line, suffix):
    output = Path(f"out.{suffix}")
    run_command(*line, "-o", output)
    for size in (10, output.stat().st_size - 1):
        said = refusal(size, *line, "-o", output)
        assert "could not be written" in said and (output.name in said or "TMPDIR" in said)


def test_a_file_is_not_skipped_as_unreadable_when_its_copy_does_not_fit():
    Path("in.zip.gz").write_bytes(gzip.compress(zipped({"a.txt": os.urandom(9000).hex()})))
    line = "tag", MODEL, "in.zip.gz", "-o", "out.jsonl", "--skip-unreadable"
    assert "TMPDIR" in refusal(5000, *line)


@pytest.mark.slow
@pytest.mark.parametrize("features", ["words", "words,majority"])
def test_training_leaves_the_earlier_model(features):
    line = "train", GOLD, "-o", "model", *QUICK_FLAGS, "--set", f"features=[{features}]"
    run_command(*line)
    assert re.search("model could not be saved|TMPDIR", refusal(2000, *line))


@pytest.mark.slow
@pytest.mark.parametrize("size", [2000, 20_000])
def test_a_review_that_cannot_store_its_documents_says_so(size):
    line = "review", MODEL, GOLD, "--decisions", "answers.csv", "--no-browser"
    with files_of_at_most(size):
        said = run_command(*line, status=1).err
    assert re.match("Error: .*(could not be written|has room)", said.splitlines()[-1])
    assert not [name for name in contents(".") if ".tmp" in name or "temporary/" in name]


@pytest.mark.slow
@pytest.mark.parametrize("line", [(*TAG, "-o", "-"), (*NAMES, "-o", "-"), EVALUATE])
def test_standard_output_may_be_on_the_full_disk(line):
    if not os.path.exists("/dev/full"):
        pytest.skip("needs a device that is always full")
    with open("/dev/full", "wb") as full:
        done = subprocess.run(command_line(*line), stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and done.stderr.count("Error") == 1
    assert "Standard output could not be written" in done.stderr.splitlines()[-1]
    assert not os.listdir("temporary")
