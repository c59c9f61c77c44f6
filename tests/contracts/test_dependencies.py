"""What python-crfsuite and Whoosh would do if they were left to themselves."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from spacy_nonlocal import NonlocalError, build_collection, use_collection
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.writer import CollectionWriter
from spacy_nonlocal.recogniser.learning import crf
from spacy_nonlocal.recogniser.learning.learners import fit
from spacy_nonlocal.recogniser.learning.linear import FeatureMatrix, Problem
from spacy_nonlocal.recogniser.settings import TrainingSettings

KEYS = np.array([1, 2, 3], dtype=np.uint64) << np.uint64(60)
LBFGS = TrainingSettings(algorithm="lbfgs", iterations=30, l2=0.001, min_count=1)


def problem(values=(1, 0.01, -1)):
    """Four sentences of two words: an outside word, then an entity with the other two features."""
    rows = np.array([0, 1, 1]) + 2 * np.arange(4)[:, None]
    feature_matrix = FeatureMatrix.from_entries(
        8, rows.ravel(), np.tile(KEYS, 4), np.tile(values, 4)
    )
    return Problem(feature_matrix, np.tile([0, 4], 4), np.arange(0, 9, 2), 5)


@pytest.mark.parametrize("algorithm", ["lbfgs", "l2sgd", "pa", "ap", "adagrad"])
def test_small_and_negative_features_are_learnt(algorithm):
    weights = fit(problem(), replace(LBFGS, algorithm=algorithm, min_count=4))
    _, small, negative = weights.rows(KEYS)[:, 4]
    assert small > 0 > negative


def test_rare_features_are_cut_by_count_and_not_by_value():
    assert not fit(problem((9, 9, 9)), replace(LBFGS, min_count=5)).rows(KEYS).any()


def test_transitions_and_tags_never_seen_count_against_a_sequence():
    weights = fit(problem(), LBFGS)
    assert weights.transitions[0, 4] > 0 > weights.transitions[4, 0]
    assert (weights.prior < 0).tolist() == [False, True, True, True, False]


def test_a_model_that_was_not_written_whole_is_never_opened(tmp_path):
    for path in (tmp_path / "absent" / "model", tmp_path / "model"):
        crf.train_file(problem(), TrainingSettings("lbfgs", 2, 1.0), path)
        if path.exists():
            path.write_bytes(path.read_bytes()[:-9])
        with pytest.raises(NonlocalError, match="could not write"):
            crf.read_weights(path, problem())


def test_a_second_writer_is_refused_and_a_reader_is_not(nlp, tmp_path):
    build_collection(nlp, ["They sailed to Zorvath."], tmp_path / "c")
    with CollectionWriter(tmp_path / "c", nlp.get_pipe("prf_ner").signature()):
        with pytest.raises(NonlocalError, match="Another process is writing"):
            build_collection(nlp, ["More"], tmp_path / "c")
        use_collection(nlp, tmp_path / "c")
    opened = Collection.open(tmp_path / "c")
    (shard,) = opened.manifest.shards
    assert opened.index(shard).find("zorvath") == [0]
    # Whoosh's own readers cannot be pickled, and other processes need the collection.
    assert pickle.loads(pickle.dumps(opened)).index(shard).find("zorvath") == [0]


def test_a_feature_given_twice_reaches_the_learner_as_one_sum():
    """CRFsuite is fed a mapping for each word, which would keep only one of the two."""
    once = FeatureMatrix.from_entries(1, np.array([0]), np.array([7], np.uint64), np.array([1.0]))
    assert FeatureMatrix.joining([once, once]).matrix.data.tolist() == [2.0]
