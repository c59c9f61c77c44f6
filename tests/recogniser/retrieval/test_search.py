"""search: a concordance from the collection alone."""

import json
import math
from collections import Counter
from functools import partial

import pytest
import spacy
from support import QUICK, corpus_docs, run_command, train

from spacy_nonlocal import build_collection

DOCUMENTS = {
    "bank": "He left the Bank of England in May. The bank may reopen in England.",
    "composer": "We heard Ludwig van Beethoven. Ludwig came by Van.",
    "firms": "We sued AT&T, O'Brien's firm and Jean-Luc AND NOT* and Will in St. Ives, in the US.",
    "ferry": "The ferry left Kelmouth harbour at dawn. Goals were rare for Kelmouth this season.",
    "scan": "In Zorvath it rained. They left Zorvath. He saw Zorvatb and ﬁne Aﬄeck at Kel-\nmouth.",
    "script": "They wrote 東京 and Οδυσσευς to Mr. McKay\x1b[2J today.",
    **{f"many-{n:02}": f"On day {n} they came to Ulverby again." for n in range(45)},
}


def index(nlp, path, documents):
    docs = [nlp.make_doc(text) for text in documents.values()]
    for doc, source in zip(docs, documents):
        doc.user_data["source"] = source
    for half in (docs[::2], docs[1::2]):
        build_collection(nlp, half, path)
    return path


@pytest.fixture(scope="module")
def collection(model_path, tmp_path_factory):
    return index(spacy.load(model_path), tmp_path_factory.mktemp("search") / "c", DOCUMENTS)


@pytest.fixture
def search(collection):
    return partial(run_command, "search", collection)


def passages(output):
    return json.loads(output.out)["passages"]


def matches(output):
    return [p["text"][p["start"] : p["end"]] for p in passages(output)]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bank  OF\nengland", ["Bank of England"]),
        ("Ludwig van Beethoven", ["Ludwig van Beethoven"]),
        ("may", ["May"]),
        ("us", ["US"]),
        ("the US", ["the US"]),
        ("will", ["Will"]),
        ("at&t", ["AT&T"]),
        ("o’brien’s", ["O'Brien's"]),
        ("st. ives", ["St. Ives"]),
        ("jean-luc", ["Jean-Luc"]),
        ("AND NOT*", ["AND NOT*"]),
        ("Affleck", ["Aﬄeck"]),
        ("Kelmouth", ["Kelmouth"] * 3),
        ("Zorvath", ["Zorvath", "Zorvath", "Zorvatb"]),
        ("Zorvatb", ["Zorvatb"]),
        ("東京", ["東京"]),
        ("ΟΔΥΣΣΕΥΣ", ["Οδυσσευς"]),
        ("Kel*", []),
        ("Kel", []),
        ("name:Kelmouth OR England", []),
        ("England Bank", []),
    ],
)
def test_a_name_matches_whole_words_and_is_never_a_query(search, name, expected):
    assert matches(search(name, "--json")) == expected


def test_every_passage_is_found_though_expansion_samples_only_some(search, monkeypatch):
    monkeypatch.setattr("spacy_nonlocal.recogniser.retrieval.search.PASSAGES_AT_ONCE", 7)
    found = passages(search("Ulverby", "--json", "--limit", 100))
    assert [p["source"] for p in found] == [f"many-{n:02}" for n in range(45)]
    assert {p["label"] for p in found} == {"LOC"}
    out, err, _ = search("Ulverby", "--limit", 2)
    assert len(out.splitlines()) == 3 and "many-01" in out and "[Ulverby] again." in out
    assert "43 more, of 45" in err


def test_a_context_ranks_by_query_likelihood(search, collection, monkeypatch):
    monkeypatch.setattr("spacy_nonlocal.recogniser.retrieval.search.PASSAGES_AT_ONCE", 2)
    blank = spacy.blank("en")
    settings = json.loads((collection / "collection.json").read_text())["maker"]["expansion"]

    def terms(text):
        kept = (t for t in blank(text.replace("-\n", "")) if any(map(str.isalpha, t.text)))
        return [token.lower_ for token in kept if not token.is_stop]

    counts = Counter(term for text in DOCUMENTS.values() for term in terms(text))
    for context, best in [("A ferry in the harbour.", "The ferry"), ("No goals", "Goals")]:
        found, query = passages(search("Kelmouth", "--json", "--context", context)), terms(context)
        assert found[0]["text"].startswith(best)
        likelihoods = []
        for words in (terms(passage["text"]) for passage in found):
            chances = [
                (words.count(term) + settings["mu"] * counts[term] / counts.total())
                / (len(words) + settings["mu"])
                for term in query
            ]
            power = 1 / len(query) if settings["per_query_word"] else 1
            likelihoods.append(math.prod(chances) ** power)
        expected = [each / sum(likelihoods) for each in likelihoods]
        assert [p["weight"] for p in found] == pytest.approx(expected, rel=1e-3)


def test_any_case_finds_a_name_in_a_collection_that_keeps_case(tmp_path):
    config = {**QUICK, "features": ["words", "expansion"], "expansion": {"fold_case": False}}
    nlp = train(corpus_docs("dev")[:2], config)
    folder = index(nlp, tmp_path / "cased", {"a": "We met McKay.", "b": "MCKAY WINS"})
    assert matches(run_command("search", folder, "mckay", "--json")) == ["McKay", "MCKAY"]


def test_control_characters_do_not_reach_the_terminal(search):
    out = search("Οδυσσευς").out
    assert "[2J" in out and "\x1b" not in out


def test_nothing_found_and_bad_arguments(search, tmp_path):
    assert search("Paris")[:2] == (
        "",
        "No passage holds 'Paris'. Only words that look like names are indexed.\n",
    )
    assert "no letters" in search("*", status=1).err
    assert "not valid text" in search("Caf\udce9", status=1).err
    assert "only stop words" in search("Kelmouth", "--context", "the", status=1).err
    assert "no collection" in run_command("search", tmp_path, "Kelmouth", status=1).err
