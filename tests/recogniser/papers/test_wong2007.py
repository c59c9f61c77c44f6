"""The wong2007 preset: its learner, its features, its majority tags and its baseline."""

import numpy as np
import pytest
import spacy
from scipy import optimize, sparse, special
from spacy.tokens import Doc
from support import CORPUS, corpus_docs, entities, examples_of

from spacy_nonlocal import explain
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem
from spacy_nonlocal.recogniser.learning.maxent import fit_maxent
from spacy_nonlocal.recogniser.learning.tags import Labelling
from spacy_nonlocal.recogniser.papers.wong2007.sentence_features import ZONES, find_zones
from spacy_nonlocal.recogniser.presets import preset_path
from spacy_nonlocal.recogniser.resources.sources import Sources
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.registry import find_family

BLANK = spacy.blank("en")


def annotated(*sentences):
    """A document from sentences whose words may end in a tag, as in `Ely/B-LOC`."""
    tokens = [(i == 0, *w.partition("/")) for s in sentences for i, w in enumerate(s.split())]
    starts, words, _, tags = map(list, zip(*tokens))
    return Doc(BLANK.vocab, words=words, sent_starts=starts, ents=[tag or "O" for tag in tags])


def trained(docs, **overrides):
    config = spacy.util.load_config(preset_path("wong2007"), overrides)
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    nlp.initialize(lambda: examples_of(docs))
    return nlp


def described(family, sentences, training=None, first=None):
    """For each word, its features in words, as one text."""
    training = training or [annotated("Ely/B-LOC and Acme/B-ORG")]
    data = TrainingData.of(BLANK, training, training, Sources())
    fitted = {family: find_family(family).fit(data)}
    featuriser = Featuriser(Settings(features=(family,)), data.labels, fitted, {"the", "of"})
    context = featuriser.context(featuriser.read([annotated(*sentences)]))
    context = context.second_stage(
        Labelling.certain(np.array(first or [0] * len(context.batch)), 2)
    )
    blocks = [block for block, _ in featuriser.features(context)]
    blocks += featuriser.second_stage_features(context)
    rows = range(len(context.batch))
    return ["\n".join(f.description for b in blocks for f in b.describe(row)) for row in rows]


@pytest.fixture(scope="module")
def wong():
    return trained(corpus_docs("train"), **{"paths.unlabeled": [str(CORPUS / "unlabeled")]})


def test_maxent_finds_the_optimum_of_the_plain_formula():
    random = np.random.default_rng(0)
    values = (random.random((60, 4)) * (random.random((60, 4)) < 0.6)).astype(np.float32)
    tags = (values @ random.normal(size=(4, 5)) + random.gumbel(size=(60, 5))).argmax(axis=1)

    def log_chances(flat):
        return special.log_softmax(values @ flat[:20].reshape(4, 5) + flat[20:], axis=1)

    def loss(flat):
        return 0.3 * (flat[:20] ** 2).sum() - log_chances(flat)[np.arange(60), tags].sum()

    feature_matrix = FeatureMatrix(
        sparse.csr_matrix(values), np.arange(1, 5, dtype=np.uint64) << np.uint64(60)
    )
    weights = fit_maxent(
        Problem(feature_matrix, tags, np.array([0, 60]), 5), 200, 0.3, all_pairs=True
    )
    expected = np.exp(log_chances(optimize.minimize(loss, np.zeros(25)).x))
    assert special.softmax(weights.scores(feature_matrix), axis=1) == pytest.approx(
        expected, abs=0.005
    )
    assert not weights.transitions.any()


def test_zones_are_found_by_their_layout():
    story = ["Ferry sinks .", "Ann Lee", "NEW YORK 1996-08-30", "It sank at noon .", "Ely 3 Rye 1"]
    featuriser = Featuriser(Settings(features=()), [], {}, set())
    batch = featuriser.read([annotated(*story), annotated("It sank .", "Nobody died .")])
    assert [ZONES[zone] for zone in find_zones(batch)[batch.first]] == [
        *("the headline", "the author's line", "the dateline", "the text", "a table"),
        *("the text", "the text"),
    ]


