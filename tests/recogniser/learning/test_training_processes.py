"""How many processes train, and what they import."""

import os
import sys
from functools import partial

import pytest
from support import CORPUS, QUICK, STORED, corpus_docs, run_command

import spacy_nonlocal
from spacy_nonlocal.recogniser.learning import workers

SHADOWS = ("tokenize", "pickle", "numpy", "typer", "sitecustomize")


@pytest.fixture
def among_scripts(tmp_path, monkeypatch):
    for name in SHADOWS:
        (tmp_path / f"{name}.py").write_text("open('imported', 'w').close()")
    monkeypatch.chdir(tmp_path)


def test_workers_import_nothing_from_the_current_folder(among_scripts, monkeypatch):
    monkeypatch.setattr(sys, "path", ["", os.getcwd(), *sys.path])
    with workers.Workers() as pool:
        assert pool.submit(lambda: partial(abs, -3)).result() == 3
    assert not os.path.exists("imported")


def test_nor_does_the_command_when_it_is_run_as_a_module(among_scripts):
    assert "--n-process" in run_command("train", "--help", own_process=True).out
    assert not os.path.exists("imported")


@pytest.mark.parametrize(
    "groups, settings, cores",
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "800000 100000"}, 3),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("2:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "5000", "cpu/cpu.cfs_period_us": "10000"}, 1),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "10000"}, 64),
        (None, {}, 64),
    ],
)
def test_cores_are_counted_within_a_quota(groups, settings, cores, tmp_path, monkeypatch):
    for name, text in (settings | ({"own": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(workers, "_CONTROL_GROUPS", tmp_path)
    monkeypatch.setattr(workers, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert workers.count_cores() == cores


@pytest.mark.slow
@pytest.mark.usefixtures("learning_in_own_processes")
def test_the_number_of_processes_is_obeyed_and_leaves_the_model_the_same(monkeypatch):
    sizes, pool = [], workers.ThreadPoolExecutor
    monkeypatch.setattr(workers, "ThreadPoolExecutor", lambda n: sizes.append(n) or pool(n))
    docs = corpus_docs("train")[:3]
    one, three = (spacy_nonlocal.train(docs, settings=QUICK, n_process=n) for n in (1, 3))
    assert sizes == [1, 3]
    assert one.get_pipe("prf_ner").to_bytes() == three.get_pipe("prf_ner").to_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("way", ["adagrad", "maxent", "base"])
def test_processes_learn_what_the_other_tests_learn_without_them(way, request):
    def weights():
        training = {"members": 1, "folds": 2, "iterations": 2}
        if way == "base":
            options = {"base": STORED / "local" / "model", "settings": {"training": training}}
        else:
            options = {"settings": {**QUICK, "training": {**training, "algorithm": way}}}
        nlp = spacy_nonlocal.train(corpus_docs("dev")[:2], **options)
        return nlp.get_pipe("prf_ner").to_bytes()

    here = weights()
    request.getfixturevalue("learning_in_own_processes")
    assert weights() == here


def test_no_processes_is_refused(tmp_path):
    line = "train", CORPUS / "dev.jsonl", "-o", tmp_path / "m", "--n-process", 0
    assert "--n-process needs a number from 1 up" in run_command(*line, status=1).err
