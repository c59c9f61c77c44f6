"""Documents as a component will meet them: after the components that come before it."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc

from spacy_nonlocal.errors import NonlocalWarning
from spacy_nonlocal.pipeline.base import BatchPipe


def components_before(nlp: Language, component: BatchPipe, training: bool) -> list[tuple[str, Any]]:
    """In training, frozen components are disabled, but tagging will have them."""
    earlier: list[tuple[str, Any]] = []
    for name, other in nlp.components:
        if other is component:
            return earlier
        if name not in (component.switched_off if training else nlp.disabled):
            earlier.append((name, other))
    return []


def warn_of_untrained(nlp: Language, earlier: Sequence[tuple[str, Any]], name: str) -> None:
    for other, component in earlier:
        if getattr(component, "is_trainable", False) and other not in nlp.disabled:
            warnings.warn(
                f"{other!r} was initialised along with {name!r}, so {name!r} learns from its "
                f"untrained output. Train {other!r} first and freeze it, or disable it while "
                "nlp.initialize runs.",
                NonlocalWarning,
                stacklevel=2,
            )


def run_through(earlier: Sequence[tuple[str, Any]], docs: Iterable[Doc]) -> Iterator[Doc]:
    """The caller's documents are never changed."""
    if earlier:
        docs = (doc.copy() for doc in docs)
    for _, component in earlier:
        docs = component.pipe(docs) if hasattr(component, "pipe") else map(component, docs)
    return iter(docs)
