"""The mccallum2003 preset: the gain, the conjunctions, first mentions and lexicons."""

import itertools

import numpy as np
import pytest
import spacy
from scipy import optimize, sparse, special
from spacy.tokens import Doc
from support import corpus_docs, entities, examples_of

from spacy_nonlocal import NonlocalError, explain
from spacy_nonlocal.recogniser.learning.decoding import Lattice, PackedSequences
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem
from spacy_nonlocal.recogniser.papers.mccallum2003.induction import (
    Mistakes,
    as_table,
    conjoin,
    induce,
)
from spacy_nonlocal.recogniser.presets import preset_path
from spacy_nonlocal.recogniser.settings import InductionSettings, Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.utils.arrays import mix

VOCAB = spacy.blank("en").vocab


def trained(docs, **overrides):
    config = spacy.util.load_config(preset_path("mccallum2003"), overrides)
    nlp = spacy.util.load_model_from_config(config, auto_fill=True)
    nlp.initialize(lambda: examples_of(docs))
    return nlp


def design_of(values):
    keys = np.sort(mix(1, np.arange(values.shape[1])))
    return FeatureMatrix(sparse.csr_matrix(values, dtype=np.float32), keys)


def described(family, *texts):
    """For each word, what a family adds to the word tests."""
    featuriser = Featuriser(Settings(features=("word_tests", family)), [], {}, set())
    context = featuriser.context(featuriser.read([Doc(VOCAB, text.split()) for text in texts]))
    blocks = list(featuriser.families[family].features(context))
    rows = range(len(context.batch))
    return [[f.description for b in blocks for f in b.describe(row)] for row in rows]


@pytest.fixture(scope="module")
def mccallum(tmp_path_factory):
    lexicon = tmp_path_factory.mktemp("lists") / "known.txt"
    docs = corpus_docs("train")
    names = {e.text for doc in docs + corpus_docs("test") for e in doc.ents if e.label_ == "ORG"}
    lexicon.write_text("\n".join(sorted(names)), encoding="utf-8")
    quick = {"induction.rounds": 4, "induction.per_round": 400, "induction.min_gain": 1.0}
    overrides = {f"components.prf_ner.{key}": value for key, value in quick.items()}
    return trained(docs, **overrides, **{"paths.lexicons": [str(lexicon)]})


@pytest.mark.parametrize("variance", [0.5, 10])
def test_the_gain_is_the_maximum_of_the_plain_formula(variance):
    random = np.random.default_rng(0)
    gold, marginals = random.integers(5, size=80), random.dirichlet([0.4] * 5, size=80)
    passes = random.random((80, 12)) < np.linspace(0.05, 1, 12)
    passes[:, 1] &= gold == 2
    mistakes = Mistakes(gold, marginals, variance)
    gains, tags = mistakes.judge(sparse.csc_matrix(passes, dtype=np.float32), 0)
    for column, (gain, tag) in enumerate(zip(gains, tags)):
        g = passes[:, [column]] & (np.arange(5) == tag)

        def loss(m, g=g):
            totals = np.log((marginals * np.exp(m * g)).sum(axis=1))
            return m**2 / (2 * variance) - (m * g[np.arange(80), gold] - totals).sum()

        assert gain == pytest.approx(-optimize.minimize_scalar(loss).fun, abs=0.005)
    assert gains.max() > 1


def test_a_candidate_gains_little_once_its_twin_is_taken():
    mistakes = Mistakes(np.ones(30, dtype=int), np.tile([0.9, 0.1], (30, 1)), 2.0)
    assert [mistakes.absorb(np.arange(20), 1, 10) for _ in range(2)] == [True, False]
    assert mistakes.absorb(np.arange(20, 30), 1, 10)


