"""What spaCy's users expect of any component, and what bad input does."""

import json
import os
import pickle
import textwrap

import pytest
import spacy
from spacy.cli.evaluate import evaluate as spacy_evaluate
from spacy.cli.package import package as spacy_package
from spacy.cli.train import train as spacy_train
from spacy.tokens import Doc, DocBin, Span
from spacy.training import Example
from support import QUICK, corpus_docs, entities, examples_of, run_python, train

from spacy_nonlocal import NonlocalError, NonlocalWarning, build_collection, use_collection
from spacy_nonlocal.recogniser.presets import preset_path

SENTENCE = "Mr. Edmund Pellow left Kelmouth on Monday. He never saw Kelmouth again."


def tagged(nlp, texts, **options):
    return [entities(doc) for doc in nlp.pipe(texts, **options)]


def names(doc):
    return [(" ".join(entity.text.split()), entity.label_) for entity in doc.ents]


@pytest.mark.slow
def test_the_factory_needs_no_import_and_costs_other_pipelines_little():
    code = """
        import sys, spacy
        nlp = spacy.blank("en")
        print(*sys.modules)
        nlp.add_pipe("prf_ner")
    """
    modules = run_python(code).out.split()
    assert "spacy_nonlocal.pipeline.factories" in modules
    ours = {"spacy_nonlocal.recogniser.tagging.tagger", "spacy_nonlocal.formats"}
    assert not {"whoosh", "pycrfsuite", "scipy.sparse", *ours} & set(modules)


@pytest.mark.slow
def test_whoosh_compiles_without_a_warning(tmp_path):
    code = """
        import sys, warnings, numpy
        sys.pycache_prefix, sys.dont_write_bytecode = sys.argv[1], True  # as after an install
        warnings.simplefilter("always")
        import spacy_nonlocal.recogniser.collection.passage_index
        assert "whoosh" in sys.modules
    """
    assert "whoosh" not in run_python(code, tmp_path / "empty").err


@pytest.mark.slow
def test_spacy_train_evaluate_and_package(tmp_path):
    data = tmp_path / "dev.spacy"
    DocBin(docs=corpus_docs("dev")).to_disk(data)
    overrides = {"paths.train": str(data), "paths.dev": str(data)}
    overrides["components.prf_ner.features"] = ["words"]
    spacy_train(preset_path("default"), tmp_path / "out", overrides=overrides)
    model = tmp_path / "out" / "model-best"
    f1 = spacy_evaluate(str(model), data, silent=True)["ents_f"]
    assert f1 > 0.95 and spacy.load(model).meta["performance"]["ents_f"] == pytest.approx(f1)

    spacy_package(model, tmp_path, name="x", version="1.0", create_sdist=False, silent=True)
    packaged = spacy.load(tmp_path / "en_x-1.0" / "en_x" / "en_x-1.0")
    meta = json.loads((tmp_path / "en_x-1.0" / "meta.json").read_text())
    assert any("nonlocal" in line for line in meta["requirements"])
    assert tagged(packaged, [SENTENCE]) == tagged(spacy.load(model), [SENTENCE])


def test_training_sees_what_a_frozen_component_sets(tmp_path):
    rules = spacy.blank("en")
    rules.add_pipe("attribute_ruler").add([[{"ORTH": {"IN": ["a0", "a1", "new"]}}]], {"TAG": "N"})
    rules.to_disk(tmp_path / "rules")
    docs = [
        Doc(rules.vocab, ["see", f"a{n % 4}", str(n)], ents=["O", "O" if n & 2 else "B-X", "O"])
        for n in range(60)
    ]
    DocBin(docs=docs).to_disk(tmp_path / "data.spacy")
    config = spacy.util.load_config(preset_path("default"))
    config["paths"].update(train=str(tmp_path / "data.spacy"), dev=str(tmp_path / "data.spacy"))
    config["nlp"]["pipeline"].insert(0, "attribute_ruler")
    config["training"]["frozen_components"] = ["attribute_ruler"]
    config["components"]["attribute_ruler"] = {"source": str(tmp_path / "rules")}
    config["components"]["prf_ner"].update(features=["words"], attributes=["TAG"])
    config.to_disk(tmp_path / "config.cfg")
    spacy_train(tmp_path / "config.cfg", tmp_path / "out")
    nlp = spacy.load(tmp_path / "out" / "model-last")
    assert [names(nlp(f"see {word} 7")) for word in ("new", "old")] == [[("new", "X")], []]


