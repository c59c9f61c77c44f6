import importlib.util
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A small project, and a function that runs its benchmark as a new process would."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    from benchmarks import provenance, results

    contents = {
        "package/tagger.py": "",
        "package/lists/cues.txt": "",
        "benchmarks/accuracy.py": "import benchmarks.store\ncompute = lambda: work()\n",
        "benchmarks/store.py": "from benchmarks import datasets\n",
        "benchmarks/datasets.py": "",
        "benchmarks/speed.py": "",
        "data/train.conll": "",
        "names.txt": "",
    }
    for name, text in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(provenance, "PACKAGE", tmp_path / "package")
    monkeypatch.setattr(provenance, "BENCHMARKS", tmp_path / "benchmarks")
    spec = importlib.util.spec_from_file_location("accuracy", tmp_path / "benchmarks/accuracy.py")
    benchmark, runs = importlib.util.module_from_spec(spec), count()
    spec.loader.exec_module(benchmark)

    def run(work=lambda: next(runs), seed=0):
        monkeypatch.setattr(results, "_SOURCES_AT_IMPORT", results._sources())
        benchmark.work, settings = work, {"seed": seed, "lexicon": tmp_path / "names.txt"}
        folders = tmp_path / "data", tmp_path / "cache"
        return results.remembered(*folders, "f1", benchmark.compute, settings)

    return run


@pytest.mark.parametrize(
    "changed, reused",
    [
        ("package/tagger.py", False),
        ("package/lists/cues.txt", False),
        ("benchmarks/accuracy.py", False),
        ("benchmarks/datasets.py", False),
        ("data/train.conll", False),
        ("names.txt", False),
        ("benchmarks/speed.py", True),
        ("README.md", True),
    ],
)
def test_a_result_is_reused_only_if_the_files_that_made_it_are_unchanged(
    project, tmp_path, changed, reused
):
    first = project()
    with (tmp_path / changed).open("a") as stream:
        stream.write("edited = True\n")
    assert (project() == first) == reused


def test_other_settings_or_dependencies_give_a_new_result(project, monkeypatch):
    from benchmarks import provenance

    assert [project(), project(seed=1), project()] == [0, 1, 0]
    assert "thinc" in provenance.versions() and "pytest" not in provenance.versions()
    monkeypatch.setitem(provenance.versions(), "thinc", "0")
    assert project() == 2


def test_nothing_is_kept_from_a_run_during_which_the_code_changed(project, tmp_path):
    source = tmp_path / "package" / "tagger.py"
    with pytest.raises(SystemExit, match="tagger.py changed"):
        project(lambda: source.write_text("edited = True\n"))
    source.write_text("")
    assert project() == 0


def test_runs_that_share_a_cache_do_the_work_once(project):
    runs = count()

    def slowly():
        time.sleep(0.2)
        return next(runs)

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(project, [slowly, slowly])) == [0, 0]
