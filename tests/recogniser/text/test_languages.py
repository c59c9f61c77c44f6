"""Training warns when its text is plainly in another language than the model's."""

import pytest
import spacy
from spacy.tokens import Doc
from support import QUICK, corpus_docs, train

from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.recogniser.text.languages import language_of, warn_of_other_language

CHINESE = " ".join("王明昨天在北京见了他的老朋友。")
JAPANESE = "田中 さん は 昨日 東京 で 友だち に 会い まし た 。"
GERMAN = "Anna ist mit dem Zug nach Wien gefahren , weil sie dort eine Freundin hat ."
SPANISH = "Ana fue a Madrid con su hermano porque los dos tienen una casa en la ciudad ."
RUSSIAN = "Анна поехала в Москву , потому что там живёт её брат ."
TABLE = "Leeds 2 Derby 1 Played Won Drawn Lost Points"


def docs_of(sentence, count=20):
    words, vocab = sentence.split(), spacy.blank("xx").vocab
    return [Doc(vocab, words, ents=["B-PER", *"O" * (len(words) - 1)]) for _ in range(count)]


def test_training_warns_and_names_the_option():
    with pytest.warns(NonlocalWarning, match="--lang zh"):
        train(docs_of(CHINESE), QUICK)


@pytest.mark.parametrize(
    ("lang", "sentence", "count", "code"),
    [
        ("xx", CHINESE, 20, "zh"),
        ("zh", JAPANESE, 20, "ja"),
        ("en", GERMAN, 20, "de"),
        ("de", SPANISH, 20, "es"),
        ("en", RUSSIAN, 20, "ru"),
        ("en", RUSSIAN, 1, "CODE"),
    ],
)
def test_the_likely_language_is_named(lang, sentence, count, code):
    with pytest.warns(NonlocalWarning, match=f"--lang {code}"):
        warn_of_other_language(spacy.blank(lang), docs_of(sentence, count))


def test_the_right_language_and_text_with_no_stop_words_pass(recwarn):
    warn_of_other_language(spacy.blank("en"), corpus_docs("test"))
    for lang, sentence in [("zh", CHINESE), ("de", GERMAN), ("xx", RUSSIAN), ("en", TABLE)]:
        warn_of_other_language(spacy.blank(lang), docs_of(sentence))
    assert not [each for each in recwarn if each.category is NonlocalWarning]


@pytest.mark.parametrize(
    ("sentence", "lang"), [(GERMAN, "de"), (SPANISH, "es"), (RUSSIAN, "ru"), (TABLE, "xx")]
)
def test_the_language_of_a_text_is_told_by_its_stop_words(sentence, lang):
    assert language_of(docs_of(sentence)) == lang
