"""The family `encoder`: for each word and tag, the head's score from the word's vector."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from spacy_nonlocal.recogniser.encoder import fetching
from spacy_nonlocal.recogniser.encoder.head import STEPS, Head, fit_head
from spacy_nonlocal.recogniser.encoder.memory import SCORES, keeping_vectors
from spacy_nonlocal.recogniser.encoder.running import Transformer, open_transformer
from spacy_nonlocal.recogniser.encoder.scripts import caseless_scripts, warn_of_scripts
from spacy_nonlocal.recogniser.encoder.windows import Window, windows_of
from spacy_nonlocal.recogniser.features.base import TRAINING_ONLY, Context, Family, FittedState
from spacy_nonlocal.recogniser.features.blocks import Block, keys_of_names, measures
from spacy_nonlocal.recogniser.features.training_data import TrainingData
from spacy_nonlocal.recogniser.learning.experts import Expert
from spacy_nonlocal.recogniser.learning.tags import count_tags
from spacy_nonlocal.recogniser.learning.workers import count_threads
from spacy_nonlocal.recogniser.text.batch import Batch
from spacy_nonlocal.utils.arrays import Classes, Floats, Integers, pieces
from spacy_nonlocal.utils.files import temporary_folder
from spacy_nonlocal.utils.progress import track_sized

WEIGHTS = 0.65, 0.35  # of the head's scores and of the CRF's
_SELF_TAUGHT_WEIGHTS = 0.75, 0.25  # that CRF has learnt from the head, and so adds less to it
_HELD_OUT = f"{TRAINING_ONLY}held out"
_PLACES = "the start of", "the middle of", "the end of", "the whole of"
_WINDOWS_FOR_A_THREAD = 24  # between writes to the disk: about a second's work
_LONG_WAIT = 20_000  # words; for fewer, a job's own bar moves often enough


class Encoder(Family):
    is_slow = True

    @cached_property
    def _checkpoint(self) -> fetching.Checkpoint:
        return fetching.Checkpoint(**json.loads(str(self.fitted["checkpoint"])))

    @cached_property
    def _head(self) -> Head:
        return Head.unpack(self.fitted)

    @cached_property
    def _purpose(self) -> str:
        """What tells this head's scores from any other's."""
        arrays = b"".join(array.tobytes() for array in self._head.pack().values())
        return self._checkpoint.key + hashlib.sha256(arrays).hexdigest()

    @cached_property
    def _told(self) -> set[str]:
        return set()

    @cached_property
    def _names(self) -> tuple[str, ...]:
        tags = ("no name", *(f"{place} {label}" for label in self.labels for place in _PLACES))
        return tuple(f"the encoder reads it as {tag}" for tag in tags)

    def prepare(self) -> None:
        open_transformer(self._checkpoint)

    @classmethod
    def fit(cls, data: TrainingData) -> FittedState:
        n_tags = count_tags(len(data.labels))
        return _fitted(fetching.PINNED, data, lambda v: Head.untrained(v, n_tags), adapting=False)

    def refit(self, data: TrainingData, parents: Classes) -> FittedState:
        head = self._head.relabelled(parents)
        if data.self_taught:  # it would only grow surer of its mistakes
            kept = Encoder(self.settings, data.labels, self.fitted | head.pack())
            weights = np.array(_SELF_TAUGHT_WEIGHTS)
            return kept.fitted | {"weights": weights, _HELD_OUT: kept._scores(data.batch)}
        fitted = _fitted(self._checkpoint, data, lambda _: head, adapting=True)
        return fitted | {"scripts": np.union1d(fitted["scripts"], self.fitted["scripts"])}

    def expert(self) -> Expert:
        held_out = self.fitted[_HELD_OUT] / np.float32(STEPS) if _HELD_OUT in self.fitted else None
        weight, crf_weight = self.fitted["weights"].tolist()
        return Expert(keys_of_names(self._names), weight, crf_weight, held_out)

    def features(self, context: Context) -> Iterable[Block]:
        batch = context.batch
        warn_of_scripts(batch, self.fitted["scripts"].tolist(), self._told)
        yield measures(self._names, np.arange(len(batch)), self._scores(batch) / np.float32(STEPS))

    def _scores(self, batch: Batch) -> Integers:
        transformer = open_transformer(self._checkpoint)
        windows = windows_of(batch, transformer.cutter)
        keys = [window.key(self._purpose) for window in windows]
        found = SCORES.recall(keys)
        new = {key: window for key, window in zip(keys, windows) if key not in found}
        for group in _encoded(transformer, list(new.values())):
            made = {w.key(self._purpose): self._head.scores(v, w.first).tobytes() for w, v in group}
            SCORES.keep(made)
            found |= made
        scores = np.frombuffer(b"".join(found[key] for key in keys), dtype=np.uint8)
        return scores.reshape(len(batch), len(self._names))


def _encoded(
    transformer: Transformer, windows: Sequence[Window]
) -> Iterator[list[tuple[Window, Floats]]]:
    size = _WINDOWS_FOR_A_THREAD * count_threads()
    groups = (windows[start : start + size] for start in range(0, len(windows), size))
    done = (list(zip(group, transformer.vectors(group))) for group in groups)
    total = sum(len(window.lengths) for window in windows)
    if total < _LONG_WAIT:
        return done
    return track_sized(done, lambda g: sum(len(v) for _, v in g), "Encoding", "words", total)


def _fitted(
    checkpoint: fetching.Checkpoint,
    data: TrainingData,
    start: Callable[[Floats], Head],
    adapting: bool,
) -> FittedState:
    transformer = open_transformer(checkpoint)
    with keeping_vectors(), temporary_folder() as scratch:
        vectors = np.empty((len(data.batch), transformer.width), dtype=np.float16)
        for group in _encoded(transformer, windows_of(data.batch, transformer.cutter)):
            for window, own in group:
                vectors[window.rows] = own
        head = start(vectors)
        for part in pieces(len(vectors), 10_000):
            vectors[part] = head.standardised(vectors[part])
        np.save(scratch / "inputs.npy", vectors)
        del vectors
        head, held_out = fit_head(head, scratch / "inputs.npy", data, gently=adapting)
    return head.pack() | {
        "checkpoint": np.array(json.dumps(checkpoint._asdict())),
        "weights": np.array(WEIGHTS),
        "scripts": np.array(caseless_scripts(data.batch), dtype=str),
        _HELD_OUT: held_out,
    }
