"""The Python interface gives what the commands give, and leaves the caller's things alone."""

import json
import random
from importlib import metadata
from pathlib import Path

import pytest
import spacy
from support import CORPUS, QUICK, corpus_docs, entities, examples_of, run_command, run_python

import spacy_nonlocal
from spacy_nonlocal import NonlocalError, NonlocalWarning, evaluate, load, read, train

DEV, TEST = CORPUS / "dev.jsonl", CORPUS / "test.jsonl"
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")
LOCAL = {"preset": "local", "settings": QUICK}


@pytest.fixture(autouse=True)
def the_library_prints_nothing(capsys):
    yield
    assert capsys.readouterr() == ("", "")


def weights(nlp):
    return nlp.get_pipe("prf_ner").to_bytes()


def test_the_version_is_known_without_spacy():
    code = "import sys, spacy_nonlocal as s; print(s.__version__, 'spacy' in sys.modules)"
    printed = run_python(code).out
    version = metadata.version("spacy-nonlocal")
    assert printed.split() == [version, "False"]
    assert run_command("--version").out == f"spacy-nonlocal {version}\n"
    assert set(spacy_nonlocal.__all__) <= set(dir(spacy_nonlocal))


def test_read_takes_annotated_and_plain_files_without_a_warning():
    Path("a.conll").write_text("Ann B-PER\nLee I-PER\nleft O\n")
    Path("b.txt").write_text("Bob stayed.")
    Path("c.csv").write_bytes("id,body\n1,Zoë came home.\n".encode("cp1252"))
    docs = read(["a.conll", "b.txt"], spacy.blank("en"), strict=True)
    assert [[e.text for e in doc.ents] for doc in docs] == [["Ann Lee"], []]
    assert docs[1].user_data["source"] == "b.txt" and not docs[1].has_annotation("ENT_IOB")
    (doc,) = read("c.csv", spacy.blank("en"), text_field="body", encoding="cp1252")
    assert doc.text == "Zoë came home."


def test_read_warns_of_repairs_or_refuses_them():
    record = {"text": "To Leeds", "spans": [{"start": 2, "end": 8, "label": "LOC"}]}
    Path("gold.jsonl").write_text(json.dumps(record))
    with pytest.warns(NonlocalWarning, match="trimmed"):
        assert read("gold.jsonl", spacy.blank("en"))[0].ents[0].text == "Leeds"
    with pytest.raises(NonlocalError, match="gold.jsonl.*whitespace"):
        read("gold.jsonl", spacy.blank("en"), strict=True)


@pytest.mark.parametrize("labels", ["O, B-PER", ["O", "B-PER"]])
def test_read_names_numeric_tags(labels):
    Path("gold.jsonl").write_text('{"tokens": ["Ann", "left"], "ner_tags": [1, 0]}')
    assert read("gold.jsonl", spacy.blank("en"), labels=labels)[0].ents[0].label_ == "PER"


def test_paths_docs_examples_and_the_command_train_the_same_model():
    docs = corpus_docs("dev")
    examples = examples_of(docs)
    given = [*docs, *(example.predicted for example in examples)]
    before, state = [doc.to_bytes() for doc in given], random.getstate()
    models = [weights(train(data, **LOCAL)) for data in (str(DEV), [DEV], iter(docs), examples)]
    assert [doc.to_bytes() for doc in given] == before and random.getstate() == state
    assert not list(Path().iterdir())
    settings = "features=[words]", "training.iterations=5", "training.members=1"
    run_command("train", DEV, "-o", "model", "--preset", "local", *(f"--set={s}" for s in settings))
    assert set(models) == {weights(load("model"))}


@pytest.mark.slow
def test_a_trained_pipeline_saves_without_its_texts_and_makes_a_collection(texts):
    settings = {"training.iterations": 5, "training.members": 1, "training.folds": 2}
    nlp = train(DEV, dev=corpus_docs("test"), output="saved", settings=settings)
    nlp.to_disk("copy")
    name = max((token.text for doc in corpus_docs("dev") for e in doc.ents for token in e), key=len)
    assert name not in json.loads(Path("copy/vocab/strings.json").read_text("utf-8"))
    assert nlp.meta["performance"] == evaluate(nlp, corpus_docs("test"))
    spacy_nonlocal.build_collection(nlp, texts, "collection")
    found = []
    for each in (nlp, load("saved"), load("copy")):
        spacy_nonlocal.use_collection(each, "collection")
        found.append(entities(each(texts[0])))
    assert found[0] and found[0] == found[1] == found[2]


