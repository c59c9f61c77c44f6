import json

import pytest
from support import CORPUS, run_command

from spacy_nonlocal.jobs import tagging
from spacy_nonlocal.recogniser.collection import planning


def _cut_finely(patch):
    patch.setattr(planning, "LETTERS_IN_SHARD", 8_000)
    patch.setattr(tagging, "LETTERS_IN_CHUNK", 3_000)


@pytest.fixture(autouse=True)
def small_tasks(monkeypatch, tmp_path):
    """So that a few documents make several shards and chunks."""
    _cut_finely(monkeypatch)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    """Ten documents in one file."""
    path = tmp_path_factory.mktemp("input") / "archive.jsonl"
    sources = sorted((CORPUS / "unlabeled").iterdir())[:10]
    records = [{"id": each.name, "text": each.read_text("utf-8")} for each in sources]
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory, model_path, archive):
    """A folder with the archive's `collection` and `out.jsonl`, from one process."""
    folder = tmp_path_factory.mktemp("undisturbed")
    with pytest.MonkeyPatch.context() as patch:
        _cut_finely(patch)
        for verb, name in (("index", "collection"), ("tag", "out.jsonl")):
            run_command(verb, model_path, archive, "-o", folder / name)
    return folder


@pytest.fixture
def expected(undisturbed):
    return (undisturbed / "out.jsonl").read_bytes()
