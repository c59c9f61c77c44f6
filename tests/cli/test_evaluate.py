"""The evaluate command."""

import json
import os
import shutil
from pathlib import Path

import pytest
import spacy
from support import CORPUS, corpus_docs, run_command

from spacy_nonlocal import build_collection
from spacy_nonlocal.jobs import model_folder

DEV, TEST = CORPUS / "dev.jsonl", CORPUS / "test.jsonl"
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def scores(*arguments):
    return json.loads(run_command("evaluate", *arguments, "--json").out)


def test_evaluate_agrees_with_spacy_and_knows_seen_names(nlp, model_path):
    found = scores(model_path, TEST, "--no-collection", "-o", "errors.html")
    examples = [spacy.training.Example(nlp.make_doc(d.text), d) for d in corpus_docs("test")]
    assert found["f1"] == pytest.approx(nlp.evaluate(examples)["ents_f"])
    known = {"".join(e.text.split()) for doc in corpus_docs("train") for e in doc.ents}
    names = ["".join(e.text.split()) for doc in corpus_docs("test") for e in doc.ents]
    assert found["seen"]["gold"] == sum(name in known for name in names)
    assert found["against"] is None and "<html" in Path("errors.html").read_text()


@pytest.mark.slow
def test_a_named_collection_goes_to_the_model_that_made_it(nlp, model_path, quick, texts):
    build_collection(nlp, texts, "index")
    own = scores(model_path, TEST)
    assert own == scores(model_path, TEST, "--collection", "index")
    assert own != scores(model_path, TEST, "--no-collection")
    both = scores(quick, TEST, "--against", model_path, "--collection", "index")
    assert both["against"]["other_f1"] == own["f1"] > both["f1"]
    assert both["against"]["p_value"] < 0.05
    assert (
        "another model"
        in run_command("evaluate", quick, TEST, "--collection", "index", status=1).err
    )


@pytest.mark.filterwarnings("always::spacy_nonlocal.errors.NonlocalWarning")
def test_evaluate_takes_any_pipeline_and_maps_its_labels(ruler):
    assert "only the model has PERSON" in run_command("evaluate", ruler, DEV).err
    others = ["--ignore", "LOC", "--ignore", "ORG", "--ignore", "MISC"]
    printed = run_command("evaluate", ruler, DEV, "--map", "PERSON=PER", *others, "--json")
    found = json.loads(printed.out)
    assert found["recall"] > 0.9 and found["seen"] is None and "Warning" not in printed.err
    assert "neither side" in run_command("evaluate", ruler, DEV, "--ignore", "misc").err


def test_gold_boundaries_inside_a_token_are_not_given_away():
    nlp = spacy.blank("en")
    nlp.add_pipe("entity_ruler").add_patterns([{"label": "LOC", "pattern": "Kel"}])
    nlp.to_disk("model")
    record = {"text": "To Kelmouth", "spans": [{"start": 3, "end": 6, "label": "LOC"}]}
    Path("gold.jsonl").write_text(json.dumps(record))
    assert scores("model", "gold.jsonl")["predicted"] == 0


@pytest.mark.parametrize(
    "arguments, expected",
    [
        (["--collection", "gone"], "no collection at gone"),
        (["--collection", "a", "--no-collection"], "not both"),
        (["--map", "PER"], "FROM=TO"),
        (["--map", "A=B", "--map", "A=C"], "two names"),
        (["--against", "gone"], "gone"),
        (["-o", "scores.json"], "--json"),
    ],
)
def test_evaluate_refuses_wrong_options(quick, arguments, expected):
    assert expected in run_command("evaluate", quick, DEV, *arguments, status=1).err


@pytest.mark.parametrize("part", ["prf_ner/arrays.npz", "config.cfg", "meta.json", "tokenizer"])
def test_a_damaged_model_is_refused_and_can_be_replaced(quick, part):
    shutil.copytree(quick, "model")
    os.truncate(f"model/{part}", 40)
    assert "model" in run_command("evaluate", "model", DEV, status=1).err
    model_folder.check_model_output(Path("model"), [DEV])
