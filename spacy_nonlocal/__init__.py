"""Named-entity recognition with evidence from a whole collection."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spacy_nonlocal.errors import NonlocalError, NonlocalWarning

if TYPE_CHECKING:
    from spacy_nonlocal.pipeline.indexing import build_collection, use_collection
    from spacy_nonlocal.pipeline.replay import explain

__all__ = ["NonlocalError", "NonlocalWarning", "build_collection", "explain", "use_collection"]

# Imported on first use: spaCy imports this package for every pipeline, and --help must be quick.
_HOMES = {
    "build_collection": "pipeline.indexing",
    "explain": "pipeline.replay",
    "use_collection": "pipeline.indexing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
