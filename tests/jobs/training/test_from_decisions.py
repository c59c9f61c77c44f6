"""Training on plain text and a table of decisions, with a base model and without."""

import itertools
import json
import random

import pytest
import spacy
from support import run_command

import spacy_nonlocal
from spacy_nonlocal import NonlocalError, NonlocalWarning
from spacy_nonlocal.formats import Record
from spacy_nonlocal.jobs.training import sampling
from spacy_nonlocal.jobs.training.decided import decided_examples
from spacy_nonlocal.pipeline.decision_users import open_decisions

QUICK = {"training": {"members": 1, "folds": 2}}
NAMES = ["".join(p) for p in itertools.product(["Ka", "Mo", "Ti", "Zu"], "lrnvsdb", ["ak", "im"])]
random.Random(0).shuffle(NAMES)
SHIPS, TOWNS = NAMES[:20], NAMES[20:40]


def examples_for(nlp, path, *arguments):
    return decided_examples(nlp, path, open_decisions(path), *arguments)


def voyages(count=120):
    draw = random.Random(1).choice
    forms = [
        "Het schip {} zeilde uit.",
        "Wij zagen het schip {} zinken.",
        "Men woont in {1} graag.",
    ]
    return [
        " ".join(draw(forms).format(draw(SHIPS), draw(TOWNS)) for _ in range(4))
        for _ in range(count)
    ]


def table(folder, *rows):
    path = folder / "decisions.csv"
    path.write_text("\n".join(["name,label,document,start", *rows]))
    return path


def tags(example):
    return {t.text: t.ent_type_ or t.ent_iob_ for t in example.reference}


@pytest.mark.slow
def test_a_few_names_teach_others_in_a_language_with_no_model(tmp_path):
    path = table(tmp_path, *(f"{x},SHIP" for x in SHIPS[:6]), *(f"{x},LOC" for x in TOWNS[:6]))
    text = tmp_path / "text.jsonl"
    text.write_text("".join(json.dumps({"text": each}) + "\n" for each in voyages()))
    line = ["train", text, "--decisions", path, "--lang", "nl", "-o", tmp_path / "model"]
    run_command(*line, "--set", "training.members=1", "--set", "training.folds=2")
    doc = spacy.load(tmp_path / "model")("Het schip Pelder zeilde uit. Men woont in Orvik graag.")
    assert [(e.text, e.label_) for e in doc.ents] == [("Pelder", "SHIP"), ("Orvik", "LOC")]


def test_a_base_learns_a_new_label_and_keeps_its_own(nlp, tmp_path):
    texts = [f"Ann Lee sailed aboard the {ship} to London." for ship in SHIPS]
    path = table(tmp_path, *(f"{ship},SHIP" for ship in SHIPS[:12]))
    docs = map(nlp.make_doc, texts[:12])
    trained = spacy_nonlocal.train(docs, base=nlp, decisions=path, settings=QUICK)
    assert [entity.label_ for entity in trained(texts[-1]).ents] == ["PER", "SHIP", "LOC"]
    assert {*trained.get_pipe("prf_ner").labels} == {*nlp.get_pipe("prf_ner").labels, "SHIP"}


def test_what_may_be_a_longer_name_is_left_open_and_ordinary_words_are_outside(tmp_path):
    text = "We saw York. Then we saw New York, and then we left. Perhaps it was Sunday."
    path = table(tmp_path, "York,LOC", "Sunday,O")
    (example,) = examples_for(spacy.blank("en"), path, [Record(text)], False, None)
    assert [(e.text, e.start) for e in example.reference.ents] == [("York", 2)]
    found = tags(example)
    assert [found[word] for word in ("New", "Then", "saw", "Sunday")] == ["", "O", "O", "O"]


def test_names_in_lower_case_are_learnt_too(tmp_path):
    records = [Record("She took aspirin for her head.")]
    (example,) = examples_for(
        spacy.blank("en"), table(tmp_path, "aspirin,DRUG"), records, False, None
    )
    assert (tags(example)["aspirin"], tags(example)["head"]) == ("DRUG", "O")


def test_a_mention_deep_in_a_long_input_is_kept_with_its_offset(tmp_path, monkeypatch):
    monkeypatch.setattr(sampling, "LONGEST_PIECE", 200)
    monkeypatch.setattr(sampling, "MOST_WORDS", 100)
    text = "".join(f"On day {day} we saw York again.\n\n" for day in range(200))
    path = table(tmp_path, f"York,PER,log,{text.index('York', text.index('day 150'))}")
    with pytest.warns(NonlocalWarning, match="The limit is 100"):
        examples = examples_for(spacy.blank("en"), path, [Record(text, "log")], False, None)
    before = [e.doc[e.start - 3].text for each in examples for e in each.reference.ents]
    assert "150" in before


def test_decisions_correct_a_teacher(tmp_path):
    teacher = spacy.blank("en")
    teacher.add_pipe("entity_ruler").add_patterns([{"label": "X", "pattern": p} for p in "AB"])
    path, records = table(tmp_path, "A,O", "C,Y"), [Record("A or B or C")]
    (example,) = examples_for(spacy.blank("en"), path, records, False, teacher)
    assert tags(example) == {"A": "O", "or": "O", "B": "X", "C": "Y"}


@pytest.mark.parametrize("adapting", [False, True])
def test_decisions_that_match_nothing_are_refused(nlp, tmp_path, adapting):
    path = table(tmp_path, "Ely,LOC")
    with (
        pytest.raises(NonlocalError, match="no row"),
        pytest.warns(NonlocalWarning, match="line 2"),
    ):
        examples_for(nlp, path, [Record("Ann left York.")], adapting, None)
