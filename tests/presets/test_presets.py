"""The presets are ordinary spaCy configs."""

import pytest
from spacy.util import load_config, load_model_from_config

from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.presets import preset_names, preset_path
from spacy_nonlocal.settings import NONLOCAL_FAMILIES, Settings
from spacy_nonlocal.validation import as_config


def pipeline(name, **overrides):
    return load_model_from_config(load_config(preset_path(name), overrides), auto_fill=True)


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_is_ready_for_spacy_train_in_any_language(name):
    paths = {"unlabeled": ["a"], "lexicons": ["b"], "clusters": "c"}
    overrides = {f"paths.{key}": value for key, value in paths.items()}
    nlp = pipeline(name, **overrides, **{"nlp.lang": "es"})
    config = nlp.config.interpolate()
    assert config["training"]["max_steps"] == 1
    recognisers = [name for name, pipe in nlp.pipeline if isinstance(pipe, Recogniser)]
    assert config["initialize"]["components"][recognisers[-1]] == paths


def test_default_is_what_add_pipe_gives():
    block = pipeline("default").config.interpolate()["components"]["prf_ner"]
    assert as_config(Settings()).items() <= block.items()


def test_local_is_default_less_the_nonlocal_families_and_nothing_else():
    default, local = pipeline("default").config, pipeline("local").config
    block = default["components"]["prf_ner"]
    assert set(block["features"]) & set(NONLOCAL_FAMILIES)
    block["features"] = [name for name in block["features"] if name not in NONLOCAL_FAMILIES]
    assert local == default
