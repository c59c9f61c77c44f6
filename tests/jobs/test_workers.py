"""Several processes, and a Dask cluster on this machine, give what one process gives."""

import json
import multiprocessing
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from sample_documents import tei
from support import ROOT, STORED, command_line, contents, run_command

from spacy_nonlocal.jobs import executors
from spacy_nonlocal.jobs.dask import Cluster
from spacy_nonlocal.jobs.tagging import TagChunk

forks = pytest.mark.skipif(sys.platform != "linux", reason="needs forked workers")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.slow
def test_two_processes_give_the_same_bytes(model_path, archive, undisturbed):
    run_command("index", model_path, archive, "-o", "collection", "--n-process", 2)
    run_command("tag", model_path, archive, "-o", "out.jsonl", "--n-process", 2)
    assert contents(".") == contents(undisturbed)


def test_a_word_that_is_also_the_id_gives_the_same_bytes():
    """A worker gets a one-character id as the very object that the word is."""
    records = [{"id": number, "text": f"Ann Lee left Leeds at {number} ."} for number in range(3)]
    Path("in.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    for count in (1, 2):
        run_command(
            "index", STORED / "default" / "model", "in.jsonl", "-o", count, "--n-process", count
        )
    assert contents("1") == contents("2")


@pytest.mark.slow
def test_spawned_processes_give_the_same_bytes(model_path, archive, expected, monkeypatch):
    spawn = multiprocessing.get_context("spawn")
    monkeypatch.setattr(executors.multiprocessing, "get_context", lambda _: spawn)
    assert (
        run_command("tag", model_path, archive, "-o", "-", "--n-process", 2).out.encode()
        == expected
    )


@forks
def test_a_dead_worker_is_reported(model_path, archive, monkeypatch):
    monkeypatch.setattr(TagChunk, "__call__", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    line = "tag", model_path, archive, "-o", "out.jsonl", "--no-collection", "--n-process", 2
    assert "A worker process was killed by signal 9" in run_command(*line, status=1).err
    assert not os.listdir() and not multiprocessing.active_children()


@pytest.mark.slow
@forks
def test_workers_die_with_their_parent(model_path, archive, expected):
    psutil = pytest.importorskip("psutil")
    line = command_line("tag", model_path, "-", "-o", "out.jsonl", "--n-process", 2)
    with subprocess.Popen(line, stdin=subprocess.PIPE) as parent:
        try:
            wait_until(Path(".out.jsonl.unfinished/streams").exists)
            workers = psutil.Process(parent.pid).children()
        finally:
            parent.kill()
    assert len(workers) == 2

    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(has_ended, workers)))
    run_command("tag", model_path, archive, "-o", "out.jsonl")
    assert Path("out.jsonl").read_bytes() == expected and os.listdir() == ["out.jsonl"]


