"""PDF and OCR files whose layout joins, cuts or reorders words."""

import json
import random
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from sample_documents import texts

import spacy_nonlocal
from spacy_nonlocal.errors import InputError
from spacy_nonlocal.formats import Report, read_texts

INPUTS = Path(__file__).parent / "inputs" / "layout"
EXPECTED = json.loads((INPUTS / "expected.json").read_text("utf-8"))


@pytest.mark.parametrize("name", [name for name in EXPECTED if "contains" in EXPECTED[name]])
def test_the_text_is_in_reading_order(name):
    case, [record] = EXPECTED[name], read_texts(INPUTS / name, report=Report())
    text = " ".join(record.text.split())
    assert [part for part in case["contains"] if part not in text] == []
    assert [part for part in case["lacks"] if part in text] == []
    if "pages" in case:
        assert [each["page"] for each in record.fields["page_starts"]] == case["pages"]


def test_names_are_neither_joined_nor_cut():
    nlp = spacy_nonlocal.load("english")
    expected = {name: case["entities"] for name, case in EXPECTED.items() if "entities" in case}
    found = {
        name: [[each.text, each.label_] for each in nlp(*texts(INPUTS / name)).ents]
        for name in expected
    }
    assert found == expected


def test_pdfs_may_be_read_in_several_threads():
    paths = sorted(INPUTS.glob("*.pdf"))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(texts, paths * 15)) == list(map(texts, paths)) * 15


def test_odd_numbers_and_missing_parts_give_text_or_our_own_error(write):
    rng, outcomes = random.Random(0), set()
    for name in list(EXPECTED) * 15:
        data = (INPUTS / name).read_bytes()
        for _ in range(3):
            parts = list(re.finditer(rb'(?<==")[^"]*|\d+|(?<=>)[^<>]+(?=</)|(?<=\()[^)]+', data))
            start, end = rng.choice(parts).span()
            new = rng.choice([b"", b"0", b"-1", b" ", b"9" * 30, b"-", rng.choice(parts)[0]])
            data = data[:start] + new + data[end:]
        try:
            outcomes.add(len(texts(write(name, data))))
        except InputError as error:
            assert name in str(error)
    assert outcomes == {1}
