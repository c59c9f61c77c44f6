"""Raw text through a whole pipeline, and what later components may do to its entities."""

import pytest
import spacy
from spacy.tokens import Doc, DocBin, Span
from support import entities

NAMES = ["Anna Keller", "Vienna", "Prague"]
MARKED = {
    "dashes": "She wrote to Anna Keller,—and then left for Vienna.—We stayed in Prague!--It rains.",
    "footnotes": "She married Anna Keller[5] in Vienna.[6][7] Later they lived in Prague¹ too.",
    "brackets": "We spoke to Anna Keller(in Vienna) and flew to Prague;it was late.",
    "unseen": "She met \u202aAnna Keller\u202c in Vienna\u200e and flew to\u200bPrague today.",
    "apostrophes": "We saw Anna Kellerʼs house in Vienna and flew to Prague´s airport.",
    "italics": "We spoke to _Anna Keller_,—in Vienna,—and flew to Prague.",
    "pronoun": "“Anna Keller is in Vienna,” said I. We flew to Prague, she and I.",
}


@pytest.fixture(scope="module")
def tagger(model_path):
    return spacy.load(model_path)


@pytest.mark.parametrize("kind", MARKED)
def test_names_come_without_the_marks_that_touch_them(tagger, kind):
    assert [entity.text for entity in tagger(MARKED[kind]).ents] == NAMES


def test_names_in_a_list_are_not_joined(tagger):
    people = ["Anna Keller", "John Smith", "Mary Jones"]
    assert [entity.text for entity in tagger("\n".join(people)).ents] == people


def test_a_sourced_recogniser_takes_a_long_raw_book(tagger):
    other = spacy.blank("en")
    other.add_pipe("prf_ner", source=tagger)
    text = MARKED["dashes"] + "\n" * 1_000_000
    assert [entity.text for entity in other(text).ents] == NAMES


def test_a_relabelled_entity_has_no_confidence(nlp):
    before = entities(nlp(MARKED["brackets"]))
    ruler = nlp.add_pipe("entity_ruler", config={"overwrite_ents": True})
    ruler.add_patterns([{"label": "SHIP", "pattern": "Vienna"}])
    doc = nlp(MARKED["brackets"])
    expected = [before[0], (*before[1][:2], "SHIP", None), before[2]]
    (stored,) = DocBin(docs=[doc], store_user_data=True).get_docs(nlp.vocab)
    assert entities(doc) == entities(stored) == expected
    assert [each[3] for each in entities(Doc.from_docs([doc, doc]))] == [e[3] for e in expected] * 2


def test_confidence_belongs_to_the_words_and_their_label(tagger):
    doc = tagger(MARKED["brackets"])
    name = doc.ents[0]
    assert doc[name.start : name.end]._.ner_confidence == name._.ner_confidence > 0
    assert Span(doc, name.start, name.end, "SHIP")._.ner_confidence is None
