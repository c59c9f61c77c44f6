"""A trained tagger and what is stored with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spacy_nonlocal.recogniser.features.base import TRAINING_ONLY, FittedState
from spacy_nonlocal.recogniser.learning.linear import Weights
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.featuriser import Featuriser
from spacy_nonlocal.recogniser.tagging.tagger import Tagger
from spacy_nonlocal.recogniser.tagging.verdicts import Calibration
from spacy_nonlocal.utils.arrays import AnyArray, Floats, Keys, pieces, positions
from spacy_nonlocal.utils.storage import StoredModel
from spacy_nonlocal.utils.validation import as_config, from_config

SMALLEST_WEIGHT = 0.02  # smaller ones change next to nothing, and are most of the file


def pack_fitted(fitted: Mapping[str, FittedState]) -> dict[str, AnyArray]:
    return {
        f"{family}/{name}": array
        for family in fitted
        for name, array in fitted[family].items()
        if not name.startswith(TRAINING_ONLY)
    }


def unpack_fitted(arrays: Mapping[str, AnyArray]) -> dict[str, FittedState]:
    fitted: dict[str, FittedState] = {}
    for path, array in arrays.items():
        family, inside, name = path.partition("/")
        if inside:
            fitted.setdefault(family, {})[name] = array
    return fitted


def _unpack_state(present: AnyArray, values: Floats, shape: tuple[int, int]) -> Floats:
    """In pieces, since the positions of all the values would be as large as the result."""
    state, done = np.zeros(shape, dtype=np.float32), 0
    for part in pieces(len(present), 1 << 14):
        at = positions(np.unpackbits(present[part]).view(bool))
        state.ravel()[8 * part.start :][at] = values[done : done + len(at)]
        done += len(at)
    return state


@dataclass(frozen=True)
class Model:
    tagger: Tagger
    lang: str
    seen_names: Keys

    def store(self) -> StoredModel:
        featuriser, weights = self.tagger.featuriser, self.tagger.weights
        kept = weights.state[:-1] >= SMALLEST_WEIGHT
        kept |= weights.state[:-1] <= -SMALLEST_WEIGHT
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
            "calibration": np.array(self.tagger.calibration),
            "seen_names": self.seen_names,
        }
        return StoredModel.of(description, arrays | pack_fitted(featuriser.fitted))

    @classmethod
    def load(cls, stored: StoredModel) -> "Model":
        about, arrays = stored.description, stored.arrays()
        labels: Sequence[str] = about["labels"]
        settings = from_config(Settings, about["settings"])
        featuriser = Featuriser(settings, labels, unpack_fitted(arrays), set(about["stop_words"]))
        shape = len(arrays["keys"]) + 1, len(arrays["prior"])
        state = _unpack_state(arrays["present"], arrays["weights"], shape)
        weights = Weights(arrays["keys"], state, arrays["prior"], arrays["transitions"])
        tagger = Tagger(featuriser, weights, Calibration(*arrays["calibration"].tolist()))
        return cls(tagger, about["lang"], arrays["seen_names"])
