"""The forms of a name lend each other their votes, and a word lends itself none."""

import pytest
import spacy
from support import corpus_docs, train

import spacy_nonlocal

SETTINGS = {"features": ["words", "inflections"], "training": {"members": 1, "folds": 2}}


@pytest.fixture(scope="module")
def model(made_once):
    return made_once("inflections", lambda p: train(corpus_docs("train"), SETTINGS).to_disk(p))


def scopes_heard(nlp, text):
    """Where the first word has votes from."""
    analysis = nlp.get_pipe("prf_ner").analyse([nlp.make_doc(text)])
    said = [feature.description for block in analysis.blocks() for feature in block.describe(0)]
    return {each.split(",")[0].split()[-1] for each in said if "other forms" in each}


@pytest.mark.parametrize(
    ("word", "other", "pooled"),
    [
        ("Bahrs", "Bahr", True),
        ("Bahr", "Bahrs", True),
        ("Warszawie", "Warszawa", True),
        ("Krakowie", "Kraków", True),
        ("Москве", "Москва", True),
        ("Bahr", "Bahr", False),
        ("Martin", "Marseille", False),
        ("Anna", "Anne", False),
    ],
)
def test_words_that_differ_in_their_endings_are_pooled(model, word, other, pooled):
    heard = scopes_heard(spacy.load(model), f"{word} came. We saw {other} there.")
    assert heard == ({"document"} if pooled else set())


def test_a_document_in_the_collection_is_not_its_own_evidence(model, tmp_path):
    nlp, text = spacy.load(model), "Bahrs came. We saw Bahr there."
    for added, heard in ((text, {"document"}), ("Mr. Bahr wrote.", {"document", "collection"})):
        spacy_nonlocal.build_collection(nlp, [added], tmp_path / "collection")
        spacy_nonlocal.use_collection(nlp, tmp_path / "collection")
        assert scopes_heard(nlp, text) == heard
