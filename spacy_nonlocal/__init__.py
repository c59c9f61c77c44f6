"""Named-entity recognition with evidence from a whole collection."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spacy_nonlocal.errors import NonlocalError, NonlocalWarning

if TYPE_CHECKING:
    from spacy_nonlocal.api import (
        build_collection,
        evaluate,
        explain,
        link,
        load,
        names,
        read,
        train,
        use_collection,
        use_decisions,
        use_register,
    )

__all__ = [
    "NonlocalError",
    "NonlocalWarning",
    "build_collection",
    "evaluate",
    "explain",
    "link",
    "load",
    "names",
    "read",
    "train",
    "use_collection",
    "use_decisions",
    "use_register",
]
__version__: str


def __getattr__(name: str) -> Any:
    """Import on first use: spaCy imports this package for every pipeline, and --help is quick."""
    if name == "__version__":
        return import_module("importlib.metadata").version("spacy-nonlocal")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.api"), name)


def __dir__() -> list[str]:
    return [*globals().keys() | {*__all__, "__version__"}]
