"""A feature family from another package."""

import pytest
import spacy
from spacy.tokens import Span
from support import QUICK, train

from spacy_nonlocal import NonlocalError, explain

FAMILY = "tests.catalogue.v1"
CATALOGUE = {"oak", "elm", "fir"}


@spacy.registry.misc(FAMILY)
def catalogue(doc):
    for token in doc:
        # A NUL and a newline in a name, and a sum below zero, all trouble CRFsuite.
        yield token.i, "tree\0\nlisted", 1.0 if token.text in CATALOGUE else -0.5
        if token.text == "huge":
            yield token.i, "huge", 5000.0


@pytest.fixture(scope="module")
def trained():
    blank, docs = spacy.blank("en"), []
    for number in range(12):
        words = ["x"] * 6
        words[number % 6] = ("oak", "elm")[number % 2]
        docs.append(blank(" ".join(words)))
        docs[-1].ents = [Span(docs[-1], number % 6, number % 6 + 1, "TREE")]
    return train(docs, {"features": [FAMILY], "training": {**QUICK["training"], "iterations": 30}})


def test_it_is_learnt_saved_and_explained(trained, tmp_path):
    trained.to_disk(tmp_path)
    nlp = spacy.load(tmp_path)
    (entity,) = nlp("one  ash and\none fir").ents
    assert (entity.text, entity.label_) == ("fir", "TREE")
    assert f"{FAMILY}: tree\0\nlisted" in [c.feature for c in explain(nlp, entity).contributions]


def test_a_value_that_would_overflow_is_refused(trained):
    with pytest.raises(NonlocalError, match="between -100 and 100"):
        trained("a huge oak")


def test_an_unknown_family_is_refused_with_the_choices():
    with pytest.raises(NonlocalError, match="words, runs.*registry.misc"):
        spacy.blank("en").add_pipe("prf_ner", config={"features": ["tests.absent.v1"]})
