"""Text as it really comes: sentences, scans, headlines, lower case, and odd characters."""

import random

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc, Span
from support import QUICK, corpus_docs, entities, train

from spacy_nonlocal import build_collection, explain, use_collection
from spacy_nonlocal.pipeline.replay import explainer
from spacy_nonlocal.recogniser.text.batch import LONGEST_SENTENCE, Batch
from spacy_nonlocal.recogniser.text.headlines import recase
from spacy_nonlocal.recogniser.text.words import WordTable

BLANK = spacy.blank("en")


@pytest.fixture(scope="module")
def tagger(model_path):
    return spacy.load(model_path)


def sentences(*docs):
    batch = Batch([BLANK(doc) if isinstance(doc, str) else doc for doc in docs], WordTable(()))
    forms = [batch.words.forms[word] for word in batch.word]
    return [" ".join(forms[a:b]) for a, b in zip(batch.bounds, batch.bounds[1:])]


def names(doc):
    return [(entity.text, entity.label_) for entity in doc.ents]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mr. Lee left. Did he?! Yes", "Mr. Lee left .|Did he ? !|Yes"),
        ('"Go!" she said. "Now." He went.', '" Go ! " she said .|" Now . "|He went .'),
        ("(It rained.) We left", "( It rained . )|We left"),
        ("A title\n\nA wrapped\nline", "A title|A wrapped line"),
        ("A title\r\n\r\nA wrapped\r\nline", "A title|A wrapped line"),
        ("It cost 3.50 in the U.S. last year", "It cost 3.50 in the U.S. last year"),
        ("東京 。 大阪 。", "東京 。|大阪 。"),
        ("  \n ", ""),
    ],
)
def test_sentences_are_found(text, expected):
    assert "|".join(sentences(text)) == expected


def test_given_sentences_are_kept_but_never_cut_a_given_entity():
    doc = Doc(BLANK.vocab, list("a.bcd"), sent_starts=[True, False, False, True, False])
    assert sentences(doc, "e! f") == ["a . b", "c d", "e !", "f"]
    doc = BLANK("at Yahoo! Europe now")
    doc.ents = [Span(doc, 1, 4, "ORG")]
    assert len(sentences(doc)) == 1


def test_an_endless_sentence_is_cut_outside_names():
    found = sentences("and New Old York " * 200)
    assert max(len(each.split()) for each in found) <= LONGEST_SENTENCE
    assert sum(each.count("New Old York") for each in found) == 200


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("to Kel-\nmouth now", "to Kelmouth now"),
        ("to Kel-\r\n   mouth", "to Kelmouth"),
        ("to Kel- \nmouth", "to Kelmouth"),
        ("to Kel¬\nmouth", "to Kelmouth"),
        ("to Kel\u00ad\nmouth", "to Kelmouth"),
        ("to Kel\u00admouth", "to Kelmouth"),
        ("TO KEL-\nMOUTH", "TO KELMOUTH"),
        ("to Con-\nstanti-\nnople", "to Constantinople"),
        ("an Anglo-\nSaxon", "an Anglo-Saxon"),
        ("Briſtol and Sheﬃeld", "Bristol and Sheffield"),
        ("well -\nthen", "well - then"),
        ("in 1914-\nor so", "in 1914- or so"),
        ("to Kel-\n\nmouth", "to Kel-|mouth"),
    ],
)
def test_words_are_read_through_a_scan(text, expected):
    assert "|".join(sentences(text)) == expected


@pytest.mark.parametrize(
    ("plain", "scanned"),
    [
        ("Kelmouth", "Kel-\nmouth"),
        ("Kelmouth", "Kel\u00admouth"),
        ("Bristol", "Briſtol"),
        ("Sheffield", "Sheﬃeld"),
    ],
)
def test_a_scanned_name_is_tagged_as_the_plain_one_at_its_own_offsets(tagger, plain, scanned):
    frame = "They sailed to {} on Monday, and stayed in {} with Mr. Pellow."
    text = frame.format(scanned, plain)
    found, expected = entities(tagger(text)), entities(tagger(frame.format(plain, plain)))
    assert [each[2:] for each in found] == [each[2:] for each in expected]
    assert [text[start:end] for start, end, *_ in found] == [scanned, plain, "Pellow"]


PERSON = "Mr. Zorvath said that he was glad. Mrs. Zorvath agreed. We thanked Mr. Zorvath. "
PLACE = "They live in Zorvath. The road to Zorvath is long. He was born at Zorvath in 1900. "


def confidence(nlp, text, at, label):
    return explain(nlp, Span(nlp(text), at, at + 1, label)).confidence


@pytest.mark.parametrize(("body", "label"), [(PERSON, "PER"), (PLACE, "LOC")])
def test_a_headline_leans_to_the_labels_of_the_body(tagger, body, label):
    headline, other = "ZORVATH WINS AGAIN\n\n", PLACE if body == PERSON else PERSON
    found = explain(tagger, tagger(headline + body)[:1])
    assert [passage.label for passage in found.passages] == [label] * 3
    assert {max(vote.counts, key=vote.counts.get) for vote in found.votes} == {label}
    own, alone, contrary = (confidence(tagger, headline + b, 0, label) for b in (body, "", other))
    assert own > alone and own > 2 * contrary


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("ZORVATH WINS\n\nWe saw Zorvath, who wins.", "Zorvath WINS"),
        ("ZORVATH WINS\nWe saw Zorvath, who wins.", "Zorvath WINS"),
        ("BILL PASSES\n\nWe saw Bill read the bill.", "BILL PASSES"),
        ("The AIDS clinic, said Mr. Aids.", "The AIDS"),
    ],
)
def test_a_name_in_a_headline_is_read_as_the_body_has_it(text, read):
    batch = Batch([BLANK(text)], WordTable(()))
    assert " ".join(batch.words.forms[word] for word in recase(batch, batch.word)[:2]) == read