def from_disk(nlp, folder):
    nlp.to_disk(folder / "copy")
    return spacy.load(folder / "copy")


def from_bytes(nlp, _):
    return spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())


def from_pickle(nlp, _):
    return pickle.loads(pickle.dumps(nlp))


def from_source(nlp, _):
    other = spacy.blank("en")
    other.add_pipe("prf_ner", name="names", source=nlp)
    return other


@pytest.mark.parametrize("copy", [from_disk, from_bytes, from_pickle, from_source])
def test_round_trips(nlp, texts, tmp_path, copy):
    expected = tagged(nlp, texts)
    assert any(expected) and tagged(copy(nlp, tmp_path), texts) == expected


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_several_processes_with_a_collection(nlp, model_path, texts, tmp_path, method):
    code = """
        import json, multiprocessing, sys
        if __name__ == "__main__":
            import spacy, spacy_nonlocal
            method, model, collection, *texts = sys.argv[1:]
            multiprocessing.set_start_method(method)
            nlp = spacy.load(model)
            spacy_nonlocal.use_collection(nlp, collection)
            nlp(texts[0])
            print(json.dumps([
                [(e.start_char, e.end_char, e.label_, e._.ner_confidence) for e in doc.ents]
                for doc in nlp.pipe(texts, n_process=2, batch_size=2)
            ]))
    """
    build_collection(nlp, texts, tmp_path / "index")
    use_collection(nlp, tmp_path / "index")
    done = run_python(code, method, model_path, tmp_path / "index", *texts[:5])
    assert done.out.strip() == json.dumps(tagged(nlp, texts[:5]))


def test_as_tuples(nlp, texts):
    pairs = list(nlp.pipe(zip(texts, range(len(texts))), as_tuples=True, batch_size=3))
    assert [(entities(doc), n) for doc, n in pairs] == [
        (entities(nlp(text)), n) for n, text in enumerate(texts)
    ]


def test_a_fault_that_only_batches_meet_is_heard_and_loses_nothing(nlp, texts, monkeypatch):
    expected, component = [entities(nlp(text)) for text in texts[:3]], nlp.get_pipe("prf_ner")
    predict = component.predict
    monkeypatch.setattr(
        component, "predict", lambda docs: predict(docs) if len(docs) < 2 else 1 / 0
    )
    with pytest.warns(NonlocalWarning, match="batch of 3 documents.*ZeroDivisionError"):
        assert [entities(doc) for doc in nlp.pipe(texts[:3])] == expected


def test_the_error_handler_gets_only_the_document_at_fault(nlp, monkeypatch):
    component, failed = nlp.get_pipe("prf_ner"), []
    predict = component.predict

    def fragile(docs):
        if any(doc.text == "bad" for doc in docs):
            raise RuntimeError("cannot tag")
        return predict(docs)

    monkeypatch.setattr(component, "predict", fragile)
    with pytest.raises(RuntimeError, match="cannot tag"):
        list(nlp.pipe([SENTENCE, "bad"]))
    nlp.set_error_handler(lambda name, _, docs, error: failed.extend(doc.text for doc in docs))
    assert tagged(nlp, [SENTENCE, "bad", SENTENCE]) == [entities(nlp(SENTENCE))] * 2
    assert failed == ["bad"]


def test_it_finds_sentences_itself_and_sets_none(nlp):
    doc = nlp(SENTENCE)
    assert not doc.has_annotation("SENT_START")
    nlp.add_pipe("sentencizer", first=True)
    assert entities(nlp(SENTENCE)) == entities(doc) != []


