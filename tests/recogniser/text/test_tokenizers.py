"""Marks that touch a name are cut from it, and nothing else about the tokenizer changes."""

import pickle
import random
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
import spacy
from spacy.lang import ja
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.training import Example
from support import QUICK, corpus_docs

from spacy_nonlocal.recogniser.text import chunk_tokens, tokenizers

STORED = Path(__file__).parents[2] / "stored" / "format-1" / "model"


def with_recogniser(lang="en", factory="prf_ner"):
    nlp = spacy.blank(lang)
    nlp.add_pipe(factory)
    return nlp


@pytest.fixture(scope="module")
def english():
    return with_recogniser()


@pytest.fixture(scope="module")
def plain():
    return spacy.blank("en")


def cut(nlp, text):
    doc = nlp.make_doc(text)
    assert doc.text == text
    return " ".join(token.text for token in doc if not token.is_space)


@pytest.mark.parametrize(
    "expected",
    [
        *["Keller , — and", "Vienna . — We", "Prague ! -- It", "Keller --", "-- Keller"],
        *["Keller 's — and", "said , — Mr.", "Keller ― and", "Keller , - and", "Vienna . - We"],
        *["Keller ( in", "Vienna ) and", "Prague ; it", "Keller { x }", "Keller ? No"],
        *["Vienna . [ 6 ] [ 7 ]", "U.S. [ 4 ]", "Prague ¹", "Prague . ¹²", "Keller †"],
        *["Vienna . 4", "Vienna , 1850", "Vienna : 12", "Keller 's ... and", "U.S. - based"],
        *["_ Emma _", "_ Emma _ 's", "_ Emma _ , — and", "* * Emma * * — and", "= Emma ="],
        *["Keller | Vienna", "• Keller", "- Keller", 'said " Keller', "said “ Keller"],
        *["\u202a Keller \u202c", "Vienna \u200e ,", "to \u200b Prague", "\ufeff Keller"],
        *["Keller \x00", "Keller \u200d .", "Keller ʼs", "Keller ´s", "Keller ‘s", "do n`t"],
        "O´Brien",
    ],
)
def test_a_mark_is_cut_from_the_word_that_it_touches(english, expected):
    assert cut(english, expected.replace(" ", "")) == expected


@pytest.mark.parametrize(
    "text",
    [
        "The U.S. and J. Smith, J.R.R. Tolkien, O'Brien, d’Arcy, AT&T and AT&amp;T.",
        "See https://example.org/a_(b)?c=1;d=2,3 or www.example.org/~x, (example.org/a?b=c).",
        "Write to anna_keller@example.org or @anna_k, e.g., at 12:30 :) ^_^ ?!",
        "In 1914–18, 1,000 km² cost $3.50 (-5%); C++ can't, won't and/or J.-P. Sartre's.",
        "Kel\u00admouth, Kel\u200bmouth, Kel\u00ad\nmouth and Kel-\nmouth",
        "Charles I. was king, and Charles I.'s son met John I. Smith and J. I. Packer.",
        "A book by I. Newton. I. M. Pei met Mr. I. Keller, R. Hooke and I. Newton.",
    ],
)
def test_what_spacy_cuts_well_is_cut_the_same(english, plain, text):
    for marked in (text, f"Keller ( {text}"):
        found, expected = english.make_doc(marked.replace(" ( ", "( ")), plain(marked)
        assert [(t.text, t.norm_) for t in found] == [(t.text, t.norm_) for t in expected]


@pytest.mark.parametrize(
    "text",
    [
        "“No,” said I. Holmes laughed.",
        "So did I.",
        "Keller and I. Vienna was far.",
        "Not I. Keller did.",
        "It was I.\n\nKeller came.",
        "said I.—“No”",
        "CHAPTER I. Kelmouth",
        "I. The Start",
        "under Charles I. The war",
    ],
)
def test_a_final_i_loses_its_full_stop(english, text):
    assert "I ." in cut(english, text)


