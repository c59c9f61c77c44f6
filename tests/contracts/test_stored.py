"""What a release has stored still opens, and tags as it did. Never remake these files."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import spacy
import srsly
from support import entities

from spacy_nonlocal import build_collection, explain, use_collection
from spacy_nonlocal.recogniser.presets import preset_names

STORED = Path(__file__).parent.parent / "stored"
FIRST = STORED / "format-1"


@pytest.fixture(params=["format-1", "format-2"])
def collection(request):
    """Each holds the same documents, indexed by the model in `FIRST`."""
    return STORED / request.param / "collection"


@pytest.mark.parametrize("case", ["alone", "collection"])
def test_it_tags_the_same(collection, case):
    nlp = spacy.load(FIRST / "model")
    use_collection(nlp, collection if case == "collection" else None)
    for record in srsly.read_jsonl(FIRST / "tagged.jsonl"):
        found, expected = entities(nlp(record["text"])), record[case]
        assert [list(each[:3]) for each in found] == [each[:3] for each in expected]
        assert [each[3] for each in found] == pytest.approx([e[3] for e in expected], abs=1e-4)


def test_the_collection_can_be_added_to(collection, tmp_path):
    nlp, copy = spacy.load(FIRST / "model"), shutil.copytree(collection, tmp_path / "c")
    build_collection(nlp, ["The last boat to Kelmouth has gone."], copy)
    use_collection(nlp, copy)
    passages = [p.text for p in explain(nlp, nlp("We live in Kelmouth.")[3:4]).passages]
    assert "The last boat to Kelmouth has gone." in passages
    assert len(passages) > 1


PINNED = STORED / "format-1-presets"
PIPELINES = [*preset_names(), "small-components"]
TEXTS = srsly.read_json(PINNED / "texts.json")


def pinned(name):
    """Trained on part of corpus/, with the packaged word lists cut down to its words."""
    nlp = spacy.load(PINNED / name / "model")
    expected = srsly.read_json(PINNED / name / "tagged.json")
    if "collection" in expected:
        use_collection(nlp, PINNED / name / "collection")
    return nlp, expected


@pytest.mark.parametrize("name", PIPELINES)
def test_every_preset_tags_the_same(name):
    nlp, expected = pinned(name)
    for case in ("collection", "alone"):
        for text, wanted in zip(TEXTS, expected.get(case, ())):
            found = entities(nlp(text))
            assert [list(each[:3]) for each in found] == [each[:3] for each in wanted] != []
            assert [each[3] for each in found] == pytest.approx([e[3] for e in wanted], abs=1e-4)
        use_collection(nlp, None)


@pytest.mark.parametrize("name", [name for name in PIPELINES if name != "freitag2004"])
def test_every_preset_has_the_same_feature_keys(name):
    nlp, _ = pinned(name)
    with nlp.select_pipes(disable=nlp.pipe_names[-1]):
        doc = nlp(TEXTS[-1])
    analysis = nlp.pipeline[-1][1].analyse([doc])
    keys = [block.feature_matrix(len(analysis.batch)).keys for block in analysis.blocks()]
    expected = np.load(PINNED / name / "feature-keys.npy")
    np.testing.assert_array_equal(np.unique(np.concatenate(keys)), expected)


def test_wrapper_induction_has_the_same_detectors():
    nlp, expected = pinned("freitag2004")
    assert list(map(str, nlp.get_pipe("bwi_ner").detectors())) == expected["detectors"]