@pytest.mark.parametrize("overwrite", [False, True])
def test_earlier_entities_are_kept_unless_it_overwrites(model_path, overwrite):
    nlp = spacy.load(model_path, config={"components.prf_ner.overwrite": overwrite})
    alone = entities(nlp(SENTENCE))
    rule = {"label": "RULE", "pattern": "Pellow left", "id": "r1"}
    nlp.add_pipe("entity_ruler", first=True).add_patterns([rule])
    doc = nlp(SENTENCE)
    if overwrite:
        assert entities(doc) == alone and not any(token.ent_id for token in doc)
    else:
        (kept,) = (entity for entity in doc.ents if entity.label_ == "RULE")
        assert (kept.text, kept.id_, kept._.ner_confidence) == ("Pellow left", "r1", None)
        assert ("Kelmouth", "LOC") in names(doc)
    assert doc.has_annotation("ENT_IOB", require_complete=True)


def test_blocked_tokens_stay_blocked(nlp):
    doc = nlp.make_doc(SENTENCE)
    assert ("Edmund Pellow", "PER") in names(nlp(SENTENCE))
    doc.set_ents([], blocked=[doc[1:3]], default="unmodified")
    doc = nlp(doc)
    assert [(token.ent_iob_, token.ent_type_) for token in doc[1:3]] == [("B", "")] * 2
    assert set(names(doc)) == {("Kelmouth", "LOC")}


def test_unannotated_tokens_are_not_learnt_as_outside():
    vocab = spacy.blank("en").vocab

    def found(usual):
        tags = ["B-PER"] * 10 + [usual] * 60
        docs = [
            Doc(vocab, ["We", "met", "Ann", "on", "day", str(n)], ents=["O", "O", tag, *"OOO"])
            for n, tag in enumerate(tags)
        ]
        return names(train(docs, QUICK)("We met Ann on day 99"))

    assert found(None) == [("Ann", "PER")]
    assert found("O") == []


@pytest.mark.parametrize("gap", ["\n", "\r\n", "  ", " \n\t"])
def test_line_breaks_change_nothing_and_no_entity_has_whitespace_at_an_edge(nlp, texts, gap):
    for text in texts[:5]:
        flat = " ".join(text.split())
        # Wrapped as prose is. One word on each line would be a list, whose items are kept apart.
        lines = textwrap.wrap(flat, 60, break_on_hyphens=False)
        plain, broken = nlp(flat), nlp(gap + gap.join(lines) + gap)
        assert names(broken) == names(plain)
        assert [e[3] for e in entities(broken)] == [e[3] for e in entities(plain)]
        assert all(entity.text == entity.text.strip() for entity in broken.ents)


def test_odd_documents(nlp, tmp_path):
    odd = ["", " ", "\n\n", ".", "-\n", "\0", "A\0B", "😀 \u200b", "X" * 5000, "Ann " * 600, ""]
    alone = [entities(nlp(text)) for text in odd]
    assert tagged(nlp, odd) == alone and alone[:4] == [[]] * 4
    assert tagged(nlp, []) == []
    build_collection(nlp, odd, tmp_path / "index")
    use_collection(nlp, tmp_path / "index")
    assert tagged(nlp, odd) == [entities(nlp(text)) for text in odd]


def test_a_threshold_only_removes(nlp, model_path, texts):
    strict = spacy.load(model_path, config={"components.prf_ner.threshold": 0.8})
    everything = tagged(nlp, texts)
    sure = [[entity for entity in found if entity[3] >= 0.8] for found in everything]
    assert everything != sure == tagged(strict, texts) and any(sure)
    assert all(0 <= entity[3] <= 1 for found in everything for entity in found)


