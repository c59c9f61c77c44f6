"""Documents that come, go and change in a reviewed folder."""

import shutil
import time

import pytest
from reviewing import LocalReview
from support import CORPUS, run_command

from spacy_nonlocal.jobs.tagging import TagChunk

LETTER = "Verity wrote from Kelmouth to Ottoline Quist."


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "texts").mkdir()
    for path in sorted((CORPUS / "unlabeled").iterdir())[-6:]:
        shutil.copy(path, tmp_path / "texts")
    return tmp_path


@pytest.fixture
def tagged(monkeypatch):
    sources, tag = [], TagChunk.__call__

    def noting(chunk, pipeline):
        sources.extend(record.source for record in chunk.records)
        return tag(chunk, pipeline)

    monkeypatch.setattr(TagChunk, "__call__", noting)
    return sources


def refresh(review, everything=False):
    status = review.post("refresh", everything=everything)["status"]
    while status["refreshing"]:
        time.sleep(0.01)
        status = review.get("entries")["status"]
    return status


def test_only_a_new_letter_is_tagged_until_a_refresh_is_asked_for(folder, model_path, tagged):
    with LocalReview(folder, model_path, "texts") as review:
        review.answer("Verity", "SHIP")
        before, rows = review.entry("Verity")["count"], review.rows()
        assert len(tagged) == 6 and review.get("entries")["status"]["outdated"] == 0
    (folder / "texts" / "a.txt").write_text(LETTER)
    with LocalReview(folder, model_path, "texts") as review:
        assert tagged[6:] == ["a.txt"] and review.rows() == rows
        assert review.entry("Verity")["count"] == before + 1
        assert review.get("search", search="ottoline")["hits"][0]["source"] == "a.txt"
    with LocalReview(folder, model_path, "texts") as review:
        assert review.get("entries")["status"]["outdated"] == 6 and len(tagged) == 7
        assert refresh(review, everything=True)["outdated"] == 0 and len(tagged) == 14
        assert review.rows() == rows
        review.file.write_text("name,label\n")
        anew = run_command("tag", model_path, folder / "texts", "-o", "-").out
        assert review.export("tagged.jsonl").decode() == anew
        place = review.get("question")["question"]["contexts"][0]
        where = {key: place[key] for key in ("document", "start", "end")}
        assert review.until_ready("evidence", **where)["features"]


def test_documents_come_go_and_change_while_it_runs(review):
    texts = review.file.parent / "texts"
    review.answer("Mary", "SHIP")
    review.entries()
    (texts / "two.txt").write_text("Zorro alone.")
    (texts / "with markup.txt").unlink()
    assert "new or changed: 1" in refresh(review)["refreshed"]
    assert [source for _, source in review.get("documents")["documents"]] == ["one.txt", "two.txt"]
    assert review.entry("Mary")["count"] == 1
    assert review.get("search", search="Diego")["documents"] == 0
    # A tab that still shows the old text cannot answer at its offsets.
    review.post("answer", 409, document=2, start=0, end=4, label="PER")
    (texts / "bad.jsonl").write_text("{broken")
    assert "bad.jsonl" in refresh(review)["refreshed"] and review.entry("Mary")["count"] == 1
