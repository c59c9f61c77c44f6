"""Decisions in a pipeline: as overrides, as evidence, and within the five rules."""

import pickle

import pytest
import spacy
from spacy.tokens import Doc
from support import entities

from spacy_nonlocal import (
    NonlocalError,
    NonlocalWarning,
    build_collection,
    explain,
    use_collection,
    use_decisions,
)
from spacy_nonlocal.recogniser.tagging import tagger
from spacy_nonlocal.utils import arrays

SHORT_FORM = "The road ends in Ostrel Vantry. It rained in Ostrel Vantry. We thought of Vantry."


@pytest.fixture
def decide(nlp, tmp_path):
    def decide(*rows):
        path = tmp_path / "decisions.csv"
        path.write_text("\n".join(["name,label,document,start,becomes,group", *rows]))
        use_decisions(nlp, path)

    return decide


def named(doc):
    return [(entity.text, entity.label_, entity._.ner_decided) for entity in doc.ents]


def test_a_name_is_relabelled_found_or_removed_until_detached(nlp, decide):
    text = "Ann Lee took the sea horse from London to Paris."
    before = entities(nlp(text))
    decide("sea horse,SHIP", "London,O", "Paris,PER", "Ann Lee,,,,,Ann")
    doc = nlp(text)
    assert named(doc) == [
        ("Ann Lee", "PER", False),
        ("sea horse", "SHIP", True),
        ("Paris", "PER", True),
    ]
    assert [entity._.ner_group for entity in doc.ents] == ["Ann", None, None]
    assert doc.ents[2]._.ner_confidence == 1
    assert named(pickle.loads(pickle.dumps(nlp))(text)) == named(doc)
    use_decisions(nlp, None)
    assert entities(nlp(text)) == before


@pytest.mark.parametrize("label", ["PER", "O", "SHIP"])
def test_a_longer_name_is_left_alone(nlp, decide, label):
    text = "She flew to New York on Monday."
    before = entities(nlp(text))
    assert [text[start:end] for start, end, *_ in before] == ["New York"]
    decide(f"York,{label}")
    assert entities(nlp(text)) == before


def test_a_decision_informs_a_short_form(nlp, decide):
    chances = {}
    for label in ("PER", "LOC"):
        decide(f"Ostrel Vantry,{label}")
        doc = nlp(SHORT_FORM)
        found = explain(nlp, spacy.tokens.Span(doc, len(doc) - 2, len(doc) - 1, "PER"))
        chances[label] = found.confidence
        assert not found.decision
    assert chances["PER"] > chances["LOC"] + 0.1


def test_the_index_is_the_same_and_a_document_is_still_not_its_own_evidence(
    nlp, decide, tmp_path, texts
):
    build_collection(nlp, texts[:3], tmp_path / "without")
    decide("Ostrel Vantry,ORG")
    build_collection(nlp, [*texts[:3], SHORT_FORM], tmp_path / "with")
    votes = []
    for folder in ("without", "with"):
        use_collection(nlp, tmp_path / folder)
        found = explain(nlp, nlp(SHORT_FORM)[-2:-1])
        votes.append([v for v in found.votes if any(v.counts.values())])
    assert votes[0] == votes[1] != []


def test_the_result_does_not_depend_on_the_batch(nlp, decide, texts):
    found = [entity.text for text in texts[:2] for entity in nlp(text).ents]
    decide(*(f'"{name}",{"O" if len(name) % 2 else "ORG"}' for name in found[::3]))
    together = [entities(doc) for doc in nlp.pipe(texts[:5])]
    for text, batched in zip(texts, together):
        alone = entities(nlp(text))
        assert [each[:3] for each in alone] == [each[:3] for each in batched]
        assert [each[3] for each in alone] == pytest.approx([e[3] for e in batched], abs=1e-4)


def test_a_row_can_be_for_one_document_or_mention(nlp, decide):
    decide("Paris,LOC", "Paris,PER,a", "Paris,ORG,a,10,,The club")
    docs = [nlp.make_doc("Paris and Paris") for _ in range(2)]
    docs[0].user_data["source"] = "a"
    found = [[(e.label_, e._.ner_group) for e in doc.ents] for doc in nlp.pipe(docs)]
    assert found == [[("PER", None), ("ORG", "The club")], [("LOC", None)] * 2]


def test_decisions_overrule_an_earlier_component_and_may_cross_a_sentence(nlp, decide):
    ruler = nlp.add_pipe("entity_ruler", first=True)
    ruler.add_patterns([{"label": "X", "pattern": "Ely"}, {"label": "X", "pattern": "Old York"}])
    decide("Ely,LOC", "York,PER", "Ho ! Ltd,ORG")
    words = ["Ely", "and", "Old", "York", "and", "Ho", "!", "Ltd"]
    doc = nlp(Doc(nlp.vocab, words, sent_starts=[word in ("Ely", "Ltd") for word in words]))
    assert named(doc) == [("Ely", "LOC", True), ("Old York", "X", False), ("Ho ! Ltd", "ORG", True)]


def test_explain_names_the_row(nlp, decide):
    decide("London,O", "Verity,SHIP")
    doc = nlp("The Verity left London.")
    assert str(explain(nlp, doc.ents[0])).startswith("Verity: SHIP, decided in")
    found = explain(nlp, doc[3:4])
    assert (found.label, found.decision[-6:]) == ("O", "line 2")
    assert "line 2" in found._repr_html_()


def test_doubtful_rows_and_a_pipeline_with_no_recogniser_are_told_of(decide, tmp_path):
    with pytest.warns(NonlocalWarning, match="line 2: 'per' is a new label. Did you mean 'PER'"):
        decide("Ann,per")
    with pytest.warns(NonlocalWarning, match="line 2.*line 3"):
        decide("Ann,PER", "Ann,LOC")
    with pytest.raises(NonlocalError, match="takes decisions"), pytest.warns(NonlocalWarning):
        use_decisions(spacy.blank("en"), tmp_path / "decisions.csv")


def test_a_group_that_names_someone_with_a_title_reaches_only_him(nlp, tmp_path):
    (tmp_path / "d.csv").write_text("name,label,group\nBennet,PER,\nMr. Bennet,,Her father\n")
    use_decisions(nlp, tmp_path / "d.csv")
    doc = nlp("They told Mr. Bennet, and then they told Mrs. Bennet.")
    assert [(e.text, e._.ner_group) for e in doc.ents] == [
        ("Bennet", "Her father"),
        ("Bennet", None),
    ]


def test_offsets_hold_after_odd_spacing_and_broken_words(nlp, decide):
    decide("sea horse,SHIP")
    texts = ["", "  A ﬁne\tcap-\ntain,\u00a0Capt.  Lee¹ 😀 \n\n took the sea  horse. ", " "]
    found = [[e.text for e in doc.ents if e._.ner_decided] for doc in nlp.pipe(texts)]
    assert found == [[], ["sea  horse"], []]


@pytest.mark.parametrize("long", [10, 60])
def test_a_long_document_is_decided_as_a_short_one_is(nlp, decide, monkeypatch, long):
    decide("Ostrel Vantry,ORG")
    text = " ".join([SHORT_FORM] * 4)
    whole = [(e.start, e.label_, e._.ner_confidence) for e in nlp(text).ents]
    monkeypatch.setattr(arrays, "LONG", long)
    monkeypatch.setattr(tagger, "WORDS_IN_SLICE", 20)
    assert [(e.start, e.label_, e._.ner_confidence) for e in nlp(text).ents] == whole
