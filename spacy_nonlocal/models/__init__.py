"""The bundled model, `english`. scripts/build_english.py makes it."""

import json
from functools import cache
from pathlib import Path
from typing import Any

NAME = "english"
COMPONENT = "prf_ner"
ENGLISH = Path(__file__).parent / NAME


@cache
def header_of(folder: Path) -> dict[str, Any]:
    """A pipeline's seal and description, which are known without reading its weights."""
    return json.loads((folder / COMPONENT / "model.json").read_bytes())
