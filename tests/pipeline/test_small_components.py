"""crf_ner, doc_majority, corpus_majority and prf_expander, alone and together."""

import json
import pickle

import pytest
import spacy
from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.training.initialize import init_nlp
from support import QUICK, corpus_docs, entities, examples_of, run_command

from spacy_nonlocal import NonlocalError, NonlocalWarning, build_collection, use_collection

SMALL = ("doc_majority", "corpus_majority", "prf_expander")
EXTENSIONS = (
    *("doc_majority", "doc_votes", "corpus_majority", "corpus_votes"),
    *("prf_passages", "prf_features"),
)
TEXTS = [
    "We met Orla today. They sailed to Orla by night. She met Orla again. I met Orla Venn.",
    "The ferry sailed to Orla at dawn. Nobody knows Venn here.",
    "A barge came to Orla with coal.",
]


@Language.component("guess_from_the_word_before")
def guess(doc):
    """A recogniser that declares no labels."""
    spans = []
    for token in doc[1:]:
        if label := {"met": "WHO", "to": "LUGAR/ñ"}.get(token.nbor(-1).text):
            longer = token.i + 1 < len(doc) and token.nbor().is_title
            spans.append(Span(doc, token.i, token.i + 1 + longer, label))
    doc.ents = spans
    return doc


@Language.component("tag_by_length")
def tag_by_length(doc):
    for token in doc:
        token.tag_ = "ODD" if len(token) % 2 else "EVEN"
    return doc


def pipeline(*factories, **configs):
    nlp = spacy.blank("en")
    for factory in factories:
        nlp.add_pipe(factory, config=configs.get(factory, {}))
    return nlp


def guessing(*factories, **configs):
    return pipeline("guess_from_the_word_before", *factories, **configs)


def written(doc):
    return [[token._.get(name) for name in EXTENSIONS] for token in doc]


def attach(nlp, texts, folder):
    build_collection(nlp, texts, folder)
    use_collection(nlp, folder)


@pytest.fixture(scope="module")
def training():
    return corpus_docs("train")[:6]


@pytest.fixture(scope="module")
def neural_path(tmp_path_factory, training):
    nlp = pipeline("sentencizer", "ner")
    spacy.util.fix_random_seed(0)
    nlp.initialize(lambda: examples_of(training[:1]))
    path = tmp_path_factory.mktemp("neural")
    nlp.to_disk(path)
    return path


def test_doc_majority_writes_winners_and_the_other_mentions_shares():
    doc = guessing("doc_majority")(TEXTS[0])
    place = doc[8]
    assert (place.text, place.ent_type_) == ("Orla", "LUGAR/ñ")
    assert place._.doc_majority == {"token": "WHO", "entity": "WHO", "superentity": "WHO"}
    shares = {"token WHO": 3 / 3.5, "entity WHO": 2 / 2.5, "superentity WHO": 1 / 1.5}
    assert place._.doc_votes == pytest.approx(shares, abs=1e-4)
    assert doc[1]._.doc_majority is None


def test_corpus_majority_counts_other_documents_once(tmp_path):
    nlp = guessing("corpus_majority")
    assert nlp(TEXTS[1])[4]._.corpus_votes is None
    attach(nlp, TEXTS, tmp_path)
    doc = nlp(TEXTS[1])
    assert doc[4]._.corpus_votes["entity WHO"] == pytest.approx(2 / 4.5, abs=1e-4)
    assert doc[4]._.corpus_votes["entity LUGAR/ñ"] == pytest.approx(2 / 4.5, abs=1e-4)
    assert doc[10]._.corpus_majority == {"token": "O", "entity": None, "superentity": "WHO"}


def test_a_document_labelled_otherwise_than_when_indexed_is_still_left_out(tmp_path):
    nlp = pipeline("corpus_majority")
    attach(nlp, [guess(nlp.make_doc(TEXTS[0]))], tmp_path)
    assert not any(token._.corpus_votes for token in nlp(TEXTS[0]))


@pytest.mark.parametrize("scope", ["collection", "global", "window"])
def test_the_expander_writes_ranked_passages_and_their_weighted_features(tmp_path, scope):
    nlp = pipeline("prf_expander", prf_expander={"expansion": {"scopes": [scope]}})
    attach(nlp, TEXTS, tmp_path)
    token = nlp(TEXTS[1])[4]
    passages = token._.prf_passages
    weights = [passage["weight"] for passage in passages]
    assert weights == sorted(weights, reverse=True) and sum(weights) == pytest.approx(1, abs=1e-3)
    assert passages[0]["text"] == "They sailed to Orla by night."
    assert len(passages) == 5 and not any("ferry" in passage["text"] for passage in passages)
    after_met = sum(passage["weight"] for passage in passages if "met Orla" in passage["text"])
    feature = f'in {scope} passages, the word before: is "met"'
    assert token._.prf_features[feature] == pytest.approx(after_met, abs=1e-3)


