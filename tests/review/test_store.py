import random
import re
from itertools import islice

import pytest

from spacy_nonlocal.entities.decisions import Decision, Decisions, apply_decisions
from spacy_nonlocal.formats import Record
from spacy_nonlocal.mentions import Mention
from spacy_nonlocal.review.asking import show_question
from spacy_nonlocal.review.contexts import varied_mentions
from spacy_nonlocal.review.reading import show_page
from spacy_nonlocal.review.store import About, DocumentFilter, Store, identity, writing
from spacy_nonlocal.review.text_search import search_texts


def stored(tmp_path, documents):
    numbers = {identity(record, 0): n for n, (record, _) in enumerate(documents, 1)}
    tagged = ((record, 0, found) for record, found in documents)
    writing.write_store(tmp_path / "store", numbers, tagged, About())
    return Store(tmp_path / "store")


@pytest.mark.parametrize("seed", range(8))
def test_page_by_page_the_decisions_do_what_they_do_to_the_whole(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(writing, "PAGE_CHARACTERS", 150)
    chance = random.Random(seed)
    words = ["York", "New York", "Will", "Dear Anna", "Isle of Wight", "🙂", "so.", "a\0b", "\n\n"]
    text = " ".join(chance.choices(words, k=500)) + " will" * (seed % 2)
    found = [
        Mention(*match.span(), "LOC", match[0], 0.5)
        for match in re.finditer("New York|York|Dear Anna|Wight", text)
        if chance.random() < 0.7
    ]
    rows = [Decision(m.text, "SHIP", "a", m.start) for m in chance.sample(found, 9)]
    rows += [Decision("York", "PER"), Decision("Will", "PER"), Decision("York", "O", "b")]
    rows += [Decision("Dear Anna", becomes="Anna"), Decision("Wight", becomes="Isle of Wight")]
    store, decisions = stored(tmp_path, [(Record(text, "a"), found)]), Decisions(rows)
    pages = range(1, store.document(1).pages + 1)
    pieces = [piece for n in pages for piece in show_page(store, decisions, 1, n, 0)["pieces"]]
    assert len(pages) > 10 and "".join(piece["text"] for piece in pieces) == text
    names = {(p["start"], p["end"], p["label"]) for p in pieces if p.get("label", "O") != "O"}
    assert sorted(names) == [m[:3] for m in apply_decisions(decisions, "a", text, found)]


def test_contexts_show_every_label_and_then_other_documents_and_neighbours(tmp_path):
    def document(source, *uses):
        text = "".join(f"{before} Ely. " for before, _, _ in uses)
        spans = [match.span() for match in re.finditer("Ely", text)]
        found = [Mention(*at, use[1], "Ely", use[2]) for at, use in zip(spans, uses)]
        return Record(text, source), found

    usual = [("in", "LOC", 0.9)] * 50
    first = document("a", *usual, ("in", "LOC", 0.8), ("near", "LOC", 0.9), ("said", "PER", 0.9))
    store = stored(tmp_path, [first, document("b", ("from", "LOC", 0.9))])
    shown = list(islice(varied_mentions(store, store.question("Ely")), 4))
    assert shown[0].mention.confidence == 0.8
    assert [mention.before for mention in shown] == ["in", "said", "from", "near"]


@pytest.mark.parametrize(("times", "suggested"), [(2, "PER"), (9, "O")])
def test_a_word_that_is_seldom_tagged_is_not_suggested_as_a_name(tmp_path, times, suggested):
    found = [Mention(3, 7, "PER", "said", 0.6)]
    store = stored(tmp_path, [(Record("he said so, " * times, "a"), found)])
    assert show_question(store, Decisions(), store.question("said"), 1)["suggested"] == suggested


@pytest.mark.parametrize("seed", range(4))
def test_a_search_finds_what_a_plain_scan_does(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(writing, "PAGE_CHARACTERS", 80)
    chance = random.Random(seed)
    spellings = {
        "zurich": ["Zürich", "ZURICH", "Zu-\nrich"],
        "to": ["to"],
        "東": ["東"],
        "or": ["OR"],
    }
    documents, expected = [], []
    for name in "abc":
        text = ""
        for _ in range(60):
            one, other = chance.choices([*spellings], k=2)
            if (one, other) == ("or", "zurich"):
                expected.append((name, len(text)))
            text += chance.choice(spellings[one]) + chance.choice([" ", ", ", '" '])
            text += chance.choice(spellings[other]) + " stop.\n\n"
        documents.append((Record(text, name), []))
    store, found, skip = stored(tmp_path, documents), [], 0
    while skip is not None:
        reply = search_texts(store, 'OR "zur', DocumentFilter(), skip, 2)
        found, skip = (
            found + [(hit["source"], hit["start"]) for hit in reply["hits"]],
            reply["next"],
        )
    assert found == expected != []
    assert search_texts(store, "東", DocumentFilter(), 0, 1)["documents"] == 3
    assert search_texts(store, '"*', DocumentFilter(), 0, 1)["hits"] == []
