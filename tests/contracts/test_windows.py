"""Windows cannot delete or move a file that is open or mapped. Linux can tell which are."""

import gc
import multiprocessing
import os
import shutil
from pathlib import Path

import pytest
import spacy
from support import CORPUS, STORED, run_command

from spacy_nonlocal import build_collection, use_collection

pytestmark = pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs /proc")
MODEL = STORED / "default" / "model"


def files_in_use():
    found = set()
    for process in ["self", *(child.pid for child in multiprocessing.active_children())]:
        maps = Path(f"/proc/{process}/maps").read_text().splitlines()
        found |= {line.split(maxsplit=5)[-1] for line in maps}
        found |= {os.path.realpath(link) for link in Path(f"/proc/{process}/fd").iterdir()}
    return found


@pytest.fixture
def refused(monkeypatch, tmp_path):
    """The files that Windows would not have let go of. Errors would not do: some are ignored."""
    refused = []

    def watching(function):
        def watched(path, *arguments, **options):
            if "dir_fd" not in options:  # else it is within rmtree, which is watched as a whole
                name = os.path.realpath(path)
                used = (f for f in files_in_use() if f"{f}/".startswith(f"{name}/"))
                # On Windows itself, locks are released first.
                refused.extend(f for f in used if os.path.isfile(f) and not f.endswith("lock"))
            return function(path, *arguments, **options)

        return watched

    for module, name in ((shutil, "rmtree"), (os, "unlink"), (os, "remove"), (os, "rename")):
        monkeypatch.setattr(module, name, watching(getattr(module, name)))
    monkeypatch.chdir(tmp_path)
    lines = (CORPUS / "train.jsonl").read_text("utf-8").splitlines(keepends=True)
    Path("gold.jsonl").write_text("".join(lines[:3]), "utf-8")
    gc.disable()  # nothing may depend on when it runs
    yield refused
    gc.enable()


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    [
        ("evaluate", MODEL, "gold.jsonl"),
        ("explain", MODEL, "gold.jsonl", "--limit", 1),
        ("tag", MODEL, "gold.jsonl", "-o", "-"),
        ("tag", MODEL, "gold.jsonl", "-o", "out.jsonl", "--n-process", 2),
        ("tag", STORED / "small-components" / "model", "gold.jsonl", "-o", "out.html"),
        ("train", "gold.jsonl", "-o", "model", "--dev", "gold.jsonl", "--preset", "dalton2011",
         "--set", 'features=["words","expansion"]', "--set", "training.iterations=2"),
    ],
    ids=lambda line: line[0],
)  # fmt: skip
def test_commands_close_what_they_remove(refused, line):
    run_command(*line)
    assert refused == []


def test_a_collection_can_be_removed_once_it_is_detached(refused, texts):
    nlp = spacy.load(MODEL)
    for name in ("attached", "detached"):
        build_collection(nlp, texts[:2], name)
    use_collection(nlp, "detached")
    nlp(texts[0])
    use_collection(nlp, "attached")
    nlp(texts[0])
    shutil.rmtree("detached")
    assert refused == []
    shutil.rmtree("attached")
    assert {Path(name).suffix for name in refused} == {".keys", ".values", ".seg"}
