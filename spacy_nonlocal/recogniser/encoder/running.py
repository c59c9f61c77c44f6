"""Running the encoder: a vector for each word of a window."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property
from typing import Any

import numpy as np

from spacy_nonlocal.recogniser.encoder import fetching, memory
from spacy_nonlocal.recogniser.encoder.graph import product_graph
from spacy_nonlocal.recogniser.encoder.windows import Window, WordPieces
from spacy_nonlocal.recogniser.learning.workers import count_threads
from spacy_nonlocal.utils.arrays import Floats, bounds_of

_open: dict[str, "Transformer"] = {}


def open_transformer(checkpoint: fetching.Checkpoint) -> "Transformer":
    """A process has one for all its models."""
    place = f"{fetching.cache_folder()} {checkpoint.key}"
    if place not in _open:
        _open[place] = Transformer(checkpoint)
    return _open[place]


def _session_of(graph: str | bytes) -> Any:
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it would keep a plan for every length
    # The graph is as it should be run. The runtime's fused normalisation is far slower.
    options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
    return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])


@cache
def _multiplier() -> Any:
    return _session_of(product_graph())


def product(rows: Floats, weights: Floats) -> Floats:
    """On one thread, so that its rounding is always the same. NumPy's may use several."""
    return _multiplier().run(None, {"rows": rows, "weights": weights})[0]


class Transformer:
    """Each window is a run of its own on one thread, so no other text can change its vectors."""

    def __init__(self, checkpoint: fetching.Checkpoint) -> None:
        self._key, self._folder = checkpoint.key, fetching.prepared(checkpoint)
        self._inputs = np.load(self._folder / fetching.INPUT_VECTORS, mmap_mode="r")
        self.width: int = self._inputs.shape[1]
        vocabulary = (self._folder / fetching.VOCABULARY).read_text(encoding="utf-8")
        self.cutter = WordPieces(vocabulary.split("\n"))

    @cached_property
    def _session(self) -> Any:
        return _session_of(str(self._folder / fetching.GRAPH))

    def vectors(self, windows: Sequence[Window]) -> list[Floats]:
        """For each window (n_words, width) in float16, as they are kept."""
        in_use = memory.vector_keys.get()
        if in_use is None:
            return self.encode(windows)
        keys = [window.key(self._key) for window in windows]
        in_use.update(keys)
        found = memory.VECTORS.recall(keys)
        if new := {key: window for key, window in zip(keys, windows) if key not in found}:
            made = {key: each.tobytes() for key, each in zip(new, self.encode([*new.values()]))}
            memory.VECTORS.keep(made)
            found |= made
        return [np.frombuffer(found[key], "<f2").reshape(-1, self.width) for key in keys]

    def encode(self, windows: Sequence[Window]) -> list[Floats]:
        session = self._session

        def run(window: Window) -> Floats:
            inputs = self._inputs[window.pieces][None].astype(np.float32)
            pieces = session.run(None, {"pieces": inputs})[0][0, 1:-1]
            sums = np.add.reduceat(pieces, bounds_of(window.lengths)[:-1])
            return (sums / window.lengths[:, None].astype(np.float32)).astype("<f2")

        with ThreadPoolExecutor(count_threads()) as threads:
            return list(threads.map(run, windows))
