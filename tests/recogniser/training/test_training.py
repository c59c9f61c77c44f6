"""What training makes of its text: disguises, held-out tuning, and the unlabelled sources."""

import shutil

import numpy as np
import pytest
import spacy
from support import CORPUS, corpus_docs, entities, examples_of

from spacy_nonlocal import NonlocalWarning, explain
from spacy_nonlocal.recogniser.learning.decoding import PackedSequences
from spacy_nonlocal.recogniser.learning.tags import decode, encode
from spacy_nonlocal.recogniser.resources.gazetteers.majority_tags import majority_tags
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.words import WordTable
from spacy_nonlocal.recogniser.training.augment import augment
from spacy_nonlocal.recogniser.training.calibration import HeldOut, calibrate, entity_bonus
from spacy_nonlocal.recogniser.training.stacking import split

BLANK = spacy.blank("en")
PLAIN = {"hide_identity": 0, "hide_everything": 0, "add_titles": 0}


def disguised(first_name_starts_at, **settings):
    batch = Batch([BLANK("Sir Tom sang. Ada Venn left. " * 6)], WordTable(()))
    starts = (8 * np.arange(6)[:, None] + [first_name_starts_at, 4]).ravel()
    ends = (8 * np.arange(6)[:, None] + [2, 6]).ravel()
    tags = encode(len(batch), starts, ends, np.ones(12, dtype=int))
    return augment(
        batch, tags, TrainingSettings(**PLAIN | settings), ["miss", "sir"], np.random.default_rng(0)
    )


def names_in(batch, tags):
    forms = [batch.words.forms[word] for word in batch.word]
    return {" ".join(forms[start:end]) for start, end, _ in zip(*decode(tags))}


def test_titles_are_added_only_where_the_annotations_leave_them_out():
    assert names_in(*disguised(1, add_titles=1)) == {"Tom", "Venn"}
    assert names_in(*disguised(0, add_titles=1)) == {"Sir Tom", "Ada Venn"}


def test_a_name_is_concealed_everywhere_or_nowhere():
    batch, _ = disguised(1, hide_identity=0.3, hide_everything=0.3)
    mask_level = batch.words.mask_level[batch.word].reshape(6, 8)
    assert mask_level.any() and (mask_level == mask_level[0]).all()
    assert not mask_level[:, [2, 3, 6, 7]].any()


def test_folds_keep_documents_whole():
    batch = Batch(corpus_docs("train"), WordTable(()))
    fold = split(batch, np.zeros(len(batch), dtype=int), 4)
    assert len(set(zip(batch.doc, fold))) == len(batch.docs)
    assert np.bincount(fold) == pytest.approx([len(batch) / 4] * 4, rel=0.15)


def held_out(margin):
    """One-word sentences, half of them names that the model favours by `margin`."""
    gold = np.tile([4, 0], 50)
    scores = np.full((100, 5), -20, dtype=np.float32)
    scores[:, 0], scores[:, 4] = 0, np.where(gold > 0, margin, -8)
    return [HeldOut(scores, np.zeros((5, 5)), PackedSequences(np.arange(101)), gold)]


def test_the_bonus_is_just_enough_to_find_the_names():
    assert entity_bonus(held_out(-1.9), 5)[[0, 4]].tolist() == [0, 2]
    assert entity_bonus(held_out(5), 5)[4] <= 0
    assert not entity_bonus([], 5).any()


def test_only_a_strong_model_drops_its_doubtful_entities():
    assert calibrate(held_out(5), np.zeros(5))[2] == 0.5
    assert calibrate(held_out(-5), np.zeros(5))[2] == 0


def test_the_majority_list_prunes_names_seen_once_and_keeps_case():
    mentions = [(("Jordan",), "LOC")] * 2 + [(("Jordan",), "PER"), (("JORDAN",), "ORG")]
    assert majority_tags(mentions) == {("Jordan",): "LOC"}


def trained_with(**sources):
    nlp = spacy.blank("en")
    features = ["words", "learned_clusters", "lexicons", "majority_tags", "word_profiles"]
    pipe = nlp.add_pipe("prf_ner", config={"features": features, "training": {"members": 1}})
    pipe.initialize(lambda: examples_of(corpus_docs("train")[:15]), nlp=nlp, **sources)
    return nlp


def test_what_the_sources_teach_is_kept_in_the_model(tmp_path):
    sources = shutil.copytree(CORPUS, tmp_path / "sources")
    (sources / "towns.txt").write_text("Kelmouth\nLinnet Bay\nGarside\n")
    text = [str(sources / name) for name in ("unlabeled", "train.jsonl")]
    trained_with(unlabeled=text, lexicons=[str(sources / "towns.txt")]).to_disk(tmp_path / "model")
    shutil.rmtree(sources)
    nlp = spacy.load(tmp_path / "model")
    found = explain(nlp, nlp("They live in Kelmouth.")[3:4])
    said = " ".join(each.feature for each in found.contributions)
    for source in ("learnt cluster", "majority-tag list", "unlabelled text", '"towns"'):
        assert source in said


def test_too_little_text_is_said_and_changes_nothing(tmp_path, texts):
    (tmp_path / "note.txt").write_text("We sailed to Kelmouth.")
    with pytest.warns(NonlocalWarning, match="too little"):
        nlp = trained_with(unlabeled=[str(tmp_path / "note.txt")])
    assert entities(nlp(texts[0])) == entities(trained_with()(texts[0]))
