"""Training with CRFsuite, and reading its weights. Nothing else imports pycrfsuite."""

import struct
from pathlib import Path

import numpy as np
import pycrfsuite

from spacy_nonlocal.errors import ModelError
from spacy_nonlocal.recogniser.learning.linear import Problem, Weights
from spacy_nonlocal.recogniser.settings import TrainingSettings
from spacy_nonlocal.utils.files import temporary_folder

UNSEEN_TAG_SCORE = -10.0

_MOST_PAIRS = 4_000_000
_HEADER = struct.Struct("<4sI4s9I")
_FEATURE = np.dtype([("kind", "<u4"), ("source", "<u4"), ("tag", "<u4"), ("weight", "<f8")])


def fit_crf(problem: Problem, settings: TrainingSettings) -> Weights:
    with temporary_folder() as folder:
        path = folder / "model.crfsuite"
        train_file(problem, settings, path)
        return read_weights(path, problem)


def train_file(problem: Problem, settings: TrainingSettings, path: Path) -> None:
    """Features and tags are named by their numbers, so no user's text reaches CRFsuite."""
    trainer = pycrfsuite.Trainer(algorithm=settings.algorithm, verbose=False)
    matrix = problem.feature_matrix.matrix
    names = np.array([b"%d" % column for column in range(matrix.shape[1])], dtype=object)
    for start, end in zip(problem.bounds.tolist(), problem.bounds[1:].tolist()):
        edges = matrix.indptr[start : end + 1]
        features = names[matrix.indices[edges[0] : edges[-1]]].tolist()
        values = matrix.data[edges[0] : edges[-1]].tolist()
        cuts = (edges - edges[0]).tolist()
        items = [dict(zip(features[a:b], values[a:b])) for a, b in zip(cuts, cuts[1:])]
        trainer.append(items, [str(tag) for tag in problem.tags[start:end].tolist()])
    if settings.all_pairs:
        # CRFsuite gives a feature a weight only for the tags it was seen with, so it cannot
        # speak against the others. Showing it at zero with each tag teaches nothing else.
        counts = np.bincount(matrix.indices, minlength=len(names))
        commonest = np.argsort(-counts, kind="stable")[: _MOST_PAIRS // problem.n_tags]
        silent = dict.fromkeys(names[commonest[counts[commonest] > 2]].tolist(), 0.0)
        for tag in np.unique(problem.tags).tolist():
            trainer.append([silent], [str(tag)])
    trainer.set_params(_options(settings))
    trainer.train(str(path))


def _options(settings: TrainingSettings) -> dict[str, float]:
    # The default cut-off would drop the features whose values sum to less than zero.
    options = {"feature.possible_transitions": True, "feature.minfreq": -1e30}
    options["max_iterations"] = settings.iterations
    if settings.algorithm in ("lbfgs", "l2sgd"):
        options["c2"] = settings.l2
    if settings.algorithm == "l2sgd" and settings.learning_rate:
        # The rate cannot be set, but the search for one can be given a single choice.
        search = {"eta": settings.learning_rate, "rate": 1.0, "samples": 1, "candidates": 1}
        options |= {f"calibration.{name}": value for name, value in search.items()}
    return options


def read_weights(path: Path, problem: Problem) -> Weights:
    """From the model file itself: CRFsuite's text dump is slow and keeps only six decimals."""
    data = path.read_bytes() if path.exists() else b""
    if len(data) < _HEADER.size or _HEADER.unpack_from(data)[:2] != (b"lCRF", len(data)):
        raise ModelError(f"CRFsuite could not write {path}. Make room in the temporary folder.")
    *_, n_tags, n_columns, features_at, tags_at, columns_at, _, _ = _HEADER.unpack_from(data)
    (count,) = struct.unpack_from("<I", data, features_at + 8)
    features = np.frombuffer(data, _FEATURE, count, features_at + 12)
    if not np.isfinite(features["weight"]).all():
        raise ModelError("Training diverged. Keep the values of custom features between -1 and 1.")
    tags, columns = _numbers(data, tags_at, n_tags), _numbers(data, columns_at, n_columns)
    state: np.ndarray = np.zeros(
        (len(problem.feature_matrix.keys), problem.n_tags), dtype=np.float32
    )
    transitions: np.ndarray = np.zeros((problem.n_tags, problem.n_tags))
    for kind, (weights, sources) in enumerate([(state, columns), (transitions, tags)]):
        chosen = features[features["kind"] == kind]
        weights[sources[chosen["source"]], tags[chosen["tag"]]] = chosen["weight"]
    prior = np.full(problem.n_tags, UNSEEN_TAG_SCORE)
    prior[tags] = 0
    return Weights.of(problem.feature_matrix.keys, state, prior, transitions)


def _numbers(data: bytes, table_at: int, count: int) -> np.ndarray:
    """The names in one of the file's string tables, in the order of CRFsuite's own numbers."""
    (links_at,) = struct.unpack_from("<I", data, table_at + 20)
    links = np.frombuffer(data, "<u4", count, table_at + links_at).tolist()
    starts = [table_at + link + 8 for link in links]
    return np.array([int(data[at : data.index(0, at)]) for at in starts], dtype=np.int64)
