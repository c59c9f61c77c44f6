"""explain: its figures are the model's own, and its passages are the documents' own."""

import json
from functools import partial

import numpy as np
import pytest
import spacy
from spacy.tokens import Span
from support import QUICK, corpus_docs, entities, examples_of, run_command, train

from spacy_nonlocal import NonlocalError, NonlocalWarning, build_collection, explain, use_collection
from spacy_nonlocal.pipeline.replay import NOT_PREDICTED, explainer
from spacy_nonlocal.recogniser.explanation.attribution import SEQUENCE

TEXT = "They sailed to Ulverby on Monday. Mr. Stanley Yarnold said that Ulverby was\nquiet."
TRAINING = {"iterations": 3, "members": 1, "folds": 2, "fold_iterations": 2}


@pytest.fixture(scope="module")
def sources():
    return {doc.user_data["source"]: doc for doc in corpus_docs("test")}


@pytest.fixture(scope="module")
def collection(model_path, sources, tmp_path_factory):
    path = tmp_path_factory.mktemp("explain") / "collection"
    build_collection(spacy.load(model_path), sources.values(), path)
    return path


@pytest.fixture(scope="module")
def attached(model_path, collection):
    nlp = spacy.load(model_path)
    use_collection(nlp, collection)
    return nlp


def explained(nlp, text):
    doc = nlp(text)
    assert doc.ents
    return list(zip(doc.ents, explainer(nlp)(doc, doc.ents), strict=True))


def check(nlp, text):
    pairs = explained(nlp, text)
    for span, found in pairs:
        assert (found.text, found.label) == (span.text, span.label_)
        assert found.confidence == pytest.approx(span._.ner_confidence, abs=2e-6)
        assert sum(c.score for c in found.contributions) == pytest.approx(found.score, abs=1e-3)
        assert found.runner_up != found.label
        assert 0 <= found.runner_up_confidence <= 1 - found.confidence + 1e-6
        leads = [c.score - c.runner_up_score for c in found.contributions]
        assert leads == sorted(leads, reverse=True)
        assert all(0 <= p.start < p.end <= len(p.text) for p in found.passages)
    return [found for _, found in pairs]


def test_contributions_sum_to_the_score_and_the_confidence_is_the_spans(attached, nlp, texts):
    for text in texts[:3]:
        check(attached, text)
    check(nlp, texts[0])


def test_the_lead_over_the_runner_up_is_the_log_of_the_decoders_odds(attached):
    """With the neighbours' tags held, two sequences' probabilities differ by the scores alone."""
    analysis = attached.get_pipe("prf_ner").analyse([attached.make_doc(TEXT)])
    labels = attached.get_pipe("prf_ner").labels
    span, found = explained(attached, TEXT)[0]
    assert span.text == "Ulverby"

    def probability(label):
        tag = 0 if label == "O" else 4 * labels.index(label) + 4
        return analysis.last.probability(np.array([2]), np.array([5]), np.array([0, tag, 0]))[0]

    odds = np.log(probability(found.label) / probability(found.runner_up))
    pooled = analysis.verdicts(np.array([3]), np.array([4])).pooled.of_span(0)
    lead = sum(c.score - c.runner_up_score for c in found.contributions if c.feature not in pooled)
    assert pooled.keys() & {c.feature for c in found.contributions}
    assert lead == pytest.approx(odds, abs=1e-3)
    assert SEQUENCE in [c.feature for c in found.contributions]


def test_features_are_put_in_words(attached):
    features = [c.feature for c in explained(attached, TEXT)[0][1].contributions]
    assert 'the word before is "to"' in features
    assert 'the word before is in the Brown cluster of "to"' in features
    assert 'the word before is "to", and the word is capitalised' in features
    assert any(feature.startswith("the word ends in") for feature in features)
    assert not [feature for feature in features if "(none)" in feature or "word 2 b" in feature]


def test_passages_are_quoted_from_their_sources(attached, sources):
    found = explained(attached, TEXT)[0][1]
    (own,) = [p for p in found.passages if p.scope == "document"]
    assert (own.text, own.weight) == ("Mr. Stanley Yarnold said that Ulverby was\nquiet.", 1)
    others = [p for p in found.passages if p.scope == "collection"]
    assert len(others) > 3 and sum(p.weight for p in others) == pytest.approx(1)
    for passage in others:
        assert passage.text in " ".join(sources[passage.source].text.split())
    assert {p.text[p.start : p.end].lower() for p in found.passages} == {"ulverby"}
    assert "LOC" in {p.label for p in others}
    weights = [p.weight for p in found.passages]
    assert weights == sorted(weights, reverse=True)


def test_a_sentence_with_the_whole_name_is_given_once(nlp):
    found = explain(nlp, nlp("Mr. Noah Yarnold came. We met Mr. Noah Yarnold there.")[1:3])
    assert [(p.text[p.start : p.end], p.weight) for p in found.passages] == [("Noah Yarnold", 1)]


def test_votes_count_the_other_mentions(attached):
    found = explained(attached, "He lives in Zorvath. " * 4)[0][1]
    votes = {(vote.scope, vote.kind): vote for vote in found.votes}
    assert votes["document", "token"].name == "Zorvath"
    assert sum(votes["document", "token"].counts.values()) == pytest.approx(3, abs=0.05)
    assert not any(scope == "collection" for scope, _ in votes)


