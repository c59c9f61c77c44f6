"""The three ways of learning an archive from a model with an encoder."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import spacy
from spacy.tokens import Span
from support import CORPUS, QUICK_FLAGS, corpus_docs, run_command, train

import spacy_nonlocal
from spacy_nonlocal.recogniser.encoder import fetching
from spacy_nonlocal.recogniser.resources.gazetteers import packaged
from spacy_nonlocal.recogniser.training import adapting_trainer

TEXTS = CORPUS / "unlabeled"


def f1(nlp, docs, ignore=()):
    return spacy_nonlocal.evaluate(nlp, docs, no_collection=True, ignore=ignore)["f1"]


def renamed(docs):
    names = {"PER": "person", "LOC": "place", "ORG": "body"}
    for doc in docs:
        doc.ents = [
            Span(doc, e.start, e.end, names[e.label_]) for e in doc.ents if e.label_ in names
        ]
    return docs


def test_annotations_with_other_labels_are_learnt_from_one_encoding(tiny_model, encoded):
    nlp = spacy_nonlocal.train(renamed(corpus_docs("train")[24:]), base=tiny_model)
    assert len(encoded) == len(set(encoded)) > 20
    with closing(sqlite3.connect("cache/vectors.sqlite")) as database:
        assert database.execute("SELECT count(*) FROM kept").fetchone() == (0,)
    assert nlp.get_pipe("prf_ner").labels == ("body", "person", "place")
    assert f1(nlp, renamed(corpus_docs("test"))) > f1(spacy.load(tiny_model), corpus_docs("test"))


@pytest.mark.slow
@pytest.mark.parametrize("role", ["base", "teacher"])
def test_plenty_of_names_are_learnt_without_slow_tuning(tiny_model, monkeypatch, role):
    monkeypatch.setattr(adapting_trainer, "_PLENTY_OF_NAMES", 100)
    monkeypatch.delattr(adapting_trainer, "fine_tune")
    docs, test = corpus_docs("train"), corpus_docs("test")
    settings = {"training": {"members": 1, "folds": 2}}
    nlp = spacy_nonlocal.train(docs, settings=settings, **{role: tiny_model})
    margin = 0 if role == "base" else 0.05
    assert f1(nlp, test) > f1(spacy.load(tiny_model), test) - margin


@pytest.mark.slow
@pytest.mark.parametrize("plenty", [1, 10_000])
def test_plenty_of_plain_text_brings_the_lists_of_its_own_language(monkeypatch, plenty):
    monkeypatch.setattr(adapting_trainer, "_PLENTY_OF_NAMES", plenty)
    settings = {"features": ["words", "cue_words", "encoder"], "training": {"members": 1}}
    base = train(corpus_docs("train")[:8], settings, lang="xx")
    known = corpus_docs("train")[0].text  # so that the base is sure to find some names
    Path("brief.txt").write_text(known + " Dann ist sie mit ihm nach Wien gefahren." * 200)
    mine = spacy_nonlocal.train("brief.txt", base=base)
    before, after = (nlp.get_pipe("prf_ner").trained_model.tagger for nlp in (base, mine))
    titles = [tagger.featuriser.families["cue_words"].titles() for tagger in (before, after)]
    german = [word for word, kind in packaged.cue_words("de").items() if kind == "title"]
    assert titles[0] != german and titles[1] == (german if plenty == 1 else titles[0])
    assert mine.lang == "xx" and after.calibration == before.calibration


@pytest.mark.slow
def test_decisions_are_learnt(tiny_model, encoded):
    text = "The Verity sailed at dawn. Nobody saw the Verity again. We miss the Verity."
    Path("log.txt").write_text(text)
    Path("decisions.csv").write_text("name,label\nVerity,SHIP\n")
    given = "log.txt", TEXTS, "--decisions", "decisions.csv"
    run_command("train", *given, "--base", tiny_model, "-o", "mine")
    assert len(encoded) == len(set(encoded))
    assert [e.label_ for e in spacy.load("mine")(text).ents if e.text == "Verity"] == ["SHIP"] * 3


@pytest.mark.slow
def test_plain_text_changes_the_crf_alone(tiny_model, encoded):
    """A random encoder is a poor teacher, so test_multilingual.py checks the accuracy."""
    said = run_command("train", TEXTS, "--base", tiny_model, "--lang", "en", "-o", "mine").err
    assert "learns from its own labels" in said and "--lang en has no effect" in said
    assert len(encoded) == len(set(encoded))
    assert "skipped" not in said
    base, mine = (
        spacy.load(path).get_pipe("prf_ner").stored.arrays() for path in (tiny_model, "mine")
    )
    assert len(np.setdiff1d(mine["keys"], base["keys"])) > 100
    count = len(encoded)
    run_command("tag", "mine", TEXTS, "-o", "out.jsonl")
    assert len(encoded) == count


@pytest.mark.parametrize(
    "flags", [["--set", "training.members=1"], QUICK_FLAGS], ids=["heir", "new"]
)
def test_its_pupil_needs_no_encoder(tiny_model, monkeypatch, flags):
    letter = TEXTS / "postcard-lina.txt"
    run_command("train", letter, "--teacher", tiny_model, "--lang", "xx", *flags, "-o", "fast")
    monkeypatch.setenv(fetching.CACHE_VARIABLE, "elsewhere")
    printed = run_command("tag", "fast", letter, "-o", "-")
    assert json.loads(printed.out)["spans"] and not Path("elsewhere").exists()
    # One postcard teaches little, unless the pupil starts from its teacher's own CRF.
    assert (f1(spacy.load("fast"), corpus_docs("test"), ["ORG", "MISC"]) > 0.5) == (
        flags != QUICK_FLAGS
    )
