"""The index is written in bulk, so it is held to Whoosh's own writer and readers."""

import random
import shutil

import numpy as np
import pytest
import spacy
from support import STORED, write_format_1

from spacy_nonlocal import build_collection, use_collection
from spacy_nonlocal.recogniser.collection import whoosh_writing
from spacy_nonlocal.recogniser.collection.passage_index import PassageIndex, write_index
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.stored_passages import Passages, StoredPassage
from spacy_nonlocal.recogniser.retrieval.search import concordance

NAMES = ["us", "will", "a", "AND", "a*", "x:y", '"', "new york", "\0", "ÿ", "東京", "😀", "\uffff"]
NAMES += ["x" * 5000]


@pytest.fixture(scope="module")
def passages():
    chance, made = random.Random(0), []
    for number in range(400):
        words = ["us", *chance.sample(NAMES[1:], chance.randrange(4))]
        spaced, matchable = (bytes(chance.randrange(2) for _ in words) for _ in range(2))
        tags = [chance.choice([0, 0, 4, 2**42]) for _ in words]
        source = chance.choice(["", "a.txt", "caf\udce9.txt"])
        mended = ((0, "u5"),) * (number % 7 == 0)
        digest = chance.getrandbits(64)
        made.append(StoredPassage(words, spaced, tags, matchable, digest, source, number, mended))
    return made


def write_in_bulk(folder, passages):
    entries = [(NAMES.index(word), n) for n, each in enumerate(passages) for word in each.words]
    names, holders = np.array(entries).T
    write_index(folder, Passages.of(passages), NAMES, names, holders, np.ones(len(names), bool))


@pytest.mark.parametrize("write", [write_in_bulk, write_format_1])
def test_every_name_and_passage_comes_back_as_it_was(tmp_path, passages, write):
    write(tmp_path / "index", passages)
    index = PassageIndex(tmp_path / "index")
    for name in (*NAMES, "and"):
        assert index.find(name) == [n for n, each in enumerate(passages) if name in each.words]
    assert index.find_first([("us", 2), ("and", 1)]) == [[0, 1], []]
    assert list(index) == passages
    assert list(index.read([399, 7])) == [passages[399], passages[7]]


def test_whoosh_reads_it_as_it_reads_its_own(tmp_path, passages):
    def terms(reader):
        return [
            (term, list(reader.postings("name", term).all_ids()))
            + (info.weight(), info.doc_frequency(), info.min_id(), info.max_id())
            for term, info in reader.iter_field("name")
        ]

    write_in_bulk(tmp_path / "ours", passages)
    write_format_1(tmp_path / "own", passages)
    ours, own = (whoosh_writing.index.open_dir(str(tmp_path / n)).reader() for n in ("ours", "own"))
    with ours, own:
        assert terms(ours) == terms(own) and len(terms(own)) == len(NAMES)
        for name, values in vars(Passages.of(passages)).items():
            assert list(ours.column_reader(name)) == values


def test_a_long_document_is_stored_and_known_as_a_short_one_is(tmp_path, monkeypatch):
    nlp = spacy.load(STORED / "default" / "model")
    text = "They sailed to Zorvath.  Then\n\nKelmouth's ferry met them at Åby. " * 3
    build_collection(nlp, [text], tmp_path / "whole")
    monkeypatch.setattr("spacy_nonlocal.recogniser.text.batch._DIGESTED_AT_ONCE", 4)
    monkeypatch.setattr("spacy_nonlocal.recogniser.collection.stored_passages._JOINED_AT_ONCE", 4)
    build_collection(nlp, [text], tmp_path / "pieces")
    whole, pieces = (Collection.open(tmp_path / name).manifest for name in ("whole", "pieces"))
    assert whole == pieces


def test_a_collection_of_format_1_can_be_added_to(tmp_path):
    folder = shutil.copytree(STORED / "default" / "collection", tmp_path / "collection")
    nlp, old = spacy.load(STORED / "default" / "model"), Collection.open(folder)
    name = next(old.index(old.manifest.shards[0]).names("name"))
    before = {passage.text for passage in concordance(old, name, 100).passages}
    build_collection(nlp, [added := f"They sailed to {name.title()} again."], folder)
    after = {passage.text for passage in concordance(Collection.open(folder), name, 100).passages}
    assert before and after == before | {added}
    use_collection(nlp, folder)
    found = nlp.get_pipe("prf_ner").analyse([nlp.make_doc(f"we like {name.title()}.")])
    feedback = found.second_context.feedback("collection")
    assert len(feedback.word) == len(after)
