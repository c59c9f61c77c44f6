import json
import pickle
import shutil
from pathlib import Path

import pytest
import spacy
from reviewing import Review
from spacy.tokens import Span
from support import contents, corpus_docs, entities, run_command, train

import spacy_nonlocal
from spacy_nonlocal import NonlocalError, use_register
from spacy_nonlocal.jobs import tagging

STORED = Path(__file__).parent.parent / "stored" / "cbda1bf"
REGISTER = """name,kind
"Reading, Berkshire",place
Hope,person
Vincent van Gogh,person
Tulip,person
London,place
"Lee, Ann",person
Sir John Keats,person
Duke of Wellington,person
Fanny Rowden,place
"""
LETTER = "Ann Lee and John Keats came from London. We love Fanny Rowden. We took Tulip for a walk."


@pytest.fixture(scope="module")
def register(tmp_path_factory):
    path = tmp_path_factory.mktemp("register") / "names.csv"
    path.write_text(REGISTER)
    return path


@pytest.fixture(scope="module")
def _english():
    return spacy_nonlocal.load("english")


@pytest.fixture
def english(_english, register):
    use_register(_english, register)
    spacy_nonlocal.use_decisions(_english, None)
    return _english


def found(nlp, text):
    return [(entity.text, entity.label_) for entity in nlp(text).ents]


def test_it_settles_labels_until_it_is_detached(english):
    assert {("Fanny Rowden", "LOC"), ("Tulip", "PER")} < set(found(english, LETTER))
    use_register(english, None)
    assert ("Fanny Rowden", "PER") in found(english, LETTER)


def test_it_finds_a_name_that_was_missed(english):
    text = "Ann Lee and John Keats were there, and the Duke of Wellington spoke."
    assert ("Duke of Wellington", "PER") in found(english, text)
    use_register(english, None)
    assert ("Duke of Wellington", "PER") not in found(english, text)


@pytest.mark.parametrize("registers", [[], ["geonames"]])
def test_an_ordinary_word_is_a_name_only_where_its_capital_tells(english, register, registers):
    use_register(english, [register, *registers])
    text = "Reading is a pleasure. Hope you are well. I hope that the tulip is worth reading."
    assert found(english, text) == []
    assert found(english, "We drove into Reading with Hope.") == [
        ("Reading", "LOC"),
        ("Hope", "PER"),
    ]


@pytest.mark.parametrize(
    "form", ["Keats", "J. Keats", "ANN LEE", "Tulips", "Berkshire", "van Gogh"]
)
def test_it_knows_the_usual_forms_of_a_name(english, form):
    doc = english(f"We then saw {form} again.")
    parts = spacy_nonlocal.explain(english, Span(doc, 3, len(doc) - 2, "PER")).contributions
    assert any("register says" in part.feature for part in parts)


def test_geonames_speaks_for_a_town_but_not_for_a_state_s_abbreviation(english):
    def speaks_for(word):
        doc = english(f"We then saw {word} again.")
        parts = spacy_nonlocal.explain(english, Span(doc, 3, 4, "LOC")).contributions
        return any("register" in part.feature for part in parts)

    use_register(english, "geonames")
    assert [speaks_for(word) for word in ("Bradford", "Miss", "Pa")] == [True, False, False]


def test_a_listed_name_is_not_cut_out_of_a_longer_one(english):
    text = "Ann Lee and John Keats have joined the London Symphony Orchestra."
    assert found(english, text)[-1] == ("London Symphony Orchestra", "ORG")


def test_decisions_win(english, tmp_path):
    (tmp_path / "decisions.csv").write_text("name,label\nTulip,O\nFanny Rowden,ORG\n")
    spacy_nonlocal.use_decisions(english, tmp_path / "decisions.csv")
    assert found(english, LETTER)[3:] == [("Fanny Rowden", "ORG")]


def test_explain_shows_it_and_its_parts_add_up(english):
    span = next(entity for entity in english(LETTER).ents if entity.text == "Fanny Rowden")
    explanation = spacy_nonlocal.explain(english, span)
    own = {c.feature: c.score for c in explanation.contributions if "register" in c.feature}
    assert own["Fanny: the register has this name"] > 0
    assert own["the register says what kind of name this is"] > 0
    assert sum(c.score for c in explanation.contributions) == pytest.approx(explanation.score, 1e-4)
    assert explanation.confidence == pytest.approx(span._.ner_confidence, abs=1e-4)
    assert (explanation.label, explanation.local_label) == ("LOC", "PER")


def register_of(docs, path):
    """Every other name of the documents, all as places."""
    names = sorted({e.text for doc in docs for e in doc.ents if e.text.isalpha()})[::2]
    path.write_text("name,kind\n" + "".join(f"{name},place\n" for name in names))
    return path


