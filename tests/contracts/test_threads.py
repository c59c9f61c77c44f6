"""Threads that share a pipeline get the answers that one thread gets."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from support import STORED, entities

from spacy_nonlocal import build_collection, explain, use_collection


@pytest.fixture(autouse=True)
def frequent_switches():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


def load(preset):
    nlp = spacy.load(STORED / preset / "model")
    use_collection(nlp, STORED / preset / "collection")
    return nlp


def test_many_short_calls(texts):
    """Each brings new words, which the threads add to the same tables."""
    pieces = [text[start : start + 150] for text in texts for start in range(0, 600, 150)]
    alone, shared = load("default"), load("default")
    with ThreadPoolExecutor(8) as threads:
        found = list(threads.map(lambda piece: entities(shared(piece)), pieces))
    assert found == [entities(doc) for doc in alone.pipe(pieces)] and any(found)


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["default", "small-components"])
def test_tagging_explaining_and_indexing_at_once(preset, texts, tmp_path):
    def answer(nlp, number, folder):
        text = texts[number][:500]
        if number % 4 == 3:
            build_collection(nlp, [text], tmp_path / folder / str(number))
        doc = nlp(text) if number % 2 else next(nlp.pipe([text]))
        return entities(doc), [explain(nlp, span) for span in doc.ents[:1]]

    alone, shared = load(preset), load(preset)
    expected = [answer(alone, number, "alone") for number in range(8)]
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(lambda number: answer(shared, number, "shared"), range(8)))
    assert found == expected and any(explained for _, explained in found)
