"""The bundled models. scripts/build_english.py and scripts/build_multilingual.py make them."""

import json
from functools import cache
from pathlib import Path
from typing import Any

COMPONENT = "prf_ner"
ENGLISH, MULTILINGUAL = Path(__file__).parent / "english", Path(__file__).parent / "multilingual"


def folders() -> dict[str, Path]:
    """By the names that MODEL may be."""
    return {"english": ENGLISH, "multilingual": MULTILINGUAL}


@cache
def header_of(folder: Path) -> dict[str, Any]:
    """A pipeline's seal and description, which are known without reading its weights."""
    return json.loads((folder / COMPONENT / "model.json").read_bytes())