def test_dask_says_how_to_install_it(model_path, archive, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    line = "index", model_path, archive, "-o", "collection", "--scheduler", "anywhere"
    assert "spacy-nonlocal[dask]" in run_command(*line, status=1).err


@pytest.mark.slow
def test_a_scheduler_that_does_not_answer_is_reported(model_path, archive):
    pytest.importorskip("distributed")  # which adds its settings
    dask = pytest.importorskip("dask")
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        line = "index", model_path, archive, "-o", "collection", "--scheduler", address
        assert f"No Dask scheduler answers at {address}" in run_command(*line, status=1).err


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler, and three worker processes by name that nothing restarts."""
    distributed = pytest.importorskip("distributed")
    elsewhere = tmp_path_factory.mktemp("workers")
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        line = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        line += ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        line += ["--no-nanny", "--nthreads", "2", "--local-directory", str(elsewhere)]
        workers = {
            name: subprocess.Popen(
                [*line, "--name", name], cwd=elsewhere, stderr=subprocess.DEVNULL
            )
            for name in ("a", "b", "c")
        }
        try:
            wait_until(lambda: len(local.scheduler.workers) == len(workers))
            yield local, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


@pytest.mark.slow
def test_dask_gives_the_same_bytes_though_workers_are_killed(
    model_path, archive, undisturbed, cluster, monkeypatch
):
    local, workers = cluster
    killed, result = [], Cluster._result

    def busy():
        return [each.name for each in list(local.scheduler.workers.values()) if each.processing]

    def kill_then_wait(self, future):
        if len(killed) < wanted:
            time.sleep(0.02)  # for the scheduler to hand out what was just submitted
            for name in busy()[:1]:
                workers[name].kill()
                killed.append(name)
        return result(self, future)

    monkeypatch.setattr(Cluster, "_result", kill_then_wait)
    for wanted, (verb, name) in enumerate([("index", "collection"), ("tag", "out.jsonl")], 1):
        run_command(verb, model_path, archive, "-o", name, "--scheduler", local.scheduler_address)
        assert len(set(killed)) == wanted
    assert contents(".") == contents(undisturbed)


def write_mixed_archive(folder):
    """Mail with a quotation, subtitles, a TEI file of letters, each kind of scan, and PDFs."""
    samples = ROOT / "tests" / "formats" / "documents" / "inputs"
    shutil.copytree(samples / "layout", folder, ignore=shutil.ignore_patterns("*.json"))
    for name in ("interview.srt", "mail-quoted-printable.eml"):
        shutil.copy(samples / name, folder)
    message = "From a@b.example Mon May  3 10:00:00 1999\nFrom: Orla Venn <a@b.example>\n\n{}\n\n"
    asked = "Has Edwin Marlock come back from Kelmouth with the slate?"
    reply = f"No.\n\n> {asked}\n\n> > Ada Byron wrote to us from Ulverby about it in June."
    (folder / "box.mbox").write_text(message.format(asked) + message.format(reply))
    letter = '<div type="letter"><dateline><date when="1852-05-0{}"/></dateline><p>{}</p></div>'
    (folder / "letters.xml").write_text(tei("".join(letter.format(n, asked) for n in (1, 2, 3))))


@pytest.mark.slow
def test_every_reader_gives_the_same_bytes_in_processes_and_on_dask(
    model_path, cluster, monkeypatch
):
    monkeypatch.setattr("spacy_nonlocal.jobs.tagging.LETTERS_IN_CHUNK", 100)
    write_mixed_archive(Path("in"))
    ways = [], ["--n-process", 2], ["--scheduler", cluster[0].scheduler_address]
    for number, way in enumerate(ways):
        run_command("tag", model_path, "in", "--split-tei", "-o", f"{number}.jsonl", *way)
    alone, *shared = (Path(f"{number}.jsonl").read_bytes() for number in range(3))
    assert shared == [alone, alone]
    records = {record["id"]: record for record in map(json.loads, alone.splitlines())}
    assert {"box.mbox:1", "interview.srt", "pdf-form.pdf", "alto-idnext.xml"} <= {*records}
    assert any("quoted_in" in record for record in records.values())
    dates = [record["date"] for name, record in records.items() if name.startswith("letters.xml")]
    assert dates == ["1852-05-01", "1852-05-02", "1852-05-03"]
    assert records["box.mbox:1"]["spans"]

    Path("r.csv").write_text("id,name,kind\nedwin,Edwin Marlock,person\nslate,Kelmouth,person\n")
    Path("d.csv").write_text("name,label,ref\nUlverby,SHIP,boat\n")
    options = "--no-collection", "--register", "r.csv", "--decisions", "d.csv"
    for number, way in enumerate(ways):
        run_command(
            "tag",
            model_path,
            "in/box.mbox",
            "in/letters.xml",
            *options,
            "-o",
            f"{number}.csv",
            *way,
        )
    alone, *shared = (Path(f"{number}.csv").read_bytes() for number in range(3))
    assert shared == [alone, alone] and b'"edwin"' in alone and b'"PER","Kelmouth"' in alone