@pytest.mark.parametrize(
    "lang, pattern, places, label",
    [
        ("ru", "Мы живём в городе {} уже давно.", ["Омск", "Тула", "Сочи", "Уфа"], "B-город 1"),
        ("zh", "我们住在{}很久了。", ["北京", "上海", "广州", "南京"], "地名"),
    ],
)
def test_other_languages_and_labels(lang, pattern, places, label):
    blank, docs = spacy.blank(lang), [spacy.blank(lang)("")]
    for number, place in enumerate(places * 4):
        doc = blank(f"{pattern.format(place)} {number}")
        start = pattern.index("{")
        doc.set_ents([doc.char_span(start, start + len(place), label)])
        docs.append(doc)
    nlp = train(docs, {"training": {"members": 1, "folds": 2}}, lang=lang)
    assert nlp.pipe_labels == {"prf_ner": [label]}
    assert names(nlp(pattern.format(places[0]))) == [(places[0], label)]


def test_one_short_document_is_enough_to_train_on():
    doc = spacy.blank("xx")("Ann")
    doc.set_ents([Span(doc, 0, 1, "PER")])
    nlp = train([doc], {"training": {"members": 1}}, lang="xx")
    assert names(nlp("Ann")) == [("Ann", "PER")]


@pytest.fixture
def untrained():
    nlp = spacy.blank("de")
    nlp.add_pipe("prf_ner")
    return nlp


def test_an_untrained_component_says_so(untrained, tmp_path):
    for nlp in (untrained, from_disk(untrained, tmp_path), from_bytes(untrained, tmp_path)):
        with pytest.raises(NonlocalError, match="not trained"):
            nlp(SENTENCE)
        with pytest.raises(NonlocalError, match="not trained"):
            list(nlp.pipe([SENTENCE]))
        with pytest.raises(NonlocalError, match="not trained"):
            build_collection(nlp, [SENTENCE], tmp_path / "index")


def test_a_training_set_with_nothing_to_learn_is_refused(untrained):
    plain = Example.from_dict(untrained.make_doc("No names."), {"entities": []})
    with pytest.raises(NonlocalError, match="empty"):
        untrained.initialize(lambda: [])
    with pytest.raises(NonlocalError, match="no entities"):
        untrained.initialize(lambda: [plain])
    with pytest.raises(NonlocalError, match="no entities"):
        untrained.initialize()


def test_entities_labelled_as_outside_are_refused(untrained):
    example = Example.from_dict(untrained.make_doc("Ely is near."), {"entities": [(0, 3, "O")]})
    with pytest.raises(NonlocalError, match='labelled "O"'):
        untrained.initialize(lambda: [example])


def test_a_streamed_corpus_is_refused_not_cut_short(untrained):
    untrained.config["training"]["max_epochs"] = -1
    with pytest.raises(NonlocalError, match="max_epochs"):
        untrained.initialize(lambda: examples_of(corpus_docs("dev")))


@pytest.mark.parametrize("damage", [os.remove, lambda path: os.truncate(path, 50)])
@pytest.mark.parametrize("name", ["model.json", "arrays.npz"])
def test_a_damaged_model_is_refused_by_name(nlp, tmp_path, name, damage):
    nlp.to_disk(tmp_path)
    damage(tmp_path / "prf_ner" / name)
    with pytest.raises(NonlocalError, match=name):
        spacy.load(tmp_path)


def test_damaged_bytes_are_refused_and_the_model_stays(nlp):
    component, before = nlp.get_pipe("prf_ner"), entities(nlp(SENTENCE))
    for data in (b"", b"[]", component.to_bytes()[:-1]):
        with pytest.raises(NonlocalError, match="damaged"):
            component.from_bytes(data)
    assert entities(nlp(SENTENCE)) == before


def test_a_missing_or_damaged_collection_is_refused(nlp, texts, tmp_path):
    with pytest.raises(NonlocalError, match="no collection"):
        use_collection(nlp, tmp_path / "index")
    build_collection(nlp, texts, tmp_path / "index")
    largest = max((tmp_path / "index").rglob("*.*"), key=lambda path: path.stat().st_size)
    os.truncate(largest, 50)
    with pytest.raises(NonlocalError, match="damaged"):
        use_collection(nlp, tmp_path / "index")
