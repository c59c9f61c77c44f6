"""Training a pipeline's recognisers, and saving it with no trace of its sources."""

import copy
import inspect
import random
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.strings import StringStore
from spacy.training import Example
from thinc.api import ConfigValidationError, fix_random_seed

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.jobs.model_folder import replacing_model
from spacy_nonlocal.jobs.training.configs import summary
from spacy_nonlocal.pipeline.prf_ner import PrfNer
from spacy_nonlocal.pipeline.recogniser import Recogniser


class Training:
    """Make it before any document is read, while the vocabulary has none of their words."""

    def __init__(self, nlp: Language) -> None:
        self.nlp = nlp
        self._strings = list(nlp.vocab.strings)

    def train(self, examples: Sequence[Example], sources: Mapping[str, Any]) -> None:
        raise NotImplementedError

    def save(self, path: Path) -> None:
        """spaCy would save every word that it has seen, private ones included."""
        vocab = self.nlp.vocab
        with_vectors = [vocab.strings[k] for k in vocab.vectors.key2row if k in vocab.strings]
        labels = [label for labels in self.nlp.pipe_labels.values() for label in labels]
        with replacing_model(path) as scratch:
            self.nlp.to_disk(scratch, exclude=["strings"])
            strings = StringStore([*self._strings, *with_vectors, *labels])
            strings.to_disk(scratch / "vocab" / "strings.json")


class Fitting(Training):
    """The recognisers of a config, from nothing."""

    def __init__(self, nlp: Language, config_path: Path, sourced: Collection[str]) -> None:
        super().__init__(nlp)
        self._path = config_path
        frozen = {*sourced, *nlp.config["training"]["frozen_components"]}
        self._frozen = [name for name in nlp.pipe_names if name in frozen]
        for name, component in nlp.pipeline:
            needs_updates = getattr(component, "is_trainable", False)
            left_blank = name in frozen and isinstance(component, Recogniser)
            if name not in sourced and (needs_updates or left_blank):
                raise ModelError(
                    f"{config_path}: {name!r} is not trained, and this command will not train it. "
                    f'Take it from a trained pipeline: source = "PIPELINE" in [components.{name}].'
                )
        self.recognisers = {
            name: component
            for name, component in nlp.pipeline
            if isinstance(component, Recogniser) and name not in frozen
        }
        if not self.recognisers:
            raise ModelError(
                f"{config_path}: there is nothing to train. The pipeline needs a recogniser that "
                'is neither sourced nor frozen, such as factory = "prf_ner".'
            )

    def train(self, examples: Sequence[Example], sources: Mapping[str, Any]) -> None:
        """`sources` take the place of the config's `initialize` arguments of the same names."""
        initialize = self.nlp.config["initialize"]
        as_given = initialize["components"]
        initialize["components"] = blocks = copy.deepcopy(as_given)
        for name, component in self.recognisers.items():
            accepted = inspect.signature(component.initialize).parameters
            for key in sources.keys() & accepted.keys():
                blocks.setdefault(name, {})[key] = _as_setting(sources[key])
        states = random.getstate(), np.random.get_state()  # the caller's, to be put back
        fix_random_seed(0)
        try:
            with self.nlp.select_pipes(disable=self._frozen):
                self.nlp.initialize(lambda: examples)
        except ConfigValidationError as error:
            raise ModelError(f"{self._path}: {summary(error)}") from None
        finally:
            initialize["components"] = as_given
            random.setstate(states[0])
            np.random.set_state(states[1])


class Adapting(Training):
    """One trained prf_ner goes on from what it knows. The rest of its pipeline stays as it is."""

    def __init__(self, nlp: Language, component: PrfNer) -> None:
        super().__init__(nlp)
        self._component = component
        self.self_taught = False  # whether the examples are its own predictions, or its teacher's

    def train(self, examples: Sequence[Example], sources: Mapping[str, Any]) -> None:
        given = {key: _as_setting(paths) for key, paths in sources.items()}
        self._component.adapt(examples, self.nlp, self.self_taught, **given)


def _as_setting(paths: list[Path] | Path) -> list[str] | str:
    return str(paths) if isinstance(paths, Path) else [str(path) for path in paths]