@pytest.mark.parametrize(
    ("lang", "text"),
    [
        ("de", "Karl I. Er traf z. B. Lehrer*innen, Dipl.-Ing. Keller am 3. Mai in St.-Pauli."),
        ("es", "¿Vive en EE. UU.? ¡Sí, en EE.UU.!"),
        ("fr", "Qu'a-t-il dit à Saint-Étienne, aujourd’hui ?"),
        ("sv", "EU:s möte i S:t Petersburg."),
        ("he", 'דובר צה"ל בארה"ב.'),
        ("fa", "می\u200cروم به خرم\u200cآباد."),
        ("hi", "श्रीमान्\u200c दिल्ली में हैं।"),
    ],
)
def test_other_languages_keep_their_words(lang, text):
    nlp = spacy.blank(lang)
    expected = cut(nlp, text)
    nlp.add_pipe("prf_ner")
    assert cut(nlp, f"{text} Keller(Wien") == f"{expected} Keller ( Wien"


PIECES = [
    *["Keller", "I.", "U.S.", "can't", "http://a.org/", "'s", "EE.", "UU.", "=" * 20, "x" * 1100],
    *"   \n\t\u00a0.,;:!-—_*()[]\"'´ʼ¹4\u200e\u200b\u00ad\x00東😀\u0301",
]


@pytest.mark.parametrize("lang", ["en", "es"])
def test_any_text_is_kept_whole(lang):
    nlp, chance = with_recogniser(lang), random.Random(0)
    for _ in range(400):
        text = "".join(chance.choices(PIECES, k=chance.randrange(12)))
        doc = nlp.make_doc(text)
        assert doc.text == text
        assert all(text[token.idx :].startswith(token.text) for token in doc)


@pytest.mark.parametrize("factory", ["prf_ner", "crf_ner", "bwi_ner"])
def test_every_recogniser_brings_the_cuts(factory):
    assert cut(with_recogniser(factory=factory), "Keller(in") == "Keller ( in"


def test_a_stored_model_gets_the_cuts_and_saves_spacys_own_tokenizer(tmp_path):
    nlp = spacy.load(STORED)
    assert cut(nlp, "Keller(in") == cut(pickle.loads(pickle.dumps(nlp)), "Keller(in") != "Keller(in"
    nlp.to_disk(tmp_path)
    assert cut(spacy.load(tmp_path), "Keller(in") == "Keller ( in"
    assert cut(spacy.load(tmp_path, exclude=["prf_ner"]), "Keller(in") == "Keller(in"


def test_the_users_rules_still_hold():
    nlp = with_recogniser()
    assert cut(nlp, "Sunn(O)x, a+b") == "Sunn ( O ) x , a+b"
    nlp.tokenizer.add_special_case("Sunn(O)x", [{"ORTH": "Sunn(O)x"}])
    nlp.tokenizer.infix_finditer = spacy.util.compile_infix_regex([r"\+"]).finditer
    assert cut(nlp, "Sunn(O)x, a+b") == "Sunn(O)x , a + b"


def test_the_users_tokenizer_is_left_alone():
    nlp = spacy.blank("en")
    for own in (Tokenizer(nlp.vocab), lambda text: Doc(nlp.vocab, [text], [False])):
        nlp.tokenizer = own
        nlp.add_pipe("prf_ner")
        assert cut(nlp, "Keller(in") == "Keller(in"
        nlp.remove_pipe("prf_ner")


def tilde_tokenizer(nlp):
    return Tokenizer(nlp.vocab, rules={}, infix_finditer=re.compile("~").finditer)


