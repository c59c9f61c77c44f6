"""Retrieval scores against worked examples and a slow version."""

from math import exp, log

import numpy as np
import pytest
import spacy

from spacy_nonlocal.recogniser.retrieval.ranking import TermCounts, log_likelihoods, top_weights
from spacy_nonlocal.recogniser.settings import ExpansionSettings, Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.utils.arrays import mix

MU = 10


def term_counts(texts, model, query):
    row = np.repeat(np.arange(len(texts)), [len(text) for text in texts])
    terms = mix(np.array([ord(letter) for text in texts for letter in text]), 7)
    return TermCounts.of(row, terms, len(texts), ExpansionSettings(model=model), query)


def scores(query, passages, model):
    """A letter is a term, and the passages are the whole collection."""
    asked, held = term_counts([query], model, True), term_counts(passages, model, False)
    counts = np.array([held.amounts[held.keys == key].sum() for key in asked.keys])
    each = np.arange(len(passages))
    return log_likelihoods(asked, counts / held.lengths.sum(), held, 0 * each, each, MU)


def test_query_likelihood_by_hand():
    # P(a) = 3/8 and P(b) = 1/8.
    assert scores("ab", ["aab", "acccd"], "query_likelihood") == pytest.approx(
        [log(5.75 / 13) + log(2.25 / 13), log(4.75 / 15) + log(1.25 / 15)]
    )


def test_sequential_dependence_by_hand():
    # Of 20 terms, a and b are 3 each. The phrase is in one passage, and the window in two.
    passages = ["ab", "bxxxxxxa", "axxxxxxxbx"]
    assert scores("ab", passages, "sequential_dependence") == pytest.approx(
        [
            0.85 * 2 * log(2.5 / 12) + 0.10 * log(1.5 / 12) + 0.05 * log(2 / 12),
            0.85 * 2 * log(2.5 / 18) + 0.10 * log(0.5 / 18) + 0.05 * log(2 / 18),
            0.85 * 2 * log(2.5 / 20) + 0.10 * log(0.5 / 20) + 0.05 * log(1 / 20),
        ]
    )


def in_windows(text, pair):
    ahead = ((a, b) for i, a in enumerate(text) for b in text[i + 1 : i + 8])
    return sum(sorted(found) == sorted(pair) for found in ahead)


def in_order(text, unit):
    return sum(text.startswith(unit, i) for i in range(len(text)))


@pytest.mark.parametrize("model", ["query_likelihood", "sequential_dependence"])
@pytest.mark.parametrize("seed", range(5))
def test_against_a_slow_version(model, seed):
    random = np.random.default_rng(seed)
    query, *passages = ("".join(random.choice(list("abcde"), n)) for n in (6, 0, 1, 5, 14, 20))
    passages.append(query)
    units = [(1.0, in_order, term) for term in query]
    if model == "sequential_dependence":
        pairs = [query[i : i + 2] for i in range(len(query) - 1)]
        units = [(0.85, in_order, term) for term in query]
        units += [(0.10, in_order, pair) for pair in pairs] + [(0.05, in_windows, p) for p in pairs]

    def slow(passage):
        total = 0
        for weight, count, unit in units:
            background = sum(count(each, unit) for each in passages) / len("".join(passages))
            total += weight * log((count(passage, unit) + MU * background) / (len(passage) + MU))
        return total

    assert scores(query, passages, model) == pytest.approx([slow(each) for each in passages])


def test_a_term_that_no_passage_has_leaves_scores_finite():
    first, second = scores("az", ["ab", "cb"], "query_likelihood")
    assert first - second == pytest.approx(log(3.5 / 2.5))


def test_the_best_are_kept_and_their_weights_sum_to_one():
    group, found = np.array([0, 0, 0, 4]), np.array([-1001.0, -1005, -1000, -7])
    kept, weights = top_weights(group, found, 2)
    assert kept.tolist() == [2, 0, 3]
    assert weights == pytest.approx([1 / (1 + exp(-1)), 1 / (1 + exp(1)), 1])


def test_an_expansion_feature_is_the_weight_of_the_passages_that_have_it():
    expansion = ExpansionSettings(
        scopes=("document",),
        triggers=("capitalized",),
        query="all",
        model="query_likelihood",
        mu=9,
        per_query_word=False,
    )
    featuriser = Featuriser(Settings(("words", "expansion"), expansion=expansion), [], {}, set())
    doc = spacy.blank("en")("near Rye harbour. to Rye harbour. said Rye sadly.")
    context = featuriser.context(featuriser.read([doc]))
    values = {
        feature.description.removeprefix("in document passages, the word "): feature.value
        for block, borrowed in featuriser.features(context)
        for feature in block.describe(1)
        if borrowed
    }
    # The passages differ only in "harbour", which is 2 of the 9 terms: (1 + 2) against (0 + 2).
    assert values['before is "to"'] == values['after is "harbour"'] == pytest.approx(0.6)
    assert values['before is "said"'] == pytest.approx(0.4)
    assert values['in document passages, the second word after is "."'] == pytest.approx(1)
    assert 'before is "near"' not in values