def test_the_expander_keeps_to_its_limits():
    config = {"keep_passages": 1, "expansion": {"features": 3}}
    token = pipeline("prf_expander", prf_expander=config)(TEXTS[0])[2]
    assert (len(token._.prf_passages), len(token._.prf_features)) == (1, 3)


def test_values_survive_batches_processes_and_serialisation(tmp_path):
    nlp, texts = guessing(*SMALL), [*TEXTS, "", " \n"]
    attach(nlp, texts, tmp_path)
    docs = [nlp(text) for text in texts]
    expected = [written(doc) for doc in docs]
    assert all(expected[0][2])
    assert [written(doc) for doc in nlp.pipe(texts[::-1])] == expected[::-1]
    assert [written(doc) for doc in nlp.pipe(texts, n_process=2, batch_size=2)] == expected
    assert [written(Doc(nlp.vocab).from_bytes(doc.to_bytes())) for doc in docs] == expected
    assert [written(doc) for doc in pickle.loads(pickle.dumps(nlp)).pipe(texts)] == expected
    use_collection(nlp, None)
    assert written(nlp(docs[2])) == written(nlp(texts[2])) != expected[2]


def test_undeclared_labels_reach_index_tag_and_search(tmp_path):
    model, index, source = (str(tmp_path / name) for name in ("model", "index", "texts.jsonl"))
    guessing("corpus_majority", corpus_majority={"correct": True}).to_disk(model)
    lines = [json.dumps({"text": text}) for text in [*TEXTS, "I met Zed.", "We like Zed a lot."]]
    (tmp_path / "texts.jsonl").write_text("\n".join(lines))
    run_command("index", model, source, "-o", index)
    run_command("tag", model, source, "-o", f"{tmp_path}/out.jsonl", "--collection", index)
    last = json.loads((tmp_path / "out.jsonl").read_text().splitlines()[-1])
    assert [span["text"] for span in last["spans"]] == ["Zed"]
    assert "LUGAR/ñ" in run_command("search", index, "Orla").out


def test_a_collection_is_tied_to_the_recogniser_across_saving(neural_path, tmp_path):
    nlp = spacy.load(neural_path)
    ruler = nlp.add_pipe("entity_ruler")
    ruler.add_patterns(
        [{"label": "A", "pattern": "Orla"}, {"label": "B", "pattern": [{"ORTH": "x"}]}]
    )
    nlp.add_pipe("corpus_majority")
    build_collection(nlp, TEXTS, tmp_path / "index")
    nlp.to_disk(tmp_path / "model")
    loaded = spacy.load(tmp_path / "model")
    use_collection(loaded, tmp_path / "index")
    ruler.add_patterns([{"label": "A", "pattern": "Venn"}])
    layer = next(node for node in loaded.get_pipe("ner").model.walk() if node.has_param("W"))
    layer.set_param("W", layer.get_param("W") + 1)
    for changed in (nlp, loaded):
        with pytest.raises(NonlocalError, match="another model"):
            use_collection(changed, tmp_path / "index")


def test_prf_ner_shares_its_collection_unchanged(nlp, texts, tmp_path):
    attach(nlp, texts[:5], tmp_path / "alone")
    expected = [entities(doc) for doc in nlp.pipe(texts[:5])]
    for factory in SMALL:
        nlp.add_pipe(factory)
    attach(nlp, texts[:5], tmp_path / "shared")
    docs = list(nlp.pipe(texts[:5]))
    assert [entities(doc) for doc in docs] == expected
    assert any(token._.corpus_votes for doc in docs for token in doc)


def test_users_that_cannot_share_are_refused(nlp, model_path, tmp_path):
    nlp.add_pipe("prf_expander", config={"expansion": {"candidates": 3}})
    with pytest.raises(NonlocalError, match=r"expansion\.candidates"):
        build_collection(nlp, TEXTS, tmp_path)
    nlp.add_pipe("prf_ner", name="second", source=spacy.load(model_path))
    with pytest.raises(NonlocalError, match="'prf_ner' and 'second' cannot share"):
        build_collection(nlp, TEXTS, tmp_path)