def test_the_users_own_rules_are_left_alone_also_once_saved(tmp_path):
    nlp = spacy.blank("en")
    own = nlp.tokenizer = tilde_tokenizer(nlp)
    nlp.add_pipe("prf_ner", source=spacy.load(STORED))
    assert nlp.tokenizer is own
    nlp.to_disk(tmp_path)
    loaded = spacy.load(tmp_path)
    for each in (nlp, loaded, pickle.loads(pickle.dumps(loaded))):
        assert cut(each, "Tom[1] a~b") == "Tom[1] a ~ b"


@pytest.mark.parametrize("in_config", [False, True])
def test_own_rules_that_a_release_stored_are_cut_as_they_were_in_training(in_config, tmp_path):
    spacy.registry.tokenizers.register("tilde", func=lambda: tilde_tokenizer)
    nlp = spacy.load(STORED)
    nlp.tokenizer = tilde_tokenizer(nlp)
    if in_config:
        nlp.config["nlp"]["tokenizer"] = {"@tokenizers": "tilde"}
    nlp.to_disk(tmp_path)
    assert cut(spacy.load(tmp_path), "Tom[1]") == "Tom [ 1 ]"


@pytest.mark.parametrize("factory", ["entity_ruler", "span_ruler"])
def test_an_earlier_rulers_phrases_still_match(factory):
    nlp, phrases = spacy.blank("en"), ["poly(A)tail", "Charles I.", "Vienna"]
    nlp.add_pipe(factory).add_patterns([{"label": "X", "pattern": p, "id": p} for p in phrases])
    nlp.add_pipe("prf_ner")
    doc = nlp("The poly(A)tail of Charles I. was in Vienna.[4]", disable=["prf_ner"])
    assert [(s.text, s.id_) for s in doc.ents or doc.spans["ruler"]] == [(p, p) for p in phrases]


def test_given_words_are_kept(nlp):
    words = ["Anna", "Keller(in", "Vienna.[4]", "said", "I."]
    assert [token.text for token in nlp(Doc(nlp.vocab, words))] == words


def test_training_on_raw_text_learns_the_names_that_marks_touch():
    nlp = spacy.blank("en")
    nlp.add_pipe("prf_ner", config={**QUICK, "training": {"members": 1}})
    gold = {"entities": [(7, 14, "SHIP")]}
    examples = [
        Example.from_dict(nlp.make_doc(f"We saw Zorvath,—and left on day {n}."), gold)
        for n in range(20)
    ]
    nlp.initialize(lambda: examples)
    assert [entity.text for entity in nlp("We saw Zorvath(twice).").ents] == ["Zorvath"]


def test_clean_text_is_cut_as_spacy_cuts_it(english):
    for doc in corpus_docs("test"):
        assert [token.text for token in english.make_doc(doc.text)] == [t.text for t in doc]


def test_a_long_text_is_cut_as_its_lines_are(english):
    lines = [doc.text for doc in corpus_docs("test")] + ["Keller's—and can't,(so) e.g., U.S."] * 2
    text = "\n\n".join(lines)
    assert len(text) > 10_000
    assert cut(with_recogniser(), text) == " ".join(cut(english, line) for line in lines)


@pytest.mark.parametrize("gap", ["\n\n", " \n ", " "])
def test_cutting_a_long_text_in_pieces_changes_nothing(monkeypatch, gap):
    def tokens(nlp, text):
        return [(token.text, token.norm_, token.whitespace_) for token in nlp.make_doc(text)]

    texts = [gap.join(doc.text.split("\n\n")) for doc in corpus_docs("test")[:4]]
    texts += [gap.join(["Keller´s—and can't,(so) we met ad hoc at a : ) show"] * 9)]
    usual, with_phrase = with_recogniser(), with_recogniser()
    with_phrase.tokenizer.add_special_case("ad hoc", [{"ORTH": "ad hoc"}])
    whole = [tokens(nlp, text) for nlp in (usual, with_phrase) for text in texts]
    monkeypatch.setattr(tokenizers, "_PIECE", 5)
    assert [tokens(nlp, text) for nlp in (usual, with_phrase) for text in texts] == whole


