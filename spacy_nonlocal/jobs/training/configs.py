"""From a config file and --set to an untrained pipeline, with spaCy's complaints made short."""

import configparser
import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.schemas import ConfigSchemaInit, ConfigSchemaTraining
from spacy.util import load_config_from_str, load_model_from_config, registry
from thinc.api import Config, ConfigValidationError

import spacy_nonlocal.pipeline.factories  # noqa: F401  (until then, spaCy does not list them)
from spacy_nonlocal.errors import InputError, ModelError, NonlocalError
from spacy_nonlocal.formats.options import MAX_CONFIG_CHARACTERS, MAX_JSON_DEPTH
from spacy_nonlocal.jobs.loading import blank_pipeline

_HEADER = re.compile(r"^\[([^\]\n]+)\]\s*$", re.MULTILINE)
_USUAL_TOKENIZER = {"@tokenizers": "spacy.Tokenizer.v1"}


def read_config(path: Path) -> Config:
    """A whole spaCy config, or only the blocks of its components."""
    try:
        with path.open(encoding="utf-8-sig") as stream:
            text = stream.read(MAX_CONFIG_CHARACTERS + 1)
    except (OSError, UnicodeError) as error:
        cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
        raise InputError(f"{path}: cannot be read as a config file ({cause}).") from None
    sections = _HEADER.findall(text)
    if len(text) > MAX_CONFIG_CHARACTERS or any(s.count(".") >= MAX_JSON_DEPTH for s in sections):
        raise InputError(
            f"{path}: this config is over the limit of {MAX_CONFIG_CHARACTERS:,} characters or "
            f"{MAX_JSON_DEPTH} levels. Give long lists as files, with --lexicon."
        )
    with explained(path):
        config = load_config_from_str(_with_parent_sections(text))
    components = config.get("components") or {}
    if not components or not all(isinstance(block, dict) for block in components.values()):
        raise ModelError(
            f"{path}: each component needs a block of its own, such as [components.prf_ner]. "
            "`train --show-preset default` prints a config to start from."
        )
    for name, block in components.items():
        if "source" not in block:
            block.setdefault("factory", name)
    in_order = [name.split(".")[1] for name in sections if name.startswith("components.")]
    blocks = list(dict.fromkeys(in_order))
    pipeline = config.setdefault("nlp", {}).setdefault("pipeline", blocks)
    if not isinstance(pipeline, list) or any(name not in list(components) for name in pipeline):
        raise ModelError(
            f"{path}: [nlp] pipeline cannot be {json.dumps(pipeline)}. It must be a list of the "
            f"components that have blocks, such as {json.dumps(blocks)}."
        )
    return config


def _with_parent_sections(text: str) -> str:
    """spaCy wants a [components] header, even an empty one, above [components.prf_ner]."""
    present = set(_HEADER.findall(text))

    def with_parents(header: re.Match[str]) -> str:
        steps = header[1].split(".")
        missing = [p for n in range(1, len(steps)) if (p := ".".join(steps[:n])) not in present]
        present.update(missing)
        return "".join(f"[{parent}]\n" for parent in missing) + header[0]

    return _HEADER.sub(with_parents, text)


def sourced(config: Config, path: Path) -> dict[str, str]:
    """The components that come from other pipelines, and those pipelines."""
    with explained(path):
        blocks = config.interpolate()["components"]
    return {name: str(block["source"]) for name, block in blocks.items() if "source" in block}


def make_pipeline(config: Config, path: Path, lang: str, assignments: Sequence[str]) -> Language:
    blank = blank_pipeline(lang)
    config["nlp"]["lang"] = blank.lang
    # A printed preset names the tokenizer of most languages, which cannot cut these.
    if blank.lang in ("ja", "th", "zh") and config["nlp"].get("tokenizer") == _USUAL_TOKENIZER:
        del config["nlp"]["tokenizer"]
    # Filling in the defaults would drop these without a word.
    if strays := sorted(config.get("training", {}).keys() - blank.config["training"].keys()):
        raise ModelError(
            f"{path}: spaCy's [training] has no setting {strays[0]}. "
            "A recogniser's own settings go in [components.NAME.training]."
        )
    defaults = {}
    for name, block in config["components"].items():
        if "factory" in block and name in config["nlp"]["pipeline"]:
            if not blank.has_factory(str(block["factory"])):
                # `blank.factory_names` lacks those of other packages, and so ours.
                known = sorted(filter(blank.has_factory, registry.factories.get_all()))
                raise ModelError(
                    f"{path}: there is no factory {block['factory']!r} for [components.{name}]. "
                    f"Choose from: {', '.join(known)}."
                )
            defaults[name] = blank.get_factory_meta(block["factory"]).default_config or {}
    defaults = {name: defaults[name] for name in config["nlp"]["pipeline"] if name in defaults}
    for assignment in assignments:
        _assign(config["components"], defaults, assignment)
    unknown = [
        f"The settings of {name} are: {', '.join(settings)}."
        for name, settings in defaults.items()
        if settings and config["components"][name].keys() - {"factory", *settings}
    ]
    with explained(f"{path}, with --set" if assignments else path, *unknown):
        nlp = load_model_from_config(config, auto_fill=True)
    _check_other_sections(nlp, path)
    return nlp


