import pickle
import random

import pytest

from spacy_nonlocal.entities.decisions import Decision, Decisions, UnmatchedRows, sieve
from spacy_nonlocal.entities.decisions.matching import PIECE, NameFinder, has_piece, name_key

PARTS = [
    *[
        "Ann",
        "Lee",
        "lee",
        "de",
        "Lé",
        "Lé",
        "Ｌee",
        "Москва",
        "東京",
        "Wellington",
        "Wellingtons",
        "7",
        "O",
        "'",
        "’",
        "“",
        ".",
        ",",
        "-",
        "—",
        "_",
        "¹",
    ],
    *[" "] * 12,
    *["\n", "\n\n", "\r\n", "-\n", "-\n  ", "\u00ad", "\t", "\u00a0", "\0", "\ud800", "😀"],
]


@pytest.mark.parametrize("seed", range(30))
def test_names_are_found_as_by_trying_every_piece(seed, monkeypatch):
    monkeypatch.setattr(sieve, "_AT_ONCE", 200)
    rng = random.Random(seed)
    text = "".join(rng.choices(PARTS, k=600))
    pieces = list(PIECE.finditer(text))
    runs = (pieces[at : at + rng.randint(1, 3)] for at in rng.sample(range(len(pieces)), 8))
    finder = NameFinder(name_key(text[run[0].start() : run[-1].end()]) for run in runs)
    slowly = [found for piece in pieces for found in finder.find_at(text, piece.start())]
    assert slowly and list(finder.find(text)) == slowly
    for word in ("lee", "de", "Le", "Москва"):
        assert has_piece(text, word) == (word in PIECE.findall(text))


def test_no_document_builds_the_table_again(monkeypatch):
    decisions = Decisions(Decision(f"Name{number}", "PER") for number in range(101))
    monkeypatch.setattr(Decisions, "__init__", None)
    unmatched = UnmatchedRows(decisions)
    for number in range(100):
        unmatched.see(str(number), f"Name{number} came.")
    [message] = unmatched.messages()
    assert "Name100" in message


def test_a_worker_builds_the_table_once():
    sent = pickle.dumps(Decisions([Decision("Ann", "PER")], ["line 2"]))
    assert pickle.loads(sent) is pickle.loads(sent)
    assert pickle.loads(sent).place_of(Decision("Ann")) == "line 2"