def tokens_of(doc):
    return [(token.text, token.norm_, token.whitespace_) for token in doc]


def random_texts(rules, count):
    """Special cases, whole and in halves, among words, marks and gaps."""
    chance, rules = random.Random(0), sorted(rules)
    marked = [rule for rule in rules if not rule.isalpha()]
    words = ["Ada", "well", "NATO", "iOS", "km", "qq", "US", "I", "4", "Zoë", "www", "com"]
    words += ["8", "0.0", "33", "450", "2.5bn", "1,200m", "17%"]
    marks = [*"\"“(-.,;:!?)”'’$", "'s", "’s"]
    gaps = [" "] * 9 + ["\n", "  ", " \n ", "\xa0", "\t"]

    def piece():
        rule, at = chance.choice(marked), chance.randrange(1, 4)
        broken = f"{rule[:at]} {rule[at:]}"
        kinds = [rules, [rule, broken], words, words, marks, marks, gaps, gaps]
        return chance.choice(chance.choice(kinds))

    return ["".join(piece() for _ in range(chance.randrange(14))) for _ in range(count)]


@pytest.mark.parametrize("lang", ["en", "xx", "de", "es", "ru"])
def test_with_no_marks_to_cut_the_tokens_are_just_spacys(lang, monkeypatch):
    monkeypatch.setattr(tokenizers, "find_cuts", lambda *_: [])
    monkeypatch.setattr(tokenizers, "full_stops_after_i", lambda *_: [])
    monkeypatch.setattr(tokenizers, "with_usual_apostrophes", str)
    monkeypatch.setattr(chunk_tokens, "_CACHED", 500)
    own = spacy.blank(lang).tokenizer
    own.add_special_case("Ada well", [{"ORTH": "Ada well", "NORM": "ada"}])
    wrapped = tokenizers.RawTextTokenizer(own)
    for text in [":) ) :))", "Ada well, Ada  well", *random_texts(own.rules, 1000)]:
        assert tokens_of(wrapped(text)) == tokens_of(own(text)), repr(text)


def test_a_rule_that_is_replaced_counts_at_once():
    nlp = with_recogniser()
    assert cut(nlp, "cannot") == "can not"
    nlp.tokenizer.add_special_case("cannot", [{"ORTH": "cannot"}])
    assert cut(nlp, "cannot") == "cannot"


def test_words_first_met_in_a_memory_zone_are_read_after_it(english):
    with english.memory_zone():
        assert cut(english, "Quillfeather(s) Zorblat,") == "Quillfeather ( s ) Zorblat ,"
    assert cut(english, "Quillfeather(s) Zorblat,") == "Quillfeather ( s ) Zorblat ,"


class Sudachi:
    """Has the real one's limit, and needs no dictionary."""

    def tokenize(self, text):
        assert len(text.encode()) <= 49_149
        return [self.morpheme(word) for word in re.findall("東京|.", text, re.DOTALL)]

    def morpheme(self, word):
        forms = ["surface", "dictionary_form", "normalized_form", "reading_form"]
        tag = ["名詞", "固有名詞", "地名", "一般", "*", "*"]
        return SimpleNamespace(**dict.fromkeys(forms, lambda: word), part_of_speech=lambda: tag)


@pytest.mark.parametrize("sentence", ["彼は東京に住む。", "𠮷"])
def test_a_long_japanese_text_is_cut_as_its_sentences_are(monkeypatch, sentence):
    monkeypatch.setattr(ja, "try_sudachi_import", lambda mode: Sudachi())
    nlp, times = with_recogniser("ja"), 17_000 // len(sentence)
    doc, one = nlp.make_doc(sentence * times), nlp.make_doc(sentence)
    assert [(t.text_with_ws, t.tag_) for t in doc] == [(t.text, t.tag_) for t in one] * times
    assert not doc.has_annotation("SENT_START")