def _check_other_sections(nlp: Language, path: Path) -> None:
    """Left alone, spaCy would pass over these faults, or meet them only after the training."""
    with explained(path):
        filled = nlp.config.interpolate()
        initialize = registry.resolve(filled["initialize"], schema=ConfigSchemaInit)  # type: ignore[arg-type]
    with explained(f"{path}, [training]"):
        training = registry.resolve(filled["training"], schema=ConfigSchemaTraining)  # type: ignore[arg-type]
    for name in [*initialize["components"], *training["frozen_components"]]:
        if name not in nlp.component_names:
            raise ModelError(
                f"{path}: {name!r} is initialised or frozen, but is not in the pipeline. "
                f"Choose from: {', '.join(nlp.component_names)}."
            )


def changes_to(nlp: Language, name: str, assignments: Sequence[str]) -> dict[str, Any]:
    """What --set changes in one component of a loaded pipeline."""
    blocks: dict[str, Any] = {name: {}}
    for assignment in assignments:
        _assign(blocks, {name: nlp.get_pipe_meta(name).default_config}, assignment)
    return blocks[name]


def _assign(blocks: dict[str, Any], defaults: dict[str, Any], assignment: str) -> None:
    """The key may begin with a component's name. Otherwise the last that has it is meant."""
    key, equals, value = assignment.partition("=")
    steps = key.strip().removeprefix("components.").split(".")
    if not equals or not all(steps):
        raise InputError(f"--set {assignment} is not KEY=VALUE, as in --set training.seed=1.")
    names = [steps.pop(0)] if steps[0] in defaults and steps[1:] else list(defaults)
    owners = [name for name in names if steps[0] in defaults[name]]
    if not owners:
        choices = dict.fromkeys(setting for name in names for setting in defaults[name])
        raise InputError(f"--set: there is no setting {key}. Choose from: {', '.join(choices)}.")
    block, default = blocks[owners[-1]], defaults[owners[-1]]
    for step in steps[:-1]:
        block, default = block.setdefault(step, {}), default.get(step, {})
        if not isinstance(block, dict) or not isinstance(default, dict):
            raise InputError(f"--set: there is no setting {key}. Set {step} as a whole.")
    block[steps[-1]] = _parse_value(value.strip())


def _parse_value(text: str) -> Any:
    """JSON, or what is left of it once a shell has taken the quotes."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text)
    except ValueError:
        if text.startswith("[") and text.endswith("]"):
            return [_parse_value(item.strip(" '")) for item in text[1:-1].split(",")]
        return text


@contextmanager
def explained(where: Path | str, *hints: str) -> Iterator[None]:
    """spaCy reports a wrong config by many kinds of error, some with the whole config attached."""
    try:
        yield
    except NonlocalError:
        raise
    except ConfigValidationError as error:
        raise ModelError(" ".join([f"{where}: {summary(error)}", *hints])) from None
    except KeyError as error:
        raise ModelError(f"{where}: the section or key {error} is missing, or too late.") from None
    except (ValueError, TypeError, OSError, ImportError, configparser.Error) as error:
        raise ModelError(" ".join([f"{where}: {' '.join(str(error).split())}", *hints])) from None


def summary(error: ConfigValidationError) -> str:
    parts = [error.title, error.desc]
    for fault in error.errors or ():
        place = ".".join(str(step) for step in [error.parent, *fault.get("loc", ())] if step)
        parts.append(f"{place}: {fault.get('msg')}")
    return " ".join(f"{' '.join(part.split()).rstrip('.')}." for part in parts if part)
