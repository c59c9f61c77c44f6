"""A model that cannot be used is refused by name."""

import shutil
from pathlib import Path

import pytest
import spacy

from spacy_nonlocal import load
from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.jobs.predictions import attached_collection

PARTS = "config.cfg meta.json tokenizer vocab/strings.json vocab/lookups.bin prf_ner/arrays.npz"


@pytest.mark.parametrize("part", PARTS.split())
def test_a_damaged_file_is_named(model_path, part):
    path = Path(shutil.copytree(model_path, "model"), part)
    path.write_bytes(path.read_bytes()[:40] + b"\xc1\xff")
    with pytest.raises(ModelError, match=Path(part).name):
        load("model")


def test_a_config_cut_off_inside_a_setting_is_named(model_path):
    path = Path(shutil.copytree(model_path, "model"), "config.cfg")
    before, setting, _ = path.read_text().partition("tag_positions = tr")
    path.write_text(before + setting)
    with pytest.raises(ModelError, match="config.cfg.*tag_positions"):
        load("model")


@pytest.mark.parametrize("part", ["config.cfg", "tokenizer", "vocab", "prf_ner"])
def test_a_missing_part_is_named(model_path, part):
    shutil.copytree(model_path, "model", ignore=shutil.ignore_patterns(part))
    with pytest.raises(ModelError, match=f"{part}.* is missing"):
        load("model")


@pytest.mark.parametrize("name", ["nowhere", ".", "numpy"])
def test_what_is_no_model_is_refused(name):
    with pytest.raises(ModelError, match=name):
        load(name)


@pytest.mark.parametrize("factory", ["prf_ner", "ner"])
def test_an_untrained_pipeline_is_refused(factory):
    nlp = spacy.blank("de")
    nlp.add_pipe(factory)
    nlp.to_disk("blank")
    with pytest.raises(ModelError, match=f"blank.*'{factory}' is not trained"):
        load("blank")


def test_a_temporary_collection_is_detached_and_removed(nlp, texts):
    with attached_collection(nlp, texts[:2], None, False) as folder:
        assert nlp.get_pipe("prf_ner").collection.manifest.documents == 2
    assert nlp.get_pipe("prf_ner").collection is None and not folder.exists()
