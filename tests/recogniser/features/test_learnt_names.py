"""Names that a capital does not mark, abbreviations, long names and the training set's own."""

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc

from spacy_nonlocal.recogniser.features.base import TRAINING_ONLY
from spacy_nonlocal.recogniser.features.context.abbreviations import find_definitions
from spacy_nonlocal.recogniser.features.sentence.chains import find_chains
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.tags import Labelling
from spacy_nonlocal.recogniser.resources.sources import Sources
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.registry import find_family
from spacy_nonlocal.recogniser.text.words import CAPITAL

BLANK = spacy.blank("en")


def annotated(text):
    words, tags = zip(*(word.partition("/")[::2] for word in text.split()))
    return Doc(BLANK.vocab, list(words), ents=[tag or "O" for tag in tags])


def read(family, text, training=("Ely/B-X",)):
    docs = [annotated(each) for each in training]
    fitted = find_family(family).fit(TrainingData.of(BLANK, docs, docs, Sources()))
    featuriser = Featuriser(Settings(features=(family,)), ["X"], {family: fitted}, {"the", "of"})
    words = [word.partition("/")[0] for word in text.split()]
    return featuriser, featuriser.context(featuriser.read([Doc(BLANK.vocab, words)]))


def words_at(context, rows):
    return " ".join(context.batch.words.texts[word] for word in context.batch.word[rows])


def described(featuriser, context, row):
    blocks = featuriser.features(context)
    return [feature.description for block, _ in blocks for feature in block.describe(row)]


@pytest.mark.parametrize(("name", "triggers"), [("gout", "Now gout ague"), ("Gout", "Now")])
def test_lower_case_words_are_triggers_only_if_the_training_names_are_so(name, triggers):
    training = [f"We treated {name}/B-X in ward {n} ." for n in range(5)]
    _, context = read("lower_case_triggers", "Now treated gout in the ague ward", training)
    assert words_at(context, context.triggers) == triggers


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("with acute renal failure ( ARF ) .", [("acute renal failure", "ARF")]),
        ("given nitroglycerin ( NTG , 5 mg )", [("nitroglycerin", "NTG")]),
        ("of 5 - fluorouracil ( 5 - FU ) .", [("5 - fluorouracil", "5 - FU")]),
        ('the Tarn Valley Trust ( the " TVT " ) .', [("Tarn Valley Trust", "TVT")]),
        ("rose sharply ( 1996 ) and fell ( see below ) in Oslo ( UK ) ( ", []),
    ],
)
def test_an_abbreviation_is_matched_with_its_long_form(text, expected):
    _, context = read("abbreviations", text)
    found = find_definitions(context.batch)
    assert [tuple(words_at(context, slice(*form)) for form in each) for each in found] == expected


def test_every_use_of_an_abbreviation_gets_the_label_of_its_long_form():
    featuriser, context = read("abbreviations", "ARF is rare . renal failure ( RF ) . RF fell")
    tags = np.array([0, 0, 0, 0, 1, 3, 0, 0, 0, 0, 0, 0])
    (block,) = featuriser.second_stage_features(context.second_stage(Labelling.certain(tags, 1)))
    assert words_at(context, np.unique(block.rows)) == "RF RF"
    assert "all of the abbreviation's long form is X" in [f.description for f in block.describe(10)]


def test_a_chain_runs_through_marks_and_short_words():
    _, context = read("chains", "met Prof. Dr. von Salis , and Ann Lee before Bern")
    starts, ends = find_chains(context.batch, context.batch.has(CAPITAL))
    found = [words_at(context, slice(*each)) for each in zip(starts, ends)]
    assert found == ["Prof. Dr. von Salis , and Ann Lee"]


def test_a_words_letter_sequences_are_all_there():
    said = described(*read("letter_ngrams", "in Köln"), 1)
    assert sorted(text.split('"')[1] for text in said) == sorted(
        ["<ko", "kol", "oln", "ln>", "<kol", "koln", "oln>"]
    )


@pytest.mark.parametrize("family", ["known_names", "known_words"])
def test_a_training_document_learns_only_from_the_others(family):
    training = ["from Ely/B-X to Ayr/B-X", "near Ayr/B-X"]
    own, new = (read(family, text, training) for text in (training[0], "by Ely or Ayr"))
    assert not described(*own, 1)
    assert described(*own, 3) == described(*new, 1) != []


def test_what_tells_training_documents_apart_is_not_stored(nlp):
    names = list(nlp.get_pipe("prf_ner").stored.arrays())
    assert "known_words/keys" in names
    assert not [name for name in names if TRAINING_ONLY in name]


@pytest.mark.parametrize(("family", "expected"), [("broken_words", "Zürich"), ("words", "Zü")])
def test_the_ocr_mark_joins_a_word_without_its_line_break(family, expected):
    for text in ("in Zü ¬ rich .", "in Zü¬ rich ."):
        _, context = read(family, text)
        assert words_at(context, [1]).rstrip("¬") == expected
