"""The workflows of project.yml, run by weasel in a copy of the project."""

import hashlib
import json
import os
import shutil
import subprocess
import sys

import pytest
from support import CORPUS, ROOT, corpus_docs

pytestmark = pytest.mark.slow


@pytest.fixture
def project(tmp_path):
    shutil.copy(ROOT / "project.yml", tmp_path)
    shutil.copytree(ROOT / "scripts", tmp_path / "scripts")
    shutil.copytree(CORPUS, tmp_path / "corpus")

    def run(name, *flags, status=0, **variables):
        overrides = [f"--vars.{key}={value}" for key, value in variables.items()]
        command = [sys.executable, "-m", "weasel", "run", name, ".", *flags, *overrides]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    return run


def test_all_runs_on_a_users_own_files(project, tmp_path):
    own = tmp_path / "my files"
    (own / "lists").mkdir(parents=True)
    (own / "lists" / "towns.txt").write_text("Kelmouth\n")
    shutil.copy(CORPUS / "dev.jsonl", own / "it's.jsonl")
    done = project("all", train="my files/it's.jsonl", lexicons="my files/lists", dev="")
    assert "sample corpus: vars.test, vars.unlabeled, vars.texts" in done.stderr
    assert "word clusters" not in done.stderr
    scores = json.loads((tmp_path / "output" / "scores.json").read_text())["against"]
    ending = " ".join(done.stdout.rpartition("summarize")[2].split())
    assert f"With non-local evidence {100 * scores['f1']:.2f}" in ending
    assert f"Without non-local evidence {100 * scores['other_f1']:.2f}" in ending
    for name in ("report.html", "errors.html", "tagged.jsonl", "model", "collection"):
        assert name in ending and (tmp_path / "output" / name).exists()
    given = {"project.yml", "scripts", "corpus", "my files"}
    assert set(os.listdir(tmp_path)) - given == {"output", "project.lock"}


def test_a_missing_file_stops_the_workflow_before_any_work(project):
    done = project("all", status=1, lexicons="gone.txt")
    assert "vars.lexicons is 'gone.txt'" in done.stderr and "convert" not in done.stdout


def test_wikigold_is_used_only_if_its_checksum_is_right(project, tmp_path):
    local, parts = tmp_path / "articles.conll", tmp_path / "output" / "wikigold"
    local.write_text(
        "".join(
            "".join(f"{t.text} {t.ent_type_ or 'O'}\n" for t in doc if not t.is_space)
            + "\n-DOCSTART- O\n\n"
            for doc in corpus_docs("dev")
        )
    )
    done = project("wikigold", status=1, wikigold_url=local)
    assert "has the checksum" in done.stderr and not parts.exists()
    md5 = hashlib.md5(local.read_bytes()).hexdigest()
    assert "6 articles to train on and 2" in project("split-wikigold", wikigold_md5=md5).stdout
    project("evaluate-wikigold", "--dry")
