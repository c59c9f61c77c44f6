"""Lists, verse and tables part names. Wrapped prose and footnote marks do not."""

import random
import textwrap

import pytest
import spacy
from spacy.tokens import Doc, Span

from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.recogniser.text.tokenizers import adapt_tokenizer
from spacy_nonlocal.recogniser.text.words import WordTable

BLANK = spacy.blank("en")
adapt_tokenizer(BLANK)


def sentences(*docs):
    batch = Batch([BLANK(doc) if isinstance(doc, str) else doc for doc in docs], WordTable(()))
    forms = [batch.words.forms[word] for word in batch.word]
    return "|".join(" ".join(forms[a:b]) for a, b in zip(batch.bounds, batch.bounds[1:]))


@pytest.mark.parametrize(
    "text",
    [
        "Anna Keller\nJohn Smith\nMary Jones\n",
        "Anna Keller\r\nVienna",
        "Vienna\nPrague\nLinz",
        "I took the road to London\n  Where Mary sang to John\nAnd Peter went to Rome",
        "Dear Anna\nVienna is as lovely as you said that it would be",
        "Name\tCity\nAnna Keller\tVienna\nJohn Smith\tPrague",
        "Anna Maria Keller  Vienna\nJohn Smith         Prague",
    ],
)
def test_each_item_and_cell_is_a_sentence(text):
    cells = text.replace("\t", "\n").replace("  ", "\n").splitlines()
    assert sentences(text) == "|".join(cell.strip() for cell in cells if cell.strip())


def test_a_list_is_found_among_prose():
    text = (
        "We asked all of those who had come on the day\nand these agreed\nAnn Lee\nJo Fox\nAl Day"
    )
    assert sentences(text).endswith("Ann Lee|Jo Fox|Al Day")


PROSE = (
    "On the next day Anna Keller and Mary Jones took the Great Western Railway from New York to "
    "see John Henry Smith at the Royal Albert Hall where they met the rest of the party"
)


@pytest.mark.parametrize(
    "text",
    [
        "We met Anna\nKeller in Vienna on the first day of the year",
        "Anna\nKeller left",
        "We met Anna\tKeller",
        "We  met  Anna   Keller\nand  John  Smith  there",
        *(textwrap.fill(PROSE, width) for width in (10, 20, 30, 40, 50, 60, 72)),
        textwrap.fill(PROSE.upper(), 72),
    ],
)
def test_wrapped_prose_is_one_sentence(text):
    assert sentences(text) == " ".join(text.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Keller[5] left Vienna.[6][17] Later", "Keller left Vienna .|Later"),
        ("in Prague¹ and Linz,² or Graz†", "in Prague and Linz , or Graz"),
        ("in Vienna[4] Keller left", "in Vienna [ 4 ] Keller left"),
        ("benzo[a]pyrene, see [4]", "benzo [ a ] pyrene , see [ 4 ]"),
        ("met \u202aAnna\u202c in Vien\u200ena", "met Anna in Vienna"),
    ],
)
def test_footnote_marks_and_unseen_marks_are_read_past(text, expected):
    assert sentences(text) == expected


def test_given_tokens_and_entities_keep_their_marks():
    assert sentences(Doc(BLANK.vocab, ["Keller", "[", "5", "]"])) == "Keller [ 5 ]"
    doc = BLANK("Alien³ is long")
    doc.ents = [Span(doc, 0, 2, "MISC")]
    assert sentences(doc) == "Alien 3 is long"


def test_endless_hyphenated_lines_make_words_of_bounded_length():
    words = sentences("word-\n" * 2000).replace("|", " ").split()
    assert "".join(words).replace("-", "") == "word" * 2000
    assert max(map(len, words)) < 200


def test_neighbours_in_a_batch_change_nothing():
    chance = random.Random(0)
    pieces = ["Ann Lee", "Rye", "went", " ", "\n", "\n", "\n\n", "\t", "    ", ".", "[1]", "¹", "["]
    texts = ["".join(chance.choices(pieces, k=chance.randrange(12))) for _ in range(500)]
    assert sentences(*texts) == "|".join(filter(None, map(sentences, texts)))
