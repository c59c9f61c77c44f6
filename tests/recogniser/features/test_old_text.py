"""The families that read manuscripts and scanned print as they were meant."""

import random
from dataclasses import replace

import pytest
import spacy
from spacy.tokens import Doc

import spacy_nonlocal
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.text.batch import Batch, Joining
from spacy_nonlocal.recogniser.text.words import WordTable

SCANNED = "fuch perfons muft addrefs tbe Congrefs near the Mis - souri and Vicks burg"
FAMILIES = ("shortened_words", "misreadings", "case_ratios", "capital_habits")


@pytest.fixture(scope="module")
def english():
    return spacy_nonlocal.load("english")


@pytest.fixture(scope="module")
def featuriser(english):
    own = english.get_pipe("prf_ner").trained_model.tagger.featuriser
    settings = replace(own.settings, features=FAMILIES)
    return Featuriser(settings, own.labels, own.fitted, own.words.stop_words)


@pytest.fixture
def read(english, featuriser):
    def read(*texts):
        """Each document's words, as the features see them."""
        docs = [english.make_doc(text) if isinstance(text, str) else text for text in texts]
        batch = featuriser.context(featuriser.read(docs)).batch
        words = [batch.words.texts[word] for word in batch.word]
        return [" ".join(words[a:b]) for a, b in zip(batch.doc_bounds, batch.doc_bounds[1:])]

    return read


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Genl. Orme and capt. Hale", "Gen. Orme and Captain Hale"),
        ("Revd Wm. Hale Esqre recd ye box", "Rev. William Hale Esq. received the box"),
        ("Mr . J . Hale", "Mr. J. Hale"),
        ("I saw Wm. He is well", "I saw William . He is well"),
        ("I saw Wm.\n\nHale is well", "I saw William . Hale is well"),
        ("So did I. Hale left", "So did I . Hale left"),
        ("a mad cap, tho Ann likes it", "a mad cap , tho Ann likes it"),
        ("Ann & Tom came & went to Hale & Co.", "Ann and Tom came and went to Hale & Co."),
        ("Marks & Spencer rose and fell", "Marks & Spencer rose and fell"),
        (
            SCANNED,
            "such persons must address the Congress near the Missouri - souri and Vicksburg burg",
        ),
        ("fuch perfons iu tbe county ol Kent", "such persons in the county of Kent"),
        ("One slip ol tbe Congrefs is no habit", "One slip ol tbe Congrefs is no habit"),
    ],
)
def test_words_are_read_as_they_were_meant(read, written, meant):
    assert read(written) == [meant]


def test_a_document_is_read_alike_whatever_is_beside_it(read):
    texts = [SCANNED, "in tbe Congrefs", "tea & toast for Capt", ". Hale & Orme", "", "burg Vicks"]
    alone = {text: read(text)[0] for text in texts}
    chance = random.Random(0)
    for _ in range(20):
        some = chance.choices(texts, k=4)
        assert read(*some) == [alone[text] for text in some]


def test_a_stop_is_not_joined_across_a_given_sentence_or_entity(english, read):
    words = ["Capt", ".", "Hale"]
    sentences = Doc(english.vocab, words, sent_starts=[True, False, True])
    entities = Doc(english.vocab, words, ents=["B-PER", "O", "O"])
    assert read(sentences, entities) == ["Captain . Hale"] * 2


def test_a_given_token_with_a_dash_in_it_is_read_as_its_name(english, read):
    doc = Doc(english.vocab, ["Lisbon—that", "and—Porto", "so—on"])
    assert read(doc) == ["Lisbon Porto so—on"]


def test_only_the_family_keeps_a_title_s_stop_from_ending_the_sentence():
    docs = [spacy.blank("en")("We met Capt. Hale there.")]
    counts = [
        len(Batch(docs, WordTable(()), joins).bounds) - 1
        for joins in (Joining.NONE, Joining.SHORTENED_WORDS)
    ]
    assert counts == [2, 1]


@pytest.mark.parametrize(
    ("text", "habit"),
    [
        ("We sent a Cheese and a Basket of Eggs to Ann.", "often"),
        ("We sent eggs to Ann.", "seldom"),
    ],
)
def test_a_writer_s_habit_with_capitals_is_a_feature(english, featuriser, text, habit):
    context = featuriser.context(featuriser.read([english.make_doc(text)]))
    block = next(iter(featuriser.families["capital_habits"].features(context)))
    assert f"a capital {habit}," in block.show(0)