@pytest.mark.parametrize(("body", "label"), [(PERSON, "PER"), (PLACE, "LOC")])
def test_a_misspelt_name_borrows_from_its_document(tagger, body, label):
    doc = tagger(f"{body} We all liked Zorvatb a lot.")
    assert names(doc)[-1] == ("Zorvatb", label)
    assert len(explain(tagger, doc.ents[-1]).passages) == 3


def test_a_misspelt_name_borrows_from_the_collection(nlp, tmp_path):
    text = "We all liked Zorvatb a lot."
    for label, body in (("PER", PERSON), ("LOC", PLACE)):
        use_collection(nlp, None)
        alone = confidence(nlp, text, 3, label)
        build_collection(nlp, [body], tmp_path / label)
        use_collection(nlp, tmp_path / label)
        found = explain(nlp, Span(nlp(text), 3, 4, label))
        assert found.confidence > alone
        assert any("near spelling" in c.feature and c.score > 0 for c in found.contributions)


@pytest.mark.parametrize(
    "text",
    [
        "We saw Austria. We left Austria. We like Austrian food.",
        "We saw Gambia. We left Gambia. We like Zambia too.",
        "We saw Zorvath. We left Zorvath. We like Zorvatb and love Zorvatb.",
        "We saw Zorv. We left Zorv. We like Zorb too.",
    ],
)
def test_a_known_repeated_or_short_name_is_not_taken_for_a_misspelling(tagger, text):
    batch = tagger.get_pipe("prf_ner").analyse([tagger.make_doc(text)]).batch
    assert np.array_equal(batch.word, batch.written)


def recall(nlp, docs, spell):
    right = total = 0
    for doc in docs:
        gold = {(entity.start, entity.end, entity.label_) for entity in doc.ents}
        found = nlp(respelt(doc, spell, nlp.vocab, keep=False)).ents
        right += len(gold & {(entity.start, entity.end, entity.label_) for entity in found})
        total += len(gold)
    return right / total


def respelt(doc, spell, vocab=BLANK.vocab, keep=True):
    copy = Doc(vocab, [spell(token.text) for token in doc], [bool(t.whitespace_) for t in doc])
    if keep:
        copy.ents = [Span(copy, entity.start, entity.end, entity.label_) for entity in doc.ents]
    return copy


@pytest.mark.slow
def test_training_for_lower_case_text():
    docs = corpus_docs("train")[:10]
    recalls = []
    for share in (0.0, 0.5):
        training = {**QUICK["training"], "members": 2, "lower_case": share}
        recalls.append(recall(train(docs, {**QUICK, "training": training}), docs, str.lower))
    assert recalls[1] > max(recalls[0] + 0.3, 0.8)


def test_a_script_with_no_case_has_triggers_and_evidence():
    def hebrew(word):
        return "".join(chr(0x5D0 + ord(c) - 97) if "a" <= c <= "z" else c for c in word.lower())

    docs = corpus_docs("train")[:5]
    config = {"features": ["words", "expansion"], "training": {"members": 1}}
    nlp = train([respelt(doc, hebrew) for doc in docs], config, lang="xx")
    assert recall(nlp, docs, hebrew) > 0.95
    assert len(explain(nlp, nlp(hebrew(PLACE))[3:4]).passages) == 2


def test_lower_case_text_has_triggers(tagger):
    assert len(explain(tagger, tagger(PLACE.lower())[3:4]).passages) == 2


PIECES = [
    *["Kelmouth", "Mr. Pellow", "Zorvath", "Zorvatb", "ULVERBY", "in", "said", "U.S.", "Kel-", "A"],
    *[
        " ",
        " ",
        " ",
        " ",
        "\n",
        "\n\n",
        "\r\n",
        "\t",
        "\u00a0",
        "\u2028",
        "-\n",
        "\u00ad",
        "\u200b",
    ],
    *".!\"'),-\x00\x1bſﬃİß東א😀\u0301\u202e\ufeff½¨ǅΣ…",
    "X" * 300,
]


@pytest.mark.parametrize("seed", range(3))
def test_odd_documents(nlp, seed, tmp_path):
    chance = random.Random(seed)
    texts = ["".join(chance.choices(PIECES, k=chance.choice([0, 1, 3, 40]))) for _ in range(40)]
    assert sentences(*texts) == [each for text in texts for each in sentences(text)]
    build_collection(nlp, texts, tmp_path / "c")
    use_collection(nlp, tmp_path / "c")
    docs = list(nlp.pipe(texts))
    assert [doc.text for doc in docs] == texts
    assert [entities(doc) for doc in docs[:15]] == [entities(nlp(text)) for text in texts[:15]]
    assert any(doc.ents for doc in docs)
    for doc in docs:
        for entity, found in zip(doc.ents, explainer(nlp)(doc, doc.ents)):
            assert entity.text == entity.text.strip() and 0 < entity._.ner_confidence <= 1
            assert found.confidence == pytest.approx(entity._.ner_confidence, abs=2e-6)
