"""Interrupted runs: what they leave, what is taken up again, and what must not be."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import contents, files_of_at_most, run_command

from spacy_nonlocal.errors import NonlocalError
from spacy_nonlocal.jobs.indexing import WriteShard
from spacy_nonlocal.jobs.tagging import TagChunk
from spacy_nonlocal.jobs.workspace import workspace_for
from spacy_nonlocal.recogniser.collection.reader import Collection

JOURNAL = Path(".out.jsonl.unfinished/journal")


@contextmanager
def stopping(task, after):
    """Count the calls of a task, and fail once there have been `after`."""
    calls, real = [], task.__call__

    def call(self, pipeline):
        if len(calls) == after:
            raise NonlocalError("stopped")
        calls.append(self)
        return real(self, pipeline)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(task, "__call__", call)
        yield calls


def test_index_carries_on(model_path, archive, undisturbed):
    with stopping(WriteShard, 2) as done:
        run_command("index", model_path, archive, "-o", "collection", status=1)
    assert (
        "not finished"
        in run_command(
            "tag", model_path, archive, "-o", "-", "--collection", "collection", status=1
        ).err
    )
    said = run_command("index", model_path, archive, "-o", "collection").err
    assert f"An earlier run had done {sum(len(task.records) for task in done)} documents" in said
    assert contents("collection") == contents(undisturbed / "collection")


def test_a_shard_whose_counts_were_cut_short_is_made_again(model_path, archive, undisturbed):
    with stopping(WriteShard, 2):
        run_command("index", model_path, archive, "-o", "collection", status=1)
    next(Path("collection").glob("shards/*/counts/token_votes.values")).write_bytes(b"")
    run_command("index", model_path, archive, "-o", "collection")
    assert contents("collection") == contents(undisturbed / "collection")


def test_tag_carries_on_through_both_passes(model_path, archive, expected):
    line = "tag", model_path, archive, "-o", "out.jsonl"
    Path("out.jsonl").write_text("earlier")
    with stopping(WriteShard, 2) as shards:
        run_command(*line, status=1)
    first = Path(shards[0].folder, "shards", shards[0].name).stat().st_ino
    with stopping(TagChunk, 2) as chunks:
        run_command(*line, status=1)
    assert Path(shards[0].folder, "shards", shards[0].name).stat().st_ino == first
    assert Path("out.jsonl").read_text() == "earlier"
    JOURNAL.write_bytes(JOURNAL.read_bytes()[:-5])  # as if killed in writing the second
    with stopping(WriteShard, 0), stopping(TagChunk, None) as rest:
        run_command(*line)
    assert rest[0].key == chunks[1].key
    assert Path("out.jsonl").read_bytes() == expected and os.listdir() == ["out.jsonl"]


@pytest.mark.slow
@pytest.mark.parametrize("change", ["input", "model", "threshold", "collection"])
def test_stale_work_is_not_taken_up(nlp, model_path, archive, change):
    lines = archive.read_text().splitlines(keepends=True)
    Path("in.jsonl").write_text("".join(lines[:5]))
    shutil.copytree(model_path, "model")
    line = ["tag", "model", "in.jsonl"]
    if change == "collection":
        run_command("index", "model", "in.jsonl", "-o", "collection")
        line += ["--collection", "collection"]
    with stopping(TagChunk, 1):
        run_command(*line, "-o", "out.jsonl", status=1)
    if change == "input":  # the first chunk stays, but its collection loses a document
        Path("in.jsonl").write_text("".join(lines[:4]))
    elif change == "model":
        ruler = nlp.add_pipe("entity_ruler")
        ruler.add_patterns([{"label": "WORD", "pattern": "the"}])
        nlp.to_disk("model")
    elif change == "threshold":
        line += ["--threshold", "0.9"]
    else:
        run_command("index", "model", archive, "-o", "collection")
    assert "earlier run" not in run_command(*line, "-o", "out.jsonl").err
    assert run_command(*line, "-o", "-").out.encode() == Path("out.jsonl").read_bytes()


def test_shards_of_renamed_documents_are_written_again(model_path, archive):
    shutil.copy(archive, "in.jsonl")
    with stopping(WriteShard, 1):
        run_command("index", model_path, "in.jsonl", "-o", "collection", status=1)
    Path("in.jsonl").write_text(archive.read_text().replace(".txt", ".new"))
    assert "earlier run" not in run_command("index", model_path, "in.jsonl", "-o", "collection").err
    shards = Collection.open(Path("collection")).manifest.shards
    assert sorted(os.listdir("collection/shards")) == sorted(shards)


def test_a_second_tag_to_the_same_output_is_refused(model_path, archive):
    with workspace_for(Path("out.jsonl")) as space:
        said = run_command("tag", model_path, archive, "-o", "out.jsonl", status=1).err
        assert "Another process is writing out.jsonl" in said and space.folder.exists()


@pytest.mark.slow
@pytest.mark.parametrize("size", [2_000, 12_000, 40_000])
def test_a_full_disk_leaves_a_collection_whole(model_path, archive, size):
    Path("one.txt").write_text("Ada Byron left Ulverby.")
    run_command("index", model_path, "one.txt", "-o", "collection")
    with files_of_at_most(size):
        said = run_command("index", model_path, archive, "-o", "collection", status=1).err
    assert "collection could not be written" in said
    assert Collection.open(Path("collection")).manifest.documents == 1
    assert not list(Path("collection").rglob("*.tmp"))
    assert "holds 11" in run_command("index", model_path, archive, "-o", "collection").err


def test_a_full_disk_leaves_an_output_whole(model_path, archive, undisturbed, expected):
    line = "tag", model_path, archive, "-o", "out.jsonl", "--collection", undisturbed / "collection"
    Path("out.jsonl").write_text("earlier")
    with files_of_at_most(len(expected) // 2):
        assert "out.jsonl could not be written" in run_command(*line, status=1).err
    assert Path("out.jsonl").read_text() == "earlier"
    assert "An earlier run" in run_command(*line).err and Path("out.jsonl").read_bytes() == expected
