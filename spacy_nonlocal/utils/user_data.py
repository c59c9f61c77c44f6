"""Keys in `Doc.user_data` that both the readers and the spaCy extensions use."""

from typing import Any


def decision_key(start: int, end: int) -> Any:
    """Where `Doc.user_data` has a span's label, whether that was decided, and its group."""
    return "._.", "ner_decision", start, end
