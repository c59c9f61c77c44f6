"""The English corpus is well formed and as large as its README says, and its checks can fail."""

import gzip
import json
from collections import Counter
from difflib import SequenceMatcher
from pathlib import Path

import pytest
import spacy

ROOT = Path(__file__).parents[2]
FILES = sorted((ROOT / "corpus" / "english").glob("*.txt"))


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from scripts import english_corpus

    return english_corpus


@pytest.fixture
def documents(script):
    return [document for path in FILES for document in script.read_file(path)]


def write(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def test_markup_has_no_faults(script):
    assert [fault for path in FILES for fault in script.find_faults(path)] == []


@pytest.mark.slow
def test_corpus_is_large_enough_and_the_readme_gives_its_size(documents):
    docs = spacy.blank("en").tokenizer.pipe(document.text for document in documents)
    tokens = sum(not token.is_space for doc in docs for token in doc)
    labels = Counter(label for document in documents for *_, label in document.spans)
    assert tokens >= 250_000
    assert labels.total() >= 18_000
    sizes = [
        len(documents),
        tokens,
        labels.total(),
        *map(labels.get, ("PER", "LOC", "ORG", "MISC")),
    ]
    row = " | ".join(f"{size:,}" for size in sizes)
    assert f"| {row} |" in (ROOT / "corpus" / "README.md").read_text(encoding="utf-8")


def test_no_long_paragraph_occurs_in_two_documents(documents):
    counts = Counter(
        paragraph
        for document in documents
        for paragraph in {" ".join(part.split()) for part in document.text.split("\n\n")}
        if len(paragraph) > 100
    )
    assert [paragraph for paragraph, count in counts.items() if count > 1] == []


def test_markup_becomes_offsets(script, tmp_path):
    path = write(
        tmp_path / "notes.txt", "=== a\nMr. {Hale|PER} left {Mill\nLane|LOC}.\n\n=== b\nOh."
    )
    assert list(script.read_file(path)) == [
        ("notes/a", "Mr. Hale left Mill\nLane.", [(4, 8, "PER"), (14, 23, "LOC")]),
        ("notes/b", "Oh.", []),
    ]


@pytest.mark.parametrize(
    "line, message",
    [
        ("{Hale|PERSON} left.", "a brace outside"),
        ("{Hale |PER}left.", "white space"),
        ("The {Hale|PER}s left.", "inside a word"),
        ("{Mr. Hale|PER} left.", "a title"),
        ("{Hale, Ann|PER} left.", "inverted name"),
        ("=== a\nAgain.", "used twice"),
    ],
)
def test_a_fault_is_reported_with_its_line(script, tmp_path, line, message):
    path = write(tmp_path / "notes.txt", f"=== a\n{line}\n")
    fault = next(script.find_faults(path))
    assert fault.startswith("notes.txt:2: ")
    assert message in fault


@pytest.mark.slow
def test_doubts_finds_a_wrong_label_and_a_missing_one(script, tmp_path, capsys):
    lines = ["Then {Ann|PER} went to {Leeds|LOC} by train."] * 40
    lines[7] = "Then {Ann|LOC} went to Leeds by train."
    text = "".join(f"=== d{number}\n{line}\n\n" for number, line in enumerate(lines))
    script.doubts([write(tmp_path / "notes.txt", text)], folds=2, confidence=0.6)
    output = capsys.readouterr().out
    assert "Ann: PER 39, LOC 1" in output
    disputes = [line for line in output.splitlines() if "notes/" in line]
    assert all("notes/d7:" in line for line in disputes)
    assert {line.split(" <- ")[1] for line in disputes} == {"{Ann|LOC}", "not marked"}


def test_overlap_finds_ten_shared_words_in_any_format_but_not_nine(script, tmp_path):
    from benchmarks.corpus_overlap import find_shared

    corpus = write(tmp_path / "notes.txt", "=== a\n{Ann|PER} didn't go to the fair,\nafter all.")
    tokens = ["ANN", "did", "n't", "go", "to", "the", "fair", ",", "after", "all"]
    columns = write(tmp_path / "gold.conll", "".join(f"{token} NN O\n" for token in tokens))
    text = "Ann didn’t go to the\nfair after all"
    lines = write(tmp_path / "news.jsonl", json.dumps({"text": text}))
    book = tmp_path / "book.txt.gz"
    book.write_bytes(gzip.compress(text.encode()))
    other = write(tmp_path / "other.txt", text.replace("all", "tea"))
    shared = find_shared([corpus], [columns, lines, book, other])
    assert set().union(*shared.values()) == {columns, lines, book}


@pytest.fixture
def varied(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from english_variants import varied

    return varied


def test_variants_are_repeatable_and_keep_each_name_where_it_was(documents, varied):
    changed = 0
    for document in documents[::7]:
        variant = varied(document)
        assert variant == varied(document)
        changed += variant != document
        for (a, b, label), (c, d, same) in zip(document.spans, variant.spans, strict=True):
            name, rewritten = document.text[a:b], variant.text[c:d]
            assert label == same
            assert rewritten == rewritten.strip()
            assert len(name) < 12 or SequenceMatcher(None, name, rewritten).ratio() > 0.5
    assert 0.1 < changed / len(documents[::7]) < 0.5
