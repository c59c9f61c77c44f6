"""What release cbda1bf stored still opens, and tags as it did. Never remake these files."""

import json
import shutil
from pathlib import Path

import pytest
import srsly
from reviewing import Review
from support import ROOT, contents, entities, run_command

from spacy_nonlocal import NonlocalWarning, load, models, use_collection
from spacy_nonlocal.entities.decisions import read_decisions

pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
RELEASE = ROOT / "tests" / "stored" / "cbda1bf"
TEXTS, ENGLISH, REVIEW = RELEASE / "texts", RELEASE / "english", RELEASE / "review"
DEFAULT = RELEASE / "default"
ALONE = ["local", "wong2007", "mccallum2003", "freitag2004"]
WITH_COLLECTION = ["default", "dalton2011", "krishnan2006", "adapted", "correcting"]
LETTER = "The last boat to Kelmouth has gone."


def assert_same(lines, stored):
    """Later releases may add fields, but each stored one keeps its value."""
    found, expected = list(map(json.loads, lines.splitlines())), list(srsly.read_jsonl(stored))
    assert [each["text"] for each in found] == [each["text"] for each in expected]
    for now, then in zip(found, expected):
        assert len(now["spans"]) == len(then["spans"]) > 0
        for span, wanted in zip(now["spans"], then["spans"]):
            assert {key: span.get(key) for key in wanted} == pytest.approx(wanted, abs=1e-4)


def tag(model, *flags):
    return run_command("tag", model, TEXTS, "-o", "-", *flags)


@pytest.mark.parametrize("name", ALONE + WITH_COLLECTION)
def test_a_model_tags_the_same(name):
    printed = tag(RELEASE / name / "model", "--no-collection")
    assert_same(printed.out, RELEASE / name / "alone.jsonl")


@pytest.mark.parametrize("name", WITH_COLLECTION)
def test_a_collection_tags_the_same_and_is_left_as_it_was(name):
    collection = shutil.copytree(RELEASE / name / "collection", "collection")
    printed = tag(RELEASE / name / "model", "--collection", collection)
    assert_same(printed.out, RELEASE / name / "with-collection.jsonl")
    assert contents(collection) == contents(RELEASE / name / "collection")


@pytest.fixture(params=["as it is", "another model"])
def english(request, monkeypatch):
    """A copy of the collection that `english` made, whatever `english` has since become."""
    if request.param == "another model":
        monkeypatch.setattr(models, "ENGLISH", DEFAULT / "model")
    return shutil.copytree(ENGLISH / "collection", "collection")


def test_the_collection_of_english_tags_the_same(english):
    assert_same(tag("english", "--collection", english).out, ENGLISH / "with-collection.jsonl")


def test_the_copy_of_english_is_the_whole_model():
    printed = tag(ENGLISH / "collection" / "english", "--no-collection")
    assert_same(printed.out, ENGLISH / "alone.jsonl")


def test_a_pipeline_takes_up_the_copy_of_english(monkeypatch):
    monkeypatch.setattr(models, "ENGLISH", DEFAULT / "model")
    nlp = load("english")
    with pytest.warns(NonlocalWarning, match="another release"):
        use_collection(nlp, ENGLISH / "collection")
    keys = "start", "end", "label", "confidence"
    for record in srsly.read_jsonl(ENGLISH / "with-collection.jsonl"):
        expected = [pytest.approx([s[key] for key in keys], abs=1e-4) for s in record["spans"]]
        assert list(map(list, entities(nlp(record["text"])))) == expected


def add_a_letter(model, collection):
    Path("letter.txt").write_text(LETTER)
    assert "holds 7" in run_command("index", model, "letter.txt", "-o", collection).err
    found = json.loads(run_command("search", collection, "Kelmouth", "--json").out)["passages"]
    assert LETTER in [passage["text"] for passage in found] and len(found) > 1


def test_a_collection_can_be_added_to():
    add_a_letter(DEFAULT / "model", shutil.copytree(DEFAULT / "collection", "collection"))


def test_the_collection_of_english_can_be_added_to_and_keeps_its_copy(english):
    add_a_letter("english", english)
    assert contents(Path(english, "english")) == contents(ENGLISH / "collection" / "english")


@pytest.mark.parametrize("name", ["decisions.csv", "decisions.xlsx"])
def test_decisions_do_the_same(name):
    flags = "--collection", DEFAULT / "collection", "--decisions", REVIEW / name
    assert_same(tag(DEFAULT / "model", *flags).out, REVIEW / "tagged.jsonl")
    index = run_command("names", DEFAULT / "alone.jsonl", "--decisions", REVIEW / name, "-o", "-")
    entries = {entry["name"]: entry for entry in map(json.loads, index.out.splitlines())}
    assert {"Lina Khoury", "Thiago"} == set(entries["Zoë’s friends"]["variants"])
    assert (entries["Rosenborg"]["label"], entries["lifejacket"]["label"]) == ("ORG", "WORD")


def decided(lines):
    spans = [span for line in lines.splitlines() for span in json.loads(line)["spans"]]
    return [(span["start"], span["end"], span["label"]) for span in spans if span.get("decided")]


@pytest.mark.slow
def test_a_review_carries_on_with_its_skipped_questions_and_its_record(tmp_path):
    shutil.copytree(REVIEW, tmp_path, dirs_exist_ok=True)
    shutil.copytree(TEXTS, "texts")
    with Review(tmp_path, DEFAULT / "model", "texts") as review:
        exported = review.send("POST", "/api/export/tagged.jsonl")[1]
        assert decided(exported) == decided((REVIEW / "tagged.jsonl").read_bytes()) != []
        before = read_decisions(review.file).rows
        review.file.write_text("name,label\n")
        review.post("lost", restore=True)
        assert read_decisions(review.file).rows == before
        assert review.get("question")["question"]["name"] != "Albion"
        review.post("skip", name="Albion", skipped=False)
        assert review.get("question")["question"]["name"] == "Albion"
