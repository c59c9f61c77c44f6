"""Training that starts from a model."""

import shutil
from pathlib import Path

import pytest
import spacy
from spacy.tokens import Span
from support import CORPUS, QUICK, corpus_docs, entities, run_command
from support import train as train_anew

from spacy_nonlocal import NonlocalError, NonlocalWarning, evaluate, load, train

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
FAST = {"training.members": 1, "training.folds": 2}


def relabelled(part, labels, default="outside"):
    docs = corpus_docs(part)
    for doc in docs:
        kept = [Span(doc, e.start, e.end, labels[e.label_]) for e in doc.ents if e.label_ in labels]
        doc.set_ents(kept, default=default)
    return docs


def labels_of(nlp):
    return nlp.get_pipe("prf_ner").labels


def f1(nlp, docs):
    return evaluate(nlp, docs, no_collection=True)["f1"]


def test_new_labels_take_over_and_the_result_stands_alone(model_path):
    scheme = {"PER": "PERSON", "LOC": "PLACE"}
    few, gold = relabelled("dev", scheme)[:2], relabelled("test", scheme)
    spacy.tokens.DocBin(docs=few).to_disk("few.spacy")
    shutil.copytree(model_path, "base")
    said = run_command("train", "few.spacy", "--base", "base", "-o", "mine").err
    assert "labels are PERSON, PLACE. The base's LOC, MISC, ORG, PER" in said
    shutil.rmtree("base")
    assert f1(load("mine"), gold) > f1(train(few, settings=FAST), gold) + 0.05


def test_a_label_that_is_absent_by_chance_stays(nlp, texts):
    sentence = nlp.make_doc("Mr. Pellow rode to Kelmouth.")
    sentence.set_ents([Span(sentence, 1, 2, "PER"), Span(sentence, 4, 5, "LOC")])
    before, gold = entities(nlp(texts[0])), corpus_docs("test")
    adapted = train([sentence], base=nlp, settings=FAST)
    assert labels_of(adapted) == labels_of(nlp)
    assert f1(adapted, gold) == pytest.approx(f1(nlp, gold), abs=0.02)
    assert entities(nlp(texts[0])) == before


@pytest.mark.slow
def test_a_label_that_the_annotations_pass_over_goes(model_path):
    adapted = train(relabelled("test", {"LOC": "LOC"}), base=model_path, settings=FAST)
    assert "LOC" in labels_of(adapted) and "PER" not in labels_of(adapted)


@pytest.mark.slow
def test_unannotated_words_are_not_learnt_as_outside(nlp):
    adapted = train(relabelled("test", {"LOC": "LOC"}, "missing"), base=nlp, settings=FAST)
    before, after = (evaluate(each, corpus_docs("dev"))["labels"] for each in (nlp, adapted))
    assert labels_of(adapted) == labels_of(nlp)
    assert after["PER"]["f1"] > before["PER"]["f1"] - 0.1


def test_words_that_are_no_names_are_enough_to_learn_from(nlp):
    texts = [f"Then Mr. Borrower {verb} the rent." for verb in ("paid", "owed", "kept", "sent")]
    docs = [nlp.make_doc(text) for text in texts]
    with pytest.raises(NonlocalError, match="no annotated"):
        train(docs, base=nlp)
    for doc in docs:
        doc.set_ents([], outside=[doc[2:3]], default="missing")
    assert nlp(texts[0]).ents
    assert not train(docs, base=nlp, settings=FAST)(texts[0]).ents


def test_the_other_components_stay_and_settings_change(nlp):
    nlp.add_pipe("entity_ruler", first=True).add_patterns([{"label": "DAY", "pattern": "Monday"}])
    adapted = train(corpus_docs("dev")[:1], base=nlp, settings={**FAST, "threshold": 0.25})
    assert adapted("It is Monday.").ents[0].label_ == "DAY"
    assert adapted.get_pipe("prf_ner").threshold == 0.25


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore", category=NonlocalWarning)
def test_word_lists_are_added_to_the_base_s_and_survive_new_labels(model_path):
    Path("towns.txt").write_text("Kelmouth\n")
    Path("people.txt").write_text("Pellow\n")
    sources = {"lexicon": "towns.txt", "unlabeled": CORPUS / "unlabeled"}
    first = train(corpus_docs("dev"), base=model_path, settings=FAST, **sources)
    docs = relabelled("dev", {"PER": "WHO", "LOC": "WHERE"})
    second = train(docs, base=first, lexicon="people.txt", settings=FAST)
    analysis = second.get_pipe("prf_ner").analyse([second.make_doc("Pellow left Kelmouth.")])
    said = [f.description for b in analysis.blocks() for row in (0, 2) for f in b.describe(row)]
    for feature in (
        'listed "towns"',
        'listed "people"',
        "unlabelled text the word is labelled WHERE",
    ):
        assert any(feature in each for each in said), feature


@pytest.mark.parametrize(
    "options, message",
    [
        ({"preset": "local"}, "Leave out --preset"),
        ({"lang": "de"}, "for the language en"),
        ({"settings": {"features": ["words"]}}, "cannot change features"),
        ({"settings": {"training.sead": 1}}, "no setting training.sead"),
        ({"lexicon": "towns.txt"}, "cannot use --lexicon"),
        ({"output": "base"}, "which is an input"),
        ({"base": spacy.blank("en")}, "no prf_ner"),
    ],
)
def test_what_does_not_suit_a_base_is_refused(options, message, quick_base):
    Path("towns.txt").write_text("Kelmouth\n")
    quick_base.to_disk("base")
    with pytest.raises(NonlocalError, match=message):
        train(CORPUS / "dev.jsonl", **{"base": "base", **options})


@pytest.fixture(scope="module")
def quick_base():
    return train_anew(corpus_docs("dev"), QUICK)


@pytest.mark.slow
def test_the_same_input_gives_the_same_model(quick_base):
    models = [train(corpus_docs("test"), base=quick_base).get_pipe("prf_ner") for _ in range(2)]
    assert models[0].to_bytes() == models[1].to_bytes() != quick_base.get_pipe("prf_ner").to_bytes()