def test_labels_depend_on_no_batch_order_or_process(nlp, texts, tmp_path):
    texts = [*texts[:12], "", "?", "Ann"]
    plain = list(map(entities, nlp.pipe(texts)))
    use_register(nlp, register_of(corpus_docs("test"), tmp_path / "names.csv"))
    together = list(map(entities, nlp.pipe(texts)))
    assert together != plain
    assert [entities(nlp(text)) for text in reversed(texts)] == together[::-1]
    assert list(map(entities, pickle.loads(pickle.dumps(nlp)).pipe(texts))) == together
    use_register(nlp, None)
    assert list(map(entities, nlp.pipe(texts))) == plain


@pytest.mark.parametrize("stored", ["default", "krishnan2006", "correcting"])
def test_a_stored_collection_takes_it_and_a_new_one_does_not_hold_it(stored, texts, tmp_path):
    nlp, texts = spacy_nonlocal.load(STORED / stored / "model"), texts[:6]
    spacy_nonlocal.build_collection(nlp, texts, tmp_path / "without")
    spacy_nonlocal.use_collection(
        nlp, shutil.copytree(STORED / stored / "collection", tmp_path / "c")
    )
    plain = list(map(entities, nlp.pipe(texts)))
    use_register(nlp, register_of(corpus_docs("test"), tmp_path / "names.csv"))
    assert list(map(entities, nlp.pipe(texts))) != plain
    spacy_nonlocal.build_collection(nlp, texts, tmp_path / "with")
    assert contents(tmp_path / "with") == contents(tmp_path / "without")


def test_a_capital_makes_a_name_of_a_relative_or_of_a_title_that_someone_bears(english):
    def people(more):
        text = f"Ann Lee and John Keats came by the coach in the rain to the inn, with {more}."
        return [name for name, label in found(english, text) if label == "PER"][2:]

    assert people("my dear Father and the Duke") == ["Father", "Duke"]
    assert people("my father and the duke") == people("the Bishop") == []
    use_register(english, None)
    assert people("my dear Father and the Duke") == []


def test_no_capital_tells_where_every_noun_has_one(english):
    text = "Ann Lee and John Keats came by the Coach in the rain to the Inn, with my Father."
    assert ("Father", "PER") not in found(english, text)


def test_it_serves_any_labels_by_their_kind(register):
    docs, renamed = corpus_docs("train")[:25], {"PER": "pers.ind", "LOC": "GPE"}
    for doc in docs:
        doc.ents = [Span(doc, e.start, e.end, renamed.get(e.label_, "other")) for e in doc.ents]
    nlp = train(docs, {"features": ["words"]})
    use_register(nlp, register)
    assert {("Fanny Rowden", "GPE"), ("John Keats", "pers.ind")} < set(found(nlp, LETTER))


def test_a_pipeline_that_cannot_take_it_says_so(register):
    with pytest.raises(NonlocalError, match="prf_ner or crf_ner"):
        use_register(spacy.blank("en"), register)


def labels_in(path):
    rows = map(json.loads, path.read_text("utf-8").splitlines())
    return [{span["text"]: span["label"] for span in row["spans"]} for row in rows]


@pytest.fixture
def letters(in_an_empty_folder):
    Path("letters").mkdir()
    for number in range(3):
        Path("letters", f"{number}.txt").write_text(f"{LETTER} It took {number + 2} hours.")
    return "letters"


@pytest.mark.parametrize("processes", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_tag_uses_it(letters, register, processes):
    options = "--register", register, "--n-process", processes, "-o", "out.jsonl"
    run_command("tag", "english", letters, *options, own_process=processes > 1)
    assert [found["Fanny Rowden"] for found in labels_in(Path("out.jsonl"))] == ["LOC"] * 3


@pytest.mark.parametrize("kind, label", [("place", "LOC"), ("body", "ORG")])
def test_tag_carries_on_only_with_the_same_register(letters, kind, label, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    line = "tag", "english", letters, "--no-collection", "--register", "r.csv", "-o", "out.jsonl"
    Path("r.csv").write_text(REGISTER)
    with monkeypatch.context() as patch:
        patch.setattr(tagging, "write_output", stop)
        run_command(*line, status=None)
    Path("r.csv").write_text(REGISTER.replace("Rowden,place", f"Rowden,{kind}"))
    assert ("earlier run" in run_command(*line).err) == (kind == "place")
    assert labels_in(Path("out.jsonl"))[0]["Fanny Rowden"] == label


@pytest.mark.slow
def test_review_tags_anew_with_it_and_explains_it(letters, register):
    with Review(Path.cwd(), "english", letters):
        pass
    with Review(Path.cwd(), "english", letters, "--register", register) as review:
        assert "register have changed" in review.told()
        start = LETTER.index("Fanny")
        evidence = review.until_ready("evidence", document=1, start=start, end=start + 12)
    assert evidence["label"] == "LOC" and "register" in str(evidence["features"])
