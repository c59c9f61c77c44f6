"""The sample corpus is as large as its README says, well formed, and split by document."""

import json
from itertools import combinations
from pathlib import Path

import pytest
import spacy

CORPUS = Path(__file__).parents[2] / "corpus"
SPLITS = ("train", "dev", "test")


@pytest.fixture(scope="module")
def tokenizer():
    return spacy.blank("en").tokenizer


@pytest.fixture(scope="module")
def parts():
    """Each part's documents, by the name that the README's table gives the part."""
    found = {}
    for split in SPLITS:
        lines = (CORPUS / f"{split}.jsonl").read_text(encoding="utf-8").splitlines()
        found[f"{split}.jsonl"] = [json.loads(line) for line in lines]
    found["unlabeled/*.txt"] = [
        {"id": path.stem, "text": path.read_text(encoding="utf-8"), "spans": []}
        for path in sorted(CORPUS.glob("unlabeled/*.txt"))
    ]
    return found


def count_tokens(tokenizer, records):
    return sum(not token.is_space for record in records for token in tokenizer(record["text"]))


def names(records):
    return {
        " ".join(record["text"][span["start"] : span["end"]].split())
        for record in records
        for span in record["spans"]
    }


def test_corpus_is_large_enough(parts, tokenizer):
    labelled = [record for split in SPLITS for record in parts[f"{split}.jsonl"]]
    assert len(labelled) >= 66
    assert count_tokens(tokenizer, labelled) >= 17_000
    assert count_tokens(tokenizer, parts["unlabeled/*.txt"]) >= 5_000


def test_readme_gives_the_true_sizes(parts, tokenizer):
    readme = (CORPUS / "README.md").read_text(encoding="utf-8")
    for name, records in parts.items():
        tokens = count_tokens(tokenizer, records)
        entities = sum(len(record["spans"]) for record in records) or "not labelled"
        assert f"| `{name}` | {len(records)} | {tokens:,} | {entities} |" in readme


@pytest.mark.parametrize("split", SPLITS)
def test_spans_are_aligned_ordered_and_use_all_four_labels(parts, tokenizer, split):
    labels = set()
    for record in parts[f"{split}.jsonl"]:
        doc = tokenizer(record["text"])
        previous_end = 0
        for span in record["spans"]:
            place = (record["id"], span)
            entity = doc.char_span(span["start"], span["end"])
            assert entity is not None, place
            assert entity.text == entity.text.strip(), place
            assert previous_end <= span["start"] < span["end"], place
            previous_end = span["end"]
            labels.add(span["label"])
    assert labels == {"PER", "LOC", "ORG", "MISC"}


def test_no_document_or_long_paragraph_occurs_twice(parts):
    def passages(text):
        paragraphs = (" ".join(paragraph.split()) for paragraph in [text, *text.split("\n\n")])
        return {paragraph for paragraph in paragraphs if len(paragraph) > 80}

    documents = [(r["id"], passages(r["text"])) for records in parts.values() for r in records]
    for (first_id, first), (second_id, second) in combinations(documents, 2):
        assert first_id != second_id
        assert first.isdisjoint(second), (first_id, second_id)


@pytest.mark.parametrize("split", ["dev", "test"])
def test_names_missing_from_training_recur_in_the_unlabelled_documents(parts, split):
    unseen = names(parts[f"{split}.jsonl"]) - names(parts["train.jsonl"])
    collection = " ".join(" ".join(r["text"].split()) for r in parts["unlabeled/*.txt"])
    assert sum(name in collection for name in unseen) >= 15
