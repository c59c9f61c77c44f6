"""A collection from someone else can run no code, and can reach no file outside its folder."""

import json
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import spacy
from support import STORED, write_format_1

from spacy_nonlocal import NonlocalError, build_collection, models, use_collection
from spacy_nonlocal.jobs.loading import model_for
from spacy_nonlocal.recogniser.collection import unpickling, whoosh_writing
from spacy_nonlocal.recogniser.collection.passage_index import PassageIndex, write_index
from spacy_nonlocal.recogniser.collection.reader import Collection
from spacy_nonlocal.recogniser.collection.stored_passages import Passages, StoredPassage
from spacy_nonlocal.utils import files

PASSAGE = StoredPassage(["Rye"], b"\0", [0], b"\1", 0, "", 0)


class MakesFolder:
    """Harmless, but its folder shows that a pickle was obeyed."""

    def __init__(self, path):
        self.path = str(path)

    def __reduce__(self):
        return os.mkdir, (self.path,)


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(STORED / "default" / "collection", tmp_path / "collection")


def reseal(folder, **changes):
    path = folder / "collection.json"
    content = json.loads(path.read_text()) | changes
    del content["format"], content["seal"]
    path.write_text(json.dumps({"format": 1, "seal": files.seal(content), **content}))


@pytest.mark.parametrize("version", [1, 2])
def test_no_pickle_that_whoosh_writes_can_run_code(tmp_path, monkeypatch, version):
    """Each pickle of a small index is replaced in turn, wherever Whoosh makes it."""
    from whoosh import columns, index
    from whoosh.codec import whoosh3
    from whoosh.filedb import structfile

    payload, made, refused = pickle.dumps(MakesFolder(tmp_path / "ran"), 2), [], set()

    def write(folder, forged):
        def dumps(place, value, protocol):
            made.append(place)
            return payload if len(made) == forged else pickle.dumps(value, protocol)

        def forge():  # not sooner, since Whoosh reads the empty index back
            schemas = {"dumps": lambda *a: dumps("schema", *a), "PicklingError": ValueError}
            patch.setattr(index, "pickle", type("Pickler", (), schemas))
            patch.setattr(columns, "dumps", lambda *a: dumps("passage", *a))
            patch.setattr(whoosh3, "dumps", lambda *a: dumps("postings", *a))
            patch.setattr(structfile, "dump_pickle", lambda v, f, p: f.write(dumps("file", v, p)))

        made.clear()
        with monkeypatch.context() as patch:
            if version == 1:
                return write_format_1(folder, [PASSAGE], forge)
            forge()
            postings = {"dumps": lambda *a: dumps("postings", *a)}
            patch.setattr(whoosh_writing, "pickle", type("Pickler", (), postings))
            zero = np.zeros(1, dtype=int)
            write_index(folder, Passages.of([PASSAGE]), ["Rye"], zero, zero, zero == 0)

    def read(folder):
        opened = PassageIndex(folder)
        return list(opened.read(opened.find("Rye")))

    write(tmp_path / "honest", forged=0)
    assert read(tmp_path / "honest") == [PASSAGE]
    for number, place in enumerate(list(made), 1):
        write(tmp_path / str(number), forged=number)
        with pytest.raises(NonlocalError, match="is damaged: it asks for .*mkdir"):
            read(tmp_path / str(number))
        refused.add(place)
    assert refused == {"schema", "postings", "file", *["passage"] * (version == 1)}
    assert not (tmp_path / "ran").exists()
    pickle.loads(payload)
    assert (tmp_path / "ran").exists()


def test_postings_inside_a_term_are_refused(tmp_path, monkeypatch):
    from whoosh.codec.whoosh3 import W3TermInfo

    payload, honest = pickle.dumps(MakesFolder(tmp_path / "ran"), 2), W3TermInfo.to_bytes
    size = W3TermInfo._struct.size
    monkeypatch.setattr(W3TermInfo, "to_bytes", lambda t: b"\1" + honest(t)[1:size] + payload)
    write_format_1(tmp_path / "index", [PASSAGE])
    with pytest.raises(NonlocalError, match="is damaged"):
        PassageIndex(tmp_path / "index").find("Rye")
    assert not (tmp_path / "ran").exists()


def test_a_pickle_cannot_alter_the_classes_that_it_may_name():
    from whoosh.fields import Schema

    altered = unpickling.loads(b"cwhoosh.fields\nSchema\n(N}Vmark\nI1\nstb.")
    assert altered.mark == 1 and not hasattr(Schema, "mark")


def test_other_code_can_still_store_any_object_in_whoosh(folder, tmp_path):
    opened = Collection.open(folder)
    assert list(opened.index(opened.manifest.shards[0]))
    from whoosh import fields, index

    own = index.create_in(str(tmp_path), fields.Schema(title=fields.TEXT, path=fields.STORED))
    with own.writer() as writer:
        writer.add_document(title="Rye", path=Path("rye"))
    with own.searcher() as searcher:
        assert searcher.document(title="rye") == {"path": Path("rye")}


@pytest.mark.parametrize(
    "changes",
    [
        {"shards": ["../../other"]},
        {"generation": "1/../../other"},
        {"checksums": {"../other": ""}},
        {"checksums": {"/other": ""}},
        {"checksums": {"counts-1/..": ""}},
        {"checksums": {"counts-1/..\\..\\other": ""}},
        {"checksums": {"counts-1/C:other": ""}},
        {"checksums": []},
        {"unknown": 1},
    ],
)
def test_a_manifest_names_only_its_own_files(folder, changes):
    reseal(folder)
    Collection.open(folder)
    reseal(folder, **changes)
    with pytest.raises(NonlocalError, match="collection.json holds a name or a field"):
        Collection.open(folder)


def test_a_link_out_of_the_folder_is_refused_and_nothing_is_tidied_away(folder, tmp_path):
    nlp, outside = spacy.load(STORED / "default" / "model"), tmp_path / "outside"
    (folder / "shards").rename(outside)
    (folder / "shards").symlink_to(outside)
    (outside / "thesis.txt").write_text("Mine.")
    with pytest.raises(NonlocalError, match="shards is a link that leads out"):
        use_collection(nlp, folder)
    with pytest.raises(NonlocalError, match="shards is a link that leads out"):
        build_collection(nlp, ["They sailed to Zorvath."], folder)
    assert (outside / "thesis.txt").exists()


@pytest.mark.parametrize(
    "honest, forged",
    [
        ('factory = "prf_ner"', 'source = "another_package"'),
        ("after_creation = null", 'after_creation = {"@callbacks":"another.v1"}'),
    ],
)
def test_a_copy_of_english_cannot_name_other_code(folder, honest, forged):
    config = (models.ENGLISH / "config.cfg").read_text("utf-8")
    (folder / "english").mkdir()
    (folder / "english" / "config.cfg").write_text(config.replace(honest, forged), "utf-8")
    with pytest.raises(NonlocalError, match="config.cfg is damaged or has been altered"):
        model_for("english", folder)