def test_a_word_is_rare_unless_several_documents_have_it():
    training = [annotated("rain in Ely/B-LOC")] * 5 + [annotated("Rye/B-LOC " * 9)]
    ely, rye, rain = described("rare_words", ["Ely Rye Rain"], training)
    assert "is frequent," in ely
    assert "is rare," in rye
    assert "frequent only in lower case" in rain


def test_suffixes_are_learnt_from_several_names_and_not_from_one_repeated():
    clubs = [f"{name}/B-ORG Club/I-ORG" for name in ("Oak", "Elm", "Ash")]
    others = ["Bolton/B-LOC Luton/B-LOC Acton/B-LOC", "were quite empty when they came there today"]
    training = [annotated(*clubs, *others, *["Dingle/B-LOC Bay/I-LOC"] * 5)]
    yew, club, bay = described("class_suffixes", ["Yew Club", "Bay"], training)
    assert "class ORG" in yew
    assert "class ORG" in club
    assert not bay
    newton, single = described("word_suffixes", ["Newton Single"], training)
    assert '"ton"' in newton
    assert not single
    assert "class ORG" in described("other_suffixes", ["Yew won", "Yew Club lost"], training)[0]


def test_a_word_borrows_the_neighbours_of_its_other_occurrences_only():
    said = described("other_neighbors", ["ELY WINS", "the mayor of Ely spoke"])
    assert any('"mayor"' in feature and '"of"' in feature for feature in said[0].splitlines())
    assert "wins" not in said[0]
    assert "wins" in said[5]
    assert not said[1]


def test_case_is_taken_from_inside_a_sentence_of_the_text():
    said = described("unambiguous_case", ["Big Rain Hits Ely", "Rain fell .", "The rain hit Ely ."])
    assert 'occurrence has case "lower"' in said[4]
    assert 'occurrence has case "a capital first"' in said[3]
    assert '"(no word)"' in said[0]


def test_the_longest_repeated_part_of_a_capitalised_run_is_marked():
    said = described(
        "capitalized_sequences", ["Even Acme News Corp fell", "as Acme News Corp said"]
    )
    places = [text.split("it is ")[1].split(",")[0] for text in said[:4]]
    assert places == ["no part", "the start", "the middle", "the end"]


def test_labels_come_from_earlier_occurrences_and_not_later_ones():
    said = described("earlier_labels", ["in Ely or Ely or Ely ."], first=[0, 4, 0, 8, 0, 8, 0])
    seen = [[label for label in ("LOC", "ORG") if label in text] for text in said[1::2]]
    assert seen == [[], ["LOC"], ["LOC", "ORG"]]


@pytest.mark.slow
def test_the_preset_learns_a_list_from_unlabelled_text_and_explains_itself(wong, tmp_path):
    wong.to_disk(tmp_path)
    loaded, gold = spacy.load(tmp_path), corpus_docs("test")
    assert loaded.evaluate(examples_of(gold))["ents_f"] > 0.7
    docs = list(loaded.pipe(doc.text for doc in gold))
    assert [entities(doc) for doc in docs] == [entities(wong(doc.text)) for doc in gold]
    reasons = [explain(loaded, entity) for doc in docs[:4] for entity in doc.ents]
    for reason in reasons:
        assert sum(c.score for c in reason.contributions) == pytest.approx(reason.score, abs=0.01)
    said = " ".join(c.feature for reason in reasons for c in reason.contributions)
    assert "majority-tag list" in said
    assert "at an earlier occurrence" in said


@pytest.mark.parametrize("text", ["", " ", "Ely", "no capitals here", "THE"])
def test_the_least_of_texts_can_be_tagged(wong, text):
    assert wong(text).text == text


def test_the_baseline_gives_each_training_name_its_commonest_label():
    lines = ["in Ely/B-LOC", "to Ely/B-LOC", "Ely/B-ORG won", "Ely/B-ORG Town/I-ORG won"] * 3
    nlp = trained([annotated(*lines)], **{"components.prf_ner.features": ["training_names"]})
    found = [(e.text, e.label_) for e in nlp("Ely won , in Rye , to Ely Town").ents]
    assert found == [("Ely", "LOC"), ("Ely Town", "ORG")]
