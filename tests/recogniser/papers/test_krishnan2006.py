"""The krishnan2006 preset: its baseline features, its first stage and its six switches."""

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from support import corpus_docs, entities, examples_of

from spacy_nonlocal import NonlocalError
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix
from spacy_nonlocal.recogniser.learning.tags import Labelling, encode
from spacy_nonlocal.recogniser.presets import preset_path
from spacy_nonlocal.recogniser.settings import MajoritySettings, Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.training.stacking import StackingTrainer

VOCAB = spacy.blank("en").vocab


def pipeline(**overrides):
    overrides = {f"components.prf_ner.{k.replace('__', '.')}": v for k, v in overrides.items()}
    config = spacy.util.load_config(preset_path("krishnan2006"), overrides)
    return spacy.util.load_model_from_config(config, auto_fill=True)


def read(text, settings):
    featuriser = Featuriser(settings, ["LOC", "ORG"], {}, set())
    return featuriser, featuriser.context(featuriser.read([Doc(VOCAB, words=text.split())]))


def test_a_word_within_five_counts_once_wherever_it_stands():
    text = "far a b a c d Target e"
    featuriser, context = read(text, Settings(features=("krishnan_baseline",)))
    blocks = [block for block, _ in featuriser.features(context)]
    said = [feature.description for block in blocks for feature in block.describe(6)]
    assert sorted(s[-2] for s in said if "5 words before" in s) == list("abcd")
    assert [s[-2] for s in said if "5 words after" in s] == ["e"]
    row = FeatureMatrix.joining([block.feature_matrix(8) for block in blocks]).matrix[6]
    assert len(set(row.indices)) == row.nnz == len(said)


@pytest.mark.parametrize(
    ("feature", "expected"),
    [
        ("document_token", ["ORG", "ORG", "ORG"]),
        ("document_entity", ["LOC", "ORG", "LOC"]),
        ("document_superentity", ["ORG", "no vote", "ORG"]),
    ],
)
def test_each_majority_feature_is_a_switch(feature, expected):
    text = "Peru , Bank of Peru , Bank of Peru , Radio Peru , PERU"
    settings = Settings(features=("majority",), majority=MajoritySettings((feature,), "winner"))
    featuriser, context = read(text, settings)
    spans = np.array([(0, 1, 1), (2, 5, 2), (6, 9, 2), (10, 12, 2)])
    context = context.second_stage(Labelling.certain(encode(14, *spans.T), 2))
    (block,) = featuriser.second_stage_features(context)
    # The last word is outside any entity, and is asked about whatever its case.
    for row, label in zip((0, 4, 13), expected):
        assert block.describe(row)[0].description.endswith(f" {label}")


@pytest.mark.slow
def test_it_tags_with_a_first_stage_that_saw_all_the_data(monkeypatch, tmp_path):
    jobs, submit = [], StackingTrainer.submit

    def recording(self, view, wanted, settings):
        jobs.append((wanted, submit(self, view, wanted, settings)))
        return jobs[-1][1]

    monkeypatch.setattr(StackingTrainer, "submit", recording)
    docs = corpus_docs("train")[:6]
    nlp = pipeline(training__folds=2, training__iterations=5)
    nlp.initialize(lambda: examples_of(docs))
    assert [wanted.all() for wanted, _ in jobs] == [False, False, True, True]
    tagger = nlp.get_pipe("prf_ner").trained_model.tagger
    first = tagger.weights.transitions[:, tagger.first_stage]
    assert np.allclose(first, jobs[2][1].result().transitions)
    nlp.to_disk(tmp_path)
    assert entities(spacy.load(tmp_path)(docs[0].text)) == entities(nlp(docs[0].text)) != []


def test_a_wrong_majority_feature_is_refused_with_the_choices():
    with pytest.raises(NonlocalError, match="document_token.*collection_superentity"):
        pipeline(majority__features=["subentity"])
