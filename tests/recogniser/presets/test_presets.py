"""The presets are ordinary spaCy configs."""

import json
from contextlib import suppress

import pytest
from spacy.cli.debug_data import debug_data
from spacy.schemas import ConfigSchemaTraining
from spacy.tokens import DocBin
from spacy.util import load_config, load_config_from_str, load_model_from_config, registry
from support import QUICK, corpus_docs

from spacy_nonlocal.jobs.training.configs import make_pipeline
from spacy_nonlocal.pipeline.recogniser import Recogniser
from spacy_nonlocal.recogniser.presets import preset_names, preset_path
from spacy_nonlocal.recogniser.presets.printing import whole_preset
from spacy_nonlocal.recogniser.settings import NONLOCAL_FAMILIES, Settings
from spacy_nonlocal.utils.validation import as_config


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


@pytest.mark.parametrize("name", preset_names())
def test_a_printed_preset_leaves_spacy_nothing_to_fill_in(name):
    text = whole_preset(name)
    printed = load_model_from_config(load_config_from_str(text), auto_fill=False).config
    training = registry.resolve(printed.interpolate()["training"], schema=ConfigSchemaTraining)
    assert training["max_steps"] == 1
    assert printed["components"] == pipeline(name).config["components"]
    assert set(preset_path(name).read_text("utf-8").splitlines()) <= set(text.splitlines())


def test_spacy_debug_data_accepts_a_printed_preset(tmp_path, capsys):
    config, data = tmp_path / "my.cfg", tmp_path / "data.spacy"
    quick = 'factory = "prf_ner"\nfeatures = ["words"]\ntraining = ' + json.dumps(QUICK["training"])
    config.write_text(whole_preset("default").replace('factory = "prf_ner"', quick))
    DocBin(docs=corpus_docs("dev")).to_disk(data)
    paths = {"paths.train": str(data), "paths.dev": str(data)}
    with suppress(SystemExit):  # it thinks the sample too small
        debug_data(config, config_overrides=paths, silent=False)
    assert "Pipeline can be initialized with data" in capsys.readouterr().out


def test_a_printed_preset_still_cuts_chinese(tmp_path):
    nlp = make_pipeline(load_config_from_str(whole_preset("local")), tmp_path, "zh", [])
    assert len(nlp.make_doc("王明在北京")) == 5