def test_the_chain_likelihood_is_that_of_every_sequence_counted_out():
    random = np.random.default_rng(1)
    scores, moves = random.normal(size=(5, 3)), random.normal(size=(3, 3))
    tags, linked = np.array([0, 2, 1, 1, 2]), np.array([0, 2, 3])

    def counts(path):
        return np.bincount(3 * path[linked] + path[linked + 1], minlength=9).reshape(3, 3)

    def score(path):
        return scores[np.arange(5), path].sum() + (counts(path) * moves).sum()

    paths = np.array(list(itertools.product(range(3), repeat=5)))
    totals = [score(path) for path in paths]
    expected = sum(p * counts(path) for p, path in zip(special.softmax(totals), paths))
    lattice = Lattice(scores, moves, PackedSequences(np.array([0, 2, 5])), constrained=False)
    log_likelihood, surplus = lattice.likelihood(tags)
    assert log_likelihood == pytest.approx(score(tags) - special.logsumexp(totals))
    assert surplus == pytest.approx(expected - counts(tags))


@pytest.mark.parametrize("size", [0, 13, 9001])
def test_a_conjunction_holds_where_all_its_tests_do(size):
    values = np.random.default_rng(size).choice([0, 0.2, 1, 1], size=(size, 6))
    feature_matrix, columns = design_of(values), [(), (3,), (0, 5), (1, 2, 5)]
    table = as_table(
        [tuple(feature_matrix.keys[list(each)].tolist()) for each in columns] + [(77,)]
    )
    expected = [(values[:, list(each)] == 1).all(axis=1) for each in columns] + [np.zeros(size)]
    assert np.array_equal(conjoin(feature_matrix, table).toarray().T, expected)


@pytest.mark.parametrize("fresh_share", [0, 0.5])
def test_induction_finds_the_conjunction_that_no_single_test_can_stand_for(fresh_share):
    values = np.random.default_rng(2).random((1200, 8)) < 0.5
    feature_matrix, tags = design_of(values), 4 * (values[:, 2] ^ values[:, 5])
    settings = InductionSettings(rounds=4, per_round=12, fresh_share=fresh_share)
    rounds = list(induce(Problem(feature_matrix, tags, np.arange(0, 1201, 6), 5), settings))
    chosen = [each for added in rounds for each in added]
    assert tuple(feature_matrix.keys[[2, 5]].tolist()) in chosen
    assert len(set(chosen)) == len(chosen)
    assert max(map(len, rounds)) <= 12


def test_a_repeated_name_has_the_tests_around_its_first_mention_in_its_own_document():
    said = described("first_mention", "mayor Lee met Lee and Lee and", "then Lee")
    for row in (3, 5):
        assert 'at its first mention, the word before: is "mayor"' in said[row]
    assert [row for row, features in enumerate(said) if features] == [3, 5]


def test_fixed_conjunctions_pair_each_test_with_each_of_a_neighbours():
    said = described("fixed_conjunctions", "Acme Inc fell")[0]
    assert 'the word: has the pattern of a capital first, and the word after: is "inc"' in said
    assert len(set(said)) == len(said) == 4 * 3 + 6  # Acme passes four tests, and Inc three


def test_first_mentions_without_tests_are_refused_with_the_remedy():
    with pytest.raises(NonlocalError, match="Add word_tests"):
        trained(corpus_docs("dev"), **{"components.prf_ner.features": ["first_mention"]})


@pytest.mark.slow
def test_the_preset_is_stored_with_its_conjunctions_and_explains_by_them(mccallum, tmp_path):
    mccallum.to_disk(tmp_path)
    loaded, gold = spacy.load(tmp_path), corpus_docs("test")
    assert loaded.evaluate(examples_of(gold))["ents_f"] > 0.85
    docs = list(loaded.pipe(doc.text for doc in gold))
    assert [entities(doc) for doc in docs] == [entities(mccallum(doc.text)) for doc in gold]
    reasons = [explain(loaded, entity) for doc in docs[:3] for entity in doc.ents]
    for reason in reasons:
        assert sum(c.score for c in reason.contributions) == pytest.approx(reason.score, abs=0.01)
    said = " ".join(c.feature for reason in reasons for c in reason.contributions)
    for kind in (", and the word", "at its first mention", 'lexicon as "known"', "place list"):
        assert kind in said


@pytest.mark.parametrize("text", ["", " ", "Ely", "no capitals here"])
def test_the_least_of_texts_can_be_tagged(mccallum, text):
    assert mccallum(text).text == text