def test_the_whole_chain_trains_and_replaces_the_first_recognisers_entities(training, tmp_path):
    nlp = guessing(*SMALL, "crf_ner", crf_ner=QUICK)
    nlp.initialize(lambda: examples_of(training))
    nlp.to_disk(tmp_path / "model")
    loaded, texts = spacy.load(tmp_path / "model"), [doc.text for doc in training[:3]]
    alone = [entities(doc) for doc in nlp.pipe(texts)]
    labels = {entity[2] for found in alone for entity in found}
    assert labels and not labels & {"WHO", "LUGAR/ñ"}
    assert [entities(doc) for doc in loaded.pipe(texts)] == alone
    attach(loaded, [doc.text for doc in training], tmp_path / "index")
    assert [entities(doc) for doc in loaded.pipe(texts)] != alone
    use_collection(loaded, None)
    for name in ("doc_majority", "prf_expander"):
        assert [entities(doc) for doc in loaded.pipe(texts, disable=[name])] != alone


def test_training_shows_a_collection_to_some_documents_and_not_to_others():
    seen = []

    @Language.component("note_the_evidence")
    def note(doc):
        scopes = {passage["scope"] for passage in doc[2]._.prf_passages or ()}
        seen.append((bool(doc[2]._.corpus_votes), "collection" in scopes))
        return doc

    nlp = guessing(*SMALL, "note_the_evidence", "crf_ner", crf_ner=QUICK)
    docs = [guess(nlp.make_doc(f"We met Orla on day {day}.")) for day in "abcdefghij"]
    nlp.initialize(lambda: examples_of(docs))
    assert sorted(seen) == [(False, False)] * 3 + [(True, True)] * 7
    nlp("We met Orla later.")
    assert seen[-1] == (False, False)


def test_a_sourced_and_frozen_recogniser_feeds_crf_ner(neural_path, training, tmp_path):
    spacy.tokens.DocBin(docs=training[:2]).to_disk(tmp_path / "train.spacy")
    # The barely trained ner joins whole texts into a few sequences, too few for stochastic steps.
    settings = {**QUICK, "training": {"algorithm": "lbfgs", "iterations": 30, "members": 1}}
    config = pipeline(*SMALL, "crf_ner", crf_ner=settings).config
    config["nlp"]["pipeline"] = ["ner", *SMALL, "crf_ner"]
    config["components"]["ner"] = {"source": str(neural_path)}
    config["training"]["frozen_components"] = ["ner"]
    config["paths"].update(train=str(tmp_path / "train.spacy"), dev=str(tmp_path / "train.spacy"))
    doc = init_nlp(config)(training[0].text)
    assert doc.ents and all(entity._.ner_confidence for entity in doc.ents)


@pytest.mark.parametrize(("overwrite", "kept"), [(None, True), (True, False)])
def test_a_rulers_entities_are_kept_unless_asked(training, overwrite, kept):
    nlp = pipeline("entity_ruler", "crf_ner", crf_ner={**QUICK, "overwrite": overwrite})
    nlp.get_pipe("entity_ruler").add_patterns([{"label": "SHIP", "pattern": "ferry"}])
    with nlp.select_pipes(disable="entity_ruler"):
        nlp.initialize(lambda: examples_of(training[:2]))
    assert any(entity.label_ == "SHIP" for entity in nlp(TEXTS[1]).ents) == kept


def test_earlier_attributes_are_the_same_in_training_as_in_tagging():
    """The examples carry misleading tags, and only the component's own tell the names."""
    config = {"features": [], "attributes": ["TAG"], "training": {"members": 1}}
    nlp, docs = pipeline("tag_by_length", "crf_ner", crf_ner=config), []
    for shift in range(20):
        words = ["x" * (1 + (i * i + shift) % 3) for i in range(12)]
        tags = ["EVEN" if len(word) % 2 else "ODD" for word in words]
        marks = ["O" if len(word) % 2 else "B-PAIR" for word in words]
        docs.append(Doc(nlp.vocab, words, tags=tags, ents=marks))
    with nlp.select_pipes(disable="tag_by_length"):
        nlp.initialize(lambda: examples_of(docs))
    assert [entity.text for entity in nlp("one four six on a").ents] == ["four", "on"]


def test_a_chain_with_no_recogniser_warns(training):
    nlp = pipeline("doc_majority", "crf_ner", crf_ner=QUICK)
    with pytest.warns(NonlocalWarning, match="found no entities"):
        nlp.initialize(lambda: examples_of(training[:1]))


@pytest.mark.parametrize(
    ("factory", "config", "message"),
    [
        ("crf_ner", {"features": ["majority"]}, "or use prf_ner"),
        ("crf_ner", {"attributes": ["SHOE"]}, "POS, TAG"),
        ("prf_expander", {"expansion": {"query": "some"}}, "token, adjacent"),
        ("prf_expander", {"keep_passages": -1}, "at least 0"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_choices(factory, config, message):
    with pytest.raises(NonlocalError, match=message):
        spacy.blank("en").add_pipe(factory, config=config)
