"""A trained tagger and what is stored with it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_nonlocal.arrays import Array
from spacy_nonlocal.features.family import Learnt
from spacy_nonlocal.features.featuriser import Featuriser
from spacy_nonlocal.learning.linear import Weights
from spacy_nonlocal.settings import Settings, as_config, from_config
from spacy_nonlocal.storage import Stored
from spacy_nonlocal.tagger import Tagger
from spacy_nonlocal.text.spelling import keys_of

SMALLEST_WEIGHT = 0.002  # smaller ones change next to nothing, and are most of the file


def name_keys(names: Iterable[str]) -> Array:
    """Keys by which to recall the training set's names, however they are spaced."""
    return np.unique(keys_of("".join(name.split()) for name in names))


def pack_learnt(learnt: Mapping[str, Learnt]) -> dict[str, Array]:
    return {
        f"{family}/{name}": array for family in learnt for name, array in learnt[family].items()
    }


def unpack_learnt(arrays: Mapping[str, Array]) -> dict[str, Learnt]:
    learnt: dict[str, Learnt] = {}
    for path, array in arrays.items():
        family, inside, name = path.partition("/")
        if inside:
            learnt.setdefault(family, {})[name] = array
    return learnt


@dataclass(frozen=True)
class Model:
    tagger: Tagger
    lang: str
    seen_names: Array

    def store(self) -> Stored:
        featuriser, weights = self.tagger.featuriser, self.tagger.weights
        kept = np.abs(weights.state[:-1]) >= SMALLEST_WEIGHT
        rows = kept.any(axis=1)
        description = {
            "lang": self.lang,
            "labels": featuriser.labels,
            "settings": as_config(featuriser.settings),
            "stop_words": sorted(featuriser.words.stop_words),
        }
        arrays = {
            "keys": weights.keys[rows],
            "present": np.packbits(kept[rows]),
            "weights": weights.state[:-1][kept].astype(np.float16),
            "prior": weights.prior,
            "transitions": weights.transitions,
            "calibration": self.tagger.curve,
            "seen_names": self.seen_names,
        }
        return Stored.of(description, arrays | pack_learnt(featuriser.learnt))

    @classmethod
    def load(cls, stored: Stored) -> "Model":
        about, arrays = stored.description, stored.arrays()
        labels: Sequence[str] = about["labels"]
        settings = from_config(Settings, about["settings"])
        featuriser = Featuriser(settings, labels, unpack_learnt(arrays), set(about["stop_words"]))
        state = np.zeros((len(arrays["keys"]) + 1, len(arrays["prior"])), dtype=np.float32)
        present = np.unpackbits(arrays["present"], count=state[:-1].size).view(bool)
        state.ravel()[np.flatnonzero(present)] = arrays["weights"]
        weights = Weights(arrays["keys"], state, arrays["prior"], arrays["transitions"])
        tagger = Tagger(featuriser, weights, arrays["calibration"])
        return cls(tagger, about["lang"], arrays["seen_names"])
