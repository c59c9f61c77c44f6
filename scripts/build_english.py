"""Rebuild the bundled model, spacy_nonlocal/models/english, from corpus/.

    python scripts/build_english.py [-o FOLDER]

Raise VERSION whenever a release brings a rebuilt model.
"""

import argparse
import json
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from english_corpus import CORPUS, read_file
from english_variants import varied
from spacy.util import load_config

import spacy_nonlocal
from spacy_nonlocal.recogniser.learning.tags import may_open
from spacy_nonlocal.recogniser.settings import Settings
from spacy_nonlocal.recogniser.tagging.model import Model
from spacy_nonlocal.utils.storage import StoredModel

VERSION = "1.1.0"
OUTPUT = CORPUS.parent.parent / "spacy_nonlocal" / "models" / "english"
# The sample's dev and test parts stay out, so that they can score this model too.
SAMPLE = CORPUS.parent / "train.jsonl"
# Those that change how words are read come first, so that the others see the result.
FEATURES = ["shortened_words", "misreadings", *Settings().features, "capital_habits"]
SETTINGS = {"features": FEATURES, "training.members": 8}
MOST_FEATURES = 200_000  # keeps the model under 15 MB, and quick to load
LESS_BONUS, LESS_DOUBT = 1.0, 0.8  # chosen on the development sets
META = {
    "spacy_version": ">=3.8.13,<3.9",  # as the package allows, or older releases would warn
    "name": "english",
    "version": VERSION,
    "description": "People, places, organisations and other names in English text",
    "license": "MIT",
    "sources": [  # of its word lists, as in NOTICE
        {"name": "GeoNames", "url": "https://www.geonames.org", "license": "CC BY 4.0"},
        {
            "name": "Faker",
            "url": "https://github.com/joke2k/faker",
            "license": "MIT",
            "author": "Daniele Faraglia and contributors",
        },
        {
            "name": "spacy-lookups-data",
            "url": "https://github.com/explosion/spacy-lookups-data",
            "license": "MIT",
            "author": "Explosion",
        },
    ],
}


def as_lines(paths: Sequence[Path]) -> Iterator[str]:
    """The documents as JSON lines, which `train` reads."""
    for path in paths:
        for document in map(varied, read_file(path)):
            spans = [dict(zip(("start", "end", "label"), span)) for span in document.spans]
            yield json.dumps({"id": document.id, "text": document.text, "spans": spans}) + "\n"


def prune(folder: Path, most: int = MOST_FEATURES) -> None:
    """Keep the features whose weights differ most between tags. The rest change next to nothing."""
    model = Model.load(StoredModel.from_disk(folder))
    weights = model.tagger.weights
    kept = np.sort(np.argsort(-np.ptp(weights.state[:-1], axis=1), kind="stable")[:most])
    model.tagger.weights = replace(
        weights, keys=weights.keys[kept], state=weights.state[np.append(kept, -1)]
    )
    model.store().to_disk(folder)


def temper(folder: Path) -> None:
    """Training calibrates on held-out corpus, whose spoilt documents make the model too eager."""
    model = Model.load(StoredModel.from_disk(folder))
    tagger = model.tagger
    tags, prior = np.arange(len(tagger.weights.transitions)), tagger.weights.prior.copy()
    prior[tagger.last_stage] -= LESS_BONUS * (may_open(tags) & (tags > 0))
    tagger.weights = replace(tagger.weights, prior=prior)
    tagger.calibration = tagger.calibration._replace(
        usual_doubt=round(LESS_DOUBT * tagger.calibration.usual_doubt, 6), min_confidence=0.5
    )
    model.store().to_disk(folder)


def restore_config(path: Path) -> None:
    """The weights carry their own settings. The config's are for training anew or adapting."""
    config, default = load_config(path), Settings()
    component = config["components"]["prf_ner"]
    component["features"] = list(default.features)
    component["training"]["members"] = default.training.members
    config.to_disk(path, interpolate=False)


def build(paths: Sequence[Path], output: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        converted = Path(scratch, "english.jsonl")
        converted.write_text("".join(as_lines(paths)), encoding="utf-8")
        spacy_nonlocal.train([converted, SAMPLE], output=output, lang="en", settings=SETTINGS)
    prune(output / "prf_ner")
    temper(output / "prf_ner")
    restore_config(output / "config.cfg")
    meta = json.loads((output / "meta.json").read_bytes()) | META
    (output / "meta.json").write_bytes(json.dumps(meta, indent=2).encode())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the bundled English model.")
    parser.add_argument("files", nargs="*", type=Path, help="in place of all of corpus/english")
    parser.add_argument("-o", "--output", type=Path, default=OUTPUT)
    arguments = parser.parse_args()
    build(arguments.files or sorted(CORPUS.glob("*.txt")), arguments.output)
    size = sum(path.stat().st_size for path in arguments.output.rglob("*") if path.is_file())
    print(f"Saved english {VERSION} to {arguments.output}: {size / 1e6:.1f} MB.")