def test_local_evidence_does_not_see_the_other_passages(nlp):
    overruled = 0
    for frame in ("We all liked {} a lot.", "They went to {} then.", "It was with {} today."):
        sentence = frame.format("Zorvath")
        alone = explain(nlp, nlp(sentence)[3:4]).local_label
        for more in ("Mr. Zorvath said so. ", "He lives in Zorvath, near London. "):
            found = explain(nlp, nlp(f"{sentence} {more * 5}")[3:4])
            assert found.local_label == alone
            overruled += found.label != alone
    assert overruled


def test_any_span_can_be_asked_about_and_the_document_is_untouched(nlp):
    doc = nlp(TEXT)
    before = entities(doc)
    assert explain(nlp, doc[1:2]).label == "O"
    other = explain(nlp, Span(doc, 3, 4, "ORG"))
    assert (other.label, other.runner_up) == ("ORG", "LOC") and other.confidence < 0.5
    for part in (doc[8:9], doc[9:10]):
        found = explain(nlp, part)
        assert abs(found.score) < 100
        assert sum(c.score for c in found.contributions) == pytest.approx(found.score, abs=1e-3)
    assert entities(doc) == before
    for span, complaint in [
        (doc[5:9], "end of a sentence"),
        (doc[14:15], "no words"),
        (doc[2:2], "no words"),
        (Span(doc, 1, 2, "FISH"), "knows only"),
        ("Ulverby", "needs a Span"),
    ]:
        with pytest.raises(NonlocalError, match=complaint):
            explain(nlp, span)


@pytest.mark.parametrize("first", [True, False])
def test_a_rulers_entities_are_not_the_models(nlp, first):
    ruler = nlp.add_pipe("entity_ruler", **{"first" if first else "last": True})
    ruler.add_patterns([{"label": "ORG", "pattern": "said"}])
    for span, found in explained(nlp, TEXT):
        assert found.label == span.label_
        if span.text == "said":
            assert [c.feature for c in found.contributions] == [NOT_PREDICTED]
        else:
            assert found.confidence == pytest.approx(span._.ner_confidence, abs=2e-6)
    if first:
        with pytest.raises(NonlocalError, match="earlier component"):
            explain(nlp, nlp(TEXT)[9:11])


def test_later_components_may_merge_tokens_and_set_sentences(nlp):
    nlp.add_pipe("sentencizer", config={"punct_chars": ["that"]})
    nlp.add_pipe("merge_entities")
    check(nlp, TEXT)


def test_a_change_of_collection_is_warned_of(nlp, attached):
    with pytest.warns(NonlocalWarning, match="another model or collection"):
        explain(attached, nlp(TEXT).ents[-1])


@pytest.mark.parametrize(
    "config",
    [
        {"features": ["words", "expansion"], "expansion": {"scopes": ["window", "global"]}},
        {"features": ["words", "expansion"], "expansion": {"features": 5}},
        {"features": ["words", "majority"], "majority": {"rule": "winner"}},
    ],
)
def test_other_kinds_of_model(config, sources, tmp_path):
    docs = list(sources.values())[:8]
    nlp = train(docs, {**config, "training": TRAINING})
    build_collection(nlp, docs, tmp_path / "collection")
    use_collection(nlp, tmp_path / "collection")
    answers = check(nlp, docs[1].text)
    scopes = {each.scope for found in answers for each in (*found.passages, *found.votes)}
    assert scopes == {"document", "collection"}


def test_crf_ner_alone_and_as_a_second_stage(nlp, sources):
    docs = list(sources.values())[:6]
    for found in check(train(docs, QUICK, "crf_ner"), docs[0].text):
        assert (found.local_label, found.votes, found.passages) == (found.label, (), ())
    nlp.add_pipe("doc_majority")
    nlp.add_pipe("crf_ner", config=QUICK).initialize(lambda: examples_of(docs), nlp=nlp)
    features = [c.feature for found in check(nlp, docs[0].text) for c in found.contributions]
    assert any(feature.startswith("_.doc_") for feature in features)


def test_a_pipeline_that_cannot_explain():
    nlp = spacy.blank("en")
    assert explainer(nlp) is None
    with pytest.raises(NonlocalError, match="prf_ner"):
        explain(nlp, nlp("Ulverby")[:])


@pytest.fixture
def command(model_path):
    return partial(run_command, "explain", model_path)


def test_the_command_explains_a_text(command, collection):
    out, err, _ = command(
        "--text", TEXT, "--name", "ULVERBY", "--limit", 1, "--collection", collection
    )
    assert "They sailed to [Ulverby] on Monday." in out and "Ulverby: LOC" in out
    assert "in the collection" in out and "1 more, of 2" in err


def test_the_command_makes_a_collection_of_its_input(command, tmp_path):
    (tmp_path / "a.txt").write_text("She wrote to Mr. Noah Yarnold today.")
    (tmp_path / "b.txt").write_text("At last Mr. Yar-\nnold said no.")
    data = json.loads(command(tmp_path, "--name", "yarnold", "--json").out)
    first, second = data["mentions"]
    assert (data["total"], first["end"], second["text"]) == (2, 29, "Yar-\nnold")
    assert [passage["source"] for passage in first["passages"]] == [second["source"]]
    data = json.loads(command(tmp_path, "--no-collection", "--json").out)
    assert [mention["passages"] for mention in data["mentions"]] == [[], []]


def test_the_command_explains_a_miss_and_refuses_nonsense(command):
    assert "They: not a name" in command("--text", TEXT, "--name", "they", "--no-collection").out
    assert "No mention" in command("--text", "", "--name", "Paris").err
    assert "either INPUT" in command(status=1).err
    assert "no letters" in command("--text", TEXT, "--name", " ", status=1).err