@pytest.mark.slow
def test_a_teacher_may_be_a_pipeline_and_its_input_plain_docs():
    teacher = spacy.blank("nl")
    teacher.add_pipe("entity_ruler").add_patterns([{"label": "STAD", "pattern": "Gent"}])
    docs = [teacher.make_doc(f"Wij gaan {n} keer naar Gent.") for n in range(20)]
    nlp = train(docs, teacher=teacher, **LOCAL)
    assert (nlp.lang, nlp.get_pipe("prf_ner").labels) == ("nl", ("STAD",))
    assert not any(doc.ents for doc in docs)
    assert train(teacher.pipe(docs), **LOCAL).lang == "nl"


def test_word_lists_and_unlabelled_docs_reach_the_recogniser():
    Path("towns.txt").write_text("Kelmouth\nGarside\n")
    settings = QUICK | {"features": ["words", "lexicons", "learned_clusters"]}
    plain = [spacy.blank("en")("Just four words here")]
    with pytest.warns(NonlocalWarning, match="only 4 words"):
        nlp = train(DEV, preset="local", settings=settings, lexicon="towns.txt", unlabeled=plain)
    assert any(key.startswith("lexicons/") for key in nlp.get_pipe("prf_ner").stored.arrays())


@pytest.mark.parametrize(
    "data, keywords, expected",
    [
        ("gone.jsonl", {}, "gone.jsonl: there is no such file"),
        (["A long text. " * 100], {}, "no such file"),
        ([], {}, "no annotated documents"),
        (spacy.blank("en")("Plain text."), {}, "no annotated documents"),
        ([DEV, spacy.blank("en")("A Doc")], {}, "not both"),
        ([("Ann", {"entities": []})], {}, "not a path, a Doc or an Example"),
        (DEV, {"settings": {"training": {"sede": 1}}}, "folds"),
        (DEV, {"settings": ["training.seed=1"]}, "mapping"),
        (DEV, {"output": "."}, "cannot be replaced"),
    ],
)
def test_train_refuses_what_it_cannot_use(data, keywords, expected):
    with pytest.raises(NonlocalError, match=expected):
        train(data, **keywords)


def test_a_misspelt_keyword_is_named():
    with pytest.raises(TypeError, match="'presets'"):
        train(DEV, presets="local")


def test_evaluate_returns_what_the_command_prints(nlp, model_path):
    keywords = {"ignore": "MISC", "label_map": {"ORG": "LOC"}, "retrieval": True}
    scores = evaluate(nlp, TEST, against=model_path, **keywords)
    flags = "--ignore=MISC", "--map=ORG=LOC", "--retrieval", "--against", model_path, "--json"
    assert scores == json.loads(run_command("evaluate", model_path, TEST, *flags).out)
    assert set(scores["labels"]) == {"LOC", "PER"}


def test_evaluate_scores_docs_as_their_file_and_leaves_them_alone(nlp):
    docs = read(TEST, nlp)
    before = [doc.to_bytes() for doc in docs]
    assert evaluate(nlp, docs) == evaluate(nlp, TEST)
    assert [doc.to_bytes() for doc in docs] == before
    assert nlp.get_pipe("prf_ner").collection is None


def test_evaluate_uses_the_attached_collection_and_keeps_it(nlp, texts):
    spacy_nonlocal.build_collection(nlp, texts[:3], "few")
    own, named = evaluate(nlp, TEST), evaluate(nlp, TEST, collection="few")
    spacy_nonlocal.use_collection(nlp, "few")
    attached = nlp.get_pipe("prf_ner").collection
    assert evaluate(nlp, TEST) == named != own
    assert evaluate(nlp, TEST, no_collection=True) != named
    assert nlp.get_pipe("prf_ner").collection is attached
