"""Correcting an earlier component's entities. Each text has them marked as [words|LABEL]."""

import random
import re

import pytest
import spacy
from spacy.tokens import Doc, Span

from spacy_nonlocal import build_collection, use_collection


def pipeline(*factories, lang="en"):
    nlp = spacy.blank(lang)
    for factory in factories or ["doc_majority"]:
        nlp.add_pipe(factory, config={"correct": True})
    return nlp


def read(nlp, marked):
    words, spans = [], []
    for name, label, word in re.findall(r"\[(.+?)\|(.+?)\]|(\S+)", marked):
        if name:
            spans.append((len(words), len(words) + len(name.split()), label))
        words += (name or word).split()
    doc = Doc(nlp.vocab, words)
    doc.ents = [Span(doc, *span) for span in spans]
    return doc


def show(doc):
    words = [token.text for token in doc]
    for entity in doc.ents:
        words[entity.start] = f"[{words[entity.start]}"
        words[entity.end - 1] += f"|{entity.label_}]"
    return " ".join(words)


def corrected(marked, nlp=None):
    nlp = nlp or pipeline()
    return show(nlp(read(nlp, marked)))


ORLA = "We met [Orla|A] today . Then [Orla|A] sang . I paid [Orla|A] twice . "


@pytest.mark.parametrize("factory", ["doc_majority", "corpus_majority"])
@pytest.mark.parametrize(
    ("before", "wrong", "right"),
    [
        (ORLA, "They like [Orla|B] too .", "They like [Orla|A] too ."),
        ("I saw [Orla|A] go . Ask [Orla|A] why . ", "So [Orla|B] ran .", "So [Orla|A] ran ."),
        ("We met [Orla|A] today . ", "They like Orla too .", "They like [Orla|A] too ."),
        ("We met [Orla Venn|A] today . ", "Later Venn left .", "Later [Venn|A] left ."),
        ("We met [Orla Venn|A] today . ", "Later [Venn|B] left .", "Later [Venn|A] left ."),
        ("At [Bank of Tarn|B] we paid . ", "See Bank of [Tarn|A] .", "See [Bank of Tarn|B] ."),
        ("The fog was thick , a grey fog . ", "[Fog|A] hid all .", "Fog hid all ."),
        (ORLA, "Was it [Orla ?|A] he said [_|B]", "Was it [Orla|A] ? he said _"),
        ("so Dame [Ap|A] and Dame [Bo|A] met Dame [Cy|A] ", "or [Dame Di|A]", "or Dame [Di|A]"),
    ],
)
def test_mistakes_are_mended(factory, before, wrong, right):
    assert corrected(before + wrong, pipeline(factory)) == before + right


@pytest.mark.parametrize(
    "marked",
    [
        "",
        "Nothing is named here .",
        ORLA + "We drove to [Orla|B] . It rains in [Orla|B] .",
        ORLA + "We sailed on the Orla [Queen|B] .",
        "The [Foreign Ministry|A] spoke . A ministry may err . So the Ministry did .",
        "We met [Rose|A] by a rose . Then [Rose|A] sang .",
        "I use [Yahoo !|A] daily . He left [Yahoo !|A] then .",
        "It cost [$ 5|MONEY] , or [10 %|PERCENT] of [the first day|DATE] .",
    ],
)
def test_what_may_be_right_is_left(marked):
    assert corrected(marked) == marked


def test_nothing_changes_unless_asked():
    nlp, marked = spacy.blank("en"), ORLA + "They like [Orla|B] and Orla ."
    nlp.add_pipe("doc_majority")
    assert corrected(marked, nlp) == marked


def test_any_language_and_labels():
    marked = "Вчера [Орла|ЛИЦО] пела . Мы ждали [Орла|ЛИЦО] там . А вот "
    assert corrected(marked + "Орла .", pipeline(lang="xx")) == marked + "[Орла|ЛИЦО] ."


def test_linked_sure_and_blocked_words_are_left_alone():
    nlp = pipeline()
    doc = read(nlp, ORLA * 3 + "by [Orla|B] or [Orla|B] or [Orla|B] nor Orla .")
    *rest, linked, sure, unsure = doc.ents
    doc.ents = [*rest, Span(doc, linked.start, linked.end, "B", kb_id="Q1"), sure, unsure]
    doc.set_ents([], blocked=[doc[-2:-1]], default="unmodified")
    sure._.ner_confidence, unsure._.ner_confidence = 0.99, 0.4
    doc = nlp(doc)
    found = [(e.label_, e.kb_id_, e._.ner_confidence) for e in doc.ents[len(rest) :]]
    assert found == [("B", "Q1", None), ("B", "", 0.99), ("A", "", None)]
    assert doc[-2].ent_iob_ == "B"


def test_other_documents_mend_a_lone_mention_but_not_a_documents_own_usage(tmp_path):
    nlp, lone = pipeline("corpus_majority"), "They like [Orla|B] too ."
    town = "We drove to [Orla|B] . It rains in [Orla|B] . Leave [Orla|B] soon ."
    others = [f"{ORLA} Day {number} ." for number in range(12)]
    build_collection(nlp, [read(nlp, text) for text in [*others, lone, town]], tmp_path)
    assert corrected(lone, nlp) == lone
    use_collection(nlp, tmp_path)
    assert corrected(lone, nlp) == "They like [Orla|A] too ."
    assert corrected("So Orla ran .", nlp) == "So [Orla|A] ran ."
    assert corrected(town, nlp) == town


def random_text(rng):
    words = ["Orla", "Venn", "Tarn", "tarn", "The", "in", "of", ".", "?", "_", "BIG", "4", "said"]
    labels = rng.sample("ABCDEFGHIJKL", 2)
    phrases = (" ".join(rng.choices(words, k=rng.randint(1, 3))) for _ in range(rng.randint(0, 40)))
    return " ".join(f"[{p}|{rng.choice(labels)}]" if rng.random() < 0.4 else p for p in phrases)


def test_a_result_does_not_depend_on_the_batch_or_on_being_indexed(tmp_path):
    rng, nlp = random.Random(0), pipeline("doc_majority", "corpus_majority")
    texts = [random_text(rng) for _ in range(30)]
    build_collection(nlp, [read(nlp, text) for text in texts], tmp_path / "all")
    build_collection(nlp, [read(nlp, text) for text in texts[1:]], tmp_path / "others")
    for collection in (None, tmp_path / "all"):
        use_collection(nlp, collection)
        together = [show(doc) for doc in nlp.pipe(read(nlp, text) for text in texts)]
        assert together == [corrected(text, nlp) for text in texts]
        assert together != texts
    use_collection(nlp, tmp_path / "others")
    assert corrected(texts[0], nlp) == together[0]
