"""A collection on disk: adding to it, sharing it, and refusing a spoilt one."""

import json
import shutil
from collections import Counter

import numpy as np
import pytest
import spacy
from support import entities

from spacy_nonlocal import build_collection, use_collection
from spacy_nonlocal.errors import CollectionError
from spacy_nonlocal.pipeline import indexing
from spacy_nonlocal.recogniser.collection import planning, tables
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.writer import CollectionWriter
from spacy_nonlocal.recogniser.text.spelling import keys_of
from spacy_nonlocal.utils import files
from spacy_nonlocal.utils.arrays import Table


@pytest.fixture(scope="module")
def shared(model_path):
    return spacy.load(model_path)


@pytest.fixture(scope="module")
def original(shared, texts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("original") / "collection"
    build_collection(shared, texts[:4], folder)
    return folder


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "collection")


def tagged(nlp, texts):
    return [entities(doc) for doc in nlp.pipe(texts)]


def state(folder):
    return {path: path.stat().st_mtime_ns for path in (folder, *folder.rglob("*"))}


def test_order_shards_and_additions_do_not_matter(nlp, texts, tmp_path, monkeypatch):
    build_collection(nlp, texts, tmp_path / "at-once")
    use_collection(nlp, tmp_path / "at-once")
    expected = tagged(nlp, texts)
    monkeypatch.setattr(planning, "LETTERS_IN_SHARD", 1)
    build_collection(nlp, texts[-1:], tmp_path / "by-steps")
    build_collection(nlp, texts[::-1], tmp_path / "by-steps")
    monkeypatch.setattr("spacy_nonlocal.recogniser.collection.reader._OPEN_SHARDS", 3)
    use_collection(nlp, tmp_path / "by-steps")
    assert tagged(nlp, texts) == expected


def test_a_second_writer_is_refused_and_readers_carry_on(nlp, texts, folder):
    use_collection(nlp, folder)
    before = tagged(nlp, texts[:2])
    with CollectionWriter(folder, indexing.Indexer(nlp).signature):
        with pytest.raises(CollectionError, match="Another process is writing"):
            build_collection(nlp, texts, folder)
        use_collection(nlp, folder)
        assert tagged(nlp, texts[:2]) == before


def test_a_reader_keeps_its_view_after_writes(nlp, shared, texts, folder, original):
    use_collection(nlp, original)
    before = tagged(nlp, texts[:4])
    use_collection(nlp, folder)
    for text in texts[4:7]:
        build_collection(shared, [text], folder)
    assert tagged(nlp, texts[:4]) == before
    use_collection(nlp, folder)
    assert tagged(nlp, texts[:4]) != before


def test_reading_writes_nothing(model_path, texts, folder, tmp_path):
    model = shutil.copytree(model_path, tmp_path / "model")
    before = state(tmp_path)
    try:
        for path in before:
            path.chmod(0o555)
        nlp = spacy.load(model)
        use_collection(nlp, folder)
        assert any(tagged(nlp, texts[:2])) and state(tmp_path) == before
    finally:
        for path in before:
            path.chmod(0o755)


def test_every_spoilt_file_is_refused_by_name(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.stat().st_size]
    assert {path.suffix for path in paths} >= {".json", ".keys", ".values", ".seg", ".toc"}
    for path in paths:
        whole = path.read_bytes()
        for spoilt in (whole[:-1], whole[:-3] + bytes([whole[-3] ^ 1]) + whole[-2:]):
            path.write_bytes(spoilt)
            with pytest.raises(CollectionError, match=path.name):
                Collection.open(folder)
        path.unlink()
        with pytest.raises(CollectionError, match=f"{path.name} is missing"):
            Collection.open(folder)
        path.write_bytes(whole)


def test_a_newer_format_is_refused(nlp, folder):
    path = folder / "collection.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 3}))
    with pytest.raises(CollectionError, match="collection.json has format 3"):
        use_collection(nlp, folder)


def test_a_failed_addition_changes_nothing(nlp, texts, folder, monkeypatch):
    def failing():
        yield from texts[4:7]
        raise KeyboardInterrupt

    monkeypatch.setattr(planning, "LETTERS_IN_SHARD", 1)
    before = files.checksum(folder / "collection.json")
    with pytest.raises(KeyboardInterrupt):
        build_collection(nlp, failing(), folder)
    assert files.checksum(folder / "collection.json") == before
    build_collection(nlp, texts[6:8], folder)
    manifest = Collection.open(folder).manifest
    assert manifest.documents == 6 and len(list((folder / "shards").iterdir())) == 3


def test_a_frequent_name_costs_no_more_than_its_sample(nlp, tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "LETTERS_IN_SHARD", 20_000)
    drawn = []
    for count in (100, 600):
        texts = [f"They came to Ulverby on day {day}." for day in range(count)]
        build_collection(nlp, texts, tmp_path / str(count))
        collection = Collection.open(tmp_path / str(count))
        expansion = collection.manifest.signature.expansion
        name = "ulverby" if expansion["fold_case"] else "Ulverby"
        drawn.append(len(list(collection.sampled({int(keys_of([name])[0]): name}))))
    assert drawn == [2 * expansion["candidates"]] * 2


def test_merging_in_slices_agrees_with_counting(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_BYTES_AT_ONCE", 100)
    monkeypatch.setattr(tables, "_RESIDENT_BYTES", 0)
    random = np.random.default_rng(0)
    pool = np.append(random.integers(2**64, size=60, dtype=np.uint64), np.uint64([0, 2**64 - 1]))
    expected = Counter()
    for source in "abc":
        keys, values = random.choice(pool, 150), random.integers(1, 9, size=(150, 1))
        tables.write_tables(tmp_path / source, {"terms": Table.summing(keys, values)})
        for key, value in zip(keys.tolist(), values[:, 0].tolist()):
            expected[key] += value
    tables.merge_tables([tmp_path / source for source in "abc"], tmp_path / "merged", 1)
    merged = tables.open_tables(tmp_path / "merged")["terms"]
    assert list(zip(merged.keys.tolist(), merged.values[:, 0].tolist())) == sorted(expected.items())
