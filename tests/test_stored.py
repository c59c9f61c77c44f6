"""What a release has stored still opens, and tags as it did. Never remake these files."""

import shutil
from pathlib import Path

import pytest
import spacy
import srsly
from support import entities

from spacy_nonlocal import build_collection, explain, use_collection

STORED = Path(__file__).parent / "stored"


@pytest.fixture(params=["format-1"])
def folder(request):
    return STORED / request.param


@pytest.mark.parametrize("case", ["alone", "collection"])
def test_it_tags_the_same(folder, case):
    nlp = spacy.load(folder / "model")
    use_collection(nlp, folder / "collection" if case == "collection" else None)
    for record in srsly.read_jsonl(folder / "tagged.jsonl"):
        found, expected = entities(nlp(record["text"])), record[case]
        assert [list(each[:3]) for each in found] == [each[:3] for each in expected]
        assert [each[3] for each in found] == pytest.approx([e[3] for e in expected], abs=1e-4)


def test_the_collection_can_be_added_to(folder, tmp_path):
    nlp, copy = spacy.load(folder / "model"), shutil.copytree(folder / "collection", tmp_path / "c")
    build_collection(nlp, ["The last boat to Kelmouth has gone."], copy)
    use_collection(nlp, copy)
    passages = [p.text for p in explain(nlp, nlp("We live in Kelmouth.")[3:4]).passages]
    assert "The last boat to Kelmouth has gone." in passages
    assert len(passages) > 1
